/**
 * Everything that the broker sends passes through here. A request is stored in the browser until it is
 * answered, so after a failure or a reload it can be sent again under the same ids, which does nothing twice.
 */

import { newId, SendError } from "../../lib/connection.js";
import { connection, member, repaint, views } from "../state.js";

const STORED = `unanswered ${member.name} `;
const RECORDS = {
  order: "orders",
  pixl: "orders",
  pixl_response: "orders",
  ticket: "tickets",
  cross: "crosses",
  verbal: "crosses",
};

/** A request is `{key, commands, words, at, phase}`. Its phase is sent, slow, unknown, refused or done. */
export const outbox = {
  latest: null,
  unanswered: new Map(restored().map((request) => [request.key, request])),
};

/** Resolves to `{events, refusal}`. With neither events nor a refusal, the outcome is unknown. */
export function send(commands, words) {
  const key = newId("R");
  const numbered = commands.map((command, place) => ({ ...command, request_id: `${key}${newId(place)}` }));
  return deliver({ key, commands: numbered, words, at: connection.now() });
}

export async function deliver(request) {
  const wasUnknown = request.phase === "unknown";
  const mark = (phase, details) => {
    Object.assign(request, { phase, ...details });
    repaint();
  };
  outbox.latest = request;
  outbox.unanswered.set(request.key, request);
  localStorage.setItem(STORED + request.key, JSON.stringify(request));
  mark("sent", { events: [], refusal: undefined });
  try {
    const events = await connection.send(request.commands, { onSlow: () => mark("slow") });
    for (const event of events) event.underlying = request.commands[0].underlying;
    const refusal = events.find(({ type }) => type === "rejected")?.message;
    mark(refusal ? "refused" : "done", { events, refusal });
  } catch (error) {
    if (!(error instanceof SendError)) throw error;
    // A second try that was not taken says nothing about the first.
    if (error.unknown || wasUnknown) mark("unknown");
    else mark("refused", { refusal: error.message });
  }
  if (request.phase !== "unknown") forget(request);
  // A refusal must be seen even if something else has been sent since.
  if (request.refusal) outbox.latest = request;
  return request;
}

/** Says why something was not sent at all, until the broker does something else. */
export function refuse(refusal) {
  outbox.latest = { phase: "unsent", refusal };
}

export function forget({ key }) {
  outbox.unanswered.delete(key);
  localStorage.removeItem(STORED + key);
}

export function unknownRequests() {
  return [...outbox.unanswered.values()].filter(({ phase }) => phase === "unknown");
}

/** The order, ticket or cross that a command made, as it now stands. */
export function recordMadeBy({ type, underlying, id }) {
  return views.get(underlying)?.[RECORDS[type]]?.get(id);
}

function restored() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(STORED));
  return keys.map((key) => ({ ...JSON.parse(localStorage.getItem(key)), phase: "unknown", events: [] }));
}

for (const type of ["click", "input", "keydown"]) {
  addEventListener(type, () => outbox.latest?.phase === "unsent" && refuse(null), { capture: true });
}

// What shows up in the firm's records was taken, whether or not its answer came.
connection.addEventListener("change", () => {
  for (const request of unknownRequests().filter(({ commands }) => recordMadeBy(commands[0]))) {
    forget(request);
    outbox.latest = Object.assign(request, { phase: "done" });
  }
});
