/** The maker's fills, positions and orders in the class on screen. */

import { CORRECTED } from "../lib/class-view.js";
import { h, render, unseen } from "../lib/dom.js";
import { longCell } from "../lib/live-table.js";
import { withCommas } from "../lib/prices.js";
import { seriesName } from "../lib/symbols.js";
import { clockTime } from "../lib/time.js";
import { joined, spaced } from "../lib/words.js";
import { describeOrder, stockInWords } from "../shorthand/index.js";
import { ownSides } from "./positions.js";
import { button, byId, sideWord, signed, tab } from "./widgets.js";

const figure = (title, width = "68px") => ({ title, width, class: "figure" });
const wide = (title, share = 1) => ({ title, width: `minmax(0, ${share}fr)` });
const TERMS = [
  { title: "Time", width: "var(--time, 72px)", class: "time" },
  { title: "Side", width: "44px" },
  figure("Size", "56px"),
  { title: "Series", width: "var(--series, minmax(0, 1fr))" },
  figure("Price", "92px"),
];

export class Blotter {
  #page;
  #orderDialog;
  #table = byId("blotter-rows");
  #tab = "Fills";
  #selected = null;
  #tabs = { Fills: () => this.#fills(), Positions: () => this.#positions(), Orders: () => this.#orders() };

  constructor(page, orderDialog) {
    this.#page = page;
    this.#orderDialog = orderDialog;
    this.#table.addEventListener("keydown", ({ key, repeat }) => {
      const order = this.#tab === "Orders" && this.#ownOrders().find(({ id }) => id === this.#selected);
      if (key === "Delete" && !repeat && order) this.#cancel(order);
    });
  }

  get keys() {
    const show = (name, place) => ({ key: `Alt+${place + 1}`, does: name, run: () => this.#show(name) });
    return [...Object.keys(this.#tabs).map(show), { key: "Delete", does: "Cancel the selected order" }].map(
      (key) => ({ ...key, group: "Trading" }),
    );
  }

  paint() {
    const open = this.#ownOrders().filter(isOpen).length;
    const label = (name) => [name, name === "Orders" && open > 0 && h("span", { class: "tag" }, open)];
    render(
      byId("blotter-tabs"),
      h(
        "span",
        { role: "tablist" },
        Object.keys(this.#tabs).map((name) => tab(label(name), name === this.#tab, () => this.#show(name))),
      ),
      h("span", { class: "spacer" }),
      button("Order", "E", { onclick: () => this.#orderDialog.open("order") }),
      button("Verbal", "V", { onclick: () => this.#orderDialog.open("verbal") }),
    );
    const shown = this.#tabs[this.#tab]();
    const onselect = (row) => {
      this.#selected = shown.key(row);
      this.paint();
    };
    this.#table.show({ ...shown, selected: this.#selected, onselect });
  }

  #show(name) {
    this.#tab = name;
    this.#table.focus();
    this.paint();
  }

  #terms(at, order) {
    const { side, instrument, price } = describeOrder(order, this.#page.current.view.state?.date);
    return [clockTime(at), sideWord(side), withCommas(order.quantity), this.#inClass(instrument), price];
  }

  #inClass(name) {
    return longCell(name.replace(new RegExp(`^${this.#page.current.underlying} `), ""));
  }

  #fills() {
    const { view } = this.#page.current;
    const sidesOf = (trade) => ownSides(trade, this.#page.name).map((side) => ({ trade, side }));
    const correctionOf = ({ trade }) => view.corrections.get(trade.reference);
    const cells = (row) => {
      const { trade, side } = row;
      const correction = correctionOf(row);
      const { stock } = trade[`${side}er`] ?? {};
      const why = joined(stock && `tied: ${stockInWords(stock)}`, trade[`${side}_why`] ?? trade.why);
      const corrected = correction && `${capital(CORRECTED[correction.action])}: ${correction.reason}`;
      const given = trade.reassigned && `Contra corrected: ${trade.reassigned}`;
      return [
        ...this.#terms(trade.at, { ...view.corrected(trade), side }),
        longCell(corrected ?? given ?? why),
      ];
    };
    return {
      columns: [...TERMS, wide("Why", 1.2)],
      rows: [...view.fills.values()].flatMap(sidesOf).reverse(),
      key: ({ trade, side }) => `${trade.reference} ${side}`,
      rowClass: (row) => correctionOf(row)?.action === "bust" && "busted",
      cells,
      empty: "No fills today.",
    };
  }

  #positions() {
    const { view, positions } = this.#page.current;
    return {
      columns: [
        { title: "Series", width: "var(--series, 240px)" },
        ...["Bought", "Sold", "Net today"].map((each) => figure(each, "76px")),
      ],
      rows: [...(positions.traded ?? [])].sort(([one], [other]) => one.localeCompare(other)),
      key: ([symbol]) => symbol,
      cells: ([symbol, { buy, sell }]) => [
        this.#inClass(seriesName(symbol, view.state?.date)),
        withCommas(buy),
        withCommas(sell),
        buy === sell ? "0" : signed(buy - sell),
      ],
      empty: positions.traded ? "Nothing bought or sold today." : "Loading…",
    };
  }

  #orders() {
    const cancel = (order) =>
      button("Cancel", null, { class: "quiet danger", onclick: () => this.#cancel(order) });
    return {
      columns: [
        ...TERMS,
        figure("Filled"),
        wide("Status", 0.7),
        { title: unseen("Cancel"), width: "76px", class: "cancel" },
      ],
      rows: this.#ownOrders(),
      key: ({ id }) => id,
      rowClass: (order) => !isOpen(order) && "dim",
      cells: (order) => [
        ...this.#terms(order.received_at, order),
        withCommas(order.filled),
        statusOf(order),
        h("span", null, isOpen(order) && cancel(order)),
      ],
      empty: "No orders today.",
    };
  }

  /** Open ones first, then the newest. A ticket is here only while its verbal report is incomplete. */
  #ownOrders() {
    const { orders, tickets } = this.#page.current.view;
    return [...orders.values(), ...[...tickets.values()].filter(isOpen)]
      .filter(({ party }) => party.member === this.#page.name)
      .sort((one, other) => isOpen(other) - isOpen(one) || other.received_at - one.received_at);
  }

  #cancel({ id }) {
    this.#page.act({ type: "cancel", underlying: this.#page.current.underlying, id }, `Cancelled ${id}.`);
  }
}

function isOpen({ left, routed, status }) {
  return Boolean(left || routed) && status !== "cancelled";
}

function statusOf({ type, kind, status, tif, held_at }) {
  const sort =
    type === "ticket_state" ? "ticket" : kind === "sweep" ? "sweep" : tif !== "day" && tif.toUpperCase();
  return joined(status === "open" ? "working" : spaced(status), sort, held_at && `held at ${held_at}`);
}

function capital(word) {
  return word[0].toUpperCase() + word.slice(1);
}
