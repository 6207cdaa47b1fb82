/** One-click strategies around the selected series. */

import { makeSymbol, parseSymbol } from "../lib/symbols.js";
import { listingOf } from "./listing.js";
import { buildLegs, SHAPES } from "./strategy-shapes.js";

/** @typedef {import("../lib/symbols.js").Leg} Leg */

/**
 * `legs` gives the strategy as it is bought, with the narrowest equal steps between listed strikes and the
 * nearest later expiry, or null if the chain has none.
 * @type {{id: string, label: string, legs: (selected: string, symbols: Set<string>, underlying: string) => Leg[] | null}[]}
 */
export const TEMPLATES = [
  template("vertical", "Vertical", "spread"),
  template("ratio", "1x2", "spread", { C: [1, 2], P: [2, 1] }),
  template("calendar", "Calendar"),
  template("diagonal", "Diagonal"),
  template("straddle", "Straddle"),
  template("strangle", "Strangle"),
  template("butterfly", "Butterfly"),
  template("iron_butterfly", "Iron butterfly"),
  template("condor", "Condor"),
  template("iron_condor", "Iron condor"),
  template("box", "Box"),
  template("risk_reversal", "Risk reversal"),
  template("combo", "Combo"),
  template("buy_write", "Buy-write"),
];

function template(id, label, family = id, weightsByRight = {}) {
  const legs = (selected, symbols, underlying) => {
    const series = symbols.has(selected) && parseSymbol(selected);
    if (!series) return null;
    const shape = SHAPES.find(
      (each) => each.family === family && (each.right ?? series.right) === series.right,
    );
    const terms = { weights: weightsByRight[series.right], stock: underlying ?? series.root };
    return firstListed(shape, series, terms, listingOf(symbols));
  };
  return { id, label, legs };
}

function firstListed(shape, { root, expiry, right, strikeMills }, terms, listing) {
  const laters = listing.expiries.filter((each) => each > expiry && listing.strikes.get(each).has(root));
  const isListed = ({ symbol }) => symbol === terms.stock || listing.symbols.has(symbol);
  for (const last of shape.expiries === 1 ? [expiry] : laters) {
    const distances = listing.strikes
      .get(last)
      .get(root)
      [right].map((mills) => Math.abs(mills - strikeMills));
    for (const width of distances.sort((a, b) => a - b)) {
      if (!width && shape.steps.length > 1) continue;
      const strikes = shape.steps.map((step) => strikeMills + step * width);
      const legs = buildLegs(shape, { ...terms, strikes, expiries: [expiry, last] }, (series) =>
        makeSymbol({ ...series, root }),
      );
      if (legs.every(isListed)) return legs;
    }
  }
  return null;
}
