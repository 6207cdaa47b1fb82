/** Sends what has been entered: an order, a ticket, or a ticket that is represented at once for a cross. */

import { newId } from "../../lib/connection.js";
import { dollars, withCommas } from "../../lib/prices.js";
import { isOption } from "../../lib/symbols.js";
import { premiumCents, readBack } from "../../shorthand/index.js";
import { showSent } from "../blotter/panel.js";
import { desk, repaint, today } from "../desk.js";
import { bestNational } from "../market/quotes.js";
import { confirmed } from "../parts/dialog.js";
import { OPPOSITE } from "../parts/words.js";
import { openTicket, prepareCross } from "../ticket/terms.js";
import { focusLine, rememberLine } from "./command-line.js";
import { clear, current, entry, fields, isBlank } from "./draft.js";
import { refuse, send } from "./outbox.js";

const LARGE_CONTRACTS = 1000;
const LARGE_PREMIUM_CENTS = 250_000_00;

export async function submit() {
  if (isBlank()) return;
  const { draft, problem, warnings } = current();
  if (problem) return refuse(problem.message);
  const [entered, { pins }, { underlying }] = [{ ...entry }, fields(), desk.view];
  const words = readBack(draft, today());
  const doubts = [...warnings, ...unusuallyLarge(draft)];
  if (doubts.length && !(await confirmed("Check before sending", words, doubts, "Send"))) return;
  // Cleared first, so that a second Enter has nothing to send.
  rememberLine();
  clear();
  focusLine();
  const commands = commandsFor(draft, underlying);
  const { events, refusal } = await send(commands, words);
  const ticket = events.findLast(({ type }) => type === "ticket_state");
  if (ticket) prepareCross(ticket, draft, pins);
  if (!refusal) showSent(`${commands[0].type}s`, commands[0]);
  if (!isBlank() || desk.opened || desk.view.underlying !== underlying) return;
  if (ticket) openTicket(ticket);
  else if (refusal) Object.assign(entry, entered);
  repaint();
}

/** House guard against a slipped digit. A market order is valued at the price that it would meet. */
export function unusuallyLarge({ side, quantity, symbol, legs, price }) {
  const ratios = legs?.filter((leg) => isOption(leg.symbol)).map(({ ratio }) => Math.abs(ratio)) ?? [1];
  const contracts = quantity * Math.max(...ratios);
  const likely = price ?? bestNational(desk.view.books.get(symbol), OPPOSITE[side])?.price;
  const premium = premiumCents({ quantity, price: likely });
  return [
    contracts >= LARGE_CONTRACTS && `Large size: ${withCommas(contracts)} contracts.`,
    premium >= LARGE_PREMIUM_CENTS && `Large premium: ${dollars(premium)}.`,
  ].filter(Boolean);
}

function commandsFor({ action, reducedBy, contras, qcc, ...terms }, underlying) {
  if (action === "order") return [{ type: "order", id: newId("O"), underlying, ...terms }];
  const ticket = { type: "ticket", id: newId("T"), underlying, ...terms };
  return action === "cross" && !qcc
    ? [ticket, { type: "represent", underlying, ticket: ticket.id }]
    : [ticket];
}
