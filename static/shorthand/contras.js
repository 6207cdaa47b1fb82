/** Reads the other side of a cross: "vs alpha 60 bravo 40", "vs crowd", "vs firm 40 fac", "vs #T-104". */

import { readSize } from "./bare-numbers.js";
import { Fault, Incomplete, inWords } from "./errors.js";
import { FACILITATING, KEYWORDS, VERSUS } from "./vocabulary.js";

/** @typedef {import("./tokens.js").Token} Token */
/** @typedef {{name: Token, size?: Token, facilitating?: boolean}} TypedContra */
/** @typedef {import("./index.js").Contra} Contra */

export const MOST_MAKERS_HINTED = 8;
const TICKET = /^(?:#(.+)|(t-\d+))$/i;

const isSize = (word) => /^\d[\d,]*k?$/.test(word?.text) && !word.kind;
const isFacilitating = (word) => FACILITATING.includes(word?.text);
export const originOf = (word) => KEYWORDS.get(word.text)?.find(({ kind }) => kind === "origin")?.value;
export const plain = (name) => name.toLowerCase().replace(/\s/g, "");

/**
 * Takes the contras out of a line's words. They end at the first word that has another meaning.
 * @param {Token[]} words
 * @param {string[]} makers
 * @returns {{rest: Token[], typed: TypedContra[]}} "vs" stays in `rest`
 */
export function takeContras(words, makers) {
  const start = words.findIndex((word) => !word.kind && VERSUS.includes(word.text));
  if (start < 0) return { rest: words, typed: [] };
  const typed = [];
  let place = start + 1;
  for (; place < words.length; place += 1) {
    const [word, last] = [words[place], typed.at(-1)];
    if (last && !last.size && isSize(word)) last.size = { ...word, value: word.text };
    else if (last && isFacilitating(word)) last.facilitating = true;
    else if (beginsContra(word, words[place + 1], !last, makers)) typed.push({ name: word });
    else break;
  }
  const versus = { ...words[start], kind: "versus", value: true };
  return { rest: [...words.slice(0, start), versus, ...words.slice(place)], typed };
}

function beginsContra(word, next, isFirst, makers) {
  if (word.kind) return false;
  if (makers.some((maker) => plain(maker) === word.text)) return true;
  // In "vs alpha 60 cust open", the customer is the ticket's.
  if (originOf(word)) return isFirst || word.text === "firm" || isSize(next) || isFacilitating(next);
  return !KEYWORDS.has(word.text) && /^[\p{L}#]/u.test(word.text);
}

/**
 * A contra with no size wants the whole quantity, and so does each maker of "crowd" not named apart.
 * @param {TypedContra[]} typed
 * @param {number | undefined} quantity
 * @param {string[]} makers
 * @returns {Contra[]}
 */
export function readContras(typed, quantity, makers) {
  if (!typed.length) throw new Incomplete("a contra", contraHints(makers));
  const named = new Map();
  for (const each of typed) {
    const { name, size, facilitating } = each;
    const who = name.text === "crowd" ? { id: "" } : whoIs(each, each === typed[0], makers);
    const key = who.id ?? `#${who.ticket}`;
    if (named.has(key))
      throw new Fault(name, `“${name.word}” is a contra twice. Keep one.`, { mayGrow: true });
    if (!key) checkCrowd(each, makers);
    named.set(key, {
      ...who,
      quantity: size ? readSize(size) : quantity,
      ...(facilitating && { facilitating }),
    });
  }
  const crowd = makers.filter((id) => !named.has(id)).map((id) => ({ id, origin: "market_maker", quantity }));
  return [...named].flatMap(([key, contra]) => (key ? [contra] : crowd));
}

function checkCrowd({ name, size, facilitating }, makers) {
  if (!makers.length) throw new Fault(name, "There are no makers in this crowd. Name another contra.");
  if (size || facilitating) throw new Fault(size ?? name, "The crowd takes no size or fac. Name each maker.");
}

function whoIs({ name, size, facilitating }, isFirst, makers) {
  const isMaker = makers.some((maker) => plain(maker) === name.text);
  const origin = !isMaker && originOf(name);
  if (origin && !isFirst && !size && !facilitating) {
    throw new Fault(
      name,
      `If “${name.word}” is a contra, give its size. If it is the origin, put it before vs.`,
      {
        mayGrow: true,
      },
    );
  }
  if (origin) return { id: origin, origin };
  const ticket = !isMaker && TICKET.exec(name.word);
  if (ticket) return { ticket: ticket[1] ?? ticket[2].toUpperCase() };
  const matches = makersCalled(name.text, makers);
  if (matches.length === 1) return { id: matches[0], origin: "market_maker" };
  const hints = matches.length ? matches.map(plain) : contraHints(makers);
  const fault = matches.length ? "could be several makers" : "is not in this crowd";
  throw new Fault(name, `“${name.word}” ${fault}. Type ${inWords(hints, "or")}.`, { hints, mayGrow: true });
}

/** Those whose names begin so, unless it is the whole of one. */
export function makersCalled(text, makers) {
  const exact = makers.filter((maker) => plain(maker) === text);
  return exact.length ? exact : makers.filter((maker) => plain(maker).startsWith(text));
}

function contraHints(makers) {
  return [...makers.slice(0, MOST_MAKERS_HINTED).map(plain), ...(makers.length ? ["crowd"] : []), "firm"];
}
