/** The small words that the shorthand and both traders' pages share. */

import { withCommas } from "./prices.js";

export const OPPOSITE = { buy: "sell", sell: "buy" };
export const SIDES = { buy: "Buy", sell: "Sell" };

export const spaced = (name) => name.replaceAll("_", " ");
export const joined = (...parts) => parts.flat().filter(Boolean).join(" · ");
export const market = (bid, ask) => `${bid ?? "–"} × ${ask ?? "–"}`;
export const plural = (count, noun) => `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
