/** A question to the REST API, whose answer is kept fresh for as long as it is painted. */

import { connection, repaint } from "../state.js";

const FRESH_MS = 2000;
// Terminals on one expiry then share the server's work.
const OPTIONS = { cache: "no-store", headers: { "Cache-Control": "max-stale=1" } };
const PATIENCE_MS = 10_000;

export class Polled {
  #read;
  #answered = { url: null, at: 0, value: null };
  #asking = false;

  /** `read(url, get)` resolves to the answer, where `get` fetches one page of JSON. */
  constructor(read = (url) => get(url)) {
    this.#read = read;
  }

  /** The answer for exactly this address: undefined until there is one, and null if there is none to be had. */
  answer(url) {
    if (connection.status !== "live") return undefined;
    const { at, value } = this.#answered;
    const age = this.#answered.url === url ? performance.now() - at : Number.POSITIVE_INFINITY;
    if (age > FRESH_MS && !this.#asking) this.#ask(url);
    return age < PATIENCE_MS ? value : undefined;
  }

  async #ask(url) {
    this.#asking = true;
    const value = await this.#read(url, get).catch(() => null);
    this.#answered = { url, at: performance.now(), value };
    this.#asking = false;
    repaint();
  }
}

async function get(url) {
  const response = await fetch(url, { ...OPTIONS, signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}
