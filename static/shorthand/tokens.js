/** Cuts a line into words, and says what each could be. `bare-numbers.js` settles what the bare numbers are. */

import { parseSymbol } from "../lib/symbols.js";
import { Fault, inWords } from "./errors.js";
import { readDate } from "./expiries.js";
import { KEYWORDS, LABELS, LEADING, MONTH_NAMES, VERSUS } from "./vocabulary.js";

/**
 * One word may give several tokens, as "215/220cs" does.
 * @typedef {object} Token
 * @property {string} word as typed
 * @property {string} text in lower case
 * @property {number} start
 * @property {number} end
 * @property {string} [kind]
 * @property {any} [value]
 * @property {"C" | "P"} [right] of a strike
 */
/** @typedef {import("./parse.js").Scope} Scope */

const NUMBER = String.raw`(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+)`;
const OSI_TERMS = /^\d{6}[cp]\d{8}$/;
const SUFFIX_KINDS = ["right", "family", "cash", "lots"];
const MOST_HINTS = 6;

const form = (pattern) => new RegExp(`^${pattern.replaceAll("#", NUMBER)}$`);
const one = (kind, value) => [{ kind, value }];

/** Each pattern, where # is a number, and what a word of that form means. The first with a meaning wins. */
const FORMS = [
  [form("(#)"), (figure) => one("number", figure)],
  [form("(\\d+k)"), (figure) => one("size", figure)],
  [form("(?:x(#)|(#)x)"), (after, before) => one("size", after ?? before)],
  [form("([+-]\\d+)x?"), (ratio) => one("leg", Number(ratio))],
  [form("(?:@\\$?|\\$)([+-]?#)"), (figure) => one("price", figure)],
  [form("([+-]#)"), (figure) => one("price", figure)],
  [form("(\\d+(?:(?:x|:|by)\\d+)+)"), (ratios) => one("weights", ratios.split(/\D+/).map(Number))],
  [form("(#[cp]?(?:/#[cp]?)*)"), strikesOrDate],
  [form("(.+)"), dates],
  [form("(b|s|buy|sell)(#)"), (side, figure) => [...KEYWORDS.get(side), ...one("size", figure)]],
  [form("@(mkt|even)"), (price) => KEYWORDS.get(price)],
  [form("([+-])(#[cp]|stock|stk)"), (sign, rest) => [...one("leg", Number(`${sign}1`)), ...meaningsOf(rest)]],
  [form("([@$]?[\\d./]*\\d)([a-z]+)"), withSuffix],
];

/**
 * The line's words. A label such as "acct" and its value are one token.
 * @param {string} line
 * @returns {Token[]}
 */
export function splitWords(line) {
  const words = [];
  for (const { 0: word, index: start } of line.matchAll(/[^\s,·]+(?:,[^\s,·]+)*/g)) {
    const text = folded(word);
    const end = start + word.length;
    const last = words.at(-1);
    const joined = last && !last.kind && join(last.text, text);
    if (last?.kind && !last.value) Object.assign(last, { value: word, word, start, end });
    else if (joined) Object.assign(last, { text: joined, word: line.slice(last.start, end), end });
    else words.push({ word, text, start, end, kind: LABELS.get(text) });
  }
  return words;
}

/** In lower case and plain signs, each character in its place. */
export function folded(text) {
  const lower = text.replace(/[^İ]+/g, (run) => run.toLowerCase());
  return lower.replace(/[‘’]/g, "'").replace(/[−–—]/g, "-").replaceAll("×", "x");
}

export function hasMeaning(text) {
  return !!meaningsOf(text) || [LEADING, LABELS].some((words) => words.has(text)) || VERSUS.includes(text);
}

/** Two words that are one: "iron condor", or an OSI symbol with its padding. */
function join(first, second) {
  if (OSI_TERMS.test(second)) return first + second;
  return KEYWORDS.has(`${first} ${second}`) ? `${first} ${second}` : null;
}

/**
 * A word that means nothing is of the kind "unknown".
 * @param {Token[]} words
 * @param {Scope} scope
 * @returns {Token[]}
 */
export function classify(words, scope) {
  return words.flatMap((word, place) => {
    if (word.kind) return [word];
    if (place === 0 && LEADING.has(word.text))
      return [{ ...word, kind: "action", value: LEADING.get(word.text) }];
    const meanings = meaningsOf(word.text) ?? nameIn(word.text.toUpperCase(), scope) ?? one("unknown");
    return meanings.map((meaning) => ({ ...word, ...meaning }));
  });
}

function meaningsOf(text) {
  if (KEYWORDS.has(text)) return KEYWORDS.get(text);
  for (const [pattern, read] of FORMS) {
    const found = pattern.exec(text);
    const meanings = found && read(...found.slice(1));
    if (meanings) return meanings;
  }
  return null;
}

function strikesOrDate(text) {
  const strikes = text.split("/").map((part) => {
    const [, value, right] = /^(.*?)([cp])?$/.exec(part);
    return { kind: "strike", value, right: right?.toUpperCase() };
  });
  const date = readDate(text);
  return date ? one("date_or_strikes", { date, strikes }) : strikes;
}

function dates(text) {
  const typed = text.split("/").map(readDate);
  return typed.every(Boolean) ? typed.map((value) => ({ kind: "expiry", value })) : null;
}

function withSuffix(figures, suffix) {
  const after = KEYWORDS.get(suffix);
  const before = after && SUFFIX_KINDS.includes(after[0].kind) && meaningsOf(figures);
  return before ? [...before, ...after] : null;
}

/** A whole symbol, a root or a class. "$C" is the class C, where "c" alone is a call. */
function nameIn(text, scope) {
  if (parseSymbol(text)) return one("symbol", text);
  const root = text.replace(/^\$/, "");
  return classOf(root, scope) ? one("root", root) : null;
}

/**
 * The class of a root. Another class's roots are not at hand, so they are known by their usual endings.
 * @param {string} root
 * @param {Scope} scope
 * @returns {string | undefined}
 */
export function classOf(root, { underlying, underlyings, listing }) {
  if (root === underlying || listing.roots.has(root)) return underlying;
  const others = underlyings.filter((name) => name !== underlying);
  return [root, root.replace(/(?<=...)(?:W|PM)$|\d$/, "")].find((name) => others.includes(name));
}

/**
 * The longer words that begin with this text.
 * @param {string} text
 * @param {Scope} scope
 */
export function completions(text, scope) {
  return knownWords(scope).filter((word) => word !== text && word.startsWith(text));
}

function knownWords({ underlyings, listing, clients }) {
  const names = [...underlyings, ...listing.roots, ...clients.map(({ name }) => name)].map((name) =>
    name.toLowerCase(),
  );
  const months = MONTH_NAMES.map((name) => name.slice(0, 3));
  return [...new Set([...KEYWORDS.keys(), ...LABELS.keys(), ...VERSUS, ...months, ...names])];
}

/**
 * @param {Token} token of the kind "unknown"
 * @param {Scope} scope
 */
export function unknownWord(token, scope) {
  const longer = completions(token.text, scope);
  const alike = longer.length ? longer : knownWords(scope).filter((word) => oneSlipApart(token.text, word));
  const hints = alike.slice(0, MOST_HINTS);
  const advice = hints.length
    ? `Did you mean ${inWords(hints, "or")}?`
    : "Change it, or press ? for the list.";
  const mayGrow = longer.length > 0 || /[^a-z]/.test(token.text);
  return new Fault(token, `“${token.word}” is not shorthand or one of your classes. ${advice}`, {
    hints,
    mayGrow,
  });
}

/** One letter added, dropped or changed, or two swapped. Short words are all near each other. */
function oneSlipApart(typed, word) {
  if (typed.length < 3 || word.length < 3) return false;
  let same = 0;
  while (same < typed.length && typed[same] === word[same]) same += 1;
  const [a, b] = [typed.slice(same), word.slice(same)];
  return a.slice(1) === b || a === b.slice(1) || a.slice(1) === b.slice(1) || a[1] + a[0] + a.slice(2) === b;
}
