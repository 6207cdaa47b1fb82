/** Which way a strategy leans when its legs have no markets, for a question to offer. It is never shown or sent. */

import { parseSymbol } from "../lib/symbols.js";

const USUAL_VOLATILITY = 0.3;
const YEAR_MS = 365 * 24 * 3_600_000;

/** The logistic curve that is within 0.01 of the normal distribution. */
const normal = (x) => 1 / (1 + Math.exp(-1.702 * x));

/**
 * By Black and Scholes, with no carry.
 * @param {import("../lib/symbols.js").Leg[]} legs
 * @param {number} stockCents
 * @param {string} today
 */
export function roughDelta(legs, stockCents, today) {
  return legs.reduce((sum, { symbol, ratio }) => {
    const { right, strikeMills, expiry } = parseSymbol(symbol);
    const years = Math.max((Date.parse(expiry) - Date.parse(today)) / YEAR_MS || 0, 1 / 365);
    const spread = USUAL_VOLATILITY * Math.sqrt(years);
    return (
      sum +
      ratio * (normal(Math.log((10 * stockCents) / strikeMills) / spread + spread / 2) - (right === "P"))
    );
  }, 0);
}
