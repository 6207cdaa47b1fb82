/** The market maker's page: puts its panels together. */

import "../lib/live-table.js";
import { classPicker } from "../lib/class-picker.js";
import { h, render } from "../lib/dom.js";
import { bindKeys, showHelp } from "../lib/keys.js";
import { stateTag } from "../lib/status.js";
import { Auctions } from "./auctions.js";
import { Blotter } from "./blotter.js";
import { Crowd } from "./crowd.js";
import { OrderDialog } from "./order-dialog.js";
import { PageState } from "./page-state.js";
import { QuotePanel } from "./quote-panel.js";
import { Risk } from "./risk.js";
import { button, byId, marketText } from "./widgets.js";

const page = new PageState(JSON.parse(byId("facts").textContent));
const quotePanel = new QuotePanel(page);
const orderDialog = new OrderDialog(page, quotePanel.grid);
const panels = [
  quotePanel,
  new Auctions(page),
  new Risk(page),
  new Crowd(page),
  orderDialog,
  new Blotter(page, orderDialog),
];
const keys = [
  ...panels.flatMap((panel) => panel.keys),
  { key: "Alt+C", does: "Choose a class", group: "Trading", run: () => byId("class").focus() },
  { key: "?", does: "This help", group: "Trading", run: () => showHelp(keys) },
];

const picker = classPicker((underlying) => page.choose(underlying), { id: "class" });

function paintClassBar() {
  const { underlying, view } = page.current;
  const state = view.state?.state;
  const edited = [...page.classes.keys()].filter((name) => page.classes.get(name).drafts.edits.size > 0);
  const [followed, all] = [page.classes.size, page.underlyings.length];
  render(
    byId("class-bar"),
    picker(page.underlyings, underlying, edited),
    followed < all &&
      h(
        "span",
        { class: "tag warn", title: "Auctions and tickets are shown for those that you chose last" },
        `following ${followed} of ${all.toLocaleString("en-US")} classes`,
      ),
    state && stateTag(state),
    h("span", { class: "live-data", title: "The stock" }, marketText(view.stock?.bid, view.stock?.ask)),
    view.state?.specialist === page.name && h("span", { class: "tag" }, "Specialist"),
    button("Keys", "?", { class: "quiet", onclick: () => showHelp(keys) }),
  );
}

page.panels = [...panels, { paint: paintClassBar }];
// A letter works with or without Shift or Caps Lock.
bindKeys(
  keys.flatMap((each) =>
    /^[A-Z]$/.test(each.key) ? [each, { ...each, key: each.key.toLowerCase() }] : each,
  ),
);
for (const part of document.querySelectorAll("status-light, practice-mark, floor-banners")) {
  part.watch(page.connection, () => page.views);
}
page.paint();
quotePanel.grid.table.focus();
