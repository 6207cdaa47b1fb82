/** What stops a line from being sent. */

/** @typedef {import("./tokens.js").Token} Token */

/** A word that has to change. `hints` could stand in its place; `mayGrow` if more typing could mend it. */
export class Fault extends Error {
  /**
   * @param {Token} token
   * @param {string} message
   * @param {{hints?: string[], mayGrow?: boolean}} [options]
   */
  constructor(token, message, { hints = [], mayGrow = false } = {}) {
    super(message);
    Object.assign(this, { token, hints, mayGrow });
  }
}

/** Something not typed yet. The message is a noun phrase, such as "a price". */
export class Incomplete extends Error {
  /**
   * @param {string} what
   * @param {string[]} [hints]
   */
  constructor(what, hints = []) {
    super(what);
    this.hints = hints;
  }
}

/** Something in doubt, and the words that would settle it. One may be `offered` as the likely answer. */
export class Question extends Incomplete {
  /**
   * @param {string} what
   * @param {string} asks
   * @param {{word: string, label: string, offered?: boolean}[]} choices
   */
  constructor(what, asks, choices) {
    super(what);
    Object.assign(this, { asks, choices });
  }
}

/**
 * The token of a kind that a line has at most once. Saying the same thing twice is harmless.
 * @param {Token[]} tokens
 * @param {string} kind
 * @returns {Token | undefined}
 */
export function only(tokens, kind) {
  const [first, ...rest] = tokens.filter((token) => token.kind === kind);
  const other = rest.find((token) => String(token.value) !== String(first.value));
  if (other) {
    throw new Fault(other, `“${other.word}” conflicts with “${first.word}”. Keep one.`, { mayGrow: true });
  }
  return first;
}

/**
 * @param {string[]} items
 * @param {"and" | "or"} conjunction
 * @returns {string} such as "a, b or c"
 */
export function inWords(items, conjunction) {
  return items.length < 2
    ? items.join("")
    : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}
