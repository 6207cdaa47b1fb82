/**
 * A quote's arithmetic, with no DOM. Prices are cents, and null where a side is not quoted.
 * @typedef {{bid: number | null, bid_size: number | null, ask: number | null, ask_size: number | null}} Quote
 */

import { incrementAt, toCents, toText } from "../lib/prices.js";

export const SIDES = ["bid", "ask"];
export const FIELDS = ["bid_size", "bid", "ask", "ask_size"];

const BOOK_SIDES = { bid: "buy", ask: "sell" };

export const isSize = (field) => field.endsWith("_size");
export const sideOf = (field) => field.slice(0, 3);

/** A size as typed, or null if it is not one. */
export function toSize(text) {
  return /^[1-9]\d{0,5}$/.test(text) ? Number(text) : null;
}

/** The next permitted price up (`direction` 1) or down, or null below the lowest. */
export function tick(cents, direction, increments) {
  if (cents === null) return null;
  const step = incrementAt(cents + direction, increments);
  const round = direction > 0 ? Math.ceil : Math.floor;
  return round((cents + direction) / step) * step || null;
}

/** What the maker has left on the book. The server shows it no other maker's quotes. */
export function liveQuote(book) {
  const quote = { bid_size: null, bid: null, ask: null, ask_size: null };
  for (const [, bookSide, price, size] of book?.quotes ?? []) {
    const side = bookSide === "buy" ? "bid" : "ask";
    quote[side] = toCents(price);
    quote[`${side}_size`] = size;
  }
  return quote;
}

export function bestHere(book, side) {
  return toCents(book?.[`${side}s`][0]?.[0]);
}

export function bestAway(book, side) {
  const quotes = (book?.away ?? []).filter((quote) => quote[1] === BOOK_SIDES[side]);
  return bestOf(
    side,
    quotes.map((quote) => toCents(quote[2])),
  );
}

export function nationalBest(book, side) {
  return bestOf(side, [bestHere(book, side), bestAway(book, side)]);
}

function bestOf(side, prices) {
  const known = prices.filter((price) => price !== null);
  return known.length ? (side === "bid" ? Math.max : Math.min)(...known) : null;
}

/** Why the server would refuse this quote, if it would. */
export function faultIn(quote, increments) {
  const off = SIDES.map((side) => quote[side]).find((cents) => cents % incrementAt(cents, increments));
  if (off) return `${toText(off)} is not a multiple of ${toText(incrementAt(off, increments))}.`;
  return quote.bid && quote.ask && quote.bid >= quote.ask ? "The bid must be below the offer." : null;
}

/** Whether it reaches someone else's price, here or away. Quotes have no price protection. */
export function isMarketable(quote, book) {
  const own = liveQuote(book);
  const others = (side) => {
    const isOthers = ([price, size]) => toCents(price) !== own[side] || size > own[`${side}_size`];
    return bestOf(side, [toCents(book?.[`${side}s`].find(isOthers)?.[0]), bestAway(book, side)]);
  };
  return (quote.bid ?? -1) >= (others("ask") ?? Infinity) || (quote.ask ?? Infinity) <= (others("bid") ?? -1);
}

export function quoteCommand(symbol, quote) {
  const command = { type: "quote", symbol };
  for (const side of SIDES.filter((each) => quote[each])) {
    command[side] = toText(quote[side]);
    command[`${side}_size`] = quote[`${side}_size`];
  }
  return command;
}

/** The bulk tools. Each takes a quote and `{book, increments, size}`, and gives the fields to change. */
export const TOOLS = {
  join: (_, { book }) =>
    Object.fromEntries(SIDES.map((side) => [side, nationalBest(book, side)]).filter(([, price]) => price)),
  size: (quote, { size }) =>
    Object.fromEntries(SIDES.filter((side) => quote[side]).map((side) => [`${side}_size`, size])),
  widen: (quote, { increments }) => moved(quote, -1, 1, increments),
  narrow(quote, { increments }) {
    const narrower = moved(quote, 1, -1, increments);
    return narrower.bid >= narrower.ask ? {} : narrower;
  },
  up: (quote, { increments }) => moved(quote, 1, 1, increments),
  down: (quote, { increments }) => moved(quote, -1, -1, increments),
};

/** A bid may fall away below the lowest price; an offer stays there. */
function moved({ bid, ask }, bidDirection, askDirection, increments) {
  return {
    ...(bid && { bid: tick(bid, bidDirection, increments) }),
    ...(ask && { ask: tick(ask, askDirection, increments) ?? ask }),
  };
}
