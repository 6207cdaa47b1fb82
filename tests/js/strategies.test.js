import assert from "node:assert/strict";
import { test } from "node:test";
import { reverseLegs, storedForm } from "../../static/lib/symbols.js";
import {
  describeLegs,
  describeOrder,
  parse,
  payoff,
  premiumCents,
  readBack,
  reduceRatios,
  TEMPLATES,
} from "../../static/shorthand/index.js";
import { AAPL, legs, osi, SEP20 } from "./market.js";

const READ_BACKS = {
  "b 100 aug30 215/220 cs .62 cust open":
    "Buy 100 AAPL 30 Aug 215/220 call spread at 0.62 debit · customer · open · $6,200",
  "s 2k jan'21 200p mkt ioc": "Sell 2,000 AAPL 15 Jan '21 200 P at market · IOC",
  "b 10 +1 220c -1 215c .62 cr": "Sell 10 AAPL 30 Aug 215/220 call spread at 0.62 credit · $620",
  "s 10 200/220 rr .30 db":
    "Sell 10 AAPL 30 Aug 200/220 risk reversal at 0.30 debit · you get AAPL +1 30 Aug 200 P, -1 220 C · $300",
  "b 10 +2 215c -2 220c 1.24":
    "Buy 20 AAPL 30 Aug 215/220 call spread at 0.62 debit · $1,240 · 2x2 reduced to 1x1, size 10 is now 20, price 1.24 is now 0.62",
  "b 1 +1 215c -2 sep 220c +1 stock even":
    "Buy 1 AAPL +1 30 Aug 215 C, -2 20 Sep 220 C, +100 shares at even · $0",
  "x b 500 215c 1.05 aon vs firm 200 fac alpha":
    "Cross: Buy 500 AAPL 30 Aug 215 C at 1.05 · all or none · vs firm 200 facilitating, ALPHA 500 · $52,500",
  "b 100": "Buy 100",
  "": "",
};

for (const [line, words] of Object.entries(READ_BACKS)) {
  test(`reads back “${line}”`, () => assert.equal(readBack(parse(line, AAPL).draft, AAPL.today), words));
}

test("a form's draft may be unfinished", () => {
  assert.equal(readBack({ side: "buy", legs: [], price: "1." }), "Buy");
  assert.equal(readBack({ side: "buy", legs: legs("+1 215C") }), "Buy AAPL +1 30 Aug 215 C");
  assert.equal(premiumCents({ quantity: 10, price: null }), null);
  assert.equal(premiumCents({ quantity: 10, price: "-0.29" }), 29_000);
});

test("a stored order is said as the floor says it", () => {
  const { key } = storedForm(legs("+1 220P, -1 215P"));
  assert.deepEqual(describeOrder({ side: "buy", symbol: key, price: "-3.10" }), {
    side: "sell",
    instrument: "AAPL 30 Aug 220/215 put spread",
    price: "3.10 credit",
  });
  assert.equal(describeLegs(key).text, "AAPL 30 Aug 220/215 put spread, reversed");
});

test("legs that only resemble a strategy get no name", () => {
  for (const text of [
    "+1 215C, +1 220C",
    "+2 215C, +1 215P",
    "+1 215C, +1 AAPL",
    "+1 200C, +1 220P",
    `+1 215C, -1 220C, +1 225C ${SEP20}`,
    `+1 2900C ${SEP20} SPX, -1 2925C ${SEP20} SPXW`,
  ]) {
    assert.equal(describeLegs(legs(text)).name, null, text);
  }
});

const TITLES = {
  vertical: ["200/205 call spread", "200/195 put spread"],
  ratio: ["200/205 1x2 call spread", "200/195 1x2 put spread"],
  calendar: ["6 Sep 200 call calendar", "6 Sep 200 put calendar"],
  diagonal: ["6 Sep 200/195 call diagonal", "6 Sep 200/205 put diagonal"],
  straddle: ["200 straddle"],
  strangle: ["195/205 strangle"],
  butterfly: ["195/200/205 call butterfly", "195/200/205 put butterfly"],
  iron_butterfly: ["195/200/205 iron butterfly"],
  condor: ["195/200/205/210 call condor", "190/195/200/205 put condor"],
  iron_condor: ["190/195/205/210 iron condor"],
  box: ["200/205 box"],
  risk_reversal: ["195/205 risk reversal"],
  combo: ["200 combo"],
  buy_write: ["200 buy-write"],
};

for (const template of TEMPLATES) {
  test(`the ${template.label} template is recognised, also stored and reversed`, () => {
    const [call, put = call] = TITLES[template.id];
    for (const [series, title] of [
      ["200C", call],
      ["200P", put],
    ]) {
      const built = template.legs(osi(series), AAPL.symbols, "AAPL");
      const stored = storedForm(built);
      for (const [form, reversed] of [
        [built, false],
        [reverseLegs(built), true],
        [stored.key, stored.reversed],
      ]) {
        const described = describeLegs(form);
        assert.deepEqual(
          [described.title.slice("AAPL 30 Aug ".length), described.reversed],
          [title, reversed],
        );
      }
    }
  });
}

test("a template keeps its wings equal, and is null at the chain's edge", () => {
  const fly = TEMPLATES.find(({ id }) => id === "butterfly");
  assert.deepEqual(fly.legs(osi("215C"), AAPL.symbols, "AAPL"), legs("+1 210C, -2 215C, +1 220C"));
  assert.equal(fly.legs(osi("300C"), AAPL.symbols, "AAPL"), null);
});

test("a price that does not reduce is dropped, never rounded", () => {
  assert.deepEqual(reduceRatios({ quantity: 5, legs: legs("+3 215C, -6 220C"), price: "-0.10" }), {
    draft: { quantity: 15, legs: legs("+1 215C, -2 220C"), reducedBy: 3 },
    nearest: ["-0.12", "-0.09"],
  });
});

/** Legs, net price, side; then break-evens, maximum gain and maximum loss. */
const PAYOFFS = [
  ["+1 215C", 105, "buy", [21_605], Infinity, 10_500],
  ["+1 200P", 410, "sell", [19_590], 41_000, 1_959_000],
  ["+1 215C, -1 220C", 62, "buy", [21_562], 43_800, 6200],
  ["+1 215C, +1 215P", 900, "sell", [20_600, 22_400], 90_000, Infinity],
  ["+1 215C, -2 220C", -10, "buy", [22_510], 51_000, Infinity],
  ["+1 215C, -2 220C", 0, "buy", [21_500, 22_500], 50_000, Infinity],
  ["-1 215C, +1 AAPL", 20_145, "buy", [20_145], 135_500, 2_014_500],
  ["+1 215C, -1 220C, +1 220P, -1 215P", 498, "buy", [], 200, -200],
];

for (const [text, netCents, side, ...expected] of PAYOFFS) {
  test(`the payoff of ${side} ${text} at ${netCents}`, () => {
    const { breakEvensCents, maxGainCents, maxLossCents, approximate } = payoff(legs(text), netCents, side);
    assert.deepEqual([breakEvensCents, maxGainCents, maxLossCents, approximate], [...expected, false]);
  });
}

test("a payoff's points span its strikes, and a calendar's is approximate", () => {
  const { points } = payoff(legs("+1 215C, -1 220C"), 62, "buy");
  assert.deepEqual(points.map(Object.values), [
    [21_060, -6200],
    [21_500, -6200],
    [22_000, 43_800],
    [22_440, 43_800],
  ]);
  assert.equal(payoff(legs(`-1 215C, +1 215C ${SEP20}`), 90, "buy").approximate, true);
});
