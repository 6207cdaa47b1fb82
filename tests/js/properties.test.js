import assert from "node:assert/strict";
import { test } from "node:test";
import { toCents, toText } from "../../static/lib/prices.js";
import { isOption, MONTHS } from "../../static/lib/symbols.js";
import { EXAMPLES, GRAMMAR, parse, payoff, readBack } from "../../static/shorthand/index.js";
import { AAPL, EXPIRIES, F, osi, range, SPX, STRIKES, seeded } from "./market.js";

const WORDS = [
  ...[...EXAMPLES.map(({ line }) => line), ...GRAMMAR.map(({ words }) => words)].join(" ").split(" "),
  ...[
    "9/20",
    "5/10/15",
    "2900c",
    "spx",
    "30",
    "2.5",
    "+0",
    "0x0",
    "1x2x1",
    "2x4",
    "for",
    "at",
    "call",
    "spread",
  ],
  ...[
    "constructor",
    "__proto__",
    "\u0000",
    "İ",
    "😀",
    "9".repeat(400),
    `+${"9".repeat(400)}`,
    "215.0001c",
    "#",
  ],
];

/** An example with words added, dropped, swapped or cut, so that most lines get deep into the parser. */
function garbled({ below, pick }) {
  const words = pick(EXAMPLES).line.split(" ");
  for (let edits = pick([1, 1, 2, 3, 12]); edits > 0; edits -= 1) {
    const word = pick(WORDS);
    const added = pick([[], [word], [word], [word.slice(0, below(6)) + pick(WORDS).slice(below(6))]]);
    words.splice(below(words.length + 1), below(2), ...added);
  }
  return words.join(" ");
}

test("random text never throws, and what it accepts is a whole order in listed series", () => {
  const random = seeded(1);
  let accepted = 0;
  for (let round = 0; round < 8000; round += 1) {
    const [line, context] = [garbled(random), random.pick([AAPL, AAPL, AAPL, F, SPX, {}])];
    const { draft, problem, hints } = parse(line, context);
    const said = [readBack(draft, context.today), problem?.message, ...hints].join(" ");
    if (context.underlying) assert.doesNotMatch(said, /undefined|NaN|Infinity/, line);
    if (problem) continue;
    accepted += 1;
    const symbols = draft.legs?.map(({ symbol }) => symbol) ?? [draft.symbol];
    assert.ok(draft.side && Number.isInteger(draft.quantity) && draft.quantity > 0, line);
    assert.ok(draft.price === null || toCents(draft.price) !== null, line);
    assert.ok(
      symbols.filter(isOption).every((symbol) => context.symbols.has(symbol)),
      line,
    );
    assert.equal(new Set(symbols).size, symbols.length, line);
  }
  assert.ok(accepted > 300, `only ${accepted} lines were accepted`);
});

function expiryAsTyped(expiry, { pick }) {
  const [year, month, day] = expiry.split("-").map(Number);
  const name = MONTHS[month - 1];
  return pick([`${name}${day}`, `${day}${name}`, `${name}${day}'${year % 100}`, `${month}/${day}`, expiry]);
}

/** The word, and the legs that a buyer gets as [ratio, right, which strike from the lowest]. */
const NAMED = [
  ["cs", [1, "C", 0], [-1, "C", 1]],
  ["put spread", [1, "P", 1], [-1, "P", 0]],
  ["straddle", [1, "C", 0], [1, "P", 0]],
  ["rr", [-1, "P", 0], [1, "C", 1]],
  ["c fly", [1, "C", 0], [-2, "C", 1], [1, "C", 2]],
  ["iron condor", [-1, "P", 0], [1, "P", 1], [1, "C", 2], [-1, "C", 3]],
];

/** Each gives the draft's fields and the phrases that say them. */
const INSTRUMENTS = [
  (random) => {
    const [expiry, strike, right] = [EXPIRIES, STRIKES, ["C", "P"]].map(random.pick);
    const series = strike + random.pick([right, ` ${right}`]);
    return [{ symbol: osi(strike + right, expiry) }, [expiryAsTyped(expiry, random), series]];
  },
  (random) => {
    const [[word, ...pattern], expiry] = [NAMED, EXPIRIES].map(random.pick);
    const typed = random.shuffle(STRIKES).slice(0, new Set(pattern.map((leg) => leg[2])).size);
    const strikes = typed.toSorted((a, b) => a - b);
    const legs = pattern.map(([ratio, right, place]) => ({
      symbol: osi(strikes[place] + right, expiry),
      ratio,
    }));
    return [{ legs }, [expiryAsTyped(expiry, random), `${typed.join(random.pick(["/", " "]))} ${word}`]];
  },
  (random) => {
    const strikes = random.shuffle(STRIKES).slice(0, 2 + random.below(18));
    const terms = strikes.map((strike, place) => {
      const [ratio, right, expiry] = [place ? [-3, -2, -1, 1, 2] : [1, -1], ["C", "P"], EXPIRIES].map(
        random.pick,
      );
      const symbol = osi(strike + right, expiry);
      const series = random.pick([symbol, `${expiryAsTyped(expiry, random)} ${strike}${right}`]);
      return [{ symbol, ratio }, `${ratio > 0 ? "+" : ""}${ratio} ${series}`];
    });
    return [{ legs: terms.map(([leg]) => leg) }, [terms.map(([, text]) => text).join(" ")]];
  },
];

const OPTIONAL = [
  ["cust", { origin: "customer" }],
  ["to close", { open_close: "close" }],
  ["fok", { tif: "fok" }],
  ["aon", { aon: true }],
  ["find", { route: "find" }],
  ["acct 215c", { account: "215c" }],
  ["clr 0123", { clearing: "0123" }],
];

test("a draft written as shorthand, its phrases in any order, parses back to itself", () => {
  const random = seeded(2);
  for (let round = 0; round < 1500; round += 1) {
    const [instrument, phrases] = random.pick(INSTRUMENTS)(random);
    const [side, quantity, cents] = [
      random.pick(["buy", "sell"]),
      1 + random.below(999),
      1 + random.below(5000),
    ];
    const cash = instrument.legs && random.pick(["debit", "credit"]);
    const negative = cash === { buy: "credit", sell: "debit" }[side];
    const options = OPTIONAL.filter(() => random.below(2));
    const draft = {
      action: "order",
      side,
      quantity,
      price: toText(negative ? -cents : cents),
      ...instrument,
    };
    Object.assign(draft, ...options.map(([, fields]) => fields));
    const price = `${random.pick(["@", "at "])}${toText(cents)} ${cash ?? ""}`;
    const line = random
      .shuffle([`${side} ${quantity}`, price, ...phrases, ...options.map(([words]) => words)])
      .join(" ");
    const reading = parse(line, AAPL);
    assert.deepEqual([reading.problem, reading.draft], [null, draft], line);
  }
});

test("a payoff agrees with the profit worked out at every strike and between them", () => {
  const random = seeded(3);
  for (let round = 0; round < 300; round += 1) {
    const terms = random
      .shuffle(range(10, 40, 5))
      .slice(0, 1 + random.below(5))
      .map((strike) => [strike, random.pick(["C", "P"]), random.pick([-2, -1, 1, 3])]);
    const [netCents, sign] = [random.below(2000) - 1000, random.pick([1, -1])];
    const worth = (stock) =>
      terms.reduce(
        (sum, [strike, right, ratio]) =>
          sum + ratio * Math.max(0, right === "C" ? stock - strike * 100 : strike * 100 - stock),
        0,
      );
    const profit = (stock) => sign * 100 * (worth(stock) - netCents) + 0;
    const legs = terms.map(([strike, right, ratio]) => ({ symbol: osi(strike + right), ratio }));
    const found = payoff(legs, netCents, sign > 0 ? "buy" : "sell");
    const stocks = range(0, 50_000, 50);
    const profits = stocks.map(profit);
    const drift = profits.at(-1) - profits.at(-2);
    assert.equal(found.maxGainCents, drift > 0 ? Infinity : Math.max(...profits));
    assert.equal(found.maxLossCents, drift < 0 ? Infinity : 0 - Math.min(...profits));
    for (const { stockCents, profitCents } of found.points)
      assert.ok(Math.abs(profitCents - profit(stockCents)) < 1e-6);
    for (const stock of stocks.filter((each) => profit(each) * profit(each + 50) < 0)) {
      assert.ok(found.breakEvensCents.some((even) => even >= stock && even <= stock + 50));
    }
  }
});
