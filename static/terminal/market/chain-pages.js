/** The chain, cut into a page for each root and expiry, and the broker's place in it. */

import { MILLS_PER_CENT, toCents } from "../../lib/prices.js";
import { parseSymbol } from "../../lib/symbols.js";
import { onScreen, today } from "../state.js";
import { middleCents } from "./best-prices.js";

const pagesBySymbols = new WeakMap();
const places = new Map();

/** Each is `{key, root, expiry, rows}`, and each row `{strikeMills, C, P}` with the two symbols. */
export function pages() {
  const { symbols } = onScreen.view;
  if (!pagesBySymbols.has(symbols)) pagesBySymbols.set(symbols, paginate(symbols));
  return pagesBySymbols.get(symbols);
}

/** In the class on screen: the page's key, and the selected strike and right. */
export function chainCursor() {
  const { underlying } = onScreen.view;
  if (!places.has(underlying)) places.set(underlying, { page: null, strikeMills: null, right: "C" });
  return places.get(underlying);
}

export function currentPage() {
  const all = pages();
  return (
    all.find(({ key }) => key === chainCursor().page) ?? all.find(({ expiry }) => expiry > today()) ?? all[0]
  );
}

export function turnPage(step) {
  const page = pages()[pages().indexOf(currentPage()) + step];
  if (page) chainCursor().page = page.key;
}

export function selectedSymbol() {
  const row = currentPage()?.rows.find(({ strikeMills }) => strikeMills === chainCursor().strikeMills);
  return row && (row[chainCursor().right] ?? row.C ?? row.P);
}

export function select(row, right = chainCursor().right) {
  Object.assign(chainCursor(), { strikeMills: row.strikeMills, right });
  onScreen.instrument = { symbol: selectedSymbol() };
}

/** The stock's price or, for an index, the strike at which call and put cost most nearly the same. */
export function moneyMills({ rows }) {
  const { stock } = onScreen.view;
  if (stock?.bid && stock.ask) return ((toCents(stock.bid) + toCents(stock.ask)) / 2) * MILLS_PER_CENT;
  const gap = (row) => Math.abs(middleCents(row.C) - middleCents(row.P));
  return least(
    rows.filter((row) => gap(row) >= 0),
    gap,
  )?.strikeMills;
}

export function rowAtTheMoney(page) {
  const mills = moneyMills(page);
  if (!mills) return page.rows[Math.floor(page.rows.length / 2)];
  return least(page.rows, (row) => Math.abs(row.strikeMills - mills));
}

function least(rows, measure) {
  return rows.reduce((found, row) => (measure(row) < measure(found) ? row : found), rows[0]);
}

function paginate(symbols) {
  const found = new Map();
  for (const symbol of symbols) {
    const { root, expiry, right, strikeMills } = parseSymbol(symbol);
    const key = `${expiry} ${root}`;
    if (!found.has(key)) found.set(key, { key, root, expiry, rows: new Map() });
    const { rows } = found.get(key);
    rows.set(strikeMills, { ...rows.get(strikeMills), strikeMills, [right]: symbol });
  }
  const byStrike = (rows) => [...rows.values()].sort((a, b) => a.strikeMills - b.strikeMills);
  return [...found.keys()].sort().map((key) => ({ ...found.get(key), rows: byStrike(found.get(key).rows) }));
}
