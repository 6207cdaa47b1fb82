/** Takes a ticket through the crowd: represent, snapshot, and cross or report. */

import { newId } from "../../lib/connection.js";
import { joined, plural } from "../../lib/words.js";
import { accept } from "../clients/answers.js";
import { checkChangeIsRead } from "../clients/news.js";
import { outbox, refuse, send } from "../entry/outbox.js";
import { ask, confirmed } from "../shared/dialog.js";
import { attempt, readTime, selectField, textField } from "../shared/fields.js";
import { sentence } from "../shared/wording.js";
import { isBroker, member, onScreen } from "../state.js";
import { agreement, crossesOf, crossTerms, isLive, isOffered, mustBeVerbal, termsOf } from "./cross-terms.js";

const BECAUSE = {
  malfunction: "System malfunction",
  over_15_legs: "More than 15 legs",
  no_floor_broker: "No floor broker involved",
};

/** Sends a command that names the ticket. */
export function sendForTicket(ticket, type, words, fields) {
  const command = { type, underlying: ticket.underlying, ticket: ticket.id, ...fields };
  return send([command], joined(words, sentence(ticket)));
}

export function represent(ticket) {
  return sendForTicket(ticket, "represent", "Represent");
}

export function takeSnapshot(ticket) {
  termsOf(ticket).snapshot = true;
  return sendForTicket(ticket, "snapshot", "Snapshot");
}

export function needsRepresenting(ticket) {
  return !ticket.represented_at && !termsOf(ticket).qcc;
}

/** Whether a trade of this ticket is under way, so that another must wait. */
export function isCrossing(ticket) {
  const trades = ({ ticket: id, contras }) => id === ticket.id && contras;
  return (
    [...outbox.unanswered.values()].some(({ commands }) => commands.some(trades)) ||
    onScreen.view.number < termsOf(ticket).answeredAt ||
    crossesOf(ticket).some(({ status }) => status === "waiting")
  );
}

/** What Enter does. It never clears the book, which has a key of its own. */
export function nextStep(ticket) {
  if (!isBroker || !isLive(ticket)) return;
  if (isOffered(ticket)) accept(ticket);
  else if (needsRepresenting(ticket)) represent(ticket);
  else if (mustBeVerbal(ticket)) reportVerbal(ticket);
  else cross(ticket, false);
}

export function cross(ticket, clearBook) {
  if (isCrossing(ticket)) return;
  const { value: terms, problem } = attempt(() => crossTerms(ticket));
  if (problem || !terms.contras.length) return refuse(problem ?? "Pick the contras first.");
  return trade(ticket, { type: "cross", id: newId("X"), ...terms, clear_book: clearBook }, "Cross");
}

export function reportVerbal(ticket) {
  if (isCrossing(ticket)) return;
  const { value: terms, problem } = attempt(() => agreement(ticket));
  if (problem || !terms.contras.length) return refuse(problem ?? "Pick the contras first.");
  ask({
    title: "Report a verbal trade",
    about: `${inWords(ticket, terms)}. It is recorded as done, and flagged if it broke a rule.`,
    values: { written: "", because: mustBeVerbal(ticket) ? "over_15_legs" : "malfunction" },
    body: ({ because, written }, set) => [
      textField("Time traded", written, set("written"), { placeholder: "hh:mm:ss, if not just now" }),
      selectField("Because", because, set("because"), BECAUSE),
    ],
    action: "Report",
    submit: ({ because, written }) =>
      trade(
        ticket,
        { type: "verbal", id: newId("V"), ...terms, because, written_at: readTime(written) },
        "Verbal",
      ),
  });
}

async function trade(ticket, command, label) {
  const [terms, words] = [termsOf(ticket), `${label}: ${inWords(ticket, command)}`];
  const doubts = command.contras.flatMap((contra) => strangerDoubts(ticket, contra));
  if (doubts.length && !(await confirmed("Check the contras", words, doubts, "Send")))
    return { refusal: "Not sent. Close this, and check the contras." };
  const { problem } = attempt(() => checkChangeIsRead(ticket));
  if (problem) {
    refuse(problem);
    return { refusal: problem };
  }
  const request = await send([command], words);
  terms.answeredAt = request.events.find(({ type }) => type === "cross_state")?.command;
  return request;
}

/** The chip for the broker's own firm is named `firm`. */
function strangerDoubts({ underlying }, { id, origin }) {
  const { makers, colleagues } = member.classes.find((each) => each.underlying === underlying);
  if (!id || makers.includes(id)) return [];
  if (origin === "market_maker")
    return [
      `No market maker in this crowd is called ${id}. No firm would clear that side, so it is a break.`,
    ];
  const isOurs = ["firm", member.firm, ...colleagues].includes(id);
  return isOurs ? [] : [`${id} is not a market maker in this crowd, so your own firm would clear that side.`];
}

function inWords(ticket, { quantity, price, contras, split }) {
  const better = split ? `, ${split} of them one increment better,` : "";
  return `${sentence({ ...ticket, price }, quantity)}${better} with ${plural(contras.length, "contra")}`;
}
