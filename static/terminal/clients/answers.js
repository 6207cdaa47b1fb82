/** A broker's two answers to an offered ticket. */

import { joined } from "../../lib/words.js";
import { focusLine } from "../entry/command-line.js";
import { send } from "../entry/outbox.js";
import { ask } from "../shared/dialog.js";
import { textField } from "../shared/fields.js";
import { sentence } from "../shared/wording.js";
import { repaint } from "../state.js";
import { openTicket } from "../ticket/cross-terms.js";

const REASON_CHARACTERS = 500;

const accepting = new WeakSet();

export async function accept(offer) {
  if (accepting.has(offer)) return;
  accepting.add(offer);
  const { events } = await answer(offer, "accept", "Accept");
  const ticket = events.find(({ type, id }) => type === "ticket_state" && id === offer.id);
  if (!ticket) return accepting.delete(offer);
  openTicket(ticket);
  focusLine();
  repaint();
}

export function decline(offer) {
  ask({
    title: "Decline this ticket?",
    about: joined(sentence(offer), `from ${clientOf(offer)}`),
    values: { reason: "" },
    body: ({ reason }, set) =>
      textField("Reason", reason, set("reason"), {
        maxlength: REASON_CHARACTERS,
        placeholder: "Optional. The client is told.",
      }),
    action: "Decline",
    submit: ({ reason }) =>
      answer(offer, "decline", "Decline", { reason: reason.replace(/\s+/g, " ").trim() }),
  });
}

/** A firm's own order system names no client. */
export function clientOf({ party }) {
  return party.client || party.sender;
}

function answer(offer, type, words, fields) {
  const command = { type, underlying: offer.underlying, ticket: offer.id, ...fields };
  return send([command], joined(words, sentence(offer)));
}
