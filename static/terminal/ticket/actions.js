/** What can be done with a ticket. One table gives the panel its buttons, and the keyboard its keys. */

import { splitTicket } from "../blotter/split-dialog.js";
import { isBroker, listedClass } from "../state.js";
import { cancelTicket, consent, handOver, otherBrokers, replace, sendToBook, takeBack } from "./changes.js";
import { takeCrowd } from "./contras.js";
import { isLive, isOffered } from "./cross-terms.js";
import { cross, reportVerbal, represent, takeSnapshot } from "./crossing.js";
import { copyRecap } from "./recap.js";

const hasSomeLeft = (ticket) => isBroker && ticket.left > 0;

/** Those with a `label` are the panel's row of buttons. The rest have their own places on it. */
export const TICKET_ACTIONS = [
  { key: "F9", does: "Clear the book and cross", run: (ticket) => cross(ticket, true), when: hasSomeLeft },
  { key: "Alt+A", does: "Take the makers' answers, or the whole crowd", run: takeCrowd, when: hasSomeLeft },
  { key: "Alt+R", does: "Represent", label: "Represent", run: represent, when: () => isBroker },
  { key: "Alt+S", does: "Snapshot the market", label: "Snapshot", run: takeSnapshot, when: hasSomeLeft },
  { key: "Alt+V", does: "Report a verbal trade", label: "Verbal", run: reportVerbal, when: hasSomeLeft },
  {
    key: "Alt+B",
    does: "Send all or part to the book",
    label: "To book",
    run: sendToBook,
    when: (ticket) => hasSomeLeft(ticket) && !ticket.cabinet,
  },
  {
    key: "Alt+T",
    does: "Take it back from the book",
    label: "Take back",
    run: takeBack,
    when: (ticket) => isBroker && ticket.working > 0,
  },
  {
    key: "Alt+M",
    does: "Replace its size, limit or origin",
    label: "Replace",
    run: replace,
    when: () => true,
  },
  {
    key: "Alt+H",
    does: "Hand it to a colleague",
    label: "Hand over",
    run: handOver,
    when: (ticket) => isBroker && otherBrokers(ticket).length > 0,
  },
  {
    key: "Alt+G",
    does: "Give another firm consent to cross it",
    label: "Consent",
    run: consent,
    when: () => isBroker && Object.keys(listedClass().firms).length > 0,
  },
  { key: "Alt+X", does: "Cancel it", label: "Cancel ticket", run: cancelTicket, when: () => true },
  {
    key: "Alt+L",
    does: "Split its fills among accounts",
    label: "Split fills",
    run: splitTicket,
    when: (ticket) => ticket.filled > 0,
    whenFinished: true,
  },
  {
    key: "Alt+Y",
    does: "Copy the recap for its client",
    label: "Copy recap",
    run: copyRecap,
    when: (ticket) => ticket.filled > 0 || ticket.client || ticket.text,
    whenFinished: true,
  },
];

export function allows(ticket, { when, whenFinished }) {
  return !!ticket && !isOffered(ticket) && (whenFinished || isLive(ticket)) && !!when(ticket);
}
