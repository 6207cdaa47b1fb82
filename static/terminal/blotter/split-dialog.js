/** Splits a fill among accounts, and the clearing firms that each part is given up to. */

import { clearingDoubts } from "../../lib/clearing.js";
import { h } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { ask, confirmed } from "../shared/dialog.js";
import {
  attempt,
  button,
  InputError,
  readSize,
  selectField,
  sizeField,
  textField,
} from "../shared/fields.js";
import { POSITIONS } from "../shared/wording.js";
import { member } from "../state.js";
import { fillSentence } from "./firm-fills.js";

export function split(fill) {
  const { account = "", clearing = member.clearing, open_close = "open" } = fill.party;
  const parts = fill.parts ?? [{ quantity: fill.quantity, account, clearing }];
  ask({
    title: "Split a fill",
    about: fillSentence(fill),
    values: { parts: parts.map((part) => ({ open_close, ...part })) },
    body: (values, set) => partFields(fill, values.parts, set("parts")),
    action: "Save",
    submit: (values) => save(fill, readParts(fill, values.parts)),
  });
}

async function save(fill, parts) {
  const numbers = parts.map(({ clearing }) => clearing);
  const doubts = clearingDoubts(numbers, member.clearing_numbers);
  if (doubts.length && !(await confirmed("Check before saving", fillSentence(fill), doubts, "Save")))
    return { refusal: "Not saved. Check the clearing numbers." };
  return post({ trade: fill.reference, side: fill.storedSide, parts });
}

function partFields(fill, parts, setParts) {
  const unplaced = fill.quantity - total(parts);
  const add = () =>
    setParts([...parts, { ...parts.at(-1), account: "", quantity: unplaced > 0 ? unplaced : "" }]);
  const row = (part, place) => {
    const set = (name) => (value) => setParts(parts.with(place, { ...part, [name]: value }));
    return h(
      "div",
      { class: "part", role: "group", "aria-label": `Part ${place + 1}` },
      sizeField("Size", part.quantity, set("quantity")),
      textField("Account", part.account, set("account"), { autofocus: !part.account }),
      textField("Clearing firm", part.clearing, set("clearing"), { inputmode: "numeric" }),
      selectField("Position", part.open_close, set("open_close"), POSITIONS),
      button("×", () => setParts(parts.toSpliced(place, 1)), {
        class: "quiet",
        disabled: parts.length === 1,
        "aria-label": "Remove",
      }),
    );
  };
  const balance = `${withCommas(Math.abs(unplaced))} ${unplaced > 0 ? "still to place" : "too many"}`;
  return h(
    "div",
    { class: "stack parts" },
    h("div", { class: "stack" }, parts.map(row)),
    h(
      "p",
      { class: "chips" },
      button("Add a part", add),
      h("b", { class: unplaced ? "warn" : "good" }, unplaced ? balance : "Adds up"),
    ),
  );
}

function total(parts) {
  return parts.reduce((sum, { quantity }) => sum + (attempt(() => readSize(quantity)).value ?? 0), 0);
}

function readParts(fill, parts) {
  const read = parts.map(({ quantity, account, clearing, open_close }, place) => {
    if (!account.trim()) throw new InputError(`Part ${place + 1} needs an account.`);
    if (!/^\d{3,5}$/.test(clearing.trim()))
      throw new InputError(`Part ${place + 1} needs a clearing number of 3 to 5 digits.`);
    return {
      quantity: readSize(quantity, `size of part ${place + 1}`),
      account: account.trim(),
      clearing: clearing.trim(),
      open_close,
    };
  });
  if (total(read) !== fill.quantity)
    throw new InputError(`The parts add up to ${total(read)}, not ${fill.quantity}.`);
  return read;
}

/** A later split takes the place of an earlier one, so trying again is safe. */
async function post(body) {
  const headers = {
    "Content-Type": "application/json",
    "X-CSRFToken": document.querySelector("[name=csrfmiddlewaretoken]").value,
  };
  const response = await fetch("/api/v1/splits/", {
    method: "POST",
    headers,
    body: JSON.stringify(body),
  }).catch(() => null);
  if (response?.ok) return {};
  const faults = await response?.json().catch(() => null);
  return { refusal: faults ? messagesIn(faults).join(" ") : "No answer came. Save it again." };
}

function messagesIn(faults) {
  return typeof faults === "object" ? Object.values(faults ?? {}).flatMap(messagesIn) : [faults];
}
