/** The greeks that the broker has picked for the chain. With none picked, nothing is asked of the server. */

import { h } from "../../lib/dom.js";
import { ask } from "../shared/dialog.js";
import { checkField } from "../shared/fields.js";
import { member, onScreen } from "../state.js";
import { FIGURES } from "./figures.js";
import { Polled } from "./polled.js";

const STORED = `greeks ${member.name}`;

const bySymbol = new Polled(async (url, get) => {
  const rows = new Map();
  for (let next = url; next; ) {
    const page = await get(next);
    for (const row of page.results) rows.set(row.symbol, row);
    next = page.next && `/api/v1/greeks/${new URL(page.next).search}`;
  }
  return rows;
});

let picked = Object.keys(FIGURES).filter((name) => localStorage.getItem(STORED)?.split(" ").includes(name));

export const pickedGreeks = () => picked;

/** Gives the text of one figure of one series in this page of the chain. */
export function greeksIn(page) {
  const query = page && { underlying: onScreen.view.underlying, root: page.root, expiry: page.expiry };
  const rows =
    query && picked.length ? bySymbol.answer(`/api/v1/greeks/?${new URLSearchParams(query)}`) : null;
  return (symbol, name) => {
    const figure = rows?.get(symbol)?.[name];
    if (typeof figure === "number") return FIGURES[name].text(figure);
    return rows === undefined ? "" : "–";
  };
}

export function pickGreeks() {
  ask({
    title: "Greeks in the chain",
    about:
      "Each is at the middle of the national market. Vega is for a point of volatility, and theta for a day.",
    values: Object.fromEntries(picked.map((name) => [name, true])),
    body: (values, set) =>
      h(
        "div",
        { class: "greek-choices" },
        Object.entries(FIGURES).map(([key, { name }]) => checkField(name, values[key], set(key))),
      ),
    action: "Show",
    submit: (values) => {
      picked = Object.keys(FIGURES).filter((name) => values[name]);
      localStorage.setItem(STORED, picked.join(" "));
    },
  });
}
