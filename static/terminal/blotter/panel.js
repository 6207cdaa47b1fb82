/**
 * The firm's records in every class followed, a tab for each kind. A tab gives:
 *   title, columns, rows(), key(row), cells(row), empty   as for `<live-table>`
 *   badge(rows)    [count, tone] for its heading
 *   isOpen(row)    whether anything is still to happen to it
 *   detail(row)    the row in full, which is also what the search looks in, unless it is for a symbol
 *   actions(row)   [{label, key, run}] for the selected row, or for none; anything false is left out
 *   onselect(row), links   optional
 */

import { h, narrow, render } from "../../lib/dom.js";
import { parseSymbol } from "../../lib/symbols.js";
import { button } from "../shared/fields.js";
import { asNamed, tag } from "../shared/wording.js";
import { focus, onScreen } from "../state.js";
import { auctionsTab } from "./auctions.js";
import { crowdTab } from "./crowd.js";
import { fillsTab } from "./fills.js";
import { ordersTab } from "./orders.js";
import { ticketsTab } from "./tickets.js";

const table = document.getElementById("blotter");
const search = document.getElementById("search");
const openOnly = document.getElementById("open-only");
const state = { name: "tickets", selected: {} };

export const TABS = {
  tickets: ticketsTab,
  orders: ordersTab,
  fills: fillsTab,
  crowd: crowdTab,
  auctions: auctionsTab,
};

function showTab(name) {
  if (name !== state.name) table.scrollTop = 0;
  state.name = name;
}

/** Selects what the broker has just sent, so that the next Delete cannot mean an older row. Not under their hands. */
export function showSent(name, record) {
  if (document.activeElement === table) return;
  showTab(name);
  search.value = "";
  table.scrollTop = 0;
  state.selected[name] = TABS[name].key(record);
}

export function focusTab(name = state.name) {
  showTab(name);
  focus("#blotter");
  table.move(0);
}

/** Goes to what the search found, on this tab or else the first that has any. */
export function focusFound() {
  focusTab([state.name, ...Object.keys(TABS)].find((name) => rowsOf(TABS[name]).length));
}

/** Does what this key does to the selected row. */
export function pressOnRow(key) {
  const tab = TABS[state.name];
  actionsOf(tab, rowsOf(tab))
    .find((action) => action.key === key)
    ?.run();
}

export function paintBlotter() {
  const tab = TABS[state.name];
  const rows = rowsOf(tab);
  const row = selectedRow(tab, rows);
  const fitted = (cells) => cells.filter((_, place) => !(narrow.matches && tab.columns[place].roomy));
  const action = ({ label, key, run }) => button(label, run, { key: label, class: "chip", shortcut: key });
  const link = ([label, href]) => h("a", { key: href, href, target: "_blank" }, label);
  render(document.getElementById("tabs"), Object.entries(TABS).map(heading));
  table.ariaLabel = tab.title;
  table.show({
    rowClass: (each) => !tab.isOpen(each) && "finished",
    ...tab,
    columns: fitted(tab.columns),
    cells: (each) => fitted(tab.cells(each)),
    rows,
    empty: isSearching() || openOnly.checked ? "Nothing on this tab matches." : tab.empty,
    selected: state.selected[state.name],
    onselect: (each) => select(tab, each),
    onenter: () => pressOnRow("Enter"),
  });
  render(
    document.getElementById("row-detail"),
    h("p", { class: "dim", tabindex: row && 0, title: row && tab.detail(row) }, row && tab.detail(row)),
    actionsOf(tab, rows).map(action),
    Object.entries(tab.links ?? {}).map(link),
  );
}

function heading([name, tab], place) {
  const found = isSearching() && rowsOf(tab).length;
  const [count, tone] = isSearching() ? [found && `${found} found`, "good"] : tab.badge(tab.rows());
  return button([tab.title, count ? tag(count, tone) : null], () => showTab(name), {
    role: "tab",
    "aria-selected": name === state.name,
    title: `Alt+${place + 1}`,
    tabindex: -1,
  });
}

function isSearching() {
  return search.value.trim() !== "";
}

function rowsOf(tab) {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const symbol = words.join("").toUpperCase();
  const isSymbol = parseSymbol(symbol) !== null;
  const matches = (row) => {
    if (isSymbol) return (row.symbol ?? "").split(/[*,]/).includes(symbol);
    const text = tab.detail(row).toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const rows = openOnly.checked ? tab.rows().filter(tab.isOpen) : tab.rows();
  return words.length ? rows.filter(matches) : rows;
}

function selectedRow(tab, rows) {
  return rows.find((row) => tab.key(row) === state.selected[state.name]);
}

function actionsOf(tab, rows) {
  return tab.actions(selectedRow(tab, rows)).filter(Boolean);
}

function select(tab, row) {
  state.selected[state.name] = tab.key(row);
  const { symbol, legs } = asNamed(row);
  if (row.underlying === onScreen.view.underlying) {
    onScreen.instrument = legs
      ? { legs: legs.map((leg) => ({ symbol: leg.symbol, ratio: leg.ratio })) }
      : { symbol };
  }
  tab.onselect?.(row);
}
