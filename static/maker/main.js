/** The market maker's page: puts its panels together. */

import "../lib/status.js";
import "../lib/table.js";
import { h, render } from "../lib/dom.js";
import { bindKeys, showHelp } from "../lib/keys.js";
import { Auctions } from "./auctions.js";
import { Blotter } from "./blotter.js";
import { Crowd } from "./crowd.js";
import { Desk } from "./desk.js";
import { Entry } from "./entry.js";
import { button, byId, marketText } from "./parts.js";
import { Quoting } from "./quoting.js";
import { Risk } from "./risk.js";

const STATE_TONES = { open: "good", pre_open: "warn", halted: "bad", closed: "dim" };

const desk = new Desk(JSON.parse(byId("facts").textContent));
const quoting = new Quoting(desk);
const entry = new Entry(desk, quoting.grid);
const panels = [
  quoting,
  new Auctions(desk),
  new Risk(desk),
  new Crowd(desk),
  entry,
  new Blotter(desk, entry),
];
const keys = [
  ...panels.flatMap((panel) => panel.keys),
  { key: "Alt+C", does: "Choose a class", group: "Trading", run: () => byId("class").focus() },
  { key: "?", does: "This help", group: "Trading", run: () => showHelp(keys) },
];

function paintClassBar() {
  const { underlying, view } = desk.current;
  const state = view.state?.state;
  const option = ([name, { sheet }]) => h("option", { value: name }, name, sheet.edits.size > 0 && " ●");
  const onchange = ({ target }) => desk.preset({ underlying: target.value });
  render(
    byId("class-bar"),
    h(
      "select",
      { id: "class", "aria-label": "Class", value: underlying, onchange },
      [...desk.classes].map(option),
    ),
    state && h("span", { class: ["tag", STATE_TONES[state]] }, state.replace("_", "-").toUpperCase()),
    h("span", { class: "live-data", title: "The stock" }, marketText(view.stock?.bid, view.stock?.ask)),
    view.state?.specialist === desk.name && h("span", { class: "tag" }, "Specialist"),
    button("Keys", "?", { class: "quiet", onclick: () => showHelp(keys) }),
  );
}

desk.panels = [...panels, { paint: paintClassBar }];
// A letter works with or without Shift or Caps Lock.
bindKeys(
  keys.flatMap((each) =>
    /^[A-Z]$/.test(each.key) ? [each, { ...each, key: each.key.toLowerCase() }] : each,
  ),
);
for (const part of document.querySelectorAll("status-light, practice-mark, floor-banners")) {
  part.watch(desk.connection, () => desk.views);
}
desk.paint();
quoting.grid.table.focus();
