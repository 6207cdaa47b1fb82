/** A price between two increments, as so many contracts at each (PHLX Rule 1014(g)(i)(B), recalled). */

import { incrementAt, toCents, toText, withCommas } from "../lib/prices.js";
import { gcd } from "./ratios.js";

// Averages are worked in hundredths of a cent.
const FINE = 100;
export const AVERAGE = /^(?=\.?\d)(\d{0,6})(?:\.(\d{1,4}))?$/;

/**
 * @param {{side: "buy" | "sell", quantity: number, price: string}} trade with the price as it was typed
 * @param {string} increments
 * @returns {{price: string, split: number, better: string} | {problem: string} | null} `split` contracts are at
 *   `better`, and the rest at `price`. Null if the price is on an increment, or is not between two.
 */
export function splitPrice({ side, quantity, price }, increments) {
  const [, whole, fraction = ""] = AVERAGE.exec(price.trim()) ?? [];
  if (whole === undefined || !increments || !side || !quantity) return null;
  const average = Number(whole + fraction.padEnd(4, "0"));
  const step = incrementAt(Math.floor(average / FINE), increments);
  const above = average % (step * FINE);
  const low = (average - above) / FINE;
  if (!above || !low) return null;
  const [atHigh, prices] = [(quantity * above) / (step * FINE), [low, low + step].map(toText)];
  if (!Number.isInteger(atHigh)) {
    const lot = (step * FINE) / gcd(above, step * FINE);
    const mix = `${withCommas(quantity)} cannot average ${price.trim()} between ${prices.join(" and ")}`;
    return { problem: `${mix}. Use a multiple of ${withCommas(lot)}, or one of those prices.` };
  }
  const [better, worse] = side === "buy" ? prices : prices.toReversed();
  return { price: worse, split: side === "buy" ? quantity - atHigh : atHigh, better };
}

/** The price that `splitPrice` would turn into this cross, to four places. */
export function averageOf({ side, quantity, price, split }, increments) {
  const cents = toCents(price);
  const step = side === "buy" ? -incrementAt(cents - 1, increments) : incrementAt(cents, increments);
  const digits = String(Math.round(FINE * (cents + (step * split) / quantity))).padStart(5, "0");
  return `${digits.slice(0, -4)}.${digits.slice(-4).replace(/0{1,2}$/, "")}`;
}

/** "50 at 0.25 and 50 at 0.30" */
export function splitInWords({ quantity, price, split, better }) {
  return `${withCommas(split)} at ${better} and ${withCommas(quantity - split)} at ${price}`;
}
