/**
 * The open tickets that came from clients' own systems, and what their clients have done to them since.
 * They are kept apart from the classes' views, so that they outlast a gap, a reload, or leaving a class.
 */

import { MOST_FOLLOWED } from "../../lib/connection.js";
import { keyInClass } from "../blotter/columns.js";
import { outbox } from "../entry/outbox.js";
import { InputError } from "../shared/fields.js";
import { connection, follow, isBroker, member, onScreen, underlyings, views } from "../state.js";
import { fitTerms, isLive, isOffered } from "../ticket/cross-terms.js";
import { play } from "./sounds.js";

const STORED = `clients' tickets ${member.name}`;

const stored = JSON.parse(sessionStorage.getItem(STORED)) ?? {};
const tickets = new Map(stored.tickets);
/** Each is `{was, now, why}`, from the ticket as it was last acknowledged. `why` is a cancel's. */
const changes = new Map(stored.changes);

/** Oldest first, as are the changes. */
export function offers() {
  return [...tickets.values()].filter(isOffered).sort((a, b) => a.received_at - b.received_at);
}

export function unreadChanges() {
  return [...changes.values()];
}

export function changeOf(ticket) {
  return changes.get(keyInClass(ticket));
}

export function dismiss({ now }) {
  changes.delete(keyInClass(now));
}

/** Nothing is done on the strength of terms that the client has since changed. Throws InputError. */
export function checkChangeIsRead(ticket) {
  if (changeOf(ticket))
    throw new InputError("The client has changed this ticket. Read the notice, and dismiss it first.");
}

function hear({ view, events, reset }) {
  for (const event of events) {
    if (event.type === "ticket_state" && (event.offered || event.client_order_id || isKnown(event)))
      take(event, view, events);
  }
  if (!reset) return;
  for (const [key, { underlying, id }] of tickets) {
    if (underlying === view.underlying && !view.tickets.has(id)) tickets.delete(key);
  }
}

function isKnown(ticket) {
  return tickets.has(keyInClass(ticket));
}

function take(now, view, events) {
  const key = keyInClass(now);
  const was = tickets.get(key);
  if (isLive(now) && (now.offered || now.client_order_id)) tickets.set(key, now);
  else tickets.delete(key);
  if (!was) return isOffered(now) && play("offer");
  const byTheClient = was.client_order_id !== now.client_order_id;
  if (byTheClient) fitTerms(was, now);
  if (was.offered && !(isOffered(now) || (now.broker && concernsUs(now)))) return changes.delete(key);
  if (byTheClient ? !concernsUs(now) : !isTakenFromUs(now, view)) return;
  const why = events.find(({ type, id }) => type === "cancelled" && id === now.id)?.why;
  changes.set(key, { was: changes.get(key)?.was ?? was, now, why });
  play("change");
}

/** A broker is not told of a ticket that a colleague is working. */
function concernsUs(ticket) {
  const { colleagues = [] } = member.classes.find(({ underlying }) => underlying === ticket.underlying) ?? {};
  return !isBroker || isInHand(ticket) || !colleagues.includes(ticket.broker);
}

/** Cancelled with no word from its client, as when the client's connection is lost. */
function isTakenFromUs(ticket, view) {
  const sent = [outbox.latest, ...outbox.unanswered.values()].flatMap((request) => request?.commands ?? []);
  const byUs = sent.some(
    (command) => command.type === "cancel" && keyInClass(command) === keyInClass(ticket),
  );
  return ticket.status === "cancelled" && isInHand(ticket) && !byUs && view.state?.state !== "closed";
}

function isInHand(ticket) {
  const { opened } = onScreen;
  return ticket.broker === member.name || (!!opened && keyInClass(opened) === keyInClass(ticket));
}

/** A page cannot follow every class, so it goes to any in which the server has other tickets than it knows. */
function catchUp({ clients_tickets: latest, failing }) {
  if (!latest || failing.includes("database")) return;
  const known = Map.groupBy(tickets.values(), ({ underlying }) => underlying);
  const differs = (underlying) => {
    const [count, number] = latest[underlying] ?? [0, 0];
    const numbers = (known.get(underlying) ?? []).map(({ command }) => command);
    return count !== numbers.length || number !== Math.max(0, ...numbers);
  };
  const missed = underlyings.filter((underlying) => !views.has(underlying) && differs(underlying));
  for (const underlying of missed.slice(0, MOST_FOLLOWED / 4)) follow(underlying);
}

connection.addEventListener("change", ({ detail }) => hear(detail));
connection.addEventListener("heartbeat", ({ detail }) => catchUp(detail));

// An offer may be gone by the next page, whose snapshots bring those that are not.
addEventListener("pagehide", () => {
  const accepted = [...tickets].filter(([, ticket]) => !ticket.offered);
  const ofThose = [...changes].filter(([, { now }]) => !isOffered(now));
  sessionStorage.setItem(STORED, JSON.stringify({ tickets: accepted, changes: ofThose }));
});
