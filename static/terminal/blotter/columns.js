/** The columns with which every blotter begins. One marked `roomy` is left out on a tablet. */

import { nameCell } from "../../lib/live-table.js";
import { withCommas } from "../../lib/prices.js";
import { clockTime } from "../../lib/time.js";
import { sideCell, wordsOf } from "../shared/wording.js";

const NAME_LETTERS = 38;

export const TRADE_COLUMNS = [
  { title: "Time", width: "76px", class: "dim" },
  { title: "Side", width: "42px" },
  { title: "Size", width: "56px", class: "figure" },
  { title: "Series or strategy", width: "minmax(0, 4.2fr)" },
  { title: "Price", width: "96px", class: "figure" },
];

export function notesColumn(title, share = 3) {
  return { title, width: `minmax(0, ${share}fr)`, class: "dim", roomy: true };
}

export function tradeCells(record, at, quantity = record.quantity) {
  const { side, instrument, price } = wordsOf(record);
  const name = nameCell(instrument, NAME_LETTERS);
  return [clockTime(at), sideCell(side), quantity && withCommas(quantity), name, price];
}

export const newestFirst = (field) => (a, b) => b[field] - a[field];
export const keyInClass = ({ underlying, id }) => `${underlying} ${id}`;
