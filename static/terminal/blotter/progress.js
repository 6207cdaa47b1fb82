/** How far an order or ticket has got: its row in a blotter, and its average price from the fills on this screen. */

import { h } from "../../lib/dom.js";
import { longCell } from "../../lib/live-table.js";
import { toCents, withCommas } from "../../lib/prices.js";
import { isBusted } from "../market/tape.js";
import { views } from "../state.js";
import { keyInClass, notesColumn, TRADE_COLUMNS, tradeCells } from "./columns.js";
import { fills } from "./firm-fills.js";

const totalsOf = new WeakMap();

export const PROGRESS_COLUMNS = [
  ...TRADE_COLUMNS,
  { title: "Filled", width: "56px", class: "figure" },
  { title: "Status", width: "104px" },
  { title: "Average", width: "92px", class: "figure", roomy: true },
  notesColumn("Terms", 2),
];

export function progressCells(record, at, status, terms) {
  const filled = h("span", { flash: record.filled }, record.filled > 0 && withCommas(record.filled));
  return [...tradeCells(record, at), filled, status, longCell(averageOf(record)), longCell(terms)];
}

/** Such as "0.275" or "1.05 debit". Empty unless the screen has all its fills, which may go back days. */
export function averageOf(record) {
  const { paid, units } = totals().get(keyInClass(record)) ?? {};
  if (!record.filled || Math.round(units) !== record.filled) return "";
  const price = (Math.abs(paid) / record.filled / 100).toFixed(4).replace(/0{1,2}$/, "");
  return record.legs && paid ? `${price} ${paid > 0 ? "debit" : "credit"}` : price;
}

function totals() {
  const all = fills();
  if (!totalsOf.has(all)) totalsOf.set(all, addedUp(all));
  return totalsOf.get(all);
}

function addedUp(all) {
  const sums = new Map();
  for (const fill of all.filter((each) => !isBusted(each))) {
    const order = views.get(fill.underlying).orders.get(fill.id);
    for (const id of [fill.id, order?.ticket].filter(Boolean)) {
      const key = keyInClass({ ...fill, id });
      const { paid = 0, units = 0 } = sums.get(key) ?? {};
      const cost = fill.quantity * toCents(fill.price) * (fill.side === "buy" ? 1 : -1);
      sums.set(key, { paid: paid + cost, units: units + unitsIn(fill, order) });
    }
  }
  return sums;
}

/** What a complex order legged is counted by its first leg. */
function unitsIn(fill, order) {
  if (!order?.legs || fill.legs) return fill.quantity;
  const [{ symbol, ratio }] = order.legs;
  return fill.symbol === symbol ? fill.quantity / ratio : 0;
}
