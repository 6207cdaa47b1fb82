import assert from "node:assert/strict";
import { test } from "node:test";
import { impliedPrice, parse, readBack, stockOf } from "../../static/shorthand/index.js";
import { AAPL, osi, seeded } from "./market.js";

const client = (name, more) => ({
  name,
  origin: "professional",
  accounts: ["A1", "A2"],
  give_up: "",
  ...more,
});
const CONTEXT = {
  ...AAPL,
  clients: [client("Acme", { full_name: "Acme Capital", give_up: "0777" }), client("Alpha"), client("Box")],
};

/** The read-back, without what every case here would repeat. */
function said(line, context = CONTEXT) {
  const { draft, ...reading } = parse(line, context);
  const words = readBack(draft, context.today).replace(/^Ticket: |AAPL | · \$[\d,]+$/g, "");
  return { words, action: draft.action, ...reading };
}

const ROLL =
  "30 Aug/20 Sep 215/220 call diagonal at 0.20 debit · sell 30 Aug 215 C to close, buy 20 Sep 220 C to open";
const TIED = "Buy 500 30 Aug 215 C at 1.15 · tied: sell 15,000 shares at 202.60";
const LONG = /whether the position is long/;

/** What the lines mean, what is asked first, and the lines. */
const TICKETS = [
  [
    TIED,
    null,
    "aapl aug30 215c vs 202.60 30d, pay 1.15 for 500",
    "aapl aug30 215c vs. 202.60, 30 delta - paying 1.15 on 500",
    "AAPL AUG 30TH $215 CALLS X202.60 .30 DELTA 1.15 BID 500 LOTS",
    "buy 500 aapl 30-aug 215c 1.15, sell 15,000 shares at 202.60",
    "aapl 8/30 c215 tied to $202.6 delta 30, 1.15 for 500",
    "aapl aug30 215c 1.15 for 500 tied to 202.60 15,000 shares",
    "b 500 215c 1.15 vs 202.60 30d",
  ],
  [
    "Sell 250 20 Sep 195 P at 4.10 · tied: sell 8,000 shares at 202.60",
    null,
    "AAPL Sep20 195 puts vs202.60 32d 250 at 4.10",
  ],
  [
    "Buy 1,000 20 Sep 220 C at 1.02 · tied: sell 11,000 shares at 202.50",
    null,
    "aapl sep20 220 calls tt 202.50 on a 11d, 1.02 bid for 1k",
  ],
  [
    "Buy 300 20 Sep 190 P at 2.90",
    /whether it is tied, and the delta/,
    "buy 300 aapl sep20 190p 2.90 ref 202.60",
  ],
  [
    "Buy 300 20 Sep 190 P at 2.90 · tied: buy 7,500 shares at 202.60",
    null,
    "buy 300 aapl sep20 190p 2.90 ref 202.60, tied 25d",
  ],
  [
    "Buy 200 20 Sep 210 C at 3.40",
    null,
    "aapl sep20 210c live, pay 3.40 for 200",
    "aapl sep20 210c, take the 3.40 offer 200x",
    "Hey, can you buy me 200 AAPL Sep 20, 2019 210 calls at $3.40 or better? Thanks! 👍",
    "[10:32:05] John Smith: buyer of 200 aapl sept 210s calls, 3.40 top",
    "BUY 200 AAPL 09/20/2019 210.00 C LIMIT 3.40",
    "buy 200 aapl sep20 210c 3.40 ref 202.60, live",
    "aapl sep20 210c 3.40/3.45 200 up, buy",
  ],
  [
    "Sell 500 20 Sep 210 C at 3.45",
    null,
    "aapl sep20 210c 500@3.45",
    "aapl sep20 210c, hit the 3.45 bid for 500",
    "i have 500 aapl sep20 210c for sale at 3.45",
    "sell up to 500 aapl sep20 210c 3.45",
    "500 aapl sep 210 calls offered at 3.45",
    "aapl sep20 210c 3.30 @ 3.45 200x500, sell",
  ],
  [
    "Sell 400 20 Sep 210/220 call spread at 2.35 credit · tied: buy 8,000 shares at 202.60",
    null,
    "sell 400 aapl sep20 210/220 cs @ 2.35 vs 202.60 20d",
    "aapl sep 210-220 c/s v 202.60 20d, collect 2.35 400x",
  ],
  [
    "Buy 100 20 Sep 200 straddle at 14.20 debit · tied: sell 1,000 shares at 202.60",
    /the stock's side/,
    "aapl sep20 200 straddle vs 202.60 10d, pay 14.20 for 100",
  ],
  [
    "Buy 100 20 Sep 200 straddle at 14.20 debit · tied: buy 1,000 shares at 202.60",
    null,
    "aapl sep20 200 straddle vs 202.60 10d, pay 14.20 for 100, buy stock",
  ],
  [
    `Buy 500 ${ROLL}`,
    LONG,
    "roll 500 aapl aug30 215c to sep20 220c, pay .20",
    "need to roll 500 of my aapl aug30 215 calls to the sep20 220s, can pay .20",
    "roll aapl from 8/30 215 out and up to 9/20 220 calls, .20 bid for 500",
    "roll 500 aapl aug30/sep20 215/220c 20 cents debit",
    "roll 500 aapl to sep20 220c from aug30 215c, pay .20",
    "roll 500 into aapl sep20 220c out of aug30 215c, pay .20",
    "roll 500 aapl 215c from aug30 to sep20 220, pay .20",
  ],
  [
    `Buy 500 ${ROLL}`,
    null,
    "roll 500 aapl aug30 215c to sep20 220c, pay .20, long",
    "stc 500 aapl aug30 215c bto 500 sep20 220c pay .20",
  ],
  [
    "Sell 200 30 Aug/20 Sep 195/190 put diagonal at 0.85 credit · buy 30 Aug 195 P to close, sell 20 Sep 190 P to open",
    null,
    "btc 200 aapl aug30 195p / sto 200 sep20 190p for .85 cr",
    "buy to close 200 aapl aug30 195p and sell to open 200 sep20 190p .85cr",
    "roll 200 short aapl aug30 195p down to sep20 190, collect .85",
  ],
  [
    "Buy 100 -1 30 Aug 205 C, +2 20 Sep 215 C at even · sell 30 Aug 205 C to close, buy 2× 20 Sep 215 C to open",
    null,
    "stc 100 aug30 205c, bto 200 sep20 215c, even",
  ],
  [
    "Buy 750 20 Sep 205 C at 5.60 · not held",
    null,
    "hi - pls buy 750 AAPL 9/20 205 calls, 5.60 top, not held thx",
  ],
  ["Sell 1,000 20 Sep 185 P at 1.90 · not held", null, "work 1,000 aapl sep20 185p to sell, 1.90 low NH"],
  [
    "500 20 Sep 210 C",
    /the side and a price/,
    "aapl sep20 210c 3.30/3.45 500 up",
    "aapl sep20 210c 3.30 bid 3.45 offer 500 up",
  ],
  ["500 20 Sep 210 C at 3.40", /the side/, "500 aapl sep20 210c at 3.40 pls"],
  [
    "Buy 500 30 Aug 215 C at 1.15 · tied at 202.60",
    /the delta/,
    "aapl aug30 215c vs 202.60, pay 1.15 for 500",
  ],
  ["Buy 100", /an expiry/, "pls buy 100 aapl 210c 3.40"],
  [
    `${TIED} · for Acme · customer · account A1 · clearing 0777`,
    null,
    "Acme Capital: aug30 215c vs 202.60 30d, 1.15 for 500 cust",
  ],
];

for (const [meaning, asked, ...lines] of TICKETS) {
  for (const line of lines) {
    test(`a client writes “${line}”`, () => {
      const { words, action, problem, ignored } = said(line);
      assert.deepEqual([words, action, ignored], [meaning, "ticket", []]);
      if (asked) assert.match(problem.message, asked);
      else assert.equal(problem, null);
    });
  }
}

test("words that sound like one side and may mean the other are asked about, and take either answer", () => {
  for (const words of [
    "need a 2.90 bid for 400",
    "is there a 2.90 bid for 400?",
    "are you 2.90 bid for 400",
    "i need 400 at 2.90",
    "want 2.90 for my 400",
    "grab 400 @2.90",
    "sell me 400 at 2.90",
    "pay me 2.90 for 400",
    "would you buy 400 at 2.90 from me",
    "hit the offer 2.90 400x",
  ]) {
    const line = `aapl sep20 190p ${words}`;
    assert.equal(said(line).problem?.message, "Still needed: the side.", line);
    for (const side of ["Buy", "Sell"]) {
      const answered = said(`${line}, ${side}`);
      assert.deepEqual([answered.words, answered.problem], [`${side} 400 20 Sep 190 P at 2.90`, null], line);
    }
  }
});

test("a roll that is sold, or that buys back, is offered as short", () => {
  for (const line of [
    "sell 300 aapl aug30/sep20 215c roll at 1.20 cr",
    "roll: buy back 300 aapl aug30 215c, to sep20 215c collect 1.20",
  ]) {
    const { words, questions } = said(line);
    assert.match(words, /buy 30 Aug 215 C to close, sell 20 Sep 215 C to open/, line);
    assert.equal(questions[0].choices.find(({ offered }) => offered).word, "short", line);
  }
});

test("a request for a market is never an order at the market", () => {
  for (const line of [
    "where's aapl sep20 200/190 ps 1000x?",
    "mkt for 500 aapl sep20 210c pls",
    "aapl sep20 210c market? 500x",
    "mkt aapl sep20 210c 500x pls",
    "what's the market: aapl sep20 210c 500x",
  ]) {
    assert.equal(parse(line, CONTEXT).wantsMarket, true, line);
    assert.match(parse(`${line}, buy`, CONTEXT).problem.message, /a price/, line);
  }
});

test("what was not understood is given back as it was written, and lends the order nothing", () => {
  const cases = {
    "pay 1.15 for 500 aapl aug30 215c if spy holds 285": ["if spy holds 285"],
    "If SPY holds 285 buy 500 aapl aug30 215c 1.15 thx": ["If SPY holds 285"],
    "don't pay 1.15 for 500 aapl aug30 215c by 11": ["don't", "by 11"],
    "pay 1.15 for 500 aapl aug30 215c at the close": ["at the close"],
    "buy 500 aapl aug30 215c 1.15 on the open, mkt is 1.10/1.20": ["on the open, mkt is 1.10/1.20"],
  };
  for (const [line, ignored] of Object.entries(cases)) {
    const reading = said(line);
    assert.deepEqual([reading.words, reading.ignored], ["Buy 500 30 Aug 215 C at 1.15", ignored]);
  }
  assert.deepEqual(said("buy 5 aapl aug30 215c 1.15 asap", { ...CONTEXT, pasted: true }).ignored, ["asap"]);
});

test("what could be a costly slip stops the line", () => {
  const cases = {
    "pls buy 100 tsla sep20 210c 3.40": /not shorthand or one of your classes/,
    "pay 85 for 500 aapl aug30 215c": /85.00 or .85/,
    "sell 500 aapl aug30 215c pay 1.15": /Check the side/,
    "sell 250 aapl sep20 195p 4.10 vs 202.60 32d buy stock": /offsets/,
    "buy 500 aapl aug30 215c 1.15 vs 202.60 30d, sell 10,000 shares": /15,000 shares, not 10,000/,
    "buy 500 aapl aug30 215c 1.15 vs 202.60 300d": /no delta/,
    "buy 100 aapl sep20 210c 3.40, sell 100 220c 1.05": /one net price/,
    "b 10 215c 1.05 vs 202.60 30d gtc": /electronic order/,
    "buy 500 aapl sep20 210c, mkt is 3.30/3.45": /a price/,
    "buy 500 aapl sep20 210c market on close": /a price/,
    "b 10 215c 1.05 custt": /Did you mean/,
  };
  for (const [line, message] of Object.entries(cases))
    assert.match(parse(`${line} `, CONTEXT).problem.message, message, line);
});

test("the stock's side is offered by the greeks, and not while they are awaited", () => {
  const offered = (delta) =>
    parse("aapl sep20 200 straddle vs 202.60 10d, pay 14.20 for 100", {
      ...CONTEXT,
      deltaOf: () => delta,
    }).questions[0].choices.find((choice) => choice.offered)?.word;
  assert.deepEqual([0.1, -0.1, null, undefined].map(offered), [
    "sell stock",
    "buy stock",
    "sell stock",
    undefined,
  ]);
});

test("a client's name takes no meaning from shorthand, and vs before a name is still contras", () => {
  assert.equal(parse("b 10 215/220 box 4.90", CONTEXT).draft.client, undefined);
  assert.equal(parse("b 10 215c 1.05 client box", CONTEXT).draft.account, "A1");
  const { draft } = parse("x b 500 215c 1.15 vs 202.60 30d acme vs alpha 200", CONTEXT);
  assert.deepEqual(
    [draft.action, draft.client, draft.contras.map(({ id }) => id)],
    ["cross", "Acme", ["ALPHA"]],
  );
  assert.equal(parse("b 10 215c 1.05 acme gtc", CONTEXT).draft.action, "order");
});

test("a leg has its own position only in a line that both opens and closes", () => {
  const positions = (line) => {
    const { draft } = parse(line, CONTEXT);
    return [draft.open_close, ...draft.legs.map((leg) => leg.open_close)];
  };
  assert.deepEqual(positions("b 10 +1 215c close -1 220c .62"), ["close", undefined, undefined]);
  assert.deepEqual(positions("b 10 +1 215c open -1 220c close .62"), [undefined, "open", "close"]);
  assert.deepEqual(positions("b 10 open +1 215c -1 220c close .62"), ["open", undefined, "close"]);
});

test("a tie's shares, and the price that it implies as the stock moves", () => {
  const put = { side: "sell", quantity: 5, symbol: osi("195P"), price: "4.10" };
  put.tie = { stock_price: "202.60", delta: -32.5 };
  assert.deepEqual(stockOf(put), { side: "sell", shares: 163, price: "202.60" });
  assert.deepEqual(impliedPrice(put, { bid: "203.59", ask: "203.61" }), { stock: "203.60", price: "3.78" });
  assert.equal(impliedPrice(put, { bid: "203.59" }), null);
});

test("any jumble of clients' words is read without a crash, and is whole or says why not", () => {
  const random = seeded(14);
  const words = TICKETS.flatMap(([, , ...lines]) => lines.flatMap((line) => line.split(" ")));
  for (let round = 0; round < 1500; round += 1) {
    const some = random.pick(random.pick(TICKETS).slice(2)).split(" ");
    for (let edits = 1 + random.below(3); edits; edits -= 1)
      some.splice(
        random.below(some.length + 1),
        random.below(2),
        ...(random.below(3) ? [random.pick(words)] : []),
      );
    const line = some.join(" ");
    const { draft, problem } = parse(line, { ...CONTEXT, pasted: round % 2 });
    const isWhole = draft.side && draft.quantity && (draft.symbol || draft.legs) && draft.price !== undefined;
    assert.ok(problem?.message || (isWhole && (!draft.tie || draft.tie.delta)), line);
    assert.doesNotMatch(readBack(draft) + (problem?.message ?? ""), /NaN|undefined|\[object/, line);
  }
});
