/** A ticket being worked: where it stands, the terms of its next cross, and what can be done with it. */

import { h, narrow } from "../../lib/dom.js";
import { toText, withCommas } from "../../lib/prices.js";
import { clockTime, SECOND } from "../../lib/time.js";
import { joined, SIDES, spaced } from "../../lib/words.js";
import { positionsInWords, splitInWords } from "../../shorthand/index.js";
import { fillList } from "../blotter/fills.js";
import { averageOf } from "../blotter/progress.js";
import { ticketTerms } from "../blotter/tickets.js";
import { accept, decline } from "../clients/answers.js";
import { changeOf } from "../clients/news.js";
import { calculator } from "../entry/calculator.js";
import { payoffChart } from "../entry/payoff-chart.js";
import { greeksLine } from "../greeks/line.js";
import { button, checkField, priceField, sizeField } from "../shared/fields.js";
import { impliedWords, marketThen, tieWords, wordsOf } from "../shared/wording.js";
import { isBroker, onScreen, repaint } from "../state.js";
import { allows, TICKET_ACTIONS } from "./actions.js";
import { contraPicker } from "./contras.js";
import {
  cannotClear,
  crossesOf,
  isLive,
  isOffered,
  legPricesOf,
  mustBeVerbal,
  sizeAndPrice,
  snapshotLeft,
  termsOf,
  twoPrices,
} from "./cross-terms.js";
import { cross, isCrossing, needsRepresenting, nextStep } from "./crossing.js";
import { inTheWay, previewOf } from "./obstacles.js";

const STEPS = ["recorded", "represented", "part_filled", "done"];
const QCC_FROM = 1000;
const MOST_LEGS_FIRST = 4;
const MOST_LEGS_FIRST_ON_A_TABLET = 2;
const MENU = "ticket-actions";

export function ticketPanel(ticket) {
  const tradable = isBroker && isLive(ticket) && !ticket.offered && ticket.left > 0;
  const preview = tradable && previewOf(ticket);
  const close = () => {
    onScreen.opened = null;
  };
  return [
    h(
      "header",
      { key: "ticket" },
      h("h2", null, "Ticket"),
      h("span", { class: "mono spacer brief" }, ticket.id),
      tradable && narrow.matches && actionMenu(ticket),
      button("New", close, { class: "quiet", shortcut: "Escape" }),
    ),
    summary(ticket),
    // Outside what scrolls, because picking a contra may change the price.
    tradable && crossFields(ticket),
    h(
      "div",
      { key: ticket.id, class: "body" },
      lastCross(ticket),
      tradable ? legsContrasAndActions(ticket, preview) : actionButtons(ticket),
      fillList(ticket),
      !tradable && ticket.party.by_leg && h("p", { class: "dim" }, positionsInWords(ticket)),
      ticket.text && h("p", { class: "dim quoted", title: "As the client wrote it" }, ticket.text),
      !tradable && payoffChart(ticket),
    ),
    tradable && !needsRepresenting(ticket) && inTheWay(ticket, preview),
    tradable &&
      changeOf(ticket) &&
      h(
        "p",
        { class: "notice bad" },
        h("b", null, "The client changed this ticket. "),
        "Check the size and price, and dismiss the notice to cross.",
      ),
    tradable && h("footer", { key: "cross" }, mainButtons(ticket, preview)),
    isBroker && isOffered(ticket) && h("footer", { key: "answer" }, answerButtons(ticket)),
  ];
}

function summary(ticket) {
  const { side, instrument, price } = wordsOf(ticket);
  const { quantity, filled, working, left, represented_at } = ticket;
  const status = isOffered(ticket) ? "offered" : ticket.status;
  const average = averageOf(ticket);
  const steps =
    status === "cancelled" ? ["recorded", status] : STEPS.with(0, ticket.offered ? "offered" : STEPS[0]);
  const step = (name) => h("li", { "aria-current": name === status ? "step" : null }, spaced(name));
  const progress = joined(
    `${withCommas(filled)} filled${average && ` at ${average}`}`,
    working && `${withCommas(working)} on the book`,
    isLive(ticket) && `${withCommas(left)} left`,
    represented_at && `represented ${clockTime(represented_at)} at ${marketThen(ticket)}`,
  );
  return h(
    "section",
    { class: "summary" },
    h(
      "h3",
      { class: "clamped" },
      h("span", { class: side }, SIDES[side]),
      ` ${withCommas(quantity)} `,
      hasManyLegs(ticket) ? `at ${price}: ${instrument}` : `${instrument} at ${price}`,
    ),
    ticket.tie && h("p", { class: "tied" }, joined(tieWords(ticket), isLive(ticket) && impliedWords(ticket))),
    h("p", { class: "dim" }, ticketTerms(ticket)),
    isLive(ticket) && greeksLine(ticket, left + (working ?? 0)),
    h("ol", { class: "steps" }, steps.map(step)),
    h("p", { class: "dim", flash: filled }, progress),
  );
}

function lastCross(ticket) {
  const { status, reason, message } = crossesOf(ticket).at(-1) ?? {};
  const notice = (tone, label) =>
    h("p", { class: ["notice", tone], role: "alert" }, h("b", null, label), message);
  if (status === "waiting") return notice("warn", "Trying for a second. ");
  if (status === "returned" && isLive(ticket)) return notice("bad", "Returned, with its terms kept. ");
  return status === "reported" && reason && notice("warn", "Reported, and flagged. ");
}

function crossFields(ticket) {
  const terms = termsOf(ticket);
  const { quantity, price } = sizeAndPrice(ticket);
  const set = (name) => (value) => Object.assign(terms, { [name]: value });
  const two = twoPrices(ticket);
  return h(
    "div",
    { key: `terms ${ticket.id}`, class: "trade" },
    sizeField("Cross size", quantity, set("quantity")),
    priceField({ ...ticket, price }, set("price")),
    h(
      "div",
      { class: "chips" },
      two?.split && h("span", { class: "warn", title: "A split-price cross" }, splitInWords(two)),
      (terms.qcc || ticket.left >= QCC_FROM) &&
        checkField("QCC", terms.qcc, set("qcc"), "Qualified contingent cross"),
      ticket.snapshot_at && snapshotCountdown(ticket, terms, set("snapshot")),
    ),
  );
}

function snapshotCountdown(ticket, terms, set) {
  const left = snapshotLeft(ticket);
  if (!left) return h("span", { class: "dim" }, "Snapshot expired");
  setTimeout(repaint, (left % SECOND) / 1000 + 1);
  const label = h("b", { class: "warn", role: "timer" }, `Snapshot ${Math.ceil(left / SECOND)} s`);
  return checkField(label, terms.snapshot, set, "Test the cross against the market as it was");
}

/** Many legs would push whatever follows them out of sight, so they come last. */
function hasManyLegs({ legs }) {
  return legs?.length > MOST_LEGS_FIRST;
}

function legsContrasAndActions(ticket, preview) {
  const legs = ticket.legs && legsCalculator(ticket, preview);
  const rest = [contraPicker(ticket, preview.shares), !narrow.matches && actionButtons(ticket)];
  const legsLast = narrow.matches ? ticket.legs?.length > MOST_LEGS_FIRST_ON_A_TABLET : hasManyLegs(ticket);
  return legsLast ? [...rest, legs] : [legs, ...rest];
}

function legsCalculator(ticket, preview) {
  const terms = termsOf(ticket);
  const result = legPricesOf(ticket);
  // The preview knows of a snapshot, which the calculator does not.
  const previewed = preview.leg_prices && { prices: preview.leg_prices, below: null, above: null };
  return calculator({
    legs: ticket.legs,
    side: ticket.side,
    position: ticket.party.open_close,
    pins: terms.pins,
    atFault: preview.obstacles?.map(({ symbol }) => symbol),
    result: { ...result, ...previewed },
    setPins: (pins) => Object.assign(terms, { pins }),
    setNet: (cents) => Object.assign(terms, { price: toText(cents) }),
  });
}

function actionButtons(ticket, attributes) {
  const allowed = TICKET_ACTIONS.filter((action) => action.label && allows(ticket, action));
  const chip = ({ key, label, does, run }) =>
    button(label, () => run(ticket), { key, class: "chip", title: `${does} (${key})`, ...attributes });
  return h("div", { class: "chips" }, allowed.map(chip));
}

/** A tablet has no room for the buttons beside the legs and contras. */
function actionMenu(ticket) {
  const buttons = actionButtons(ticket, { popovertarget: MENU, popovertargetaction: "hide" });
  return [
    h("button", { type: "button", class: "chip", popovertarget: MENU }, "Actions"),
    // By its key it closes when another ticket is opened.
    h("div", { key: ticket.id, id: MENU, popover: "auto" }, buttons),
  ];
}

function answerButtons(offer) {
  return [
    button("Decline", () => decline(offer)),
    button("Accept", () => accept(offer), { class: "primary", shortcut: "Enter" }),
  ];
}

function mainButtons(ticket, { executes, executes_if_cleared }) {
  const next = (label, more) =>
    button(label, () => nextStep(ticket), { class: "primary", shortcut: "Enter", ...more });
  if (needsRepresenting(ticket)) return next("Represent in the crowd");
  const disabled = isCrossing(ticket) || !!changeOf(ticket) || !termsOf(ticket).contras.length;
  if (mustBeVerbal(ticket)) return next("Report verbal trade", { disabled });
  const mustClear = !executes && executes_if_cleared;
  return [
    next(termsOf(ticket).qcc ? "Cross as QCC" : "Cross", { disabled, class: !mustClear && "primary" }),
    button("Clear book and cross", () => cross(ticket, true), {
      disabled: disabled || cannotClear(ticket),
      shortcut: "F9",
      class: mustClear && "primary",
    }),
  ];
}
