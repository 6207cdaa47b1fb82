/** What a strategy is worth at expiry. */

import { MILLS_PER_CENT } from "../lib/prices.js";
import { followsTheStock, mixesDeliverables, multipliersOf, rootsIn } from "../lib/specs.js";
import { parseSymbol } from "../lib/symbols.js";

/** @typedef {import("../lib/symbols.js").Leg} Leg */

/**
 * Profits are for one unit of the strategy, in cents: a call bought at 1.05 can lose 10,500.
 * @typedef {object} Payoff
 * @property {{stockCents: number, profitCents: number}[]} points to be joined by straight lines, left to right
 * @property {number[]} breakEvensCents stock prices, to the nearest cent
 * @property {number} maxGainCents Infinity if unlimited; negative if it can only lose
 * @property {number} maxLossCents Infinity if unlimited; negative if it can only gain
 * @property {boolean} approximate the legs' expiries differ, and the later legs' time value is left out
 */

/**
 * @param {Leg[]} legs one leg with a ratio of 1 for a single series
 * @param {number} netCents the signed net price of the legs as given
 * @param {"buy" | "sell"} side
 * @returns {Payoff}
 */
export function payoff(legs, netCents, side) {
  const terms = termsOf(legs);
  const scale = ((side === "sell" ? -1 : 1) * multipliersOf({ legs })[0]) / MILLS_PER_CENT;
  // Adding 0 turns -0 into 0.
  const profitAt = (mills) => scale * (worthMills(terms, mills) - netCents * MILLS_PER_CENT) + 0;
  const corners = cornersOf(terms);
  const profits = corners.map(profitAt);
  const lastSlope = profitAt(corners.at(-1) + 1) - profits.at(-1);
  const breakEvens = zerosOf(corners, profitAt);
  return {
    points: chartSpan([...corners.slice(1), ...breakEvens], corners).map((mills) => ({
      stockCents: mills / MILLS_PER_CENT,
      profitCents: profitAt(mills),
    })),
    breakEvensCents: breakEvens.map((mills) => Math.round(mills / MILLS_PER_CENT)),
    maxGainCents: lastSlope > 0 ? Infinity : Math.max(...profits),
    maxLossCents: lastSlope < 0 ? Infinity : 0 - Math.min(...profits),
    approximate: new Set(terms.map((term) => term.expiry).filter(Boolean)).size > 1,
  };
}

/**
 * Whether the stock's price alone says what the legs are worth at expiry.
 * @param {Leg[]} legs
 */
export function hasPayoff(legs) {
  return !mixesDeliverables({ legs }) && rootsIn({ legs }).every(followsTheStock);
}

/**
 * Whether the legs can never be worth less than nothing, so that their buyer pays. No sold option may outlive
 * a bought one.
 * @param {Leg[]} legs
 */
export function buyerPays(legs) {
  const terms = termsOf(legs);
  const outlives = (sold) => terms.some((bought) => bought.ratio > 0 && bought.expiry < sold.expiry);
  return payoff(legs, 0, "buy").maxLossCents <= 0 && !terms.some((term) => term.ratio < 0 && outlives(term));
}

/** The stock pays as a call struck at zero. */
function termsOf(legs) {
  return legs.map(({ symbol, ratio }) => ({ right: "C", strikeMills: 0, ...parseSymbol(symbol), ratio }));
}

function worthMills(terms, stockMills) {
  const intrinsic = ({ right, strikeMills }) =>
    Math.max(0, (stockMills - strikeMills) * (right === "C" ? 1 : -1));
  return terms.reduce((sum, term) => sum + term.ratio * intrinsic(term), 0);
}

function cornersOf(terms) {
  return [...new Set([0, ...terms.map((term) => term.strikeMills)])].sort((a, b) => a - b);
}

/** Where the profit reaches zero or leaves it. */
function zerosOf(corners, profitAt) {
  const zeros = corners.flatMap((from, place) => {
    const slope = profitAt(from + 1) - profitAt(from);
    const zero = from - profitAt(from) / slope;
    return slope && zero > 0 && zero >= from && zero <= (corners[place + 1] ?? Infinity) ? [zero] : [];
  });
  return [...new Set(zeros)];
}

/** The corners, and a margin beyond the outermost strikes and break-evens. */
function chartSpan(marks, corners) {
  const [low, high] = marks.length ? [Math.min(...marks), Math.max(...marks)] : [0, 0];
  const margin = Math.max((high - low) / 2, high / 50, 1000);
  return [Math.max(0, Math.floor(low - margin)), ...corners.slice(1), Math.ceil(high + margin)];
}
