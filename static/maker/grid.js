/** The quote grid: one expiry's strikes, edited as a spreadsheet is. */

import { h, render } from "../lib/dom.js";
import { MILLS_PER_CENT, toCents, toText, withCommas } from "../lib/prices.js";
import { expiryName, parseSymbol, strikeText } from "../lib/symbols.js";
import { Cursor, cellAt, chainOf } from "./cursor.js";
import { bestAway, bestHere, FIELDS, isSize, nationalBest, sideOf, tick, toSize } from "./quote-math.js";
import { byId, marketText, signed, tab } from "./widgets.js";

const EXPIRIES_PER_WATCH = 100;
const FIELD_NAMES = { bid_size: "bid size", bid: "bid", ask: "offer", ask_size: "offer size" };
const figure = (title, width, more) => ({ title, width, class: ["figure", more].join(" ") });
const market = (title) => ({ title, width: "minmax(92px, 2fr)", class: "market" });
const OWN = ["Size", "Bid", "Offer", "Size"].map((title) => figure(title, "minmax(48px, 1fr)", "own"));
const CONTEXT = [figure("Net", "minmax(44px, 1fr)"), market("Away"), market("Best here")];
const COLUMNS = [
  ...CONTEXT,
  ...OWN,
  { title: "Strike", width: "var(--strike)", class: "strike" },
  ...OWN,
  ...CONTEXT.toReversed(),
];

export class Grid {
  table = byId("grid");
  cursor = new Cursor();
  /** What has been typed into the selection, until it is entered. */
  typed = "";
  #page;
  #chosen = new Map();
  #watched = new Map();
  #shown = "";

  constructor(page) {
    this.#page = page;
    this.table.addEventListener("blur", () => this.enter());
  }

  get expiries() {
    return [...this.#chain.keys()];
  }

  get expiry() {
    const chosen = this.#chosen.get(this.#page.current);
    return this.#chain.has(chosen) ? chosen : this.expiries[0];
  }

  get rows() {
    return this.#chain.get(this.expiry) ?? [];
  }

  get symbols() {
    return this.cursor.symbols(this.rows);
  }

  showExpiry(expiry) {
    if (expiry && this.enter()) this.#chosen.set(this.#page.current, expiry);
  }

  /** Puts the cursor on a series' bid. */
  goTo(symbol) {
    const { expiry, right } = parseSymbol(symbol);
    this.showExpiry(expiry);
    this.paint();
    const row = this.rows.findIndex((each) => each[right] === symbol);
    this.moveTo(row, FIELDS.indexOf("bid") + (right === "P" ? FIELDS.length : 0));
  }

  moveTo(row, column, extend) {
    if (!this.enter()) return;
    this.cursor.moveTo(this.rows, row, column, extend);
    this.table.reveal(this.cursor.row);
  }

  /** Puts what was typed into each selected cell of the cursor's kind. False if it is not valid there. */
  enter() {
    const text = this.typed;
    this.typed = "";
    this.#page.paint();
    if (!text) return true;
    const sizes = isSize(cellAt(null, this.cursor.column).field);
    const value = sizes ? toSize(text) : toCents(text);
    const isZero = Number(text) === 0;
    if (!(value > 0 || isZero)) {
      this.#page.say("bad", `${text} is not ${sizes ? "a size from 1 to 999,999" : "a price in cents"}.`);
      return false;
    }
    this.#change(
      ({ field }) => isSize(field) === sizes && (isZero ? { [sideOf(field)]: null } : { [field]: value }),
    );
    return true;
  }

  clear() {
    this.typed = "";
    this.#change(({ field }) => ({ [sideOf(field)]: null }));
  }

  /** A price moves by an increment, and a size by one. */
  nudge(direction) {
    if (!this.enter()) return;
    const { drafts } = this.#page.current;
    this.#change(({ symbol, field }) => {
      const now = drafts.quote(symbol)[field];
      const next = isSize(field) ? toSize(String(now + direction)) : tick(now, direction, drafts.increments);
      return now && next && { [field]: next };
    });
  }

  useTool(name) {
    if (!this.enter()) return;
    for (const symbol of this.symbols) this.#page.current.drafts.useTool(name, symbol);
    this.#page.say();
  }

  paint() {
    const { underlying, view, drafts } = this.#page.current;
    drafts.discard([...drafts.edits.keys()].filter((symbol) => !view.symbols.has(symbol)));
    const edited = new Set([...drafts.edits.keys()].map((symbol) => parseSymbol(symbol).expiry));
    this.#watch(underlying, [...new Set([this.expiry, ...edited])].filter(Boolean));
    const title = (expiry) => [
      expiryName(expiry, view.state?.date),
      edited.has(expiry) && h("span", { class: "warn", title: "Unsent edits" }, "●"),
    ];
    const choose = (expiry) => () => {
      this.showExpiry(expiry);
      this.table.focus();
    };
    render(
      byId("expiries"),
      this.expiries.map((expiry) => tab(title(expiry), expiry === this.expiry, choose(expiry), expiry)),
    );
    const manyRoots = this.rows.some(({ root }) => root !== this.#page.current.underlying);
    this.table.classList.toggle("many-roots", manyRoots);
    this.table.ariaBusy = this.rows.some((row) => !view.books.has(row.C ?? row.P));
    this.table.show({
      columns: COLUMNS,
      rows: this.rows,
      key: (row) => row.key,
      cells: (row) => [
        ...this.#context(row.C),
        ...FIELDS.map((_, column) => this.#cell(row, column)),
        `${manyRoots ? `${row.root} ` : ""}${strikeText(row.strikeMills)}`,
        ...FIELDS.map((_, column) => this.#cell(row, FIELDS.length + column)),
        ...this.#context(row.P).toReversed(),
      ],
      empty: view.number === null ? "Loading…" : `No series are listed in ${underlying}.`,
    });
    if (this.#shown !== `${underlying} ${this.expiry}`) this.#startAtTheMoney(`${underlying} ${this.expiry}`);
  }

  /** In a newly shown expiry, so that a selection made in another is not taken for one here. */
  #startAtTheMoney(shown) {
    const stockMills = toCents(this.#page.current.view.stock?.bid) * MILLS_PER_CENT;
    const below = this.rows.findLastIndex(({ strikeMills }) => strikeMills <= stockMills);
    this.#shown = shown;
    this.cursor.moveTo(this.rows, below, this.cursor.column);
    this.table.reveal(this.cursor.row, true);
    byId("expiries")
      .querySelector("[aria-selected=true]")
      ?.scrollIntoView({ inline: "center", block: "nearest" });
  }

  get #chain() {
    return chainOf(this.#page.current.view.symbols);
  }

  #change(fieldsFor) {
    for (const cell of this.cursor.cells(this.rows)) {
      this.#page.current.drafts.change(cell.symbol, fieldsFor(cell) || {});
    }
    this.#page.say();
  }

  /** Edits lie over live quotes, so their expiries are watched too. */
  #watch(underlying, expiries) {
    const wanted = expiries.slice(0, EXPIRIES_PER_WATCH).sort();
    if (String(wanted) === (this.#watched.get(underlying) ?? "")) return;
    this.#watched.set(underlying, String(wanted));
    this.#page.connection.follow(underlying, { expiries: wanted });
  }

  #context(symbol) {
    const { view, positions } = this.#page.current;
    const book = view.books.get(symbol);
    const shown = (best) => marketText(...["bid", "ask"].map((side) => priceText(best(book, side)) || null));
    const stopped = book && book.state !== view.state?.state && book.state.replace("_", "-");
    return [
      signed(positions.net(symbol)),
      h("span", { class: "dim" }, shown(bestAway)),
      stopped ? h("span", { class: "warn", title: book.reason }, stopped) : shown(bestHere),
    ];
  }

  #cell(row, column) {
    const { symbol, field } = cellAt(row, column);
    const { view, drafts } = this.#page.current;
    const quote = drafts.quote(symbol);
    const side = sideOf(field);
    const here = this.cursor.isAt(row.place, column);
    const fault = drafts.fault(symbol);
    const atBest =
      field === side && quote[side] && quote[side] === nationalBest(view.books.get(symbol), side);
    const attributes = {
      class: [
        here && "cursor",
        here && this.typed && "typing",
        drafts.isUnsent(symbol, field) && "unsent",
        drafts.isInFlight(symbol) && "in-flight",
        fault ? "fault" : atBest && (side === "bid" ? "buy" : "sell"),
      ],
      "aria-selected": this.cursor.covers(row.place, column),
      "data-cell": symbol && `${symbol} ${field}`,
      title: fault ?? FIELD_NAMES[field],
      onclick: ({ shiftKey }) => this.moveTo(row.place, column, shiftKey),
    };
    const text = isSize(field) ? withCommas(quote[field] ?? "") : priceText(quote[field]);
    return h("span", attributes, (here && this.typed) || text);
  }
}

function priceText(cents) {
  return cents === null ? "" : toText(cents);
}
