/** The firm's tickets today. Selecting one opens it. */

import { longCell } from "../../lib/live-table.js";
import { withCommas } from "../../lib/prices.js";
import { writtenTime } from "../../lib/time.js";
import { joined, spaced } from "../../lib/words.js";
import { ORIGIN_NAMES } from "../../shorthand/index.js";
import { accept, decline } from "../clients/answers.js";
import { focusLine } from "../entry/command-line.js";
import { sentence, tieWords } from "../shared/wording.js";
import { everyClass, isBroker, member } from "../state.js";
import { cancelTicket } from "../ticket/changes.js";
import { crossesOf, isLive, isOffered, openTicket } from "../ticket/cross-terms.js";
import { keyInClass, newestFirst } from "./columns.js";
import { PROGRESS_COLUMNS, progressCells } from "./progress.js";

export const ticketsTab = {
  title: "Tickets",
  columns: PROGRESS_COLUMNS,
  rows: () => everyClass("tickets").sort(newestFirst("received_at")),
  key: keyInClass,
  cells: (ticket) =>
    progressCells(
      ticket,
      ticket.received_at,
      statusCell(ticket),
      joined(ticketTerms(ticket), tieWords(ticket), ticket.id),
    ),
  isOpen: isLive,
  badge: (tickets) => [tickets.filter(isLive).length, "customer"],
  detail: (ticket) =>
    joined(ticket.id, sentence(ticket), statusOf(ticket), ticketTerms(ticket), tieWords(ticket)),
  onselect: openTicket,
  actions,
  links: {
    Clients: "/terminal/clients/",
    "Paper tickets": "/terminal/paper/",
    CSV: "/terminal/tickets.csv",
    ".xlsx": "/terminal/tickets.xlsx",
  },
  empty: `No tickets today. ${isBroker ? "Begin a line with t to record one, or with x to cross." : "Type one on the line."}`,
};

export function partyTerms({ aon, party, legs, client_order_id }) {
  return joined(
    party.client && `for ${party.client}`,
    ORIGIN_NAMES[party.origin],
    positionOf(party, legs),
    aon && "AON",
    party.account && `account ${party.account}`,
    client_order_id && `client's id ${client_order_id}`,
  );
}

export function ticketTerms(ticket) {
  const { party, broker, paper, written_at, consents } = ticket;
  return joined(
    partyTerms(ticket),
    ticket.not_held && "not held",
    ticket.cabinet && "cabinet",
    party.clearing !== member.clearing && `clearing ${party.clearing}`,
    broker && broker !== member.name && `with ${broker}`,
    paper && `paper ${paper}`,
    written_at && `written ${writtenTime(written_at, ticket.received_at)}`,
    consents?.length && `consent to ${consents.join(", ")}`,
  );
}

function positionOf({ open_close, by_leg }, legs) {
  const each = new Set(by_leg ? legs?.map(({ symbol }) => by_leg[symbol] ?? open_close) : [open_close]);
  return each.size > 1 ? "close and open" : [...each][0];
}

function actions(ticket) {
  if (!ticket || !isLive(ticket)) return [];
  if (isOffered(ticket)) {
    return [
      isBroker && { label: "Accept", key: "Enter", run: () => accept(ticket) },
      isBroker && { label: "Decline", key: "Delete", run: () => decline(ticket) },
    ];
  }
  return [
    { label: "Work", key: "Enter", run: () => work(ticket) },
    { label: "Cancel", key: "Delete", run: () => cancelTicket(ticket) },
  ];
}

function work(ticket) {
  openTicket(ticket);
  focusLine();
}

function statusOf(ticket) {
  return isOffered(ticket) ? "offered" : spaced(ticket.status);
}

function statusCell(ticket) {
  if (isOffered(ticket)) return longCell(statusOf(ticket), "warn");
  if (isLive(ticket) && crossesOf(ticket).at(-1)?.status === "returned") return longCell("returned", "bad");
  if (ticket.working) return longCell(`${withCommas(ticket.working)} on book`);
  return longCell(spaced(ticket.status), ticket.status === "done" && "good");
}
