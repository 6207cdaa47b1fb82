/** Sends what has been entered: an order, a ticket, or a ticket that is represented at once for a cross. */

import { clearingDoubts } from "../../lib/clearing.js";
import { newId } from "../../lib/connection.js";
import { readBack } from "../../shorthand/index.js";
import { showSent } from "../blotter/panel.js";
import { confirmed } from "../shared/dialog.js";
import { member, onScreen, repaint, today } from "../state.js";
import { openTicket, prepareCross } from "../ticket/cross-terms.js";
import { askCrowd, mayAskCrowd } from "./ask-crowd.js";
import { focusLine, rememberLine } from "./command-line.js";
import { answer, clear, current, entry, fields, isBlank, offeredAnswers } from "./draft.js";
import { farFromTheStock, unusuallyLarge } from "./large-orders.js";
import { refuse, send } from "./outbox.js";

export async function submit() {
  if (isBlank()) return;
  if (offeredAnswers().length) return answer(...offeredAnswers());
  if (mayAskCrowd()) return askCrowd();
  const { draft, problem, warnings } = current();
  if (problem) return refuse(problem.message);
  const [entered, { pins, doubts: unread = [] }, { underlying }] = [{ ...entry }, fields(), onScreen.view];
  const words = readBack(draft, today());
  const doubts = [
    ...unread,
    ...warnings,
    ...farFromTheStock(draft),
    ...unusuallyLarge(draft),
    ...clearingDoubts([draft.clearing], member.clearing_numbers),
  ];
  if (doubts.length && !(await confirmed("Check before sending", words, doubts, "Send"))) return;
  // Cleared first, so that a second Enter has nothing to send.
  rememberLine();
  clear();
  focusLine();
  const commands = commandsFor(draft, underlying);
  const { events, refusal } = await send(commands, words);
  const ticket = events.findLast(({ type }) => type === "ticket_state");
  if (ticket) prepareCross(ticket, draft, pins);
  if (!refusal) showSent(ticket ? "tickets" : "orders", commands[0]);
  if (!isBlank() || onScreen.opened || onScreen.view.underlying !== underlying) return;
  if (ticket) openTicket(ticket);
  else if (refusal) Object.assign(entry, entered);
  repaint();
}

function commandsFor({ action, reducedBy, contras, qcc, split, better, average, ...terms }, underlying) {
  if (action === "pixl") {
    const contra = { contra_id: newId("I"), contra_clearing: member.clearing };
    return [{ type: "pixl", id: newId("P"), underlying, ...terms, ...contra }];
  }
  if (action === "order") return [{ type: "order", id: newId("O"), underlying, ...terms }];
  const ticket = { type: "ticket", id: newId("T"), underlying, ...terms };
  return action === "cross" && !qcc
    ? [ticket, { type: "represent", underlying, ticket: ticket.id }]
    : [ticket];
}
