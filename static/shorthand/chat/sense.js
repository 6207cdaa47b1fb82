/** Makes sense of a client's words together: which are only manners, which side is meant, and what is left over. */

import { Question } from "../errors.js";
import { partsOf } from "./packages.js";

/** @typedef {import("../tokens.js").Token} Token */

const MANNERS = "hi hello hey yo gm morning pls plz please thx thanks tks ty cheers work working".split(" ");
const FILLERS = new Set(
  `${MANNERS.join(" ")} can could would will you u i i'd i'll i'm im we we'd we'll we're let's lets like want wants
  wanna need needs looking look try have am are is to the a an of in on me us my our and then also ok okay new
  order them these those it now today total net limit lmt px price exp expiry expiring strike option options
  contract monthly equity held from there guys team mate sir all size`.split(/\s+/),
);
/** Elsewhere than in a roll, these mean nothing. */
const ROLL_WORDS = ["position", "onward"];
const OLD_SERIES = ["from", "out of"];
/** Custom does not hold beside these: who needs 400 at 2.90 is no seller, nor who wants 2.90 for 400 a buyer. */
const WISHES = "need needs want wants like looking look get take bought sold my our".split(" ");
const NAMES = ["right", "family"];
const CASH = { buy: "debit", sell: "credit", collect: "credit" };
/** Either side of these may be the one that is paid. */
const EITHER_WAY = ["risk_reversal", "combo", "ratio", "diagonal"];

const has = (tokens, kind) => tokens.some((token) => token.kind === kind);
const find = (tokens, kind) => tokens.find((token) => token.kind === kind);
const isWhole = (token) => token?.kind === "number" && !token.value.includes(".");
const isPrice = (token) =>
  (token?.kind === "price" && token.value !== "market") || (token?.kind === "number" && !isWhole(token));

/**
 * @param {Token[]} heard
 * @param {string} line
 * @returns {{tokens: Token[], parts?: Token[][], ignored: string[], sure: boolean}} `sure` if it is in a client's manner
 */
export function makeSense(heard, line) {
  const rolls = has(heard, "roll");
  const asks = has(heard, "request") || has(heard, "doubt");
  const marked = heard.map((token, place) => {
    if (rolls && OLD_SERIES.includes(token.text)) return { ...token, kind: "to", value: "from" };
    if (isFiller(token, heard[place + 1], heard))
      return { ...token, kind: token.text === "to" ? "to" : "filler" };
    if (asks && ["market", "mkt"].includes(token.text) && token.kind === "price")
      return { ...token, kind: "request" };
    if (token.text === "up to" && !rolls)
      return { ...token, kind: heard[place - 1]?.kind === "side" ? "filler" : "lean", value: "buy" };
    if (token.text === "down to" && !rolls) return { ...token, kind: "lean", value: "sell" };
    return ROLL_WORDS.includes(token.kind) && !rolls ? { ...token, kind: "unknown" } : token;
  });
  const spoken = marked.filter(({ kind }) => kind !== "filler");
  const strays = straysIn(spoken.filter(({ kind }) => kind !== "to"));
  const meant = spoken.filter((token) => !strays.includes(token));
  const parts = partsOf(meant);
  const tokens = meant.filter(({ kind }) => kind !== "to");
  const custom = !parts && byCustom(tokens);
  chooseFromMarket(tokens);
  const customary = custom && holds(custom, marked, strays) ? custom : null;
  if (!has(tokens, "unsure")) followLean(tokens, parts, customary);
  const sure = !!(parts || custom) || marked.some(({ text }) => MANNERS.includes(text));
  return { tokens, parts, ignored: phrasesOf(strays, marked, line), sure };
}

/** Some classes are spelt like words. One is the class if no other is named, and its series follows. */
function isFiller(token, next, tokens) {
  if (token.kind === "unknown") return FILLERS.has(token.text);
  if (token.kind !== "root" || !FILLERS.has(token.text)) return false;
  const another = tokens.some(({ kind, text }) => kind === "root" && !FILLERS.has(text));
  return (
    another || !["expiry", "date_or_strikes", "strike"].includes(next?.kind) || token.word === token.text
  );
}

/** An unknown word where the class belongs stays, to stop the line: it may be another class. */
function straysIn(tokens) {
  const hasClass = has(tokens, "root") || has(tokens, "symbol");
  const series = tokens.findIndex(({ kind }) => ["expiry", "date_or_strikes", "strike"].includes(kind));
  const mayBeClass = (token, place) =>
    !hasClass &&
    /^\$?[a-z.]{1,6}$/.test(token.text) &&
    (Math.abs(place - series) <= 2 || token.word !== token.text);
  const isSize = (token, place) =>
    token.kind === "size" || (isWhole(token) && ["side", "for"].includes(tokens[place - 1]?.kind));
  const isComplete = tokens.some(isSize) && tokens.some(isPrice);
  const isUnknown = (token, place) => token?.kind === "unknown" && !mayBeClass(token, place);
  return tokens.filter(
    (token, place) =>
      isUnknown(token, place) ||
      (isComplete &&
        isWhole(token) &&
        isUnknown(tokens[place - 1]) &&
        !NAMES.includes(tokens[place + 1]?.kind)),
  );
}

/** Runs of them, as they were written. */
function phrasesOf(strays, tokens, line) {
  const spans = [];
  let open = false;
  for (const token of tokens) {
    if (strays.includes(token)) {
      if (open) spans.at(-1).end = token.end;
      else spans.push({ start: token.start, end: token.end });
    }
    open = strays.includes(token) || (open && ["filler", "to"].includes(token.kind));
  }
  return spans.map(({ start, end }) => line.slice(start, end).trim());
}

/** A buyer says the price first and "for", and a seller the size first and "at". */
function byCustom(tokens) {
  const isSize = (token) => token?.kind === "size" || isWhole(token);
  const isStrike = (token, place) =>
    ["strike", "symbol", "date_or_strikes"].includes(token.kind) ||
    (token.kind === "number" && NAMES.includes(tokens[place + 1]?.kind));
  if (!tokens.some(isStrike)) return null;
  const said = tokens.filter(({ kind }) => kind !== "lots" && kind !== "cash");
  for (const [place, token] of said.entries()) {
    const [before, after] = [said[place - 1], said[place + 1]];
    if (token.kind === "for" && isPrice(before) && isSize(after))
      return { ...token, kind: "side", value: "buy" };
    if (token.kind === "at" && isSize(before) && isPrice(after)) return sold(token, before);
    if (token.kind === "price" && token.text.startsWith("@") && isSize(before)) return sold(token, before);
  }
  return null;
}

/** An unknown word just before the figures may be the verb. */
function holds(custom, tokens, strays) {
  const figures = tokens.findIndex(({ start }) => start === custom.start) - 1;
  return !strays.includes(tokens[figures - 1]) && !tokens.some(({ text }) => WISHES.includes(text));
}

function sold(word, size) {
  size.kind = "size";
  return { ...word, kind: "side", value: "sell" };
}

/** Whoever makes a market buys on its bid and sells on its offer. */
function chooseFromMarket(tokens) {
  const [market, side] = [find(tokens, "market"), find(tokens, "side")];
  if (!market || !side) return;
  const [price, size] = market.value[side.value];
  if (!has(tokens, "price")) tokens.push({ ...market, kind: "price", value: price });
  if (size && !has(tokens, "size")) tokens.push({ ...market, kind: "size", value: size });
}

/** "Pay" says which way the money goes, and so the side if nothing else does. */
function followLean(tokens, parts, custom) {
  const leans = tokens.filter(({ kind }) => kind === "lean");
  const eitherWay = tokens.some(
    ({ kind, value }) => kind === "weights" || (kind === "family" && EITHER_WAY.includes(value)),
  );
  if (!parts && !has(tokens, "side")) {
    const telling = leans.filter(({ value }) => value !== "collect" || !eitherWay);
    tokens.push(
      ...telling.map((lean) => ({ ...lean, kind: "side", value: lean.value === "buy" ? "buy" : "sell" })),
    );
    if (custom && !leans.length && !has(tokens, "market")) tokens.push(custom);
  }
  if (has(tokens, "cash") || tokens.some(({ kind, value }) => kind === "price" && value === "market")) return;
  tokens.push(...leans.map((lean) => ({ ...lean, kind: "cash", value: CASH[lean.value] })));
}

/** @param {Token[]} tokens with no side */
export function askForSide(tokens) {
  const market = find(tokens, "market")?.value;
  const choice = (word, label) => ({ word, label: market ? `${label} at ${market[word][0]}` : label });
  return new Question("the side", market ? "That is a market, not an order." : "Which side?", [
    choice("buy", "Buy"),
    choice("sell", "Sell"),
  ]);
}

/** Whether the client wants to know the market, and has not yet given an order. */
export function wantsMarket(tokens) {
  return (has(tokens, "request") || has(tokens, "doubt")) && !has(tokens, "price") && !has(tokens, "market");
}
