/** Ratios in lowest terms. */

import { toCents, toText } from "../lib/prices.js";

/** @typedef {import("./index.js").Draft} Draft */

export const gcd = (a, b) => (b ? gcd(b, a % b) : a);

/**
 * The same trade with its ratios in lowest terms: 10 of 2x4 at 0.62 is 20 of 1x2 at 0.31. If the price does not
 * divide into whole cents, the draft has none, and `nearest` holds the two prices before reduction that would.
 * @param {Draft} draft
 * @returns {{draft: Draft, nearest?: [string, string]}}
 */
export function reduceRatios(draft) {
  const factor = (draft.legs ?? []).reduce((common, { ratio }) => gcd(common, Math.abs(ratio)), 0);
  if (factor < 2) return { draft };
  const scaled = (each) => (each.quantity ? { ...each, quantity: each.quantity * factor } : { ...each });
  const reduced = scaled(draft);
  reduced.legs = draft.legs.map((leg) => ({ ...leg, ratio: leg.ratio / factor }));
  if (draft.tie?.delta) reduced.tie = { ...draft.tie, delta: Number((draft.tie.delta / factor).toFixed(4)) };
  reduced.reducedBy = factor;
  if (draft.contras) reduced.contras = draft.contras.map(scaled);
  const cents = toCents(draft.price);
  if (cents === null) return { draft: reduced };
  if (cents % factor === 0) return { draft: { ...reduced, price: toText(cents / factor) } };
  delete reduced.price;
  const below = Math.floor(cents / factor) * factor;
  return { draft: reduced, nearest: [toText(below), toText(below + factor)] };
}
