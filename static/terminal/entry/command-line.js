/** The line that takes floor shorthand, and its read-back. */

import { h, render } from "../../lib/dom.js";
import { readBack } from "../../shorthand/index.js";
import { button } from "../shared/fields.js";
import { isBroker, today } from "../state.js";
import { askCrowd, mayAskCrowd } from "./ask-crowd.js";
import { answer, current, entry, isBlank, notUnderstood, reading, typeLine } from "./draft.js";

const LINES_REMEMBERED = 50;
const HINTS_SHOWN = 6;
// Fewer, such as a symbol, are a piece of the broker's own line.
const LEAST_WORDS_QUOTED = 3;
const DESTINATIONS = isBroker ? " Begin with t for a ticket, or x to cross." : "";
const PROMPT = `Side, size, series, price.${DESTINATIONS} Or paste a client's line. ? for help.`;

export const lineInput = document.getElementById("line");
const touch = matchMedia("(pointer: coarse)");
const history = { lines: [], back: 0 };

lineInput.addEventListener("input", () => {
  history.back = 0;
  typeLine(lineInput.value);
});

lineInput.addEventListener("beforeinput", ({ inputType }) => {
  if (inputType !== "insertFromPaste" && isAllSelected()) entry.quoted = "";
});

// A paste anywhere but in another field is for the line.
document.addEventListener("paste", ({ target, clipboardData }) => {
  if (target !== lineInput && target.closest?.("input, textarea, dialog")) return;
  if (document.activeElement !== lineInput) lineInput.select();
  lineInput.focus();
  const text = clipboardData.getData("text").trim();
  if (isAllSelected()) entry.quoted = "";
  if (text.split(/\s+/).length >= LEAST_WORDS_QUOTED) entry.quoted = `${entry.quoted}\n${text}`.trim();
});

function isAllSelected() {
  return lineInput.selectionEnd - lineInput.selectionStart === lineInput.value.length;
}

export function paintCommandLine() {
  showLine();
  const { draft, problem, warnings } = current();
  const words = h("span", { class: ["words", !problem && "ready"] }, readBack(draft, today()));
  const hint = (word) => button(word, () => complete(word), { key: word, class: "chip", tabindex: -1 });
  lineInput.ariaInvalid = problem?.kind === "wrong";
  render(
    document.getElementById("read-back"),
    isBlank()
      ? h("span", { class: "dim" }, PROMPT)
      : [
          (draft.side || draft.symbol || draft.legs) && words,
          h(
            "span",
            { class: problem?.kind === "wrong" ? "bad" : "dim" },
            !(reading()?.asksAll && reading().problem) && problem?.message,
          ),
          h("span", { class: "warn" }, [...warnings, ...shownDoubts()].join(" ")),
          (reading()?.hints ?? []).slice(0, HINTS_SHOWN).map(hint),
          mayAskCrowd() &&
            button("Ask the crowd", askCrowd, { class: "chip primary", shortcut: "Enter", tabindex: -1 }),
          reading()?.questions?.map(question),
        ],
  );
}

function shownDoubts() {
  return (reading() ? reading().ignored?.map(notUnderstood) : entry.form.doubts) ?? [];
}

function question({ asks, choices }) {
  const choice = ({ word, label, offered }) =>
    button(
      label,
      () => {
        answer(word);
        focusLine();
      },
      {
        class: ["chip", offered && "primary"],
        shortcut: offered && "Enter",
        title: `Or type: ${word}`,
        tabindex: -1,
      },
    );
  return h(
    "span",
    { key: asks, class: "chips", role: "group", "aria-label": asks },
    h("b", { class: "warn" }, asks),
    choices.map(choice),
  );
}

/** On a tablet this would raise the keyboard over the screen, so there it is left to a tap. */
export function focusLine() {
  showLine();
  if (!touch.matches) lineInput.focus();
}

/** Puts a hint in place of the word at fault, or adds it. False if there is none. */
export function complete(hint = reading()?.problem?.word && reading().hints[0]) {
  if (!hint) return false;
  const { word, start, end } = reading().problem;
  if (reading().isQuoted && !word) {
    answer(hint);
    return focusLine();
  }
  if (reading().isQuoted) entry.quoted ||= entry.line;
  const [before, after] = word
    ? [entry.line.slice(0, start), entry.line.slice(end)]
    : [`${entry.line.trim()} `, ""];
  typeLine(`${before}${hint} ${after.trimStart()}`);
  focusLine();
}

export function rememberLine() {
  if (entry.line.trim()) history.lines = [entry.line, ...history.lines].slice(0, LINES_REMEMBERED);
  history.back = 0;
}

export function recallLine(step) {
  history.back = Math.max(0, Math.min(history.lines.length, history.back + step));
  entry.quoted = "";
  typeLine(history.lines[history.back - 1] ?? "");
  showLine();
}

function showLine() {
  if (lineInput.value !== entry.line) lineInput.value = entry.line;
}
