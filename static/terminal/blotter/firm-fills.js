/** The firm's side of each trade, as the broker entered it. */

import { negated } from "../../lib/prices.js";
import { storedForm } from "../../lib/symbols.js";
import { OPPOSITE } from "../../lib/words.js";
import { isBusted } from "../market/tape.js";
import { sentence, turnedRound, wordsOf } from "../shared/wording.js";
import { connection, member, views } from "../state.js";
import { newestFirst } from "./columns.js";

const PARTIES = { buy: "buyer", sell: "seller" };
export const PAST = { buy: "Bought", sell: "Sold" };

let known = null;

/** The latest fill, added up with those that its order got at the same moment: every leg's, if it legged. */
export function latestFill() {
  const [latest] = fills();
  if (!latest) return null;
  const together = fills().filter(({ at, id }) => at === latest.at && id === latest.id);
  const bySeries = Map.groupBy(together, ({ symbol, side }) => `${symbol} ${side}`);
  return { key: latest.key, at: latest.at, words: [...bySeries.values()].map(addedUp).join("; ") };
}

function addedUp([first, ...rest]) {
  const quantity = rest.reduce((sum, fill) => sum + fill.quantity, first.quantity);
  const others = rest.filter(({ price }) => price !== first.price).map((fill) => wordsOf(fill).price);
  return [fillSentence({ ...first, quantity }), ...new Set(others)].join(", ");
}

export function fillSentence(fill) {
  return `${isBusted(fill) ? "Busted: " : ""}${sentence(fill, fill.quantity, PAST)}`;
}

/** A ticket's own fills and its orders'. */
export function fillsOf({ underlying, id }) {
  const { orders } = views.get(underlying);
  return fills().filter(
    (fill) => fill.underlying === underlying && [fill.id, orders.get(fill.id)?.ticket].includes(id),
  );
}

/** A row for each side of a trade that is the firm's. */
export function fills() {
  known ??= [...views.values()]
    .flatMap((view) => [...view.fills.values()].flatMap((trade) => ownSides(view.corrected(trade), view)))
    .sort(newestFirst("at"));
  return known;
}

function ownSides(trade, view) {
  const sideOf = (side) => ({
    side,
    id: trade[side],
    party: trade[PARTIES[side]],
    why: trade[`${side}_why`],
    contra: trade[OPPOSITE[side]],
  });
  const sides =
    trade.type === "away_trade" ? [trade] : ["buy", "sell"].map(sideOf).filter(({ party }) => party);
  return sides.map((own) => {
    const key = `${trade.reference} ${own.side}`;
    const { id, side, party, why, contra } = own;
    const fill = { ...trade, id, side, why, contra, key, storedSide: side };
    fill.parts = inProportion(view.splits.get(key)?.parts, trade.quantity);
    fill.recleared = view.renumbered.get(key)?.at(-1);
    fill.party = (view.renumbered.get(key) ?? []).reduce(renumbered, party);
    fill.stock = party.stock && {
      ...party.stock,
      shares: Math.round((party.stock.shares * trade.quantity) / (trade.firstQuantity ?? trade.quantity)),
    };
    return wasReversed(fill, view) ? { ...turnedRound(fill), firstPrice: negated(fill.firstPrice) } : fill;
  });
}

function renumbered(party, { was, clearing }) {
  return (party.clearing ?? member.clearing) === was ? { ...party, clearing } : party;
}

/** As the server has them once the trade's quantity is corrected. */
function inProportion(parts, quantity) {
  if (!parts) return parts;
  const upTo = (place) => parts.slice(0, place).reduce((sum, part) => sum + part.quantity, 0);
  const scaled = (place) => Math.floor((upTo(place) * quantity) / upTo(parts.length));
  return parts
    .map((part, place) => ({ ...part, quantity: scaled(place + 1) - scaled(place) }))
    .filter((part) => part.quantity);
}

/** A trade is in its strategy's stored form, but what the broker bought must never read as sold. */
function wasReversed({ id, legs }, { orders, tickets }) {
  const ticket = tickets.get(id);
  return legs && (ticket?.legs ? storedForm(ticket.legs).reversed : orders.get(id)?.reversed);
}

connection.addEventListener("change", ({ detail: { events, reset } }) => {
  const bears = (event) =>
    event.buyer || event.seller || event.party || event.trade || event.type === "class_state";
  if (reset || events.some(bears)) known = null;
});
