import assert from "node:assert/strict";
import { test } from "node:test";
import { EXAMPLES, parse } from "../../static/shorthand/index.js";
import { AAPL, F, legs, osi, SEP20, SPX } from "./market.js";

const BUY_TEN = { action: "order", side: "buy", quantity: 10 };
const CALL = { symbol: osi("215C"), price: "1.05" };
const maker = (id, quantity) => ({ id, origin: "market_maker", quantity });
const net = (text, price, rest) => ({ legs: legs(text), price, ...rest });
const cross = (rest) => ({ ...CALL, action: "cross", ...rest });

/** A line, how its draft differs from buying 10, and its class if not AAPL. */
const DRAFTS = [
  ...[
    "b 10 215c 1.05",
    "BUY 10 AAPL Aug30 215 CALL @1.05",
    "b 10 30aug 215 c at 1.05",
    "b 10 30 aug 215c $1.05",
    "b 10 aug 30 215c 1.05 db",
    "b 10 8/30 215c 1.05",
    "b 10 8/30/19 calls 215 1.05",
    "b10 2019-08-30 215c 1.05",
    "b 10 aug30’19 215c 1.05",
    "10 215c b 1.05",
    "1.05 215c 10 b",
    "b 215 c 1.05 for 10",
    "b 215c 10 lots, 1.05",
    "b 10 AAPL190830C00215000 1.05",
    "b 10 aapl  190830C00215000 1.05",
  ].map((line) => [line, CALL]),
  ["s 2k 217.5p mkt", { side: "sell", quantity: 2000, symbol: osi("217.5P"), price: null }],
  ["bto 1,500 215c @2", { ...CALL, quantity: 1500, price: "2.00", open_close: "open" }],
  ["b 10 sep 215c 1.05", { ...CALL, symbol: osi("215C", SEP20) }],
  ["b 10 jan 215c 1.05", { ...CALL, symbol: osi("215C", "2020-01-17") }],
  ["b 10 jan'21 215c 1.05", { ...CALL, symbol: osi("215C", "2021-01-15") }],
  [
    "b 10 215c 1.05 pro close gtc aon srch dna acct Vs-7 clr 0123",
    {
      ...CALL,
      origin: "professional",
      open_close: "close",
      tif: "gtc",
      aon: true,
      route: "srch",
      do_not_auction: true,
      account: "Vs-7",
      clearing: "0123",
    },
  ],
  ["b 10 215/220 cs .62", net("+1 215C, -1 220C", "0.62")],
  ["b 10 220 215 call spread .62db", net("+1 215C, -1 220C", "0.62")],
  ["b 10 215/220 ps 3.10", net("+1 220P, -1 215P", "3.10")],
  ["s 10 215/220 cs .62", net("+1 215C, -1 220C", "0.62", { side: "sell" })],
  ["b 10 220/215 1x2 ps .10 db", net("+1 220P, -2 215P", "0.10")],
  ["b 10 220/215 1x2 ps .10 cr", net("+1 220P, -2 215P", "-0.10")],
  ["s 10 220/215 1x2 ps .10 db", net("+1 220P, -2 215P", "-0.10", { side: "sell" })],
  ["s 10 220/215 1x2 ps .10 cr", net("+1 220P, -2 215P", "0.10", { side: "sell" })],
  ["b 10 215/220c 1x2 @-0.10", net("+1 215C, -2 220C", "-0.10")],
  ["b 10 215/220 2x4 cs .62 cr", net("+1 215C, -2 220C", "-0.31", { quantity: 20, reducedBy: 2 })],
  ["b 10 sep20/aug30 215p cal 1.00", net(`-1 215P, +1 215P ${SEP20}`, "1.00")],
  ["b 10 sep/aug30 220/215 c diag .40 db", net(`-1 215C, +1 220C ${SEP20}`, "0.40")],
  ["b 10 215 straddle 9.00", net("+1 215C, +1 215P", "9.00")],
  ["b 10 220c/200p strangle 3.00", net("+1 200P, +1 220C", "3.00")],
  ["b 10 210/215/220 p fly .50", net("+1 210P, -2 215P, +1 220P", "0.50")],
  ["b 10 205/215/220 1x3x2 c fly .50 db", net("+1 205C, -3 215C, +2 220C", "0.50")],
  ["b 10 210/215/220 iron fly 4.00", net("-1 210P, +1 215P, +1 215C, -1 220C", "4.00")],
  ["b 10 205/210/215/220 call condor 1.00", net("+1 205C, -1 210C, -1 215C, +1 220C", "1.00")],
  ["b 10 205/210/215/220 ic 3.00", net("-1 205P, +1 210P, +1 215C, -1 220C", "3.00")],
  ["b 10 215/220 box 4.98", net("+1 215C, -1 220C, +1 220P, -1 215P", "4.98")],
  ["b 10 200 put 220 call risk reversal even", net("-1 200P, +1 220C", "0.00")],
  ["b 10 215 combo 12.00 cr", net("+1 215C, -1 215P", "-12.00")],
  ["b 10 215c buy write 201.45", net("-1 215C, +1 AAPL", "201.45")],
  ["b 10 +1 sep 215c -2 220 call +stock 2 db", net(`+1 215C ${SEP20}, -2 220C ${SEP20}, +1 AAPL`, "2.00")],
  ["b 10 +1 215c sep20 -1 215c aug30 .90", net(`+1 215C ${SEP20}, -1 215C`, "0.90")],
  ["t b 10 215c 1.05 day", { ...CALL, action: "ticket" }],
  ["x b 10 215c 1.05 qcc vs #mine", cross({ qcc: true, contras: [{ ticket: "mine", quantity: 10 }] })],
  [
    "x b 10 215c vs alpha 6 bri 4 1.05 cust",
    cross({ origin: "customer", contras: [maker("ALPHA", 6), maker("Bridge Two", 4)] }),
  ],
  [
    "x b 10 215c 1.05 vs firm 4 fac crowd bravo 2",
    cross({
      contras: [
        { id: "firm", origin: "firm", quantity: 4, facilitating: true },
        maker("ALPHA", 10),
        maker("Bridge Two", 10),
        maker("BRAVO", 2),
      ],
    }),
  ],
  [
    "x b 10 +3 215c -3 220c 1.50 vs alpha 10",
    net("+1 215C, -1 220C", "0.50", {
      action: "cross",
      quantity: 30,
      reducedBy: 3,
      contras: [maker("ALPHA", 30)],
    }),
  ],
  ["b 10 9/6 9/10 cs .30", net("+1 9C 2019-09-06 F, -1 10C 2019-09-06 F", "0.30"), F],
  ["b 10 9/20 cs .30", net("+1 9C 2019-08-30 F, -1 20C 2019-08-30 F", "0.30"), F],
  ["b 10 2905c 1.05", { ...CALL, symbol: osi("2905C", undefined, "SPXW") }, SPX],
  [
    "b 10 2900c 1.05",
    { ...CALL, symbol: osi("2900C", SEP20, "SPXW") },
    { ...SPX, expiry: SEP20, root: "SPXW" },
  ],
  ["b 10 spx sep 2900c 1.05", { ...CALL, symbol: osi("2900C", SEP20, "SPX") }, SPX],
  ["b 10 spxw sep 2900c 1.05", { ...CALL, symbol: osi("2900C", SEP20, "SPXW") }, SPX],
];

for (const [line, draft, context = AAPL] of DRAFTS) {
  test(`reads ${line}`, () => {
    const reading = parse(line, context);
    assert.deepEqual([reading.problem, reading.warnings], [null, []]);
    assert.deepEqual(reading.draft, { ...BUY_TEN, ...draft });
  });
}

/** A line, the word at fault, and what the message says. */
const WRONG = [
  ["b 10 215/221 cs .50", "215/221", /Nearest: 220 and 225/],
  ["b 10 215.0001c .50", "215.0001c", /Nearest: 215 and 217.5/],
  ["b 10 AAPL190830C00216000 .50", "AAPL190830C00216000", /Nearest: 215 and 217.5/],
  ["b 10 XYZ190830C00215000 .50", "XYZ190830C00215000", /not listed in AAPL/],
  ["b 10 aug9 215c 1.05", "aug9", /no 9 Aug expiry. Try aug16 or aug30/],
  ["b 10 oct 215c 1.05", "oct", /oct4 or oct11/],
  ["b 10 215c 1.05 csut", "csut", /Did you mean cust/],
  ["b 10 215c 1.05 s", "s", /conflicts with “b”/],
  ["b 10 215c 1.05 1.10", "1.10", /conflicts/],
  ["b 10 215c put 1.05", "put", /conflicts/],
  ["b 1.5 215c 1.05", "1.5", /not a size/],
  ["b 0 215c 1.05", "0", /not a size/],
  ["b -5 215c 1.05", "-5", /not a size/],
  ["b 10 215c 1.005", "1.005", /not a price/],
  ["b 10 215c 1e9", "1e9", /not shorthand/],
  ["b 10 215c NaN", "NaN", /not shorthand/],
  ["b 10 215c -1.05", "-1.05", /above zero/],
  ["b 10 215c 62", "62", /62.00 or .62/],
  ["b 10 215c 1.05 cr", "cr", /Check the side/],
  ["b 100 c 215 1.05", "100", /size or a strike/],
  ["b 215c 100 2", "100", /size or the price/],
  ["b 10 215/220 1x2 ps .10 db", "215/220", /Type 220\/215/],
  ["b 10 215/220 2x4 cs .61 db", ".61", /0.60 or 0.62/],
  ["b 600000 215/220 2x4 cs .62 db", "600000", /over 999,999/],
  ["b 10 215/220 cs -0.62 cr", "-0.62", /not both/],
  ["b 10 215/215 cs .62", "215/215", /twice/],
  ["b 10 200c/220p strangle 3.00", "200c/220p", /does not fit/],
  ["b 10 +1 215c -1 215c even", "215c", /twice/],
  ["b 10 +0 215c -1 220c even", "+0", /not a ratio/],
  ["b 10 +1 215c -1 220c sep20 .62", "sep20", /Which legs/],
  ["b 10 +1 215c 220c .62", "220c", /one leg/],
  ["b 10 aapl spx 215c 1.05", "spx", /conflicts/],
  ["b 10 215c 1.05 clr 12x", "12x", /3 to 5 digits/],
  ["t b 10 215c 1.05 gtc", "gtc", /electronic order/],
  ["b 10 215c 1.05 vs alpha", "vs", /Begin the line with x/],
  ["x b 10 215c mkt", "mkt", /needs a price/],
  ["x b 10 215c 1.05 vs br 10", "br", /bravo or bridgetwo/],
  ["x b 10 215c 1.05 vs zulu 10", "zulu", /not in this crowd/],
  ["x b 10 215c 1.05 vs alpha 5 alpha 5", "alpha", /twice/],
  ["x b 10 215c 1.05 vs alpha firm", "firm", /If it is the origin/],
  ["b 10 8/30 9/20 cs .30", "8/30", /a date or strikes/, F],
  ["b 10 spx sep 2905c 1.05", "2905c", /Nearest: 2900 and 2925/, SPX],
];

for (const [line, word, message, context = AAPL] of WRONG) {
  test(`refuses ${line}`, () => {
    const { problem } = parse(`${line} `, context);
    assert.deepEqual(
      [problem.kind, problem.word, line.slice(problem.start, problem.end)],
      ["wrong", word, word],
    );
    assert.match(problem.message, message);
  });
}

const INCOMPLETE = [
  ["", /buy or sell, a size, a series .* and a price/],
  ["b 10 215c", /: a price/],
  ["b 10 215 1.05", /call or put/],
  ["b 10 215/220 c .62", /the strategy/],
  ["b 10 215/220 call ratio .62 db", /the ratio/],
  ["b 10 215c cal .62", /two expiries/],
  ["b 10 200/220 rr .62", /debit or credit/],
  ["b 10 215/220 1x2 cs .62", /debit or credit/],
  ["b 10 210/215/230 c fly .62", /debit or credit/],
  ["b 10 +1 220c -1 215c .62", /debit or credit/],
  ["b 10 +1 215c -1 sep 215c .62", /debit or credit/],
  ["x b 10 215c 1.05 vs", /a contra/],
  ["b 10 215c 1.05", /an expiry/, { ...AAPL, expiry: undefined }],
  ["b 10 sep 2900c 1.05", /SPX and SPXW/, { ...SPX, expiry: SEP20, root: "SPXW" }],
];

for (const [line, message, context = AAPL] of INCOMPLETE) {
  test(`asks for more after “${line}”`, () => {
    const { problem } = parse(line, context);
    assert.equal(problem.kind, "incomplete");
    assert.match(problem.message, message);
  });
}

test("a half-typed line gives what is known, and completions", () => {
  const { draft, hints } = parse("b 10 215c gtc cus", AAPL);
  assert.deepEqual(draft, { ...BUY_TEN, symbol: CALL.symbol, tif: "gtc" });
  assert.deepEqual(hints, ["cust", "customer"]);
});

test("a good line is never called wrong while it is typed", () => {
  const lines = [
    ...EXAMPLES.map(({ line }) => line),
    "b 10 +1 aug30 215c -2 sep20 220 call +1 stock 202.60 db acct x clr 0123",
    "s 10 aapl 30aug/20sep 217.5 put calendar @0.50 credit close",
    "b 10 8/30 190/195/210/215 iron condor 1.80 firm",
    "b 50 215/220 1x2 call spread .10 cr",
  ];
  for (const line of lines) {
    assert.equal(parse(line, AAPL).problem, null, line);
    for (let end = 0; end < line.length; end += 1) {
      const { problem, switchTo } = parse(line.slice(0, end), AAPL);
      assert.notEqual(problem?.kind, "wrong", line.slice(0, end));
      assert.equal(switchTo, undefined, line.slice(0, end));
    }
  }
});

test("another class is named for the page to switch to, and nothing is read in this one", () => {
  const lines = {
    "b 10 spx 215c 1.05": "SPX",
    "b 10 spxw ": "SPX",
    "b 10 $c 215c": "C",
    "t b 10 t 215c": "T",
    "b 10 F190830C00009000": "F",
  };
  for (const [line, other] of Object.entries(lines)) {
    const { switchTo, draft, problem } = parse(line, AAPL);
    assert.deepEqual([switchTo, draft.symbol, problem.kind], [other, undefined, "incomplete"], line);
  }
});

test("warnings", () => {
  const many = (count) => Array.from({ length: count }, (_, place) => `+1 ${150 + 5 * place}c`).join(" ");
  const cases = [
    ["s 10 215/220 cs .62 db", /normally a credit/],
    ["b 10 190/195/210/215 ic 1.80 cr", /normally a debit/],
    ["b 10 +1 220c -1 215c .62 db", /normally a credit/],
    ["x b 10 215c 1.05 vs alpha 6", /only 6 of 10/],
    [`b 1 ${many(6)} 9.00`, /^$/],
    [`b 1 ${many(7)} 9.00`, /at most 6 legs/],
    [`x b 1 ${many(15)} 9.00`, /^$/],
    [`x b 1 ${many(16)} 9.00`, /at most 15 legs/],
    [`t b 1 ${many(30)} 9.00`, /^$/],
  ];
  for (const [line, warning] of cases) {
    const { problem, warnings } = parse(line, AAPL);
    assert.equal(problem, null, line);
    assert.match(warnings.join(), warning);
  }
});

test("series added to the same Set are found", () => {
  const context = { ...AAPL, symbols: new Set(AAPL.symbols) };
  assert.equal(parse("b 10 nov 215c 1.05", context).problem.word, "nov");
  context.symbols.add(osi("215C", "2019-11-15"));
  assert.equal(parse("b 10 nov 215c 1.05", context).problem, null);
});
