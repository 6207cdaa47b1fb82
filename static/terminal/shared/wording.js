/** How records are put in words, the same in every panel. */

import { h } from "../../lib/dom.js";
import { negated, withCommas } from "../../lib/prices.js";
import { market, OPPOSITE, SIDES } from "../../lib/words.js";
import {
  describeLegs,
  describeOrder,
  impliedPrice,
  namedMarket,
  stockInWords,
} from "../../shorthand/index.js";
import { onScreen, views } from "../state.js";

export const POSITIONS = { open: "Open", close: "Close" };
export const VENUES = {
  book: "book",
  opening: "opening",
  cbook: "CBOOK",
  legging: "legged",
  cola: "COLA",
  coop: "COOP",
  cross: "cross",
  qcc: "QCC",
  verbal: "verbal",
  pixl: "PIXL",
};

/** An order, ticket or fill as `{side, instrument, price}`. */
export function wordsOf(record) {
  return describeOrder(record, (views.get(record.underlying) ?? onScreen.view).state?.date);
}

/** "0.18 credit": what another price would mean to this order or ticket. A bare net could be read either way. */
export function priceFor({ side, symbol, legs }, price) {
  return describeOrder({ side, symbol, legs, price }).price;
}

/** "tied: sell 15,000 shares at 202.60, 30 delta", of a ticket or of what the crowd hears. */
export function tieWords({ tie, stock }) {
  return tie && `tied: ${stockInWords(stock)}, ${Math.abs(tie.delta)} delta`;
}

/** "stock 202.75 implies 1.20" */
export function impliedWords(ticket) {
  const now = ticket.tie && impliedPrice(ticket, views.get(ticket.underlying)?.stock);
  return now && `stock ${now.stock} implies ${priceFor(ticket, now.price)}`;
}

/** The market that a ticket was represented at. */
export function marketThen({ legs, bid, ask }) {
  return market(...namedMarket(legs, bid, ask));
}

/** "30 Aug 215 C": a series or strategy of the class on screen. */
export function nameInClass({ symbol, legs }) {
  const { instrument } = wordsOf({ symbol, legs });
  return instrument.replace(new RegExp(`^${onScreen.view.underlying} `), "");
}

/** "Buy 100 AAPL 30 Aug 215 C at 1.15" */
export function sentence(record, quantity = record.quantity, verbs = SIDES) {
  const { side, instrument, price } = wordsOf(record);
  return `${verbs[side]} ${withCommas(quantity)} ${instrument} at ${price}`;
}

/** A complex order is kept in its stored form, but is replaced and best read as it was entered. */
export function asEntered(order) {
  return order.reversed ? turnedRound(order) : order;
}

/** A strategy the way round in which the floor names it. */
export function asNamed(record) {
  return record.legs && describeLegs(record.legs).reversed ? turnedRound(record) : record;
}

export function sideCell(side) {
  return h("span", { class: ["side", side] }, SIDES[side]);
}

export function tag(text, tone, title) {
  return h("span", { class: ["tag", tone], title }, text);
}

/** The same trade, said as the other side of the reversed legs. */
export function turnedRound(record) {
  const legs = record.legs.map((leg) => ({ ...leg, ratio: 0 - leg.ratio }));
  return { ...record, side: OPPOSITE[record.side], legs, price: negated(record.price) };
}
