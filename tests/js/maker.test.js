import assert from "node:assert/strict";
import { test } from "node:test";
import { DraftQuotes } from "../../static/maker/draft-quotes.js";
import { faultIn, isMarketable, tick } from "../../static/maker/quote-math.js";
import { sweepsFor } from "../../static/maker/sweeps.js";

const bidAt = (bid) => ({ bid, ask: null });

function sheetWith(...quotes) {
  const book = { quotes, bids: [], asks: [] };
  const view = { state: { increments: "penny" }, symbols: new Set(["S"]), books: new Map([["S", book]]) };
  return { book, drafts: new DraftQuotes(view, { quoteSize: 10 }) };
}

test("a tick goes to the next permitted price, and skips none", () => {
  for (const increments of ["standard", "penny", "all_penny"]) {
    const all = Array.from({ length: 700 }, (_, place) => place + 1);
    const permitted = all.filter((cents) => !faultIn(bidAt(cents), increments));
    for (const cents of all.slice(0, 600)) {
      const [above, below] = [permitted.find((p) => p > cents), permitted.findLast((p) => p < cents)];
      assert.deepEqual([tick(cents, 1, increments), tick(cents, -1, increments)], [above, below ?? null]);
    }
  }
});

test("changing the offer does not put back a bid that has since been filled", () => {
  const { book, drafts } = sheetWith(["me", "buy", "1.00", 5], ["me", "sell", "1.10", 5]);
  drafts.change("S", { ask: 115 });
  book.quotes.shift();
  assert.deepEqual(drafts.post(["S"]).commands, [{ type: "quote", symbol: "S", ask: "1.15", ask_size: 5 }]);
});

test("an edit that changes nothing is not kept, and a refused one is", () => {
  const { drafts } = sheetWith(["me", "buy", "1.00", 5]);
  drafts.useTool("up", "S");
  drafts.useTool("down", "S");
  assert.equal(drafts.edits.size, 0);
  drafts.useTool("size", "S");
  drafts.post(["S"]).settle(() => "No.");
  assert.deepEqual([drafts.quote("S").bid_size, drafts.fault("S")], [10, "No."]);
});

test("a quote is marketable against others' prices, not its own", () => {
  const book = { quotes: [["me", "sell", "1.10", 5]], bids: [], asks: [["1.10", 5]] };
  assert.equal(isMarketable(bidAt(110), book), false);
  assert.equal(isMarketable(bidAt(110), { ...book, asks: [["1.10", 6]] }), true);
  assert.equal(isMarketable(bidAt(110), { ...book, away: [["X", "sell", "1.10", 1]] }), true);
});

test("a preset sweep starts from the limit or the cPBBO, whichever is better for the order", () => {
  const terms = (auction, book = { net_bid: "-0.20", net_ask: "0.30" }) =>
    sweepsFor(auction, book, { sweepSize: 10, betterByCents: 2 }).map((each) =>
      Object.values(each).join(" "),
    );
  assert.deepEqual(terms({ side: "buy", quantity: 4, price: "0.00" }), ["sell 4 -0.02"]);
  assert.deepEqual(terms({ side: "buy", quantity: 40, price: "0.90" }), ["sell 10 0.28"]);
  assert.deepEqual(terms({ side: "sell", quantity: 40 }), ["buy 10 -0.18"]);
  assert.deepEqual(terms({}), ["buy 10 -0.18", "sell 10 0.28"]);
  assert.deepEqual(terms({}, {}), []);
});
