/** The chain's columns. Where they would not fit, the away market goes first, then the sizes. */

import { narrow } from "../../lib/dom.js";
import { pickedGreeks } from "../greeks/columns.js";
import { FIGURES } from "../greeks/figures.js";

const SHARES = { away: 10.5, size: 4, price: 5.4, strike: 5.6, greek: 4.4 };
const LEAST_PX_A_SHARE = 9.5;

/**
 * Each has the `right` that it is for, and the name of its `part`. If even prices and greeks alone are too many,
 * only the `selected` right has greeks.
 */
export function chainColumns(widthPx, selected) {
  const all = [...half("C", "Call bid"), column("strike", "Strike", "strike"), ...half("P", "Put bid")];
  const leavingOut = [
    ({ kind }) => kind === "away" && narrow.matches,
    ({ kind }) => kind === "away",
    ({ kind }) => kind === "size",
    ({ kind, right }) => kind === "greek" && right !== selected,
  ];
  const fits = (columns) =>
    !pickedGreeks().length ||
    columns.reduce((sum, { kind }) => sum + SHARES[kind], 0) * LEAST_PX_A_SHARE <= widthPx;
  return leavingOut.reduce(
    (columns, isLeftOut, step) =>
      step && fits(columns) ? columns : columns.filter((each) => !isLeftOut(each)),
    all,
  );
}

function half(right, bidTitle) {
  const quotes = [
    column("size", "Size", "bidSize"),
    column("price", bidTitle, "bid"),
    column("price", "Offer", "ask"),
    column("size", "Size", "askSize"),
  ];
  const greeks = pickedGreeks().map((name) => column("greek", FIGURES[name].title, name));
  const away = column("away", "Away", "away");
  const columns = right === "C" ? [away, ...greeks, ...quotes] : [...quotes, ...greeks, away];
  return columns.map((each) => ({ ...each, right }));
}

function column(kind, title, part) {
  const look = { away: "away", strike: "strike", greek: "figure greek" }[kind] ?? "figure";
  return { kind, title, part, width: `minmax(0, ${SHARES[kind]}fr)`, class: look };
}
