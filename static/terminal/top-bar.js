/** The class on screen: its crowd, its stock and its state. */

import { h, render } from "../lib/dom.js";
import { switchClass } from "./entry/draft.js";
import { stateTag } from "./shared/wording.js";
import { listedClass, member, onScreen } from "./state.js";

export function paintTopBar() {
  const { underlying, state, stock } = onScreen.view;
  const option = (each) => h("option", { value: each.underlying }, each.underlying);
  const onchange = ({ target }) => switchClass(target.value);
  render(
    document.getElementById("class"),
    h("span", { class: "dim roomy" }, listedClass().crowd),
    h("select", { "aria-label": "Class", value: underlying, oninput: onchange }, member.classes.map(option)),
    h(
      "span",
      { class: "live-data", title: "The stock's bid and offer" },
      stock?.bid && stock.ask ? `${stock.bid} × ${stock.ask}` : h("span", { class: "dim" }, "no stock quote"),
    ),
    state && stateTag(state.state),
    h("span", { class: "dim roomy", title: "The trading date" }, state?.date),
  );
}
