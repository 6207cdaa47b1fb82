/** The ticket being worked, and the terms of its next cross, which are kept while the broker does other things. */

import { toCents } from "../../lib/prices.js";
import { SECOND } from "../../lib/time.js";
import { averageOf, splitPrice } from "../../shorthand/index.js";
import { calculate, MOST_LEGS_CROSSED } from "../entry/calculator.js";
import { rememberLine } from "../entry/command-line.js";
import { clear } from "../entry/draft.js";
import { isBetter } from "../market/best-prices.js";
import { attempt, InputError, readPrice, readSize } from "../shared/fields.js";
import { asNamed } from "../shared/wording.js";
import { connection, onScreen, showClass, views } from "../state.js";

const SNAPSHOT_LASTS = 30 * SECOND;

const termsByTicket = new Map();

export function workedTicket() {
  const { view, opened } = onScreen;
  if (!opened) return null;
  // An answer can come before the update that carries the same news.
  return view.tickets.get(opened.id) ?? (view.number < opened.command ? opened : null);
}

/** What was being entered goes, so that Enter means one thing. ↑ brings a line back. */
export function openTicket(ticket) {
  rememberLine();
  clear();
  showClass(ticket.underlying);
  onScreen.opened = ticket;
  onScreen.instrument = ticket.legs ? { legs: asNamed(ticket).legs } : { symbol: ticket.symbol };
}

export function isLive({ status }) {
  return status !== "done" && status !== "cancelled";
}

/** Whether it still waits for a broker to accept it. */
export function isOffered(ticket) {
  return !!ticket.offered && isLive(ticket);
}

export function crossesOf({ underlying, id }) {
  return [...views.get(underlying).crosses.values()].filter((cross) => cross.ticket === id);
}

/**
 * `{quantity, price, contras, pins, qcc, snapshot}`, to be changed in place. A size or price that is undefined
 * follows the ticket's. Terms start afresh after each trade, and from a returned cross if there is one.
 */
export function termsOf(ticket) {
  const key = `${ticket.underlying} ${ticket.id}`;
  const crosses = crossesOf(ticket);
  const traded = crosses.filter(({ status }) => status === "executed" || status === "reported").length;
  if (termsByTicket.get(key)?.traded !== traded) {
    const last = crosses.at(-1);
    const kept = last?.status === "returned" && returnedTerms(last, ticket);
    termsByTicket.set(key, { traded, contras: [], pins: {}, ...kept });
  }
  return termsByTicket.get(key);
}

export function prepareCross(ticket, { contras = [], qcc, average }, pins) {
  Object.assign(termsOf(ticket), { contras, qcc, pins, price: average });
}

/** After a client's change, a size or price that was the ticket's own, or no longer fits it, follows it again. */
export function fitTerms(was, now) {
  const terms = termsByTicket.get(`${now.underlying} ${now.id}`);
  if (!terms) return;
  const size = attempt(() => readSize(terms.quantity)).value;
  if (size === was.left || size > now.left) terms.quantity = undefined;
  if (was.price === now.price) return;
  const price = terms.price?.trim() ?? "";
  const fits =
    toCents(price) !== null &&
    toCents(price) !== toCents(was.price ?? "") &&
    !isBetter(price, now.price, now.side);
  if (!fits) Object.assign(terms, { price: undefined, pins: {} });
}

export function sizeAndPrice(ticket) {
  const { quantity, price } = termsOf(ticket);
  return { quantity: String(quantity ?? ticket.left), price: price ?? ticket.price ?? "" };
}

/** Microseconds for which the ticket's snapshot is still good. */
export function snapshotLeft({ snapshot_at, underlying }) {
  return snapshot_at
    ? Math.min(SNAPSHOT_LASTS, Math.max(0, snapshot_at + SNAPSHOT_LASTS - connection.now(underlying)))
    : 0;
}

export function legPricesOf(ticket) {
  const price = attempt(() => readPrice(sizeAndPrice(ticket).price)).value;
  return calculate(ticket.legs, price, termsOf(ticket).pins);
}

/** The fields that `preview`, `cross` and `verbal` share. Throws InputError. */
export function agreement(ticket, price = sizeAndPrice(ticket).price) {
  const { quantity } = sizeAndPrice(ticket);
  const sized = (contra) => ({ ...contra, quantity: readSize(contra.quantity, "size of each contra") });
  return {
    underlying: ticket.underlying,
    ticket: ticket.id,
    quantity: readSize(quantity),
    price: readPrice(price),
    contras: termsOf(ticket).contras.map(sized),
    leg_prices: ticket.legs && pinnedPrices(ticket),
  };
}

export function crossTerms(ticket) {
  const { price, split, problem } = twoPrices(ticket) ?? {};
  if (problem) throw new InputError(problem);
  return { ...agreement(ticket, price), split, qcc: !!termsOf(ticket).qcc, snapshot: usesSnapshot(ticket) };
}

/** What a price between two increments stands for: see `splitPrice`. */
export function twoPrices(ticket) {
  const { quantity, price } = sizeAndPrice(ticket);
  if (ticket.legs || ticket.cabinet || termsOf(ticket).qcc) return null;
  const trade = { side: ticket.side, quantity: attempt(() => readSize(quantity)).value, price };
  const two = splitPrice(trade, views.get(ticket.underlying).state?.increments);
  return two && { ...trade, ...two };
}

export function cannotClear(ticket) {
  return !!(termsOf(ticket).qcc || usesSnapshot(ticket) || twoPrices(ticket));
}

export function mustBeVerbal({ legs }) {
  return legs?.length > MOST_LEGS_CROSSED;
}

function usesSnapshot(ticket) {
  return !!termsOf(ticket).snapshot && snapshotLeft(ticket) > 0;
}

/** With no pin, the engine prices the legs at the moment of the trade. */
function pinnedPrices(ticket) {
  const { pinned, prices, problem, type } = legPricesOf(ticket);
  if (!pinned || prices) return pinned ? prices : undefined;
  if (mustBeVerbal(ticket)) throw new InputError(problem ?? "Give every leg's price, or none.");
  throw new InputError(
    problem ?? (type ? "No leg prices fit the pins. Change one, or the net." : "Pricing the legs…"),
  );
}

function returnedTerms({ quantity, price, contras, leg_prices, kind, split }, { legs, side, underlying }) {
  const typed = split
    ? averageOf({ side, quantity, price, split }, views.get(underlying).state.increments)
    : price;
  const pins = Object.fromEntries(
    leg_prices && legs ? legs.map((leg, place) => [leg.symbol, leg_prices[place]]) : [],
  );
  return { quantity, price: typed, contras: structuredClone(contras), pins, qcc: kind === "qcc" };
}
