/**
 * One class's unsent edits. Only the fields touched are kept, and the rest follows the live quote, so that
 * changing an offer never puts back a bid that has since been filled.
 */

import { FIELDS, faultIn, isMarketable, liveQuote, quoteCommand, SIDES, TOOLS } from "./quote-math.js";

export class DraftQuotes {
  /** By symbol: the fields changed, why the server last refused them, and the quote that it last took. */
  edits = new Map();
  refusals = new Map();
  taken = new Map();
  /** Edits that have been sent. They show until the book does, and are not sent again. */
  #sent = new Map();
  #view;
  #presets;

  constructor(view, presets) {
    this.#view = view;
    this.#presets = presets;
  }

  get increments() {
    return this.#view.state?.increments ?? "all_penny";
  }

  /** The quote as it would stand after sending. A price with no size takes the preset one. */
  quote(symbol) {
    const quote = { ...this.#standing(symbol), ...this.edits.get(symbol) };
    for (const side of SIDES) if (quote[side]) quote[`${side}_size`] ??= this.#presets.quoteSize;
    return quote;
  }

  isUnsent(symbol, field) {
    return this.edits.has(symbol) && this.quote(symbol)[field] !== this.#standing(symbol)[field];
  }

  fault(symbol) {
    if (!this.edits.has(symbol)) return null;
    return faultIn(this.quote(symbol), this.increments) ?? this.refusals.get(symbol) ?? null;
  }

  isMarketable(symbol) {
    return this.edits.has(symbol) && isMarketable(this.quote(symbol), this.#view.books.get(symbol));
  }

  change(symbol, fields) {
    const edit = { ...this.edits.get(symbol), ...fields };
    for (const side of SIDES) if (fields[side] === null) edit[`${side}_size`] = null;
    this.edits.set(symbol, edit);
    this.refusals.delete(symbol);
    if (!FIELDS.some((field) => this.isUnsent(symbol, field))) this.edits.delete(symbol);
  }

  useTool(name, symbol) {
    const book = this.#view.books.get(symbol);
    const size = this.#presets.quoteSize;
    this.change(symbol, TOOLS[name](this.quote(symbol), { book, increments: this.increments, size }));
  }

  discard(symbols) {
    for (const symbol of symbols) this.edits.delete(symbol);
  }

  /** Brings back the quotes last sent from here, as edits to check and send. */
  restore() {
    for (const [symbol, quote] of this.taken) if (this.#view.symbols.has(symbol)) this.change(symbol, quote);
  }

  /** Takes these edits as sent. `settle` follows, with the reason for each symbol that was not taken. */
  post(symbols) {
    const posted = new Map(symbols.map((symbol) => [symbol, this.quote(symbol)]));
    for (const [symbol, quote] of posted) this.#sent.set(symbol, quote);
    this.discard(symbols);
    const forget = (symbol) => this.#sent.get(symbol) === posted.get(symbol) && this.#sent.delete(symbol);
    const settle = (refusalOf) => {
      for (const [symbol, quote] of posted) {
        const refusal = refusalOf(symbol);
        if (!refusal) this.taken.set(symbol, quote);
        else if (forget(symbol)) {
          this.edits.set(symbol, { ...quote, ...this.edits.get(symbol) });
          this.refusals.set(symbol, refusal);
        }
      }
    };
    const commands = [...posted].map(([symbol, quote]) => quoteCommand(symbol, quote));
    return { commands, settle, shown: () => symbols.forEach(forget) };
  }

  isInFlight(symbol) {
    return this.#sent.has(symbol);
  }

  #standing(symbol) {
    return this.#sent.get(symbol) ?? liveQuote(this.#view.books.get(symbol));
  }
}
