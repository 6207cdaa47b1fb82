/** A question to the engine, such as `preview`, whose answer is kept fresh for as long as it is painted. */

import { SendError } from "../../lib/connection.js";
import { storedForm } from "../../lib/symbols.js";
import { connection, onScreen, repaint, symbolsOf } from "../state.js";

// A moving market asks again no sooner than this. A still one asks after the longer time.
const SOONEST_MS = 200;
const LATEST_MS = 2000;

export class EngineQuery {
  #answered = { terms: null, moves: null, event: null };
  #askedAt = 0;
  #asking = false;

  /** The answer to exactly this command, which may be a `rejected` event, or null until there is one. */
  answer(command, instrument) {
    if (connection.status !== "live") return null;
    const [terms, moves] = [JSON.stringify(command), movesOf(instrument)];
    const known = this.#answered.terms === terms;
    const wait = !known ? 0 : moves === this.#answered.moves ? LATEST_MS : SOONEST_MS;
    const early = this.#askedAt + wait - performance.now();
    if (early <= 0) this.#ask(command, terms, moves);
    else if (wait === SOONEST_MS) setTimeout(repaint, early);
    return known ? this.#answered.event : null;
  }

  async #ask(command, terms, moves) {
    if (this.#asking) return;
    this.#asking = true;
    this.#askedAt = performance.now();
    let event;
    try {
      [event] = await connection.send({ ...command, underlying: onScreen.view.underlying });
    } catch (error) {
      if (!(error instanceof SendError)) throw error;
      event = { type: "rejected", message: error.message };
    }
    this.#answered = { terms, moves, event };
    this.#asking = false;
    repaint();
  }
}

/** Changes whenever anything does that the answer depends on. */
function movesOf(instrument) {
  const { books, stock, state } = onScreen.view;
  const symbols = [...symbolsOf(instrument), instrument.legs && storedForm(instrument.legs).key];
  const usesStock = symbols.includes(onScreen.view.underlying);
  const numbers = symbols.map((symbol) => books.get(symbol)?.number);
  return String([instrument.command, state?.command, usesStock && stock?.command, numbers]);
}
