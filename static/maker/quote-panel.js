/** What surrounds the grid: its keys, the bulk tools, and sending. */

import { COMMANDS_PER_REQUEST } from "../lib/connection.js";
import { h, render } from "../lib/dom.js";
import { keyName } from "../lib/keys.js";
import { seriesName } from "../lib/symbols.js";
import { plural } from "../lib/words.js";
import { LAST_COLUMN } from "./cursor.js";
import { Grid } from "./grid.js";
import { faultIn } from "./quote-math.js";
import { button, byId, numberField } from "./widgets.js";

// Longer than the server may hold back a book, so that a sent quote never flickers to the old one.
const BOOK_FOLLOWS_MS = 400;
const PAGE_ROWS = 15;
const TOOLS = [
  ["join", "Join", "J", "Match the national best bid and offer"],
  ["size", "Set size", "S", "Give both sides the preset size"],
  ["widen", "Widen", "W", "Widen by an increment on each side"],
  ["narrow", "Narrow", "N", "Narrow by an increment on each side"],
  ["up", "Up", "U", "Shift up an increment"],
  ["down", "Down", "D", "Shift down an increment"],
];
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-PAGE_ROWS, 0],
  PageDown: [PAGE_ROWS, 0],
  Home: [-1e9, 0],
  End: [1e9, 0],
};

export class QuotePanel {
  #page;
  /** The marketable quotes that the maker has been asked about. */
  #warnedOf = "";

  constructor(page) {
    this.#page = page;
    this.grid = new Grid(page);
    // Before the table's own handler, which moves by whole rows.
    byId("quotes").addEventListener("keydown", (event) => this.#press(event), { capture: true });
  }

  get keys() {
    const { grid } = this;
    const turn = (step) => () => grid.showExpiry(grid.expiries[grid.expiries.indexOf(grid.expiry) + step]);
    return [
      { key: "0–9", does: "Type a price or size into the selection; 0 withdraws the side" },
      { key: "Enter", does: "Enter it and go down; Tab goes right" },
      { key: "Shift+ArrowDown", does: "Select more cells, with any arrow" },
      { key: "Ctrl+A", does: "Select the whole expiry" },
      { key: "+", does: "Up an increment, or one contract; − goes down" },
      { key: "Delete", does: "Withdraw the selected sides" },
      {
        key: "Escape",
        does: "Back to the grid; there, discard the selection's edits",
        run: () => grid.table.focus(),
      },
      { key: "[", does: "Earlier expiry", run: turn(-1) },
      { key: "]", does: "Later expiry", run: turn(1) },
      ...TOOLS.map(([name, , key, does]) => ({ key, does, repeats: true, run: () => grid.useTool(name) })),
      { key: "L", does: "Bring back the last quotes sent, as edits", run: () => this.#restore() },
      { key: "Ctrl+Enter", does: "Send every edit in the class", run: () => void this.send() },
    ].map((key) => ({ ...key, group: "Quotes" }));
  }

  async send() {
    if (!this.grid.enter()) return;
    const { drafts } = this.#page.current;
    const symbols = [...drafts.edits.keys()];
    if (!symbols.length || !this.#check(symbols)) return;
    const requests = [];
    for (let start = 0; start < symbols.length; start += COMMANDS_PER_REQUEST) {
      requests.push(this.#post(drafts, symbols.slice(start, start + COMMANDS_PER_REQUEST)));
    }
    this.#page.say();
    await Promise.all(requests);
    const refused = symbols.filter((symbol) => drafts.refusals.has(symbol));
    if (!refused.length) return this.#page.say("good", `Sent ${plural(symbols.length, "quote")}.`);
    const why = drafts.refusals.get(refused[0]);
    this.#page.say("bad", `${refused.length} of ${plural(symbols.length, "quote")} not taken. ${why}`);
  }

  paint() {
    const { grid } = this;
    const { current, notice, presets } = this.#page;
    const { edits, taken } = current.drafts;
    const onGrid = (work) => () => {
      work();
      this.#page.paint();
      grid.table.focus();
    };
    grid.paint();
    render(
      byId("tools"),
      button("All", null, { title: "Select the whole expiry", onclick: onGrid(() => this.#selectAll()) }),
      TOOLS.map(([name, label, key, title]) =>
        button(label, key, { title, onclick: onGrid(() => grid.useTool(name)) }),
      ),
      button("Withdraw", null, { onclick: onGrid(() => grid.clear()) }),
      h("span", { class: "spacer" }),
      this.#touchField(),
      numberField("Quote size", presets.quoteSize, [1, 999_999], (quoteSize) =>
        this.#page.preset({ quoteSize }),
      ),
    );
    render(
      byId("send-bar"),
      h("p", { id: "notice", role: "status", class: notice?.tone ?? "dim" }, notice?.text ?? this.#hint()),
      button("Last quotes", "L", { disabled: !taken.size, onclick: onGrid(() => this.#restore()) }),
      button("Discard", null, {
        disabled: !edits.size,
        onclick: onGrid(() => this.#discard([...edits.keys()])),
      }),
      button(edits.size ? `Send ${plural(edits.size, "quote")}` : "Send", "Ctrl+Enter", {
        class: "primary",
        disabled: !edits.size && !grid.typed,
        // With the focus left where it is, a bad figure still being typed stops the send.
        onmousedown: (event) => event.preventDefault(),
        onclick: onGrid(() => this.send()),
      }),
    );
  }

  #hint() {
    const chosen = this.grid.symbols;
    if (chosen.length !== 1) return chosen.length ? `${chosen.length} series selected` : "";
    const { drafts, view } = this.#page.current;
    return [seriesName(chosen[0], view.state?.date), drafts.fault(chosen[0])].filter(Boolean).join(": ");
  }

  /** A tablet shows its keyboard only for a real field. */
  #touchField() {
    const { grid } = this;
    return h("input", {
      class: "by-touch",
      inputmode: "decimal",
      placeholder: "Value",
      "aria-label": "Price or size for the selection",
      value: grid.typed,
      oninput: ({ target }) => {
        grid.typed = target.value.trim();
        this.#page.paint();
      },
      onblur: () => grid.enter(),
      onkeydown: ({ key }) => {
        if (key === "Enter") grid.enter();
      },
    });
  }

  /** Nothing is sent while a quote would be refused, and one that would trade at once is asked about. */
  #check(symbols) {
    const { drafts, view } = this.#page.current;
    const stop = (symbol, tone, text) => {
      this.grid.goTo(symbol);
      this.#page.say(tone, `${seriesName(symbol, view.state?.date)}: ${text}`);
      return false;
    };
    for (const symbol of symbols) {
      const fault = faultIn(drafts.quote(symbol), drafts.increments);
      if (fault) return stop(symbol, "bad", `${fault} Nothing was sent.`);
      if (!view.books.has(symbol)) return stop(symbol, "warn", "Its book is still loading. Send again.");
    }
    const marketable = symbols.filter((symbol) => drafts.isMarketable(symbol));
    const terms = JSON.stringify(marketable.map((symbol) => [symbol, drafts.quote(symbol)]));
    const confirmed = !marketable.length || terms === this.#warnedOf;
    this.#warnedOf = confirmed ? "" : terms;
    const more = marketable.length > 1 ? `, as do ${marketable.length - 1} more` : "";
    return (
      confirmed ||
      stop(marketable[0], "warn", `This locks or crosses the market${more}. Send again to confirm.`)
    );
  }

  async #post(drafts, symbols) {
    const { commands, settle, shown } = drafts.post(symbols);
    const { events, problem } = await this.#page.ask(commands);
    const refusals = events.filter(({ type }) => type === "rejected");
    const messages = new Map(refusals.map(({ symbol, message }) => [symbol, message]));
    const forAll = refusals.length ? messages.get(undefined) : problem;
    settle((symbol) => messages.get(symbol) ?? forAll);
    setTimeout(() => {
      shown();
      this.#page.paint();
    }, BOOK_FOLLOWS_MS);
  }

  #restore() {
    this.#page.current.drafts.restore();
    this.#page.say();
  }

  #discard(symbols) {
    this.#page.current.drafts.discard(symbols);
    this.#page.say();
  }

  #selectAll() {
    if (this.grid.enter()) this.grid.cursor.selectAll(this.grid.rows);
    this.#page.say();
  }

  #press(event) {
    const run = event.target === this.grid.table && this.#actionFor(event);
    if (!run) return;
    run();
    event.preventDefault();
    event.stopPropagation();
    this.#page.paint();
  }

  #actionFor(event) {
    const { grid } = this;
    const { row, column } = grid.cursor;
    const name = keyName(event);
    const move = (rows, columns, extend) => () => {
      if (this.#page.notice?.tone === "good") this.#page.say();
      grid.moveTo(row + rows, column + columns, extend);
    };
    const type = (typed) => () => Object.assign(grid, { typed });
    if (/^[\d.]$/.test(name)) return type((grid.typed + name).slice(0, 9));
    const step = MOVES[name.replace("Shift+", "")];
    if (step) return move(...step, event.shiftKey);
    return {
      Enter: move(1, 0),
      Tab: column < LAST_COLUMN && move(0, 1),
      "Shift+Tab": column > 0 && move(0, -1),
      "Ctrl+A": () => this.#selectAll(),
      "+": () => grid.nudge(1),
      "=": () => grid.nudge(1),
      "-": () => grid.nudge(-1),
      Delete: () => grid.clear(),
      Backspace: grid.typed ? type(grid.typed.slice(0, -1)) : () => grid.clear(),
      Escape: grid.typed ? type("") : () => this.#discard(grid.symbols),
    }[name];
  }
}
