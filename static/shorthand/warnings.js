/** What deserves a second look in a line that reads well. */

import { toCents, withCommas } from "../lib/prices.js";
import { reverseLegs } from "../lib/symbols.js";
import { buyerPays } from "./payoff.js";
import { cashFlow } from "./price.js";

const LEG_LIMITS = {
  order: [6, "An electronic order has at most 6 legs. Begin with x or t to work it in the crowd."],
  cross: [15, "A cross has at most 15 legs. Begin with t, and report the trade as verbal."],
};

/**
 * @param {import("./index.js").Draft} draft
 * @returns {string[]}
 */
export function warningsFor(draft) {
  return [backwardPrice(draft), tooManyLegs(draft), shortContras(draft)].filter(Boolean);
}

function backwardPrice({ side, legs, price }) {
  const cents = toCents(price);
  if (!side || !legs || !cents || !buyerPays(cents < 0 ? legs : reverseLegs(legs))) return null;
  const [usual, typed] = [cashFlow(side, -cents), cashFlow(side, cents)];
  return `This trade is normally a ${usual}, and the price is a ${typed}. Check the side.`;
}

function tooManyLegs({ action, legs }) {
  const [most, advice] = LEG_LIMITS[action] ?? [];
  return legs?.length > most ? advice : null;
}

function shortContras({ contras, quantity }) {
  const offered = contras?.reduce((sum, contra) => sum + contra.quantity, 0);
  return offered < quantity
    ? `The contras take only ${withCommas(offered)} of ${withCommas(quantity)}.`
    : null;
}
