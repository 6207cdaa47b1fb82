import assert from "node:assert/strict";
import { test } from "node:test";
import { ClassView } from "../../static/lib/class-view.js";
import { hasPayoff, parse, payoff, premiumCents, readBack } from "../../static/shorthand/index.js";
import { AUG30, osi } from "./market.js";

const ROOTS = {
  XYZ7: { multiplier: 10, shares: 10 },
  XYZ1: { shares: 25, also: "$12.50 cash" },
  XYZ2: { multiplier: 150, shares: 150, settlement: "am" },
  XYZ3: { shares: null },
};
const symbols = ["XYZ", ...Object.keys(ROOTS)].flatMap((root) =>
  ["30C", "35C"].map((each) => osi(each, AUG30, root)),
);
const view = new ClassView("XYZ");
view.reset({ number: 1, symbols, events: [{ type: "class_state", roots: ROOTS }], books: [] });
const read = (line) =>
  parse(line, { underlying: "XYZ", today: "2019-08-12", symbols: view.symbols, expiry: AUG30, root: "XYZ" });

const READ_BACKS = {
  "b 10 30c 1.05": "Buy 10 XYZ 30 Aug 30 C at 1.05 · $1,050",
  "b 10 XYZ7  190830C00030000 1.05": "Buy 10 XYZ7 30 Aug 30 C at 1.05 · delivers 10 XYZ · $105",
  "b 10 xyz1 30c 1.05": "Buy 10 XYZ1 30 Aug 30 C at 1.05 · delivers 25 XYZ + $12.50 cash · $1,050",
  "b 10 xyz2 30c 1.05": "Buy 10 XYZ2 30 Aug 30 C at 1.05 · delivers 150 XYZ · AM-settled · $1,575",
  "b 10 xyz3 30c 1.05": "Buy 10 XYZ3 30 Aug 30 C at 1.05 · adjusted deliverable · $1,050",
  "b 2 xyz7 +1 30c +1 stock 31.00":
    "Buy 2 XYZ7 +1 30 Aug 30 C, +10 shares at 31.00 debit · delivers 10 XYZ · stock in lots of 10 · $620",
  "x b 1 +1 xyz 30c -1 xyz7 35c .50":
    "Cross: Buy 1 +1 XYZ 30 Aug 30 C, -1 XYZ7 35 C at 0.50 debit · XYZ7 delivers 10 XYZ · premium by leg",
};

for (const [line, words] of Object.entries(READ_BACKS)) {
  test(line, () => assert.equal(readBack(read(line).draft), words));
}

test("mixed deliverables and too much stock are warned of", () => {
  assert.match(read("b 1 +1 xyz 30c -1 xyz1 35c .50").warnings[0], /^XYZ and XYZ1 differ.*in the crowd/);
  assert.match(read("b 1 xyz1 30 bw 29.00").warnings[0], /100 shares, and the options deliver 25/);
  assert.deepEqual(read("b 1 xyz1 -4 30c +1 stock 29.00").warnings, []);
  assert.deepEqual(read("b 1 xyz7 30 bw 29.00").warnings, []);
});

test("a payoff follows the multiplier, and is not drawn for an adjusted deliverable", () => {
  const { legs } = read("b 1 xyz7 30/35 cs 1.00").draft;
  assert.equal(payoff(legs, 100, "buy").maxGainCents, 40_00);
  assert.deepEqual([legs, read("b 1 xyz1 30/35 cs 1.00").draft.legs].map(hasPayoff), [true, false]);
});

test("a root's new terms count at once", () => {
  const draft = { quantity: 1, price: "1.00", symbol: osi("30C", AUG30, "ABC") };
  const other = new ClassView("ABC");
  other.apply(1, [{ type: "listed", symbols: [draft.symbol] }], []);
  assert.equal(premiumCents(draft), 100_00);
  other.apply(2, [{ type: "class_state", roots: { ABC: { multiplier: 50 } } }], []);
  assert.equal(premiumCents(draft), 50_00);
});
