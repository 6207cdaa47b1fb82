/** Small questions put over the screen. */

import { h, render } from "../../lib/dom.js";
import { repaint } from "../state.js";
import { button, InputError } from "./fields.js";

/**
 * `body(values, set)` draws the fields, and `set(name)` gives the setter of one. The dialog stays open, with
 * the reason, if `submit(values)` throws InputError or resolves to `{refusal}`.
 */
export function ask({ title, about, values, body, action, submit }) {
  const dialog = openDialog(title);
  const state = { problem: "", busy: false };
  const set = (name) => (value) => {
    values[name] = value;
    paint();
  };
  const onsubmit = async (event) => {
    event.preventDefault();
    if (state.busy) return;
    paint({ problem: "", busy: true });
    const { refusal } = await refusalOf(() => submit(values));
    if (refusal) paint({ problem: refusal, busy: false });
    else dialog.close();
  };
  const paint = (changes) => {
    const { problem, busy } = Object.assign(state, changes);
    const form = h(
      "form",
      { class: "stack", onsubmit },
      h("h1", null, title),
      h("p", null, about),
      h("div", { class: "fields" }, body(values, set)),
      problem && h("p", { class: "notice bad", role: "alert" }, problem),
      h(
        "footer",
        null,
        button("Close", () => dialog.close(), { shortcut: "Escape" }),
        h("button", { class: "primary", "aria-busy": busy }, action),
      ),
    );
    render(dialog, form);
  };
  paint();
  dialog.showModal();
  document.activeElement.select?.();
}

/** Resolves to whether the broker goes on. Enter goes back, so that a second tap of it confirms nothing. */
export function confirmed(title, about, reasons, action) {
  const dialog = openDialog(title);
  const agree = () => dialog.close("yes");
  dialog.addEventListener("keydown", (event) => {
    if (event.key.toLowerCase() !== "y") return;
    event.preventDefault();
    agree();
  });
  render(
    dialog,
    h(
      "div",
      { class: "stack" },
      h("h1", null, title),
      h("p", null, about),
      reasons.map((reason) => h("p", { class: "notice warn" }, reason)),
      h(
        "footer",
        null,
        button("Go back", () => dialog.close(), { shortcut: "Escape" }),
        button(action, agree, { class: "primary", shortcut: "Y" }),
      ),
    ),
  );
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes")),
  );
}

async function refusalOf(submit) {
  try {
    return (await submit()) ?? {};
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

function openDialog(title) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.className = "question";
  dialog.ariaLabel = title;
  dialog.onkeydown = (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  };
  dialog.onclose = () => {
    dialog.remove();
    repaint();
  };
  return dialog;
}
