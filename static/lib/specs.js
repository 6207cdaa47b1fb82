/**
 * What each root's contracts are for, as the classes that this page follows last said. A root is in one class
 * only, so a symbol is enough to find it.
 */

import { SHARES_PER_CONTRACT } from "./prices.js";
import { isOption, rootOf } from "./symbols.js";

/**
 * @typedef {object} Spec
 * @property {number} multiplier
 * @property {number | null} shares delivered; 0 if it settles in cash, and null if nobody has entered them
 * @property {string} also anything else that is delivered
 * @property {"am" | "pm"} settlement
 * @property {string} [underlying]
 */
/** @typedef {{symbol?: string, legs?: import("./symbols.js").Leg[]}} Instrument */

const STANDARD = { multiplier: SHARES_PER_CONTRACT, shares: SHARES_PER_CONTRACT, also: "", settlement: "pm" };
const specs = new Map();

/**
 * @param {string} underlying
 * @param {Iterable<string>} symbols those listed in it
 * @param {Record<string, Partial<Spec>>} [roots] from its `class_state`
 */
export function learnSpecs(underlying, symbols, roots = {}) {
  for (const root of new Set(Array.from(symbols, rootOf)))
    specs.set(root, { ...STANDARD, ...roots[root], underlying });
}

/** @returns {Spec} */
export function specOf(root) {
  return specs.get(root) ?? STANDARD;
}

/**
 * The options' roots, each once.
 * @param {Instrument} instrument
 */
export function rootsIn({ symbol, legs }) {
  const symbols = legs?.map((leg) => leg.symbol) ?? [symbol ?? ""];
  return [...new Set(symbols.filter(isOption).map(rootOf))];
}

/**
 * Each once. With more than one, a net price does not fix the premium.
 * @param {Instrument} instrument
 */
export function multipliersOf(instrument) {
  const multipliers = new Set(rootsIn(instrument).map((root) => specOf(root).multiplier));
  return multipliers.size ? [...multipliers] : [SHARES_PER_CONTRACT];
}

/** The shares in one lot of a strategy's stock, by the server's rule. */
export function stockLot(legs) {
  const [first, second] = multipliersOf({ legs });
  return second ? SHARES_PER_CONTRACT : first;
}

/** @param {Instrument} instrument */
export function mixesDeliverables(instrument) {
  const sizes = rootsIn(instrument).map((root) => {
    const { multiplier, shares, also } = specOf(root);
    return `${multiplier} ${shares ?? root} ${also}`;
  });
  return new Set(sizes).size > 1;
}

/** Whether it is in the money just when the stock is beyond its strike. */
export function followsTheStock(root) {
  const { multiplier, shares, also } = specOf(root);
  return !also && (shares === 0 || shares === multiplier);
}

/** "delivers 25 XYZ + $12.50 cash", or nothing for 100 shares and for an index. */
export function unusualDeliverable(root) {
  const { shares, also, underlying } = specOf(root);
  if (shares === null) return "adjusted deliverable";
  if (!also && (shares === 0 || shares === SHARES_PER_CONTRACT)) return "";
  return `delivers ${[shares && `${shares} ${underlying}`, also].filter(Boolean).join(" + ")}`;
}
