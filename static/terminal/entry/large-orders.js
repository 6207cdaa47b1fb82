/** The house guard against a slipped digit, for new orders and for replaces. */

import { dollars, toCents, withCommas } from "../../lib/prices.js";
import { isOption } from "../../lib/symbols.js";
import { OPPOSITE } from "../../lib/words.js";
import { premiumCents } from "../../shorthand/index.js";
import { bestNational } from "../market/best-prices.js";
import { onScreen } from "../state.js";

const LARGE_CONTRACTS = 1000;
const LARGE_PREMIUM_CENTS = 250_000_00;
const FAR_FROM_THE_STOCK = 0.05;

/** Gives the warnings. A market order is valued at the price that it would meet. */
export function unusuallyLarge({ side, quantity, symbol, legs, price }) {
  const ratios = legs?.filter((leg) => isOption(leg.symbol)).map(({ ratio }) => Math.abs(ratio)) ?? [1];
  const contracts = quantity * Math.max(...ratios);
  const likely = price ?? bestNational(onScreen.view.books.get(symbol), OPPOSITE[side])?.price;
  const premium = premiumCents({ quantity, symbol, legs, price: likely });
  return [
    contracts >= LARGE_CONTRACTS && `Large size: ${withCommas(contracts)} contracts.`,
    premium >= LARGE_PREMIUM_CENTS && `Large premium: ${dollars(premium)}.`,
  ].filter(Boolean);
}

export function farFromTheStock({ tie }) {
  const { bid } = onScreen.view.stock ?? {};
  const isFar = tie && bid && Math.abs(toCents(tie.stock_price) / toCents(bid) - 1) > FAR_FROM_THE_STOCK;
  return isFar ? [`It is tied at ${tie.stock_price}, and the stock is ${bid} bid.`] : [];
}
