/** In the practice market, walks one person through a cross, a step at a time. */

import { h, render } from "../lib/dom.js";
import { keycap } from "../lib/keys.js";
import { toText } from "../lib/prices.js";
import { strikeText } from "../lib/symbols.js";
import { lacksClearing } from "./blotter/fills.js";
import { fillsOf } from "./blotter/firm-fills.js";
import { focusLine } from "./entry/command-line.js";
import { clear, current, isBlank, typeLine } from "./entry/draft.js";
import { middleCents } from "./market/best-prices.js";
import { currentPage, rowAtTheMoney } from "./market/chain-pages.js";
import { button } from "./shared/fields.js";
import { connection, isBroker, onScreen } from "./state.js";
import { isLive, isOffered, termsOf, workedTicket } from "./ticket/cross-terms.js";
import { needsRepresenting } from "./ticket/crossing.js";

const DISMISSED = "practice hint dismissed";

let dismissed = !!localStorage.getItem(DISMISSED);

export function paintPracticeHint() {
  const step = isBroker && connection.heartbeat?.practice && !dismissed && currentStep();
  const dismiss = () => {
    dismissed = true;
    localStorage.setItem(DISMISSED, "yes");
  };
  render(
    document.getElementById("practice-hint"),
    step &&
      h(
        "p",
        { class: "notice customer" },
        h("span", { class: "spacer" }, step),
        button("Hide", dismiss, { class: "quiet" }),
      ),
  );
}

export function typeExample() {
  const line = connection.heartbeat?.practice && exampleLine();
  if (!line) return;
  clear();
  typeLine(line);
  focusLine();
}

function currentStep() {
  if (onScreen.view.state?.state !== "open" || connection.status === "offline") return null;
  const ticket = workedTicket();
  const step = (label, ...words) => [h("b", null, `${label} `), words];
  if (!ticket) {
    const { draft, problem } = current();
    if (!isBlank() && !problem && draft.action === "cross") {
      return step("Step 2 of 4.", "Check the read-back. ", "Then record and represent it ", keycap("Enter"));
    }
    const line = exampleLine();
    const tryIt = button("Type it for me", typeExample, { class: "chip", shortcut: "Alt+P" });
    return line && step("Try a cross.", "A customer wants a spread: ", h("code", null, line), " ", tryIt);
  }
  if (!isLive(ticket)) {
    return fillsOf(ticket).some(lacksClearing)
      ? step("Nearly done.", "Give the fills an account, with Split fills ", keycap("Alt+L"))
      : step("Finished.", "Start a new ticket ", keycap("Escape"));
  }
  if (isOffered(ticket)) return step("A client's offer.", "Accept it to work it ", keycap("Enter"));
  if (needsRepresenting(ticket))
    return step("Step 2 of 4.", "Represent the ticket in the crowd ", keycap("Enter"));
  if (!termsOf(ticket).contras.length) {
    return step(
      "Step 3 of 4.",
      "Simulated makers answer under Contras. Pick some, or take all the answers ",
      keycap("Alt+A"),
    );
  }
  return step(
    "Step 4 of 4.",
    "Cross ",
    keycap("Enter"),
    " or, if an order is in the way, clear the book and cross ",
    keycap("F9"),
  );
}

/** The call spread nearest the money, at the middle of its market. */
function exampleLine() {
  const page = currentPage();
  const calls = page?.rows.filter((row) => row.C) ?? [];
  if (calls.length < 2) return null;
  const place = Math.min(calls.indexOf(rowAtTheMoney({ rows: calls })), calls.length - 2);
  const [low, high] = calls.slice(place);
  const middle = middleCents(low.C) - middleCents(high.C);
  const cents = Math.max(
    1,
    Math.round(Number.isNaN(middle) ? (high.strikeMills - low.strikeMills) / 25 : middle),
  );
  return `x b 20 ${strikeText(low.strikeMills)}/${strikeText(high.strikeMills)} cs ${toText(cents)} cust open`;
}
