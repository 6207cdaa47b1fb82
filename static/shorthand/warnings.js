/** What deserves a second look in a line that reads well. */

import { toCents, withCommas } from "../lib/prices.js";
import { mixesDeliverables, rootsIn, specOf, stockLot } from "../lib/specs.js";
import { isOption, reverseLegs } from "../lib/symbols.js";
import { buyerPays, hasPayoff } from "./payoff.js";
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
  return [backwardPrice, tooManyLegs, mixedDeliverables, tooMuchStock, shortContras]
    .map((check) => check(draft))
    .filter(Boolean);
}

function backwardPrice({ side, legs, price }) {
  const cents = toCents(price);
  if (!side || !legs || !cents || !hasPayoff(legs) || !buyerPays(cents < 0 ? legs : reverseLegs(legs)))
    return null;
  const [usual, typed] = [cashFlow(side, -cents), cashFlow(side, cents)];
  return `This trade is normally a ${usual}, and the price is a ${typed}. Check the side.`;
}

function tooManyLegs({ action, legs }) {
  const [most, advice] = LEG_LIMITS[action] ?? [];
  return legs?.length > most ? advice : null;
}

function mixedDeliverables({ action, legs }) {
  if (!legs || !mixesDeliverables({ legs })) return null;
  const advice = action === "order" ? " Begin with x or t to work it in the crowd." : "";
  return `${rootsIn({ legs }).join(" and ")} differ in multiplier or deliverable.${advice}`;
}

/** As in a buy-write typed the usual way, in a root that delivers less than a lot. */
function tooMuchStock({ legs }) {
  const [root, another] = rootsIn({ legs });
  const { shares } = specOf(root);
  if (!legs || another || !shares || shares >= stockLot(legs)) return null;
  const count = (options) =>
    legs.reduce((sum, { symbol, ratio }) => sum + (isOption(symbol) === options ? Math.abs(ratio) : 0), 0);
  const [stock, covered] = [count(false) * stockLot(legs), count(true) * shares];
  return stock > covered
    ? `The stock leg is ${withCommas(stock)} shares, and the options deliver ${withCommas(covered)}. Check the ratio.`
    : null;
}

function shortContras({ contras, quantity }) {
  const offered = contras?.reduce((sum, contra) => sum + contra.quantity, 0);
  return offered < quantity
    ? `The contras take only ${withCommas(offered)} of ${withCommas(quantity)}.`
    : null;
}
