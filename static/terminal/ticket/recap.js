/** Copies what a ticket has done, to paste back to its client. The server words it, from every fill as it stands. */

import { h } from "../../lib/dom.js";
import { outbox, refuse } from "../entry/outbox.js";
import { ask } from "../shared/dialog.js";
import { repaint } from "../state.js";

export async function copyRecap({ underlying, id }) {
  const asked = fetch(`/api/v1/recap/?${new URLSearchParams({ underlying, ticket: id })}`)
    .then((response) => response.json())
    .then(({ text }) => text ?? Promise.reject(new Error("No recap")));
  const isCopied = await copy(asked).then(
    () => true,
    () => false,
  );
  const text = await asked.catch(() => null);
  if (!text) refuse("No recap came, so nothing was copied. Try again.");
  else if (isCopied) outbox.latest = { phase: "copied", words: text.replaceAll("\n", " · ") };
  else showToCopy(text);
  repaint();
}

/** Safari lets only the key or tap itself write, so the text is given as a promise. */
async function copy(text) {
  const blob = text.then((words) => new Blob([words], { type: "text/plain" }));
  blob.catch(() => {});
  await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
}

/** A page that is not on HTTPS has no clipboard of its own, but may copy what is selected. */
function showToCopy(text) {
  const box = h("textarea", {
    value: text,
    readonly: true,
    rows: text.split("\n").length + 1,
    "aria-label": "Recap",
  });
  const copySelected = () => {
    document.querySelector("dialog[open] textarea").select();
    if (!document.execCommand("copy")) return { refusal: "The browser would not copy it. Copy it by hand." };
    outbox.latest = { phase: "copied", words: text.replaceAll("\n", " · ") };
    document.querySelector("dialog[open]").close();
  };
  ask({
    title: "Recap",
    about: "The browser did not let the page copy this.",
    values: {},
    body: () => box,
    action: "Copy",
    submit: copySelected,
  });
  copySelected();
}
