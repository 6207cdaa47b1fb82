/**
 * `<live-table>`: keyed rows, of which only those in sight cost anything. Styles are in css/live.css.
 *
 * `show({columns, rows, key, cells, …})` paints it, and may be called every frame:
 *   columns   [{title, width, class?}], where a width is a grid track such as "60px" or "minmax(0, 1fr)"
 *   key       row => its id
 *   cells     row => a value for each column: text, or a cell made with `h`
 *   rowClass  row => classes, optional
 *   empty     what to say when there are no rows
 *   selected  the key of the selected row; `onselect(row)` follows clicks and the arrow keys
 *   onenter   (row) for Enter or a double click
 */

import { h, oncePerFrame, render } from "./dom.js";

const SPARE_ROWS = 4;

/** Text that may be cut short by its column, so it also shows on hover. */
export function longCell(text, tone) {
  return h("span", { title: text, class: ["long", tone] }, text);
}

/** A strategy's name ends with what it is, so one of more than `letters` is set smaller, on two lines. */
export function nameCell(name, letters) {
  return longCell(name, name.length > letters && "two-lines");
}

class LiveTable extends HTMLElement {
  #shown = { columns: [], rows: [] };
  #repaint = oncePerFrame(() => this.#paint());
  #rowPx = 24;
  #heightPx = 0;
  #scrolledPx = 0;

  connectedCallback() {
    this.role = "grid";
    this.tabIndex = 0;
    this.onscroll = () => {
      this.#scrolledPx = this.scrollTop;
      this.#repaint();
    };
    this.onkeydown = (event) => this.#press(event);
    new ResizeObserver(() => {
      this.#measure();
      this.#repaint();
    }).observe(this);
  }

  show(shown) {
    this.#shown = shown;
    this.#paint();
  }

  /** Scrolls the row at `place` into sight, or with `centre` to the middle. */
  reveal(place, centre = false) {
    this.#measure();
    const top = place * this.#rowPx;
    const room = this.#heightPx - 2 * this.#rowPx;
    this.scrollTop = centre ? top - room / 2 : Math.min(top, Math.max(this.scrollTop, top - room));
    this.#scrolledPx = this.scrollTop;
    this.#paint();
  }

  /** Moves the selection by `step` rows. */
  move(step) {
    const { rows, key, selected, onselect } = this.#shown;
    if (!rows.length || !onselect) return;
    const from = rows.findIndex((row) => key(row) === selected);
    const place = from < 0 ? 0 : Math.max(0, Math.min(rows.length - 1, from + step));
    // The next key may come before the next `show`.
    this.#shown.selected = key(rows[place]);
    onselect(rows[place]);
    this.reveal(place);
  }

  #measure() {
    this.#rowPx = Number.parseFloat(getComputedStyle(this).getPropertyValue("--row"));
    this.#heightPx = this.clientHeight;
    this.#scrolledPx = this.scrollTop;
  }

  #press(event) {
    if (event.target !== this || event.altKey || event.ctrlKey || event.metaKey) return;
    const { rows, key, selected, onenter } = this.#shown;
    const page = Math.floor(this.#heightPx / this.#rowPx) - 2;
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -1e9, End: 1e9 };
    const row = event.key === "Enter" && onenter && rows.find((each) => key(each) === selected);
    if (event.key in steps) this.move(steps[event.key]);
    else if (!row) return;
    else if (!event.repeat) onenter(row);
    event.preventDefault();
  }

  #paint() {
    const { columns, rows, empty } = this.#shown;
    const inSight = Math.ceil(this.#heightPx / this.#rowPx);
    const top = Math.min(Math.floor(this.#scrolledPx / this.#rowPx), rows.length - inSight);
    const first = Math.max(0, top - SPARE_ROWS);
    const title = (column) => h("span", { role: "columnheader", class: column.class }, column.title);
    render(
      this,
      h("div", { class: "row titles", role: "row" }, columns.map(title)),
      h(
        "div",
        { class: "rows", role: "rowgroup" },
        rows.slice(first, first + inSight + 2 * SPARE_ROWS).map((row) => this.#row(row)),
      ),
      !rows.length && h("p", { class: "empty" }, empty),
    );
    this.style.setProperty("--columns", columns.map(({ width }) => width).join(" "));
    Object.assign(this.children[1].style, {
      height: `${rows.length * this.#rowPx}px`,
      paddingTop: `${first * this.#rowPx}px`,
    });
  }

  #row(row) {
    const { columns, key, cells, rowClass, selected, onselect, onenter } = this.#shown;
    const cell = (content, place) => {
      const { tag, attributes, children } = content?.tag ? content : h("span", null, content);
      const classes = [columns[place].class, attributes.class].flat();
      return h(tag, { role: "gridcell", ...attributes, class: classes }, children);
    };
    const attributes = {
      key: key(row),
      role: "row",
      class: ["row", rowClass?.(row)].flat(),
      "aria-selected": key(row) === selected,
      onclick: onselect && (() => onselect(row)),
      ondblclick: onenter && (() => onenter(row)),
    };
    return h("div", attributes, cells(row).map(cell));
  }
}

customElements.define("live-table", LiveTable);
