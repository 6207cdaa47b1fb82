/** The depth of one series or strategy, with customers and all-or-none orders marked. */

import { h, render } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { stateTag } from "../../lib/status.js";
import { market, OPPOSITE } from "../../lib/words.js";
import { startTrade } from "../entry/draft.js";
import { EngineQuery } from "../shared/engine-query.js";
import { tag, wordsOf } from "../shared/wording.js";
import { isBroker, onScreen } from "../state.js";
import { awayIfBetter, bestAway, bestHere, bestNational, levelsOf, strategyBook } from "./best-prices.js";

const NO_LEVELS = { buy: "No bids here", sell: "No offers here" };

const cpbbo = new EngineQuery();

export function paintBook() {
  const { symbol, legs } = onScreen.instrument ?? {};
  const panel = document.getElementById("book");
  const heading = h("h2", null, legs ? "Complex book" : "Book");
  if (!symbol && !legs)
    return render(panel, h("header", null, heading), h("p", { class: "empty" }, "Pick a series."));
  const book = legs ? strategyBook(legs) : onScreen.view.books.get(symbol);
  const { instrument } = wordsOf({ symbol, legs });
  const state = book && book.state !== "open" && stateTag(book.state);
  render(
    panel,
    h(
      "header",
      null,
      heading,
      h("span", { class: "spacer" }),
      book?.non_firm && tag("NON-FIRM", "warn"),
      state,
    ),
    h("p", { class: "book-name clamped", title: instrument }, instrument),
    book?.reason && book.state !== "open" && h("p", { class: "notice bad" }, book.reason),
    h("div", { class: "ladder live-data", key: instrument }, ladder(book, "sell"), ladder(book, "buy")),
    h(
      "dl",
      { class: "facts live-data" },
      (legs ? strategyFacts(book, legs) : seriesFacts(book))
        .filter(Boolean)
        .map(([name, value]) => [h("dt", null, name), h("dd", null, value)]),
    ),
  );
}

function ladder(book, side) {
  const level = ([price, size, customer, aon]) =>
    h(
      "div",
      {
        key: price,
        class: "level",
        onclick: () => startTrade({ ...onScreen.instrument, side: OPPOSITE[side], price }),
      },
      h("b", { class: ["figure", side] }, price),
      h("span", { class: "figure", flash: size }, size > 0 && withCommas(size)),
      h(
        "span",
        { class: "marks" },
        customer > 0 && tag(`C ${withCommas(customer)}`, "customer", "Customers' part of the size"),
        aon > 0 && tag(`AON ${withCommas(aon)}`, "warn", "All-or-none, not in the size shown"),
      ),
    );
  const levels = levelsOf(book, side);
  const content = levels.length ? levels.map(level) : h("p", { class: "none dim" }, NO_LEVELS[side]);
  return h("div", { class: side === "buy" ? "bids" : "asks", tabindex: -1 }, betterAway(book, side), content);
}

function betterAway(book, side) {
  const away = awayIfBetter(book, side);
  const cells = away && [
    h("b", { class: "figure" }, away.price),
    h("span", { class: "figure" }, withCommas(away.size)),
    h("span", { class: "brief" }, away.name),
  ];
  return away && h("div", { class: "level away dim", title: "A better price on another exchange" }, cells);
}

function seriesFacts(book) {
  const both = (best) => market(best(book, "buy")?.price, best(book, "sell")?.price);
  const opening = book?.opening;
  return [
    opening && [
      "Likely open",
      opening.price ? `${withCommas(opening.volume)} at ${opening.price}` : "no trade",
    ],
    opening && ["Imbalance", imbalance(opening.imbalance)],
    ["Here", both(bestHere)],
    ["Away", both(bestAway)],
    ["National", both(bestNational)],
    ["Last", book?.last ? `${book.last} · vol ${withCommas(book.volume ?? 0)}` : "–"],
  ];
}

function strategyFacts(book, legs) {
  // A strategy with no orders has no book, so the calculator is asked.
  const answer = isBroker && cpbbo.answer({ type: "price_legs", legs, price: "0" }, { legs });
  const net = answer?.type === "leg_prices" ? answer : book;
  return [
    ["CBOOK", market(bestHere(book, "buy")?.price, bestHere(book, "sell")?.price)],
    ...(isBroker || net ? [["cPBBO", market(net?.net_bid, net?.net_ask)]] : []),
  ];
}

function imbalance(contracts) {
  return contracts ? `${withCommas(Math.abs(contracts))} to ${contracts > 0 ? "buy" : "sell"}` : "none";
}
