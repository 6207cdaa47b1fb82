/** Reads a roll, and an order in parts that each have their own side: "btc 200 aug30 195p / sto 200 sep20 190p". */

import { seriesName } from "../../lib/symbols.js";
import { readSize, settleNumbers, toMills } from "../bare-numbers.js";
import { Fault, Incomplete, only, Question } from "../errors.js";
import { readNamed } from "../named-strategies.js";
import { gcd } from "../ratios.js";

/** @typedef {import("../tokens.js").Token} Token */

const SERIES = ["expiry", "strike", "date_or_strikes", "symbol", "right", "family"];
const ROLLS = {
  long: [
    [-1, "close"],
    [1, "open"],
  ],
  short: [
    [1, "close"],
    [-1, "open"],
  ],
};

const all = (tokens, ...kinds) => tokens.filter((token) => kinds.includes(token.kind));
const namesSeries = (tokens) => all(tokens, ...SERIES).length > 0;

/**
 * The tokens of each part, or undefined if the line is for one series or strategy.
 * @param {Token[]} tokens in which "to" is still there
 */
export function partsOf(tokens) {
  const parts = bySide(tokens) ?? (all(tokens, "roll").length ? fromAndTo(tokens) : undefined);
  return parts?.map((part) => part.filter(({ kind }) => kind !== "to"));
}

function bySide(tokens) {
  const starts = all(tokens, "side").map((side) => tokens.indexOf(side));
  const parts = starts.map((start, place) => tokens.slice(place && start, starts[place + 1]));
  return parts.length > 1 && parts.every(namesSeries) ? parts : undefined;
}

function fromAndTo(tokens) {
  const divides = ({ kind }, place) =>
    ["to", "onward", "for"].includes(kind) &&
    namesSeries(tokens.slice(0, place)) &&
    isSeriesNext(tokens, place);
  const dividers = tokens.filter(divides);
  const isBackwards = dividers.at(-1)?.value === "from";
  const place = tokens.indexOf(
    isBackwards ? dividers.at(-1) : dividers.find(({ value }) => value !== "from"),
  );
  if (place < 0) return [tokens];
  const parts = [tokens.slice(0, place), tokens.slice(place + 1)];
  return isBackwards ? parts.reverse() : parts;
}

function isSeriesNext(tokens, place) {
  const rest = tokens.slice(place + 1);
  return namesSeries(rest) || (tokens[place].kind !== "for" && rest[0]?.kind === "number");
}

/**
 * The parts as one strategy that is bought. Until a roll's position is known, the likelier is taken and asked about.
 * @param {{parts: Token[][], tokens: Token[], scope: import("../parse.js").Scope, draft: object, troubles: Error[]}} reading
 */
export function readPackage({ parts: typed, tokens, scope, draft, troubles }) {
  const isRoll = typed.some((part) => !all(part, "side").length) || typed.length === 1;
  draft.side = "buy";
  for (const part of typed) settle(part, scope);
  const parts = typed.length === 1 ? dealtOut(typed[0]) : typed;
  const position = only(tokens, "position")?.value;
  const likely = likelyPosition(typed);
  if (isRoll && !position) troubles.push(askForPosition(likely));
  const sizes = sizesOf(parts, troubles);
  const unit = sizes.reduce(gcd);
  if (all(tokens, "size").length) draft.quantity = unit;
  const legs = parts.flatMap((part, place) => {
    const [sign, open_close] = isRoll ? ROLLS[position ?? likely][place] : sideOf(part);
    const named = readNamed(completed(part, parts, isRoll), scope);
    return (named.legs ?? [{ symbol: named.symbol, ratio: 1 }]).map(({ symbol, ratio }) => ({
      symbol,
      ratio: (sign * ratio * sizes[place]) / unit,
      ...(open_close && { open_close }),
    }));
  });
  const twice = legs.find((leg, place) => legs.findIndex(({ symbol }) => symbol === leg.symbol) < place);
  if (twice) {
    const message = `${seriesName(twice.symbol, scope.today)} is there twice. Change one.`;
    throw new Fault(
      tokens.findLast(({ kind }) => SERIES.includes(kind)),
      message,
      { mayGrow: true },
    );
  }
  checkOnePrice(tokens);
  draft.legs = legs;
}

/** A part may leave out its call or put, as in "roll aug 215c to sep 220". */
function settle(part, scope) {
  if (!all(part, "strike", "symbol", "right", "family").length) {
    const listed = [...scope.listing.strikes.values()].flatMap((byRoot) => [...byRoot.values()]);
    const isStrike = ({ kind, value }, place) =>
      kind === "number" &&
      !["side", "roll", "for", "at"].includes(part[place - 1]?.kind) &&
      listed.some(({ C, P }) => C.includes(toMills(value)) || P.includes(toMills(value)));
    const strike = part.findLast(isStrike);
    if (strike) strike.kind = "strike";
    else part.push({ kind: "symbol", value: "" }); // so that no other number is taken for one
  }
  settleNumbers(part, scope);
  if (part.at(-1).kind === "symbol" && !part.at(-1).value) part.pop();
}

/** "roll aug/sep 215c": what there are two of goes one to each. */
function dealtOut(tokens) {
  const pairs = ["expiry", "strike"].map((kind) => all(tokens, kind)).filter((found) => found.length === 2);
  const isSpread = all(tokens, "family").some(({ value }) => value !== "calendar" && value !== "diagonal");
  const dealt = pairs.filter(([{ kind }]) => kind === "expiry" || !isSpread);
  if (!dealt.length) throw new Incomplete("the series to roll to (such as “to sep20 220c”)");
  const kept = tokens.filter(({ kind }) => kind !== "family" || isSpread);
  return [1, 0].map((other) => kept.filter((token) => !dealt.some((pair) => pair[other] === token)));
}

/** One size in the line is every part's. */
function sizesOf(parts, troubles) {
  const given = parts.map((part) => only(part, "size")).map((token) => token && readSize(token));
  const known = given.filter(Boolean);
  if (known.length === parts.length) return given;
  if (known.length !== 1) troubles.push(new Incomplete(known.length ? "a size for each leg" : "a size"));
  return given.map((size) => size ?? known[0] ?? 1);
}

function sideOf(part) {
  return [only(part, "side").value === "buy" ? 1 : -1, only(part, "open_close")?.value];
}

/** What a part leaves unsaid is as in the nearest that says it, the earlier first. */
function completed(part, parts, isRoll) {
  const place = parts.indexOf(part);
  const others = [...parts.slice(0, place).reverse(), ...parts.slice(place + 1)];
  const rights = (tokens) =>
    tokens
      .filter((each) => each.kind === "right" || each.right)
      .map((each) => ({ ...each, kind: "right", value: each.right ?? each.value, right: undefined }));
  const ofKind = (kind) => (tokens) => all(tokens, kind);
  const shared = [
    ofKind("root"),
    ofKind("expiry"),
    ...(isRoll ? [ofKind("strike"), ofKind("family"), ofKind("weights"), rights] : []),
  ];
  if (all(part, "symbol").length) return part;
  const whole = [...part];
  for (const found of shared) {
    if (!found(whole).length) whole.push(...(others.map(found).find((each) => each.length) ?? []));
  }
  return whole;
}

function checkOnePrice(tokens) {
  const [first, second] = all(tokens, "price");
  if (second && second.start !== first.start)
    throw new Fault(second, "The legs trade as one order, at one net price. Give that, as in .85 cr.");
}

/** Who buys back the old series, or sells the new or the roll as a whole, is short. */
function likelyPosition(parts) {
  const says = (part, word) => all(part, "side", "open_close").some(({ value }) => value === word);
  const buysBack = says(parts[0], "buy") && says(parts[0], "close");
  return buysBack || says(parts.at(-1), "sell") ? "short" : "long";
}

function askForPosition(likely) {
  return new Question("whether the position is long", "Is the position long?", [
    { word: "long", label: "Long", offered: likely === "long" },
    { word: "short", label: "Short", offered: likely === "short" },
  ]);
}
