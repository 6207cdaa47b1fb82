/** The class on screen: its crowd, its stock and its state. */

import { classPicker } from "../lib/class-picker.js";
import { h, render } from "../lib/dom.js";
import { stateTag } from "../lib/status.js";
import { switchClass } from "./entry/draft.js";
import { listedClass, onScreen, underlyings } from "./state.js";

const picker = classPicker(switchClass);

export function paintTopBar() {
  const { underlying, state, stock } = onScreen.view;
  render(
    document.getElementById("class"),
    h("span", { class: "dim roomy" }, listedClass().crowd),
    picker(underlyings, underlying),
    h(
      "span",
      { class: "live-data", title: "The stock's bid and offer" },
      stock?.bid && stock.ask ? `${stock.bid} × ${stock.ask}` : h("span", { class: "dim" }, "no stock quote"),
    ),
    state && stateTag(state.state),
    h("span", { class: "dim roomy", title: "The trading date" }, state?.date),
  );
}
