/** The sweeps that a maker's presets make for an auction. Sides and prices are in the strategy's stored form. */

import { toCents, toText } from "../lib/prices.js";
import { OPPOSITE } from "../lib/words.js";

/**
 * A COLA is answered on the other side, from its limit or the cPBBO, whichever its owner likes better. A PIXL
 * is answered from its start price. A COOP takes either side, from the cPBBO. With no price to start from there
 * is no sweep.
 * @returns {{side: "buy" | "sell", quantity: number, price: string}[]}
 */
export function sweepsFor(auction, book, { sweepSize, betterByCents }) {
  const sides = auction.side ? [OPPOSITE[auction.side]] : ["buy", "sell"];
  return sides.flatMap((side) => {
    const sign = side === "buy" ? 1 : -1;
    const starts = [auction.price, side === "buy" ? book?.net_bid : book?.net_ask]
      .filter(Boolean)
      .map(toCents);
    if (!starts.length) return [];
    const cents = sign * (Math.max(...starts.map((start) => sign * start)) + betterByCents);
    return { side, quantity: Math.min(sweepSize, auction.quantity ?? sweepSize), price: toText(cents) };
  });
}
