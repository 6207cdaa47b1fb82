/** Small pieces that the page's panels share. */

import { h } from "../lib/dom.js";
import { keycap } from "../lib/keys.js";
import { withCommas } from "../lib/prices.js";
import { market, SIDES } from "../lib/words.js";

export const byId = (id) => document.getElementById(id);

export function button(label, key, attributes) {
  return h("button", { type: "button", ...attributes }, label, key && keycap(key));
}

export function tab(label, selected, onclick, key) {
  return h("button", { key, role: "tab", class: "quiet", "aria-selected": selected, onclick }, label);
}

/** A whole number that takes effect as soon as it is valid, and shows the one in force once left. */
export function numberField(label, value, [min, max], onvalue, unit) {
  const attributes = {
    type: "number",
    min,
    max,
    required: true,
    value: document.activeElement?.name === label ? undefined : String(value),
    name: label,
    oninput: ({ target }) => target.validity.valid && onvalue(target.valueAsNumber),
    onblur: ({ target }) => Object.assign(target, { value }),
  };
  return h("label", { class: "cluster dim" }, label, h("input", attributes), unit);
}

export function sideWord(side) {
  return h("b", { class: side }, SIDES[side]);
}

export function signed(quantity) {
  const text = quantity ? `${quantity > 0 ? "+" : ""}${withCommas(quantity)}` : "";
  return h("span", { class: quantity > 0 ? "buy" : "sell", flash: quantity }, text);
}

export function marketText(bid, ask) {
  return bid || ask ? market(bid, ask) : "";
}
