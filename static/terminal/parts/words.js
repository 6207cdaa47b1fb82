/** How records are put in words, the same in every panel. */

import { h } from "../../lib/dom.js";
import { toCents, toText, withCommas } from "../../lib/prices.js";
import { reverseLegs } from "../../lib/symbols.js";
import { describeLegs, describeOrder } from "../../shorthand/index.js";
import { desk, views } from "../desk.js";

export const OPPOSITE = { buy: "sell", sell: "buy" };
export const SIDES = { buy: "Buy", sell: "Sell" };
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
};

const STATE_TONES = { open: "good", pre_open: "warn", halted: "bad", closed: "dim" };

export const spaced = (name) => name.replaceAll("_", " ");
export const joined = (...parts) => parts.flat().filter(Boolean).join(" · ");
export const negated = (price) => price && toText(0 - toCents(price));
export const market = (bid, ask) => `${bid ?? "–"} × ${ask ?? "–"}`;
export const plural = (count, noun) => `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;

/** An order, ticket or fill as `{side, instrument, price}`. */
export function wordsOf(record) {
  return describeOrder(record, (views.get(record.underlying) ?? desk.view).state?.date);
}

/** "30 Aug 215 C": a series or strategy of the class on screen. */
export function nameInClass({ symbol, legs }) {
  const { instrument } = wordsOf({ symbol, legs });
  return instrument.replace(new RegExp(`^${desk.view.underlying} `), "");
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

/** Text that may be cut short by its column, so it also shows on hover. */
export function longCell(text, tone) {
  return h("span", { title: text, class: ["long", tone] }, text);
}

export function tag(text, tone, title) {
  return h("span", { class: ["tag", tone], title }, text);
}

export function stateTag(state) {
  return tag(state.replace("_", "-").toUpperCase(), STATE_TONES[state]);
}

function turnedRound(record) {
  const { side, legs, price } = record;
  return { ...record, side: OPPOSITE[side], legs: reverseLegs(legs), price: negated(price) };
}
