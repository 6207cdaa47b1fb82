/** Every trade in the class, newest first. A complex trade is followed by its legs. */

import { CORRECTED } from "../../lib/class-view.js";
import { h } from "../../lib/dom.js";
import { nameCell } from "../../lib/live-table.js";
import { SHARES_PER_CONTRACT, withCommas } from "../../lib/prices.js";
import { isOption } from "../../lib/symbols.js";
import { clockTime } from "../../lib/time.js";
import { asNamed, nameInClass, VENUES } from "../shared/wording.js";
import { onScreen } from "../state.js";

const NAME_LETTERS = 28;
const COLUMNS = [
  { title: "Time", width: "76px", class: "dim" },
  { title: "Size", width: "52px", class: "figure" },
  { title: "On the tape", width: "minmax(0, 1fr)" },
  { title: "Price", width: "64px", class: "figure" },
  { title: "How", width: "64px" },
];

export function isBusted(trade) {
  return trade.correction?.action === "bust";
}

/** A leg's contracts, or the stock's shares. */
export function legQuantity(trade, { symbol, ratio, multiplier = SHARES_PER_CONTRACT }) {
  return trade.quantity * Math.abs(ratio) * (isOption(symbol) ? 1 : multiplier);
}

export function paintTape() {
  const withLegs = (trade) => [{ trade }, ...(trade.legs ?? []).map((leg) => ({ trade, leg }))];
  document.getElementById("tape").show({
    columns: COLUMNS,
    rows: onScreen.view.tape
      .toReversed()
      .map((trade) => onScreen.view.corrected(trade))
      .flatMap(withLegs),
    key: ({ trade, leg }) => `${trade.reference} ${leg?.symbol}`,
    cells: ({ trade, leg }) => (leg ? legCells(trade, leg) : tradeCells(asNamed(trade))),
    rowClass: ({ trade, leg }) => [leg && "dim", isBusted(trade) && "busted"],
    empty: "No trades yet today.",
  });
}

function tradeCells(trade) {
  const { at, quantity, price, venue, correction } = trade;
  const mark = correction
    ? h("span", { class: "warn mark", title: correction.reason }, CORRECTED[correction.action])
    : h("span", { class: "dim" }, trade.cabinet ? "cabinet" : venue !== "book" && VENUES[venue]);
  return [clockTime(at), withCommas(quantity), nameCell(nameInClass(trade), NAME_LETTERS), price, mark];
}

function legCells(trade, leg) {
  return ["", withCommas(legQuantity(trade, leg)), `↳ ${nameInClass(leg)}`, leg.price, "leg"];
}
