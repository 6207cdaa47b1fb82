/** Best prices, read from a book. A quote is `{price, size, customer}`. */

import { negated, toCents } from "../../lib/prices.js";
import { storedForm } from "../../lib/symbols.js";
import { onScreen } from "../state.js";

const LEVELS = { buy: "bids", sell: "asks" };

export function levelsOf(book, side) {
  return book?.[LEVELS[side]] ?? [];
}

/** The best displayed price here, which leaves out all-or-none orders. */
export function bestHere(book, side) {
  const level = levelsOf(book, side).find(([, size]) => size > 0);
  return level && { price: level[0], size: level[1], customer: level[2] };
}

export function bestAway(book, side) {
  const quotes = (book?.away ?? []).filter((quote) => quote[1] === side);
  return best(
    quotes.map(([name, , price, size]) => ({ name, price, size })),
    side,
  );
}

export function awayIfBetter(book, side) {
  const [here, away] = [bestHere(book, side), bestAway(book, side)];
  return away && (!here || isBetter(away.price, here.price, side)) ? away : null;
}

export function bestNational(book, side) {
  return best([bestHere(book, side), bestAway(book, side)].filter(Boolean), side);
}

/** Whether `price` is a better bid, or offer, than `other`. */
export function isBetter(price, other, side) {
  return (toCents(price) - toCents(other)) * (side === "buy" ? 1 : -1) > 0;
}

/** Halfway between the bid and offer here, in cents, or NaN without both. */
export function middleCents(symbol) {
  const [bid, ask] = ["buy", "sell"].map((side) => bestHere(onScreen.view.books.get(symbol), side));
  return bid && ask ? (toCents(bid.price) + toCents(ask.price)) / 2 : Number.NaN;
}

/** A strategy's book, the way round that these legs are. */
export function strategyBook(legs) {
  const { key, reversed } = storedForm(legs);
  const book = onScreen.view.books.get(key);
  if (!book || book.state === "closed") return null;
  if (!reversed) return book;
  const turn = (levels) => levels.map(([price, ...sizes]) => [negated(price), ...sizes]);
  const net = { net_bid: negated(book.net_ask), net_ask: negated(book.net_bid) };
  return { ...book, ...net, bids: turn(book.asks), asks: turn(book.bids) };
}

function best(quotes, side) {
  return quotes.reduce(
    (found, quote) => (isBetter(quote.price, found.price, side) ? quote : found),
    quotes[0],
  );
}
