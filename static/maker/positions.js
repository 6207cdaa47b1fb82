/** A maker's fills, and what they add up to. */

import { SHARES_PER_CONTRACT } from "../lib/prices.js";
import { isOption } from "../lib/symbols.js";
import { OPPOSITE } from "../lib/words.js";

const RETRY_MS = 2000;

/** The sides of a trade that are this maker's own, and not just its firm's. */
export function ownSides(trade, name) {
  if (trade.type === "away_trade") return trade.party.member === name ? [trade.side] : [];
  return ["buy", "sell"].filter((side) => trade[`${side}er`]?.member === name);
}

/** The server's totals as of one command, plus the fills since. A snapshot's fills would not reach back. */
export class Positions {
  #traded = null;
  #stale = false;
  #view;
  #name;
  #onload;
  #number = 0;
  #asked = 0;

  constructor(view, name, onload) {
    this.#view = view;
    this.#name = name;
    this.#onload = onload;
  }

  /** By symbol, `{buy, sell}`. Null until the server has answered, which it is asked only for a class on screen. */
  get traded() {
    if (this.#stale) this.#load();
    return this.#traded;
  }

  net(symbol) {
    const traded = this.traded?.get(symbol);
    return traded ? traded.buy - traded.sell : 0;
  }

  follow({ events, reset }) {
    if (reset || events.some(({ type }) => ["corrected", "reassigned", "class_state"].includes(type)))
      this.#stale = true;
    else if (this.#traded) for (const event of events) this.#add(event);
  }

  async #load() {
    this.#stale = false;
    const asked = ++this.#asked;
    const answer = await fetch(`/maker/positions/${this.#view.underlying}/`)
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null);
    if (asked !== this.#asked) return;
    this.#traded = answer && new Map(Object.entries(answer.traded));
    if (answer) {
      this.#number = answer.number;
      for (const fill of this.#view.fills.values()) this.#add(fill);
    } else setTimeout(() => this.#load(), RETRY_MS);
    this.#onload();
  }

  #add(event) {
    if (!event.reference || event.command <= this.#number) return;
    for (const side of ownSides(event, this.#name)) {
      for (const { symbol, ratio, multiplier = SHARES_PER_CONTRACT } of event.legs ?? [
        { symbol: event.symbol, ratio: 1 },
      ]) {
        const traded = this.#traded.get(symbol) ?? { buy: 0, sell: 0 };
        const units = isOption(symbol) ? 1 : multiplier;
        traded[ratio > 0 ? side : OPPOSITE[side]] += event.quantity * Math.abs(ratio) * units;
        this.#traded.set(symbol, traded);
      }
    }
  }
}
