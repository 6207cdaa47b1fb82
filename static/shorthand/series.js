/** From a root, an expiry and a strike as typed to a listed symbol. */

import { expiryName, makeSymbol, parseSymbol, seriesName, strikeText } from "../lib/symbols.js";
import { toMills } from "./bare-numbers.js";
import { Fault, Incomplete, inWords } from "./errors.js";
import { expiryHints, resolveExpiry } from "./expiries.js";
import { nearestStrikes } from "./listing.js";

/** @typedef {import("./tokens.js").Token} Token */
/** @typedef {import("./parse.js").Scope} Scope */

/**
 * The expiry typed, or else the one on screen.
 * @param {Token | undefined} token
 * @param {Scope} scope
 */
export function expiryOf(token, scope) {
  if (token) return resolveExpiry(token, scope);
  if (scope.listing.strikes.has(scope.expiry)) return scope.expiry;
  throw new Incomplete("an expiry", expiryHints(scope));
}

/**
 * @param {{root?: Token, expiry: string, right: "C" | "P", strike: Token}} typed
 * @param {Scope} scope
 * @returns {string}
 */
export function findSeries({ root, expiry, right, strike }, scope) {
  const series = { root: rootFor(root, expiry, scope), expiry, right, strikeMills: toMills(strike.value) };
  const symbol = makeSymbol(series);
  if (scope.listing.symbols.has(symbol)) return symbol;
  throw notListed(
    strike,
    { ...series, strikeMills: strike.value.replaceAll(",", "") * 1000 },
    strike.value,
    scope,
  );
}

/**
 * @param {Token} token a whole symbol
 * @param {Scope} scope
 * @returns {string}
 */
export function listedSymbol(token, scope) {
  if (scope.listing.symbols.has(token.value)) return token.value;
  const series = parseSymbol(token.value);
  if (scope.listing.strikes.get(series.expiry)?.has(series.root)) {
    throw new Fault(token, notListed(token, series, strikeText(series.strikeMills), scope).message);
  }
  throw new Fault(token, `${seriesName(token.value, scope.today)} is not listed in ${scope.underlying}.`);
}

/** The class's own name serves for any root, unless a root of that name shares the expiry. */
function rootFor(token, expiry, { listing, underlying, today, root }) {
  const roots = [...listing.strikes.get(expiry).keys()].sort();
  if (roots.includes(token?.value)) return token.value;
  if (!token && roots.includes(root)) return root;
  const day = expiryName(expiry, today);
  const hints = roots.map((root) => root.toLowerCase());
  if (token && token.value !== underlying) {
    throw new Fault(token, `${token.value} has no ${day} expiry. Type ${inWords(hints, "or")}.`, { hints });
  }
  if (roots.length > 1)
    throw new Incomplete(`the root (${inWords(roots, "and")} each expire on ${day})`, hints);
  return roots[0];
}

function notListed(token, series, strike, { listing, today }) {
  const hints = nearestStrikes(listing, series).map(strikeText);
  const name = `${expiryName(series.expiry, today)} ${strike} ${series.right === "C" ? "call" : "put"}`;
  const advice = hints.length ? ` Nearest: ${inWords(hints, "and")}.` : "";
  // A hint replaces the whole word, so it keeps the rest of "215/221c".
  const inPlace = (hint) =>
    token.text.replace(/[\d.,]+/g, (figure) => (figure === token.value ? hint : figure));
  return new Fault(token, `${series.root} has no ${name}.${advice}`, {
    hints: hints.map(inPlace),
    mayGrow: /\d$/.test(token.text),
  });
}
