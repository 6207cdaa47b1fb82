/** One line with the greeks of a strategy or ticket: at its price, and for its side. */

import { h } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { isOption } from "../../lib/symbols.js";
import { joined } from "../../lib/words.js";
import { pickedGreeks } from "./columns.js";
import { FIGURES } from "./figures.js";
import { Polled } from "./polled.js";

const LETTERS = { delta: "Δ", gamma: "Γ", vega: "V", theta: "Θ" };
const MOST_VOLATILITIES = 2;

const strategy = new Polled();

/** A strategy always has the line. One series has it if the broker uses greeks in the chain. */
export function draftGreeks(draft) {
  return (draft.legs || (draft.symbol && pickedGreeks().length > 0)) && greeksLine(draft, draft.quantity);
}

/** It keeps its height while it has nothing to say, so that nothing moves under a finger. */
export function greeksLine({ symbol, side, price, tie, ...terms }, quantity) {
  const legs = terms.legs ?? [{ symbol, ratio: 1 }];
  const query = new URLSearchParams({ legs: legs.map((leg) => `${leg.ratio}*${leg.symbol}`).join() });
  if (price) query.set("price", price);
  if (price && tie?.stock_price) query.set("stock_price", tie.stock_price);
  const hasOption = legs.some((leg) => isOption(leg.symbol));
  const found = hasOption ? strategy.answer(`/api/v1/greeks/strategy/?${query}`) : undefined;
  const where = price ? "at this price" : "at the middle of the market";
  const line = (text, title) => h("p", { class: "greeks dim brief live-data", title }, text);
  if (found === undefined) return line("");
  if (typeof found?.delta !== "number") return line(`No sound greeks ${where}.`);

  const sign = side === "sell" ? -1 : 1;
  const volatilities = found.legs.map(({ iv }) => FIGURES.iv.text(iv));
  const shares = Math.round(sign * found.shares * quantity);
  const figures = (label) =>
    Object.keys(LETTERS).map((name) => {
      const inStock = name === "delta" && shares ? ` (${withCommas(shares).replace("-", "−")} sh)` : "";
      return `${label(name)} ${FIGURES[name].text(sign * found[name])}${inStock}`;
    });
  const iv = `IV ${volatilities.join("/")}%`;
  return line(
    joined(
      volatilities.length <= MOST_VOLATILITIES && iv,
      figures((name) => LETTERS[name]),
    ),
    `For each one ${sign > 0 ? "bought" : "sold"}, ${where}: ${joined(
      iv,
      figures((name) => name),
    )}`,
  );
}
