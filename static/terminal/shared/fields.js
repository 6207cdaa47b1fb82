/** Form controls. Each shows a value, and calls `set` with the new one. */

import { h } from "../../lib/dom.js";
import { keycap } from "../../lib/keys.js";
import { toCents, toText } from "../../lib/prices.js";
import { writtenMoment } from "../../lib/time.js";
import { cashFlow } from "../../shorthand/index.js";
import { connection, member } from "../state.js";
import { nameInClass } from "./wording.js";

/** What is wrong with what was typed, in words for the broker. */
export class InputError extends Error {}

export function input(value, set, attributes) {
  const oninput = ({ target }) => set(target.value);
  return h("input", {
    value: String(value),
    oninput,
    autocomplete: "off",
    spellcheck: "false",
    ...attributes,
  });
}

function field(label, control) {
  return h("label", { class: "field" }, h("span", null, label), control);
}

export function textField(label, value, set, attributes) {
  return field(label, input(value, set, { maxlength: 96, ...attributes }));
}

export function accountsOf(client) {
  return member.clients.find(({ name }) => name.toLowerCase() === client?.toLowerCase())?.accounts ?? [];
}

/** It suggests the client's accounts. */
export function accountField(value, set, client, attributes) {
  const accounts = accountsOf(client);
  const list = accounts.length > 1 && `accounts-${encodeURIComponent(client)}`;
  const options = accounts.map((account) => h("option", { value: account }));
  return [
    textField("Account", value, set, { list, ...attributes }),
    list && h("datalist", { id: list }, options),
  ];
}

export function sizeField(label, value, set) {
  return textField(label, value, set, { name: "size", inputmode: "numeric", class: "figure" });
}

/** A strategy's price is its signed net, shown without the sign beside a debit or credit switch. */
export function priceField({ price, side, legs }, set, placeholder) {
  const attributes = { name: "price", inputmode: "decimal", class: "figure", placeholder };
  if (!legs) return textField("Price", price, set, attributes);
  const { sign, otherSign, figure } = splitSign(price);
  const type = (text) => set(text.startsWith("-") ? text : sign + text);
  const flow = cashFlow(side ?? "buy", sign ? -1 : 1);
  return h(
    "div",
    { class: "net" },
    textField("Net price", figure, type, attributes),
    button(flow, () => set(otherSign + figure), { title: "Switch between debit and credit" }),
  );
}

/** A signed figure that is still being typed. */
export function splitSign(text) {
  const [sign, otherSign] = text.startsWith("-") ? ["-", ""] : ["", "-"];
  return { sign, otherSign, figure: text.slice(sign.length) };
}

/** `options` maps each value to its name. */
export function selectField(label, value, set, options) {
  const choices = Object.entries(options).map(([each, name]) => h("option", { value: each }, name));
  const oninput = ({ target }) => set(target.value);
  return field(label, h("select", { value, oninput, "aria-label": label }, choices));
}

/** A choice of open or close for each leg. */
export function legPositionFields(legs, set, options) {
  return legs.map((leg, place) =>
    selectField(
      nameInClass({ symbol: leg.symbol }),
      leg.open_close,
      (open_close) => set(legs.with(place, { ...leg, open_close })),
      options,
    ),
  );
}

export function checkField(label, checked, set, title) {
  const box = h("input", {
    type: "checkbox",
    checked: !!checked,
    oninput: ({ target }) => set(target.checked),
  });
  return h("label", { class: "check", title }, box, label);
}

export function switchField(name, value, set, options) {
  const choice = ([each, label]) =>
    h(
      "label",
      { class: each },
      h("input", { type: "radio", name, checked: each === value, oninput: () => set(each) }),
      label,
    );
  return h(
    "div",
    { class: "switch", role: "radiogroup", "aria-label": name },
    Object.entries(options).map(choice),
  );
}

export function button(label, onclick, { shortcut, ...attributes } = {}) {
  const cap = shortcut && h("span", { "aria-hidden": true, class: "shortcut" }, keycap(shortcut));
  return h("button", { type: "button", onclick: () => onclick(), ...attributes }, label, cap);
}

export function readSize(text, what = "size") {
  const digits = String(text).trim();
  if (!/^(\d{1,6}|\d{1,3},\d{3})$/.test(digits) || !Number(digits.replace(",", ""))) {
    throw new InputError(`The ${what} must be a whole number from 1 to 999,999.`);
  }
  return Number(digits.replace(",", ""));
}

export function readPrice(text, what = "price") {
  const cents = toCents(text.trim());
  if (cents === null) throw new InputError(`The ${what} must be dollars and whole cents, such as 1.05.`);
  return toText(cents);
}

/** A time written on paper, or undefined if the field is empty. */
export function readTime(text) {
  if (!text.trim()) return undefined;
  const moment = writtenMoment(text, connection.now());
  if (moment === null)
    throw new InputError("Give the time as Eastern, such as 14:05:30, 2:05 pm or 12/18 15:59.");
  return moment;
}

/** Gives `{value}`, or `{problem}` if `read` finds something unusable. */
export function attempt(read) {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof InputError) return { problem: error.message };
    throw error;
  }
}
