/** One expiry's calls and puts. Clicking a bid starts a sell, and an offer a buy. */

import { h, render } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { specOf, unusualDeliverable } from "../../lib/specs.js";
import { expiryName, strikeText } from "../../lib/symbols.js";
import { market, OPPOSITE } from "../../lib/words.js";
import { addLeg, entry, fields, startTrade } from "../entry/draft.js";
import { greeksIn, pickGreeks } from "../greeks/columns.js";
import { button } from "../shared/fields.js";
import { onScreen, repaint, symbolsOf, today } from "../state.js";
import { workedTicket } from "../ticket/cross-terms.js";
import { awayIfBetter, bestAway, bestHere, isBetter, levelsOf } from "./best-prices.js";
import { chainColumns } from "./chain-columns.js";
import {
  chainCursor,
  currentPage,
  moneyMills,
  pages,
  rowAtTheMoney,
  select,
  selectedSymbol,
} from "./chain-pages.js";

const table = document.getElementById("chain");
const expiries = document.getElementById("expiries");

let widthPx = 0;
let centred = { page: null, onPrices: false };

expiries.addEventListener("wheel", ({ deltaY }) => expiries.scrollBy(deltaY, 0), { passive: true });
document.getElementById("pick-greeks").addEventListener("click", pickGreeks);
new ResizeObserver(() => {
  widthPx = table.clientWidth;
  repaint();
}).observe(table);

export function paintChain() {
  const page = currentPage();
  const money = page && moneyMills(page);
  const middle = page && selectAtTheMoney(page, money);
  const inUse = new Set(symbolsOf(workedTicket() ?? fields()));
  const [columns, greek] = [chainColumns(widthPx, chainCursor().right), greeksIn(page)];
  const cells = (row) => {
    const [C, P] = ["C", "P"].map((right) => halfRow(row, right, money, inUse, greek));
    return columns.map(({ right, part }) => (right ? { C, P }[right](part) : strikeText(row.strikeMills)));
  };
  render(expiries, pages().map(expiryTab));
  table.show({
    columns,
    rows: page?.rows ?? [],
    key: (row) => row.strikeMills,
    cells,
    selected: chainCursor().strikeMills,
    onselect: select,
    empty: onScreen.view.number === null ? "Loading…" : "No series are listed in this class.",
  });
  if (!middle) return;
  table.reveal(page.rows.indexOf(middle), true);
  expiries.querySelector("[aria-selected=true]").scrollIntoView({ inline: "center", block: "nearest" });
}

/** Starts to buy or sell the selected series at the price shown, or adds it as a leg. */
export function tradeSelected(side, asLeg) {
  const symbol = selectedSymbol();
  if (!symbol) return;
  if (asLeg) addLeg(symbol, side);
  else startTrade({ side, symbol, price: bestHere(onScreen.view.books.get(symbol), OPPOSITE[side])?.price });
}

/** On a new page, and once more if its prices come later and the broker has not moved. Gives the row. */
function selectAtTheMoney(page, money) {
  const key = `${onScreen.view.underlying} ${page.key}`;
  const isNew = centred.page !== key;
  if (!isNew && (centred.onPrices || !money || centred.strikeMills !== chainCursor().strikeMills))
    return null;
  const row = rowAtTheMoney(page);
  centred = { page: key, onPrices: !!money, strikeMills: row.strikeMills };
  const instrument = symbolsOf(workedTicket() ?? fields()).length ? onScreen.instrument : null;
  select(row);
  onScreen.instrument = instrument ?? onScreen.instrument;
  return row;
}

function expiryTab(page) {
  const selected = page === currentPage();
  const marks = [
    page.root !== onScreen.view.underlying && page.root,
    specOf(page.root).settlement === "am" && "AM",
  ];
  const root = marks.some(Boolean) && h("small", null, marks.filter(Boolean).join(" "));
  const show = () => {
    chainCursor().page = page.key;
  };
  return button([expiryName(page.expiry, today()), root], show, {
    key: page.key,
    title: unusualDeliverable(page.root) || undefined,
    role: "tab",
    "aria-selected": selected,
    tabindex: -1,
  });
}

/** Gives the cell for each part of a call's or a put's columns. */
function halfRow(row, right, money, inUse, greek) {
  const symbol = row[right];
  if (!symbol) return () => "";
  const book = onScreen.view.books.get(symbol);
  const shared = [
    (right === "C" ? row.strikeMills < money : row.strikeMills > money) && "in-the-money",
    row.strikeMills === chainCursor().strikeMills && right === chainCursor().right && "picked",
    inUse.has(symbol) && "in-use",
  ];
  const cell = (content, attributes) =>
    h(
      "span",
      { onclick: () => select(row, right), ...attributes, class: [...shared, attributes.class] },
      content,
    );
  const trade = (side) => (event) => {
    select(row, right);
    tradeSelected(OPPOSITE[side], event.shiftKey || entry.addingLegs);
    event.stopPropagation();
  };
  const price = (side) =>
    cell(bestHere(book, side)?.price ?? "–", { ...priceLook(book, side), onclick: trade(side) });
  const size = (side) => cell(...sizeLook(book, side));
  const parts = {
    bidSize: () => size("buy"),
    bid: () => price("buy"),
    ask: () => price("sell"),
    askSize: () => size("sell"),
    away: () => cell(...awayLook(book)),
  };
  return (part) => parts[part]?.() ?? cell(greek(symbol, part), {});
}

function priceLook(book, side) {
  const [here, away] = [bestHere(book, side), awayIfBetter(book, side)];
  const stopped = book && (book.state !== "open" || book.non_firm);
  return {
    flash: book && (here?.price ?? ""),
    class: ["price", here && !stopped ? side : "dim", away && !stopped && "beaten"].filter(Boolean).join(" "),
    title: away && `${away.name} is better: ${away.price}`,
  };
}

function sizeLook(book, side) {
  const here = bestHere(book, side);
  const hasAon = levelsOf(book, side).some(
    ([price, , , aon]) => aon && !(here && isBetter(here.price, price, side)),
  );
  const marks = [
    here?.customer > 0 && h("i", { class: "letter customer", title: "A customer" }, "C"),
    hasAon && h("i", { class: "letter warn", title: "An all-or-none order" }, "A"),
  ];
  return [[marks, here && withCommas(here.size)], { class: "size" }];
}

function awayLook(book) {
  if (book?.non_firm) return ["non-firm", { class: "warn" }];
  if (book?.opening?.price) return [`opens ${book.opening.price}`, { class: "warn" }];
  if (book?.state === "halted") return ["halted", { class: "bad", title: book.reason }];
  const [bid, ask] = ["buy", "sell"].map((side) => bestAway(book, side)?.price);
  return [(bid || ask) && market(bid, ask), { class: "dim" }];
}
