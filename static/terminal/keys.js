/** The terminal's keys, and the help that lists them. */

import { h } from "../lib/dom.js";
import { bindKeys, showHelp } from "../lib/keys.js";
import { EXAMPLES, GRAMMAR } from "../shorthand/index.js";
import { cancelAll } from "./blotter/orders.js";
import { focusFound, focusTab, pressOnRow, TABS } from "./blotter/panel.js";
import { accept, decline } from "./clients/answers.js";
import { switchSound } from "./clients/sounds.js";
import { dismissNext, withNextOffer } from "./clients/tray.js";
import { complete, focusLine, lineInput, recallLine } from "./entry/command-line.js";
import { clear } from "./entry/draft.js";
import { sendUnknownAgain } from "./entry/outcome.js";
import { submit } from "./entry/submit.js";
import { pickGreeks } from "./greeks/columns.js";
import { tradeSelected } from "./market/chain.js";
import { chainCursor, currentPage, select, turnPage } from "./market/chain-pages.js";
import { typeExample } from "./practice-hint.js";
import { focus, isBroker, onScreen } from "./state.js";
import { allows, TICKET_ACTIONS } from "./ticket/actions.js";
import { workedTicket } from "./ticket/cross-terms.js";
import { nextStep } from "./ticket/crossing.js";

const FIELDS = "input:not([type=checkbox], [type=radio]), select";

/** A key that works only while the focus is on one of these. */
const within = (selector, run) => (event) => (event.target.matches(selector) ? run(event) : false);
/** A sign that means nothing in shorthand, so it works on the command line too. */
const sign = (key, does, run) => ({
  key,
  does,
  whileTyping: true,
  run: within(`#line, :not(${FIELDS})`, run),
});
const inChain = (key, does, run) => ({ key, does, run: within("#chain", run) });
const grouped = (group, keys) => keys.map((key) => ({ group, ...key }));

function keyTable() {
  return [
    grouped("Entering", [
      {
        key: "Enter",
        does: "Send, or take the answers offered; on an open ticket, represent and then cross",
        run: enter,
      },
      { key: "Escape", does: "Back to the line; there, clear it or close the ticket", run: back },
      { key: "Tab", does: "Finish the word", run: within("#line", () => complete()) },
      { key: "ArrowUp", does: "An earlier line", run: within("#line", () => recallLine(1)) },
      { key: "ArrowDown", does: "A later line", run: within("#line", () => recallLine(-1)) },
      {
        key: "Alt+W",
        does: "Go to the form or the ticket",
        run: () => focus("#work [name=size], #work:not(:has([name=size])) button"),
      },
      { key: "Alt+U", does: "Send again what had no answer", run: sendUnknownAgain },
      { key: "Alt+P", does: "In the practice market, type an example", run: typeExample },
      sign("?", "This help", help),
    ]),
    grouped("From clients", [
      { key: "Alt+O", does: "Accept the oldest offer, or the open one", run: withNextOffer(accept) },
      { key: "Alt+N", does: "Decline it", run: withNextOffer(decline) },
      { key: "Alt+I", does: "Dismiss a client's change, once read", run: dismissNext },
      { key: "Alt+Z", does: "Sound on or off", run: switchSound },
    ]),
    grouped("The chain", [
      { key: "Alt+K", does: "Switch class, or type its name on the line", run: () => focus("#class select") },
      { ...sign("[", "The expiry before", () => turnPage(-1)), repeats: true },
      { ...sign("]", "The expiry after", () => turnPage(1)), repeats: true },
      { key: "Alt+C", does: "Go to the chain, where ↑ and ↓ pick a strike", run: () => focus("#chain") },
      inChain("ArrowLeft", "The call", () => pickRight("C")),
      inChain("ArrowRight", "The put", () => pickRight("P")),
      inChain("b", "Buy at the offer", () => tradeSelected("buy")),
      inChain("s", "Sell at the bid", () => tradeSelected("sell")),
      inChain("+", "Add as a bought leg", () => tradeSelected("buy", true)),
      inChain("-", "Add as a sold leg", () => tradeSelected("sell", true)),
      inChain("g", "Pick the greeks to show", () => pickGreeks()),
    ]),
    grouped("Blotters", [
      ...Object.entries(TABS).map(([name, { title }], at) => ({
        key: `Alt+${at + 1}`,
        does: title,
        run: () => focusTab(name),
      })),
      { key: "Alt+Q", does: "Search", run: () => focus("#search") },
      { key: "Enter", does: "Work the ticket, replace the order, split the fill" },
      {
        key: "Delete",
        does: "Cancel the ticket or order",
        run: within("#blotter", () => pressOnRow("Delete")),
      },
      { key: "Alt+Shift+X", does: "Cancel all orders", run: () => isBroker && cancelAll() },
    ]),
    grouped("An open ticket", TICKET_ACTIONS.map(ticketKey)),
  ].flat();
}

export function listenForKeys() {
  bindKeys(keyTable());
  document.getElementById("help").addEventListener("click", help);
  // Typing with the focus nowhere, as after a click, goes to the line.
  document.addEventListener("keydown", (event) => {
    const isLetter = /^\w$/.test(event.key) && !(event.altKey || event.ctrlKey || event.metaKey);
    if (isLetter && !event.defaultPrevented && !event.target.closest(`${FIELDS}, dialog`)) lineInput.focus();
  });
  // After a click on one of the panel's buttons, Enter must take the next step and not press that button again.
  document.getElementById("work").addEventListener("click", ({ detail, target }) => {
    if (detail && target.closest("button") && !document.querySelector("dialog[open]")) focusLine();
  });
  focusLine();
}

function ticketKey(action) {
  const run = () => {
    if (allows(workedTicket(), action)) action.run(workedTicket());
  };
  return { key: action.key, does: action.does, run };
}

function enter({ target }) {
  if (target.matches("#search")) return focusFound();
  if (target.matches("#class select")) return focusLine();
  if (!target.matches("body, #line, #work :is(input, select)")) return false;
  const ticket = workedTicket();
  return ticket ? nextStep(ticket) : submit();
}

function back({ target }) {
  if (target.matches("#search")) target.value = "";
  if (!target.matches("body, #line")) return lineInput.focus();
  if (workedTicket()) onScreen.opened = null;
  else clear();
  focusLine();
}

function pickRight(right) {
  const row = currentPage()?.rows.find(({ strikeMills }) => strikeMills === chainCursor().strikeMills);
  if (row) select(row, right);
}

function help() {
  const list = (title, pairs) => [
    h("h2", null, title),
    h(
      "dl",
      null,
      pairs.map(([typed, meaning]) => [
        h("dt", { class: "mono" }, typed),
        h("dd", { class: "dim" }, meaning),
      ]),
    ),
  ];
  showHelp(
    keyTable(),
    list(
      "Examples",
      EXAMPLES.map(({ line, meaning }) => [line, meaning]),
    ),
    list(
      "Shorthand",
      GRAMMAR.map(({ topic, words, meaning }) => [words, [h("b", null, `${topic}. `), meaning]]),
    ),
  );
}
