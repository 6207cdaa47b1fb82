/** Names for instruments and orders, from their legs alone. */

import { negated, toCents, toText, withCommas } from "../lib/prices.js";
import { stockLot } from "../lib/specs.js";
import { expiryName, isStrategy, keyToLegs, parseSymbol, seriesName, strikeText } from "../lib/symbols.js";
import { OPPOSITE } from "../lib/words.js";
import { cashFlow } from "./price.js";
import { recognise } from "./strategy-shapes.js";

/** @typedef {import("../lib/symbols.js").Leg} Leg */

const distinct = (items) => [...new Set(items)];

/**
 * `text` is true of the legs as given. `title` is the strategy as the floor names it; if `reversed`, to buy the
 * legs is to sell that. `name` is null where the legs make no named strategy.
 * @param {Leg[] | string} legsOrKey
 * @param {string} [today] shows the year of an expiry that is a year or more away
 * @returns {{text: string, title: string, name: string | null, reversed: boolean, spelledOut: boolean}}
 */
export function describeLegs(legsOrKey, today) {
  const legs = typeof legsOrKey === "string" ? keyToLegs(legsOrKey) : legsOrKey;
  const found = recognise(legs);
  if (!found) {
    const text = listLegs(legs, today);
    return { text, title: text, name: null, reversed: false, spelledOut: false };
  }
  const { shape, reversed } = found;
  const isRatio = found.legs.some((leg, place) => leg.ratio !== shape.legs[place].ratio);
  const name = isRatio
    ? `${found.legs.map((leg) => Math.abs(leg.ratio)).join("x")} ${shape.name}`
    : shape.name;
  const options = found.legs.map((leg) => parseSymbol(leg.symbol)).filter(Boolean);
  const strikes = distinct(options.map((series) => strikeText(series.strikeMills))).join("/");
  const title = `${expiriesName(options, today)} ${strikes} ${name}`;
  return {
    text: reversed ? `${title}, reversed` : title,
    title,
    name,
    reversed,
    spelledOut: isRatio || shape.spelledOut,
  };
}

/**
 * The net bid and offer of these legs, for the strategy as the floor names it.
 * @returns {[string | null | undefined, string | null | undefined]}
 */
export function namedMarket(legs, bid, ask) {
  return legs && describeLegs(legs).reversed ? [negated(ask), negated(bid)] : [bid, ask];
}

function expiriesName(options, today) {
  const roots = distinct(options.map((series) => series.root));
  const dated = distinct(options.map((series) => series.expiry)).map((expiry) => expiryName(expiry, today));
  if (roots.length === 1) return `${roots[0]} ${dated.join("/")}`;
  return dated.map((date, place) => `${roots[place]} ${date}`).join("/");
}

/**
 * "AAPL +1 30 Aug 215 C, -2 220 C, +100 shares": a root or an expiry is said only when it changes.
 * @param {Leg[]} legs
 * @param {string} [today]
 */
export function listLegs(legs, today) {
  const roots = distinct(legs.map(({ symbol }) => parseSymbol(symbol)?.root).filter(Boolean));
  let expiry = null;
  const terms = legs.map(({ symbol, ratio, multiplier }) => {
    const series = parseSymbol(symbol);
    const sign = ratio < 0 ? "-" : "+";
    if (!series) return `${sign}${withCommas(Math.abs(ratio) * (multiplier ?? stockLot(legs)))} shares`;
    const date = series.expiry !== expiry && expiryName(series.expiry, today);
    expiry = series.expiry;
    const words = [
      sign + Math.abs(ratio),
      roots.length > 1 && series.root,
      date,
      strikeText(series.strikeMills),
    ];
    return [...words.filter(Boolean), series.right].join(" ");
  });
  return `${roots.length === 1 ? `${roots[0]} ` : ""}${terms.join(", ")}`;
}

/**
 * An order, ticket or fill as the floor says it. A reversed strategy is turned round, side and all, so a
 * stored "buy +215 P -220 P at -0.62" is "sell", "AAPL 30 Aug 220/215 put spread", "0.62 credit".
 * @param {{side?: "buy" | "sell", symbol?: string, legs?: Leg[], price?: string | null}} order
 *   `symbol` may be a strategy's key
 * @param {string} [today]
 * @returns {{side: "buy" | "sell" | undefined, instrument: string, price: string}} empty where not known
 */
export function describeOrder({ side, symbol, legs, price }, today) {
  const strategy = legs?.length ? legs : symbol && isStrategy(symbol) && symbol;
  const cents = toCents(price);
  const plain = price === null ? "market" : cents === null ? "" : toText(cents);
  if (!strategy) return { side, instrument: symbol ? seriesName(symbol, today) : "", price: plain };
  const { text, title, reversed } = describeLegs(strategy, today);
  if (!side) return { side, instrument: text, price: plain };
  const net = cents ? `${toText(Math.abs(cents))} ${cashFlow(side, cents)}` : plain;
  return { side: reversed ? OPPOSITE[side] : side, instrument: title, price: cents === 0 ? "even" : net };
}
