/** Running auctions in all the maker's classes, each answered by one key, and how the latest ended. */

import { newId } from "../lib/connection.js";
import { h, oncePerFrame, render } from "../lib/dom.js";
import { withCommas } from "../lib/prices.js";
import { SECOND } from "../lib/time.js";
import { SIDES } from "../lib/words.js";
import { describeLegs, describeOrder, namedMarket } from "../shorthand/index.js";
import { sweepsFor } from "./sweeps.js";
import { button, byId, marketText, numberField, sideWord } from "./widgets.js";

const ENDED_SHOWN = 5;
const MOST_BETTER_CENTS = 100;
// A key pressed this soon after its auction gave way to another was meant for the first.
const REACTION_MS = 300;

export class Auctions {
  #page;
  /** Oldest first: `{view, auction, answers}`, where an answer is `{command, problem?}`. */
  #seen = new Map();
  /** By key: the `offer` on screen, and when the key last left an auction. */
  #keys = { A: {}, B: {}, O: {} };
  #countDown = oncePerFrame(() => this.paint());

  constructor(page) {
    this.#page = page;
    page.connection.addEventListener("change", ({ detail: { view, events } }) => {
      for (const auction of events.filter(({ type }) => type === "auction_started")) {
        const key = `${auction.symbol} ${auction.ends_at}`;
        if (!this.#seen.has(key)) this.#seen.set(key, { key, view, auction, answers: [] });
      }
    });
  }

  get keys() {
    const { presets } = this.#page;
    const better = (step) => () =>
      this.#page.preset({
        betterByCents: Math.max(0, Math.min(MOST_BETTER_CENTS, presets.betterByCents + step)),
      });
    // A letter means nothing in the page's number fields, so it need not wait for the focus to leave one.
    const answer = (key, does) => ({
      key,
      does,
      whileTyping: true,
      run: ({ target }) => !target.matches("select") && this.#press(key),
    });
    return [
      answer("A", "Answer the oldest COLA or PIXL with the preset size and price"),
      answer("B", "Bid in the oldest COOP"),
      answer("O", "Offer in the oldest COOP"),
      { key: ">", does: "Better the price by a cent more", run: better(1) },
      { key: "<", does: "Better the price by a cent less", run: better(-1) },
    ].map((key) => ({ ...key, group: "Auctions" }));
  }

  paint() {
    const { presets } = this.#page;
    const { running = [], ended = [] } = Object.groupBy(this.#seen.values(), (each) =>
      isRunning(each) ? "running" : "ended",
    );
    for (const { key } of ended.slice(0, -ENDED_SHOWN)) this.#seen.delete(key);
    const offers = this.#offers();
    for (const [key, bound] of Object.entries(this.#keys)) {
      const offer = offers.find((each) => each.key === key);
      if (bound.offer && bound.offer.seen !== offer?.seen) bound.leftAt = performance.now();
      bound.offer = offer;
    }
    const cards = [...running, ...ended.slice(-ENDED_SHOWN).reverse()].map((each) =>
      this.#card(each, offers),
    );
    const preset = (name) => (value) => this.#page.preset({ [name]: value });
    render(
      byId("auctions"),
      h(
        "header",
        null,
        h("h2", null, "Auctions"),
        h("span", { class: "spacer" }),
        numberField("Sweep", presets.sweepSize, [1, 999_999], preset("sweepSize")),
        numberField("Better by", presets.betterByCents, [0, MOST_BETTER_CENTS], preset("betterByCents"), "¢"),
      ),
      cards.length
        ? h("ul", { class: "cards live-data", tabindex: 0, "aria-label": "Auctions" }, cards)
        : h(
            "p",
            { class: "empty" },
            "No auction is running. When one is, its button answers with the size and price set above.",
          ),
    );
    if (running.length) this.#countDown();
  }

  /** Each sweep that could be sent now. A key goes to the oldest auction that it has not answered. */
  #offers() {
    const keys = new Set(Object.keys(this.#keys));
    return [...this.#seen.values()].filter(isRunning).flatMap((seen) => {
      const { auction, view, answers } = seen;
      return sweepsFor(auction, view.books.get(auction.symbol), this.#page.presets).map((terms) => {
        const said = describeOrder({ ...terms, legs: auction.legs });
        const wanted = auction.side ? "A" : said.side === "buy" ? "B" : "O";
        const answered = answers.some(({ command, problem }) => command.side === terms.side && !problem);
        return { seen, terms, said, key: !answered && keys.delete(wanted) ? wanted : null };
      });
    });
  }

  /** Sends exactly what the screen shows beside the key. */
  #press(key) {
    const { offer, leftAt = -Infinity } = this.#keys[key];
    if (offer && isRunning(offer.seen) && performance.now() - leftAt > REACTION_MS) this.#sweep(offer);
    else this.#page.say("warn", "No auction was waiting for that key. Nothing was sent.");
  }

  async #sweep({ seen, terms }) {
    const { legs, symbol } = seen.auction;
    const kind = legs ? { type: "sweep", legs } : { type: "pixl_response", symbol };
    const answer = { command: { ...kind, id: newId("S"), ...terms } };
    seen.answers.push(answer);
    this.paint();
    answer.problem = (await this.#page.ask(answer.command)).problem;
    this.#page.say("bad", answer.problem);
  }

  #card(seen, offers) {
    const { key, view, auction, answers } = seen;
    const running = isRunning(seen);
    const left = Math.max(0, auction.ends_at - this.#page.connection.now(view.underlying));
    const { side, price, instrument } = describeOrder(auction, view.state?.date);
    const book = view.books.get(auction.symbol);
    const offer = (each) => {
      const label = `${SIDES[each.said.side]} ${each.terms.quantity} at ${each.said.price}`;
      return button(label, each.key, { class: each.key && "primary", onclick: () => this.#sweep(each) });
    };
    return h(
      "li",
      { key, class: !running && "ended" },
      h(
        "p",
        { class: "cluster" },
        h("span", { class: "tag" }, auction.kind.toUpperCase()),
        side && [sideWord(side), `${withCommas(auction.quantity)} at ${price || "market"}`],
        h("span", { class: "spacer" }),
        h("span", { class: "countdown" }, running ? `${(left / SECOND).toFixed(1)} s` : "ended"),
      ),
      h("p", null, auction.legs ? describeLegs(auction.legs, view.state?.date).title : instrument),
      running && [
        h("progress", { max: auction.ends_at - auction.at, value: left, "aria-label": "Time left" }),
        h(
          "p",
          { class: "cluster" },
          offers.filter((each) => each.seen === seen).map(offer),
          h("span", { class: "spacer" }),
          auction.legs &&
            h(
              "span",
              { class: "dim", title: "cPBBO" },
              marketText(...namedMarket(auction.legs, book?.net_bid, book?.net_ask)),
            ),
        ),
      ],
      answers.map((answer) => outcome(answer, view)),
    );
  }
}

function isRunning({ view, auction }) {
  return view.auctions.get(auction.symbol)?.ends_at === auction.ends_at;
}

function outcome({ command, problem }, view) {
  if (problem) return h("p", { class: "bad" }, problem);
  const { side, price } = describeOrder(command);
  const order = view.orders.get(command.id);
  const result = !order ? "sent" : order.left ? "in the auction" : `filled ${withCommas(order.filled)}`;
  const terms = ` ${withCommas(command.quantity)} at ${price}: ${result}`;
  return h(
    "p",
    { class: "answer" },
    command.legs ? "Your sweep: " : "Your response: ",
    sideWord(side),
    terms,
  );
}
