import assert from "node:assert/strict";
import { test } from "node:test";
import { toCents } from "../../static/lib/prices.js";
import { averageOf, parse, readBack, splitPrice } from "../../static/shorthand/index.js";

const symbols = new Set(["AAPL190830C00215000", "AAPL190830C00220000"]);
const context = {
  underlying: "AAPL",
  today: "2019-08-12",
  symbols,
  expiry: "2019-08-30",
  makers: ["alpha", "alto"],
};

for (const [line, words] of [
  ["s 10 215c mkt stop .90", "Sell 10 AAPL 30 Aug 215 C at market · stop 0.90"],
  ["b 10 215c 1.35 stop @2 gtc", "Buy 10 AAPL 30 Aug 215 C at 1.35 · stop 2.00 · GTC · $1,350"],
  ["b 10 215c 1.15 dir alp", "Buy 10 AAPL 30 Aug 215 C at 1.15 · directed to alpha · $1,150"],
  ["x s 200 220c cabinet", "Cross: Sell 200 AAPL 30 Aug 220 C at 0.01 · cabinet · close · $200"],
  [
    "pixl b 1 215c 1.15 vs firm match 1.12 cust",
    "PIXL: Buy 1 AAPL 30 Aug 215 C at 1.15 · customer · vs firm · matching to 1.12 · $115",
  ],
]) {
  test(`reads ${line}`, () => {
    const { draft, problem } = parse(line, context);
    assert.equal(problem, null);
    assert.equal(readBack(draft), words);
  });
}

for (const [line, message] of [
  ["s 10 215c stop .90", /Still needed: a price/],
  ["s 10 215c mkt stop 90 ", /“90” is not the stop price/],
  ["t s 10 215c mkt stop .90", /“stop” is for an electronic order, not a ticket/],
  ["b 10 215/220 cs .50 stop .60", /A stop order is for one series/],
  ["b 10 215c 1.15 dir al ", /could be several makers/],
  ["s 10 220c cabinet", /is for a ticket. Begin the line with t/],
  ["b 10 215c 1.15 match 1.12", /is for a PIXL/],
  ["pixl b 10 215c mkt", /needs a start price/],
  ["pixl b 10 215/220 cs .50", /A PIXL is for one series/],
  ["pixl b 10 215c 1.15 vs alpha", /one contra, for the whole size/],
  ["b 100 215c .275", /is not a price/],
]) {
  test(`holds ${line}`, () => assert.match(parse(line, context).problem.message, message));
}

test("a price between two increments is some contracts at each", () => {
  const split = (side, quantity, price, increments = "standard") =>
    splitPrice({ side, quantity, price }, increments);
  assert.deepEqual(split("buy", 100, ".275"), { price: "0.30", split: 50, better: "0.25" });
  assert.deepEqual(split("sell", 100, "3.27", "penny"), { price: "3.25", split: 40, better: "3.30" });
  assert.deepEqual(split("buy", 10, "2.97"), { price: "3.00", split: 6, better: "2.95" });
  assert.match(split("buy", 101, ".275").problem, /multiple of 2,/);
  assert.deepEqual(
    [".30", ".03", "mkt", ""].map((price) => split("buy", 100, price)),
    [null, null, null, null],
  );
});

test("every split averages what was typed, and gives it back", () => {
  for (const increments of ["standard", "penny", "all_penny"]) {
    for (let mills = 2_850; mills < 3_250; mills += 1) {
      const trade = { side: mills % 2 ? "buy" : "sell", quantity: 200, price: (mills / 1000).toFixed(3) };
      const two = splitPrice(trade, increments);
      if (!two) continue;
      assert.equal(toCents(two.better) * two.split + toCents(two.price) * (200 - two.split), mills * 20);
      assert.equal(Number(averageOf({ ...trade, ...two }, increments)), Number(trade.price));
    }
  }
});
