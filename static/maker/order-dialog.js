/** The dialog for a maker's own order, or for a trade made in the crowd with no floor broker. */

import { clearingDoubts } from "../lib/clearing.js";
import { newId } from "../lib/connection.js";
import { h, render } from "../lib/dom.js";
import { toCents } from "../lib/prices.js";
import { writtenMoment } from "../lib/time.js";
import { parse, readBack } from "../shorthand/index.js";
import { toSize } from "./quote-math.js";
import { button, byId } from "./widgets.js";

const WORDS = {
  order: { title: "Send an order", send: "Send order" },
  verbal: { title: "Report a verbal trade", send: "Report trade" },
};

export class OrderDialog {
  #page;
  #grid;
  #dialog = byId("entry");
  #kind = "order";
  /** The form as typed, and the ids that make sending it again harmless. */
  #form = {};
  #ids = null;
  #problem = null;
  #sending = false;

  constructor(page, grid) {
    this.#page = page;
    this.#grid = grid;
  }

  get keys() {
    return [
      { key: "E", does: "Enter an order of your own", run: () => this.open("order") },
      { key: "V", does: "Report a verbal trade with no floor broker", run: () => this.open("verbal") },
    ].map((key) => ({ ...key, group: "Trading" }));
  }

  open(kind) {
    this.#kind = kind;
    this.#form = { line: "", time: "", legPrices: "" };
    this.#ids = this.#problem = null;
    this.#dialog.showModal();
    this.paint();
    this.#dialog.querySelector("input").focus();
  }

  paint() {
    if (!this.#dialog.open) return;
    const { view, otherMakers } = this.#page.current;
    const { draft, problem, warnings } = this.#read();
    const verbal = this.#kind === "verbal";
    const wrong = this.#problem ?? (problem?.kind === "wrong" && problem.message);
    const remark = wrong || problem?.message || warnings.join(" ");
    render(
      this.#dialog,
      h(
        "form",
        { class: "stack", onsubmit: (event) => this.#send(event) },
        h("h1", { id: "entry-title" }, WORDS[this.#kind].title),
        this.#field("line", verbal ? "Your side of the trade" : "Order", "b 10 30c 1.05 open"),
        h("p", { class: "read-back" }, this.#form.line && readBack(draft, view.state?.date)),
        verbal &&
          h(
            "div",
            { class: "fields" },
            otherMakers.map((name) => this.#field(`with ${name}`, `Size with ${name}`)),
            this.#field("time", "Time traded (ET)", "now"),
            draft.legs && this.#field("legPrices", "Leg prices, in order", "calculated"),
          ),
        h("p", { role: "status", class: wrong ? "bad" : problem ? "dim" : "warn" }, remark),
        this.#doubtAbout(draft),
        h(
          "div",
          { class: "cluster" },
          h("span", { class: "spacer" }),
          button("Close", null, { onclick: () => this.#dialog.close() }),
          h(
            "button",
            { class: "primary", disabled: Boolean(problem) || this.#isInDoubt(draft) || this.#sending },
            WORDS[this.#kind].send,
          ),
        ),
      ),
    );
  }

  #doubtAbout({ clearing }) {
    const onchange = ({ target }) => {
      this.#form.sureOf = target.checked && clearing;
      this.paint();
    };
    const tick = h("input", { type: "checkbox", checked: this.#form.sureOf === clearing, onchange });
    const [doubt] = clearingDoubts([clearing], this.#page.clearingNumbers);
    return (
      doubt &&
      h("label", { key: "doubt" }, h("span", { class: "cluster warn" }, tick, `${doubt} Send it anyway.`))
    );
  }

  #isInDoubt({ clearing }) {
    return (
      this.#form.sureOf !== clearing && clearingDoubts([clearing], this.#page.clearingNumbers).length > 0
    );
  }

  #field(name, label, placeholder) {
    const oninput = ({ target }) => {
      this.#form[name] = target.value;
      this.#ids = this.#problem = null;
      this.paint();
    };
    const value = this.#form[name] ?? "";
    return h("label", { key: name }, label, h("input", { value, placeholder, oninput, autocomplete: "off" }));
  }

  #read() {
    const { underlying, view } = this.#page.current;
    const context = { underlying, today: view.state?.date, symbols: view.symbols, expiry: this.#grid.expiry };
    const reading = parse(this.#form.line, context);
    const draft = { origin: "market_maker", open_close: "open", ...reading.draft };
    if (reading.problem) return { ...reading, draft };
    const wrong = (message) => ({ ...reading, draft, problem: { kind: "wrong", message } });
    if (draft.action !== "order") return wrong("Begin with b or s.");
    if (draft.origin !== "market_maker") return wrong("A market maker trades only for its own account.");
    return { ...reading, draft, ...(this.#kind === "verbal" && this.#readReport(draft)) };
  }

  /** Gives the `report`'s own fields, or a `problem`. */
  #readReport({ quantity, price, legs, tif, route, do_not_auction }) {
    const { time, legPrices } = this.#form;
    const stop = (message, kind = "wrong") => ({ problem: { kind, message } });
    const { otherMakers } = this.#page.current;
    const sizes = otherMakers.map((id) => [id, this.#form[`with ${id}`]?.trim()]).filter(([, size]) => size);
    const contras = sizes.map(([id, size]) => ({ id, origin: "market_maker", quantity: toSize(size) }));
    const total = contras.reduce((sum, contra) => sum + contra.quantity, 0);
    const written_at = time.trim() ? writtenMoment(time, this.#page.connection.now()) : undefined;
    const leg_prices = legs && legPrices.trim() ? legPrices.trim().split(/[\s,]+/) : undefined;
    if (!otherMakers.length) return stop("No other market maker is in this crowd.");
    if (price === null) return stop("Give the price that was agreed.");
    if (tif || route || do_not_auction) return stop("Remove the words that are for an electronic order.");
    if (contras.some((contra) => !contra.quantity)) return stop("A size is a whole number above zero.");
    if (total !== quantity)
      return stop(`The other side's sizes come to ${total} of ${quantity}.`, "incomplete");
    if (written_at === null) return stop("Give the time as 10:45 or 10:45:30.");
    if (leg_prices && (leg_prices.length !== legs.length || leg_prices.map(toCents).includes(null))) {
      return stop(`Give ${legs.length} leg prices, in the order of the legs.`);
    }
    return { report: { quantity, price, contras, written_at, leg_prices, because: "no_floor_broker" } };
  }

  async #send(event) {
    event.preventDefault();
    const { draft, problem, report } = this.#read();
    if (problem || this.#isInDoubt(draft) || this.#sending) return;
    const { underlying } = this.#page.current;
    const { action, reducedBy, ...terms } = draft;
    this.#ids ??= { entry: newId(report ? "T" : "O"), report: newId("V") };
    const ids = this.#ids;
    const named = (id) => ({ underlying, id, request_id: id });
    const entry = {
      type: report ? "ticket" : "order",
      ...named(ids.entry),
      clearing: this.#page.clearing,
      ...terms,
    };
    this.#sending = true;
    this.paint();
    let answer = await this.#page.ask(entry);
    if (report && !answer.problem) {
      answer = await this.#page.ask({ type: "verbal", ...named(ids.report), ticket: ids.entry, ...report });
      if (answer.problem && !answer.unknown)
        await this.#page.ask({ type: "cancel", underlying, id: ids.entry });
    }
    this.#sending = false;
    this.#finish(answer, report);
  }

  #finish({ events, problem, unknown }, report) {
    this.#problem = unknown ? "No answer came. Send it again unchanged: nothing is done twice." : problem;
    if (!unknown) this.#ids = null;
    if (problem) return this.#page.say("bad", this.#problem);
    this.#dialog.close();
    const flag = events.find(({ type }) => type === "flagged");
    if (flag) this.#page.say("warn", `Reported, and flagged for the supervisors: ${flag.message}`);
    else this.#page.say("good", report ? "The trade is reported." : "The order is in.");
  }
}
