/** The tickets that brokers are representing, and the maker's answers, which inform and do not bind. */

import { h, render } from "../lib/dom.js";
import { negated, toCents, withCommas } from "../lib/prices.js";
import { joined, OPPOSITE } from "../lib/words.js";
import {
  describeLegs,
  describeOrder,
  impliedPrice,
  namedMarket,
  ORIGIN_NAMES,
  stockInWords,
} from "../shorthand/index.js";
import { toSize } from "./quote-math.js";
import { byId, marketText, sideWord } from "./widgets.js";

const REQUEST_SHOWN_MS = 60_000;

export class Crowd {
  #page;
  /** By ticket: the `quantity` and `price` as typed, and the answer last `given`. */
  #replies = new Map();

  constructor(page) {
    this.#page = page;
  }

  get keys() {
    const run = () => byId("crowd").querySelector("input")?.select();
    return [{ key: "C", does: "Answer a ticket in the crowd", group: "Trading", run }];
  }

  paint() {
    const tickets = this.#page.views.flatMap((view) =>
      [...view.announced.values()].map((each) => [each, view]),
    );
    const requests = this.#page.views.flatMap((view) => this.#requests(view));
    const count = tickets.length + requests.length;
    const open = new Set(tickets.map(([{ key }]) => key));
    for (const key of this.#replies.keys()) if (!open.has(key)) this.#replies.delete(key);
    render(
      byId("crowd"),
      h(
        "header",
        null,
        h("h2", null, "In the crowd"),
        count > 0 && h("span", { class: "tag", flash: count }, count),
      ),
      count > 0
        ? h(
            "ul",
            { class: "cards live-data" },
            requests,
            tickets.map(([ticket, view]) => this.#card(ticket, view)),
          )
        : h("p", { class: "empty" }, "No broker is representing an order."),
    );
  }

  #requests(view) {
    return [...view.asked.values()].map((request) => {
      request.timer ??= setTimeout(() => {
        if (view.asked.get(request.symbol) === request) view.asked.delete(request.symbol);
        this.#page.paint();
      }, REQUEST_SHOWN_MS);
      const { symbol, quantity, broker } = request;
      return h(
        "li",
        { key: symbol, flash: request.command },
        h(
          "p",
          { class: "cluster" },
          h("span", { class: "tag warn" }, "Market wanted"),
          quantity && `for ${withCommas(quantity)}`,
        ),
        h("p", null, describeOrder(request, view.state?.date).instrument),
        h("p", { class: "dim" }, `${broker} · answer by voice, or with your quotes`),
      );
    });
  }

  #tie(ticket, view) {
    const now = impliedPrice(ticket, view.stock);
    const yours = stockInWords({ ...ticket.stock, side: OPPOSITE[ticket.stock.side] });
    const implied =
      now && ` · stock ${now.stock} implies ${describeOrder({ ...ticket, price: now.price }).price}`;
    return h("p", null, `Tied, ${Math.abs(ticket.tie.delta)} delta: you ${yours}`, implied);
  }

  #card(ticket, view) {
    if (!this.#replies.has(ticket.key)) this.#replies.set(ticket.key, {});
    const reply = this.#replies.get(ticket.key);
    const quantity = reply.quantity ?? String(ticket.left);
    // The maker types the price of the strategy as it is named, which the ticket's legs may reverse.
    const turn = (net) =>
      ticket.legs && describeLegs(ticket.legs).reversed && toCents(net) !== null ? negated(net) : net;
    const typed = reply.price ?? turn(ticket.price) ?? "";
    const price = turn(typed);
    const said = describeOrder(ticket, view.state?.date);
    const answer = describeOrder({ ...ticket, side: OPPOSITE[ticket.side], price });
    const words = `${answer.side === "buy" ? "Bid" : "Offer"} ${answer.price}`;
    const field = (name, label, value) => {
      const oninput = ({ target }) => {
        reply[name] = target.value;
        this.#page.paint();
      };
      return h("input", { "aria-label": label, inputmode: "decimal", value, oninput });
    };
    const onsubmit = async (event) => {
      event.preventDefault();
      const terms = { ticket: ticket.key, quantity: toSize(quantity), price };
      const given = `${words} for ${withCommas(quantity)}`;
      const command = { type: "respond", underlying: view.underlying, ...terms };
      if (await this.#page.act(command, `${ticket.broker} has your answer.`)) reply.given = given;
    };
    const market = marketText(...namedMarket(ticket.legs, ticket.bid, ticket.ask));
    const details = joined(ticket.broker, ORIGIN_NAMES[ticket.origin], market && `market was ${market}`);
    return h(
      "li",
      { key: ticket.key },
      h(
        "p",
        { class: "cluster" },
        sideWord(said.side),
        `${withCommas(ticket.left)} at ${said.price}`,
        ticket.aon && h("span", { class: "tag warn" }, "AON"),
        ticket.cabinet && h("span", { class: "tag" }, "Cabinet"),
      ),
      h("p", null, said.instrument),
      ticket.tie && this.#tie(ticket, view),
      h("p", { class: "dim" }, details),
      h(
        "form",
        { class: "cluster", onsubmit },
        field("quantity", "Your size", quantity),
        "at",
        field("price", "Your price", typed),
        h("button", { disabled: !toSize(quantity) || toCents(price) === null }, words),
      ),
      reply.given && h("p", { class: "answer" }, `You answered: ${reply.given}`),
    );
  }
}
