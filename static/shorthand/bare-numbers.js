/** Settles which bare number is the size, a strike, a day or the price, and asks where that is in doubt. */

import { Fault } from "./errors.js";
import { expiriesMatching } from "./expiries.js";
import { familyOf, strikeCount } from "./strategy-shapes.js";

/** @typedef {import("./tokens.js").Token} Token */
/** @typedef {import("./parse.js").Scope} Scope */

export const MAX_QUANTITY = 999_999;

const isBare = (token) => token?.kind === "number";
const isWhole = (token) => !token.value.includes(".");
const namesInstrument = (token) => token?.kind === "right" || token?.kind === "family";
const has = (tokens, kind) => tokens.some((token) => token.kind === kind);

/**
 * @param {Token} token such as "100", "1,500" or "2k"
 * @returns {number}
 */
export function readSize(token) {
  const figure = token.value.replaceAll(",", "").replace(/k$/, "000");
  if (/^\d+$/.test(figure) && figure >= 1 && figure <= MAX_QUANTITY) return Number(figure);
  throw new Fault(token, `“${token.word}” is not a size. Type a whole number from 1 to 999,999.`);
}

/**
 * @param {string} figure
 * @returns {number} a strike in mills, or NaN if it is finer than that
 */
export function toMills(figure) {
  const found = /^(\d{0,5})(?:\.(\d{1,3})0*)?$/.exec(figure.replaceAll(",", ""));
  return found ? Number(found[1] + (found[2] ?? "").padEnd(3, "0")) : Number.NaN;
}

/**
 * Changes the kinds of the tokens in place, surest first.
 * @param {Token[]} tokens
 * @param {Scope} scope
 */
export function settleNumbers(tokens, scope) {
  settleMarked(tokens);
  const size = settleLeadingSize(tokens);
  settleSlashes(tokens, scope);
  if (size) checkNotStrike(size, tokens, scope);
  settleStrikes(tokens);
  settleDays(tokens);
  settleRest(tokens);
}

/** "at 1.05", "2 credit", "100 lots", "for 100". */
function settleMarked(tokens) {
  const followsSide = (place) => tokens[place - 1]?.kind === "side" && isWhole(tokens[place]);
  tokens.forEach((token, place) => {
    const [before, after] = [tokens[place - 1]?.kind, tokens[place + 1]?.kind];
    if (token.kind === "leg" && before === "at") Object.assign(token, { kind: "price", value: token.text });
    if (!isBare(token)) return;
    if (before === "at" || (after === "cash" && !followsSide(place))) token.kind = "price";
    else if (after === "lots") token.kind = "size";
    else if (before === "for") token.kind = isWhole(token) ? "size" : "price";
  });
}

/** The number after buy or sell is the size, unless another is marked as that, or it is the only price. */
function settleLeadingSize(tokens) {
  const side = tokens.findIndex((token) => token.kind === "side");
  const size = side < 0 ? undefined : tokens[side + 1];
  if (has(tokens, "size") || !isBare(size)) return undefined;
  const isPrice = (token) => token.kind === "price" || (isBare(token) && !isWhole(token));
  if (!isWhole(size) && tokens.filter(isPrice).length === 1) return undefined;
  size.kind = "size";
  return size;
}

/** "b 215 c 100" and "b 100 c 215" have one form. */
function checkNotStrike(size, tokens, { listing }) {
  if (!strikesWanted(tokens) || !namesInstrument(tokens[tokens.indexOf(size) + 1])) return;
  const mills = toMills(size.value);
  const chains = [...listing.strikes.values()].flatMap((byRoot) => [...byRoot.values()]);
  if (chains.some(({ C, P }) => C.includes(mills) || P.includes(mills))) throw sizeInDoubt(size, "a strike");
}

function sizeInDoubt(token, otherwise) {
  const message = `“${token.word}” could be the size or ${otherwise}. Write the size with an x, as in 10x.`;
  return new Fault(token, message);
}

function strikesWanted(tokens) {
  if (has(tokens, "leg") || has(tokens, "symbol")) return 0;
  const typed = tokens.filter((token) => token.kind === "strike").length;
  return Math.max(0, strikeCount(familyOf(tokens)) - typed);
}

/** "8/30" is a date, unless the strategy would then have no strikes. */
function settleSlashes(tokens, scope) {
  const slashes = tokens.filter((token) => token.kind === "date_or_strikes");
  const isListed = (token) => expiriesMatching(token.value.date, scope).length > 0;
  const wanted = strikesWanted(tokens);
  const lacking = runBeforeName(tokens).length < wanted;
  let strikes = slashes.filter((token) => lacking && token.value.strikes.length === wanted);
  // Until the strategy is named, what is no expiry may yet be its strikes.
  if (wanted && !tokens.some(namesInstrument)) strikes = slashes.filter((token) => !isListed(token));
  if (strikes.length > 1) {
    const [first] = strikes;
    strikes = strikes.filter((token) => !isListed(token));
    if (strikes.length !== 1) {
      throw new Fault(first, `“${first.word}” could be a date or strikes. Write the date as in aug30.`);
    }
  }
  for (const token of slashes) {
    const meanings = strikes.includes(token)
      ? token.value.strikes
      : [{ kind: "expiry", value: token.value.date }];
    tokens.splice(tokens.indexOf(token), 1, ...meanings.map((meaning) => ({ ...token, ...meaning })));
  }
}

/** The bare numbers just before "call", "put" or a strategy's name. */
function runBeforeName(tokens) {
  const end = tokens.findIndex((token, place) => namesInstrument(token) && isBare(tokens[place - 1]));
  if (end < 0) return [];
  const start = tokens.findLastIndex((token, place) => place < end && !isBare(token)) + 1;
  return tokens.slice(start, end);
}

function settleStrikes(tokens) {
  const hasLegs = has(tokens, "leg");
  const several = hasLegs || strikeCount(familyOf(tokens)) > 1;
  const beforeRight = tokens.filter((token, place) => isBare(token) && tokens[place + 1]?.kind === "right");
  // Each leg names its right, and so may each strike of a strategy: "200 put 220 call strangle".
  if (hasLegs || (several && beforeRight.length > 1)) {
    for (const token of beforeRight) {
      const [right] = tokens.splice(tokens.indexOf(token) + 1, 1);
      Object.assign(token, { kind: "strike", right: right.value });
    }
  }
  if (hasLegs) settleLastLeg(tokens);
  const wanted = strikesWanted(tokens);
  if (!wanted) return;
  const run = runBeforeName(tokens);
  for (const token of run.length ? run.slice(-wanted) : looseStrikes(tokens).slice(0, wanted)) {
    token.kind = "strike";
  }
}

/** In "+1 215c -2 220", the 220 is a strike still waiting for its call or put. */
function settleLastLeg(tokens) {
  const leg = tokens.slice(tokens.findLastIndex((token) => token.kind === "leg"));
  const strike = leg.find(isBare);
  if (strike && !["strike", "symbol", "stock"].some((kind) => has(leg, kind))) strike.kind = "strike";
}

/** With nothing to mark them, strikes come before the price, and look like strikes: 215, 217.5. */
function looseStrikes(tokens) {
  const loose = tokens.filter((token) => isBare(token) && /^[1-9][\d,]*(\.50?)?$/.test(token.value));
  if (has(tokens, "size") || !tokens.some(namesInstrument))
    return has(tokens, "size") ? loose : loose.slice(1);
  if (loose.length > strikesWanted(tokens)) throw sizeInDoubt(loose[0], "a strike");
  return loose;
}

/** "30 aug" and "aug 30", where the 30 is nothing else. */
function settleDays(tokens) {
  const isDay = (token) => isBare(token) && /^\d\d?$/.test(token.value) && token.value <= 31;
  tokens.forEach((token, place) => {
    if (token.kind !== "expiry" || token.value.day !== undefined) return;
    const day = [tokens[place - 1], tokens[place + 1]].find(isDay);
    if (!day) return;
    day.kind = "day";
    token.value = { ...token.value, day: Number(day.value) };
  });
}

/** A price has a decimal point or a mark, since "62" may be meant as 0.62. */
function settleRest(tokens) {
  for (const token of tokens.filter((each) => isBare(each) && !isWhole(each))) token.kind = "price";
  const wholes = tokens.filter(isBare);
  if (!wholes.length) return;
  if (!has(tokens, "size")) {
    if (wholes.length > 1 && !has(tokens, "price")) throw sizeInDoubt(wholes[0], "the price");
    wholes.shift().kind = "size";
  }
  const [spare] = wholes;
  if (!spare) return;
  if (tokens[tokens.indexOf(spare) - 1]?.kind === "side") {
    const size = tokens.find((token) => token.kind === "size");
    throw new Fault(size, `“${size.word}” is a second size, after “${spare.word}”. Keep one.`, {
      mayGrow: true,
    });
  }
  if (has(tokens, "price")) {
    throw new Fault(spare, `“${spare.word}” is one number too many. Remove it.`, { mayGrow: true });
  }
  const hints = [`${spare.value}.00`, ...(spare.value.length === 2 ? [`.${spare.value}`] : [])];
  const message = `If “${spare.word}” is the price, give it a decimal point: ${hints.join(" or ")}.`;
  throw new Fault(spare, message, { hints, mayGrow: true });
}
