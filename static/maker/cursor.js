/** The cells chosen in the quote grid: a row for each strike, with the call's four fields and then the put's. */

import { parseSymbol } from "../lib/symbols.js";
import { FIELDS } from "./quote-math.js";

export const LAST_COLUMN = 2 * FIELDS.length - 1;
const chains = new WeakMap();

/** By expiry, soonest first: rows of `{key, root, strikeMills, C, P}`. */
export function chainOf(symbols) {
  if (!chains.has(symbols)) {
    const listed = [...symbols].map((symbol) => ({ symbol, ...parseSymbol(symbol) }));
    listed.sort(
      (a, b) =>
        a.expiry.localeCompare(b.expiry) || a.root.localeCompare(b.root) || a.strikeMills - b.strikeMills,
    );
    const chain = new Map();
    for (const { symbol, expiry, root, strikeMills, right } of listed) {
      if (!chain.has(expiry)) chain.set(expiry, []);
      const rows = chain.get(expiry);
      const key = `${expiry} ${root} ${strikeMills}`;
      if (rows.at(-1)?.key !== key) rows.push({ key, place: rows.length, root, strikeMills });
      rows.at(-1)[right] = symbol;
    }
    chains.set(symbols, chain);
  }
  return chains.get(symbols);
}

/** Where only one of a strike's call and put is listed, the other's cells have no `symbol`. */
export function cellAt(row, column) {
  return { symbol: row?.[column < FIELDS.length ? "C" : "P"], field: FIELDS[column % FIELDS.length] };
}

export class Cursor {
  row = 0;
  column = FIELDS.indexOf("bid");
  #anchor = { row: this.row, column: this.column };

  /** With `extend`, the selection stretches from where it began. */
  moveTo(rows, row, column, extend = false) {
    this.row = Math.max(0, Math.min(rows.length - 1, row));
    this.column = Math.max(0, Math.min(LAST_COLUMN, column));
    if (!extend) this.#anchor = { row: this.row, column: this.column };
  }

  selectAll(rows) {
    this.#anchor = { row: rows.length - 1, column: LAST_COLUMN };
    this.moveTo(rows, 0, 0, true);
  }

  isAt(row, column) {
    return row === this.row && column === this.column;
  }

  covers(row, column) {
    const between = (value, one, other) => (value - one) * (value - other) <= 0;
    return between(row, this.row, this.#anchor.row) && between(column, this.column, this.#anchor.column);
  }

  cells(rows) {
    const columns = Array.from({ length: LAST_COLUMN + 1 }, (_, column) => column);
    return rows
      .flatMap((row) =>
        columns.filter((each) => this.covers(row.place, each)).map((each) => cellAt(row, each)),
      )
      .filter(({ symbol }) => symbol);
  }

  symbols(rows) {
    return [...new Set(this.cells(rows).map(({ symbol }) => symbol))];
  }
}
