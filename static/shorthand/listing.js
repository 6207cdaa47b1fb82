/** A class's listed series, indexed once for each Set of symbols. */

import { parseSymbol } from "../lib/symbols.js";

/**
 * @typedef {object} Listing
 * @property {Set<string>} symbols
 * @property {number} size
 * @property {Set<string>} roots
 * @property {string[]} expiries earliest first
 * @property {Map<string, Map<string, {C: number[], P: number[]}>>} strikes in mills, by expiry and root
 */

/** @type {WeakMap<Set<string>, Listing>} */
const listings = new WeakMap();

/**
 * @param {Set<string>} symbols
 * @returns {Listing}
 */
export function listingOf(symbols) {
  if (listings.get(symbols)?.size !== symbols.size) listings.set(symbols, index(symbols));
  return listings.get(symbols);
}

/** @param {Set<string>} symbols */
function index(symbols) {
  const roots = new Set();
  const strikes = new Map();
  for (const symbol of symbols) {
    const series = parseSymbol(symbol);
    if (!series) continue;
    roots.add(series.root);
    if (!strikes.has(series.expiry)) strikes.set(series.expiry, new Map());
    const byRoot = strikes.get(series.expiry);
    if (!byRoot.has(series.root)) byRoot.set(series.root, { C: [], P: [] });
    byRoot.get(series.root)[series.right].push(series.strikeMills);
  }
  return { symbols, size: symbols.size, roots, expiries: [...strikes.keys()].sort(), strikes };
}

/**
 * The nearest listed strikes below and above one that is not listed.
 * @param {Listing} listing
 * @param {import("../lib/symbols.js").Series} series
 * @returns {number[]}
 */
export function nearestStrikes(listing, { root, expiry, right, strikeMills }) {
  const listed = listing.strikes.get(expiry)?.get(root)?.[right] ?? [];
  const below = Math.max(...listed.filter((mills) => mills < strikeMills));
  const above = Math.min(...listed.filter((mills) => mills > strikeMills));
  return [below, above].filter(Number.isFinite);
}
