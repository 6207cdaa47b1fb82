/**
 * One table of keys drives both the bindings and the help.
 *
 * @typedef {object} Key
 * @property {string} key such as "?", "F2", "Alt+X" or "Shift+Enter". Letters and digits are by their place.
 * @property {string} does its line in the help
 * @property {string} [group] its heading in the help
 * @property {(event: KeyboardEvent) => unknown} [run] may give `false` to leave the key to the browser.
 *   Without it the key is only listed, because some element handles it.
 * @property {boolean} [repeats] whether holding the key down runs it again
 * @property {boolean} [whileTyping] lets a single character run in a text field
 */

import { h, render } from "./dom.js";

const SIGNS = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", Escape: "Esc" };

/** @param {Key[]} table */
export function bindKeys(table) {
  document.addEventListener("keydown", (event) => {
    if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
    const name = keyName(event);
    const entry = table.find(({ key, run }) => run && key === name);
    if (!entry || (name.length === 1 && !entry.whileTyping && isTyping(event))) return;
    if ((event.repeat && !entry.repeats) || entry.run(event) !== false) event.preventDefault();
  });
}

export function keyName({ key, code, altKey, ctrlKey, metaKey, shiftKey }) {
  const held = altKey || ctrlKey || metaKey;
  const base = (held && /^(?:Key|Digit)(.)$/.exec(code)?.[1]) || key;
  const shifted = shiftKey && (held || base.length > 1);
  return [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shifted && "Shift", base]
    .filter(Boolean)
    .join("+");
}

/** A key as it is drawn on a button or in the help. */
export function keycap(key) {
  return h(
    "kbd",
    null,
    key.replace(/\w+$/, (name) => SIGNS[name] ?? name),
  );
}

/** Opens the help: the keys by group, then any further content, described with `h`. */
export function showHelp(table, ...more) {
  const groups = Map.groupBy(table, ({ group }) => group ?? "Keys");
  const dialog = document.body.appendChild(document.createElement("dialog"));
  const line = ({ key, does }) => [h("dt", null, keycap(key)), h("dd", null, does)];
  const section = ([title, keys]) => h("section", null, h("h2", null, title), h("dl", null, keys.map(line)));
  dialog.className = "help";
  dialog.ariaLabel = "Help";
  dialog.onclose = () => dialog.remove();
  render(
    dialog,
    h("header", null, h("h1", null, "Help"), h("button", { onclick: () => dialog.close() }, "Close")),
    h("div", { class: "keys" }, [...groups].map(section)),
    more,
  );
  dialog.showModal();
}

function isTyping({ target }) {
  return target.matches("textarea, select, input:not([type=checkbox], [type=radio])");
}
