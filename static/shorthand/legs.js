/** Reads free-form legs: "+1 aug30 215c -2 220c +1 stock". */

import { isOption, seriesName } from "../lib/symbols.js";
import { MAX_QUANTITY } from "./bare-numbers.js";
import { Fault, Incomplete, only } from "./errors.js";
import { expiryOf, findSeries, listedSymbol } from "./series.js";

/** @typedef {import("./tokens.js").Token} Token */

const INSTRUMENTS = ["strike", "symbol", "stock"];

/**
 * A leg runs from its ratio to the next. An expiry or a root holds until another is typed.
 * @param {Token[]} tokens
 * @param {import("./parse.js").Scope} scope
 * @returns {import("../lib/symbols.js").Leg[]}
 */
export function readLegs(tokens, scope) {
  const [head, ...groups] = groupByLeg(tokens);
  checkNoStrays(tokens, head, groups);
  for (const kind of ["expiry", "root"]) checkPlaces(kind, head, groups);
  let [expiry, root] = [only(head, "expiry"), only(head, "root")];
  const legs = [];
  for (const group of groups) {
    expiry = onlyOne(group, ["expiry"]) ?? expiry;
    root = only(group, "root") ?? root;
    const instrument = instrumentOf(group, group === groups.at(-1));
    const symbol = symbolOf(instrument, expiry, root, scope);
    if (legs.some((leg) => leg.symbol === symbol)) {
      throw new Fault(instrument, `${seriesName(symbol, scope.today)} is there twice. Make it one leg.`);
    }
    const own = group.find(({ kind }) => kind === "leg_position");
    legs.push({ symbol, ratio: group[0].value, ...(own && { open_close: own.value }) });
  }
  if (legs.length < 2)
    throw new Incomplete(legs.some((leg) => isOption(leg.symbol)) ? "a second leg" : "an option leg");
  return legs;
}

/**
 * In a line that both opens and closes, the first such word after a leg's ratio is that leg's. Otherwise the word
 * is the whole order's, wherever it is.
 * @param {Token[]} tokens changed in place
 */
export function markLegPositions(tokens) {
  const isPosition = ({ kind }) => kind === "open_close";
  if (new Set(tokens.filter(isPosition).map(({ value }) => value)).size < 2) return;
  for (const group of groupByLeg(tokens).slice(1)) {
    const own = group.find(isPosition);
    if (own) own.kind = "leg_position";
  }
}

function groupByLeg(tokens) {
  const groups = [[]];
  for (const token of tokens) {
    if (token.kind === "leg") groups.push([]);
    groups.at(-1).push(token);
  }
  return groups;
}

function checkNoStrays(tokens, head, groups) {
  const [first] = groups[0];
  if (groups.length === 1 && first.value < 0 && head.at(-1)?.kind === "side") {
    throw new Fault(first, `“${first.word}” is not a size. To sell, begin with s.`);
  }
  const name = tokens.find((token) => token.kind === "family" || token.kind === "weights");
  if (name)
    throw new Fault(name, `Type a strategy by name or by legs. Remove “${name.word}” or “${first.word}”.`, {
      mayGrow: true,
    });
  const early = head.find((token) => INSTRUMENTS.includes(token.kind));
  if (early)
    throw new Fault(early, `“${early.word}” needs a ratio before it, as “${first.word}” begins a leg.`);
  const right = tokens.find((token) => token.kind === "right");
  if (right) throw new Fault(right, `“${right.word}” must follow its leg's strike.`, { mayGrow: true });
  const [ratio] = groups.find(([{ value }]) => !value || Math.abs(value) > MAX_QUANTITY) ?? [];
  if (ratio) throw new Fault(ratio, `“${ratio.word}” is not a ratio. Type 1 to 999,999.`, { mayGrow: true });
}

/** After a strike, an expiry or root might be meant for that leg, the next or all, unless each has its own. */
function checkPlaces(kind, head, groups) {
  const find = (group, wanted) => group.find((token) => token.kind === wanted);
  const options = groups.filter((group) => find(group, "strike"));
  const leading = onlyOne(head, [kind]);
  if (!leading && options.every((group) => find(group, kind))) return;
  const late = groups.find((group) => find(group, kind)?.start > find(group, "strike")?.start);
  if (late) {
    const token = find(late, kind);
    const message = `Which legs is “${token.word}” for? Put it just after the ratio of the first.`;
    throw new Fault(token, message, { mayGrow: true });
  }
}

function onlyOne(group, kinds) {
  const [first, second] = group.filter((token) => kinds.includes(token.kind));
  if (!second) return first;
  throw new Fault(
    second,
    `“${second.word}” is too much for one leg. Begin another with its ratio, such as -1.`,
  );
}

function instrumentOf(group, isLast) {
  const token = onlyOne(group, INSTRUMENTS);
  if (token && (token.kind !== "strike" || token.right)) return token;
  const what = `a series for the leg “${group[0].word}” (such as 215c, or stock)`;
  throw isLast ? new Incomplete(what) : new Fault(group[0], `Type ${what}.`);
}

function symbolOf(token, expiry, root, scope) {
  if (token.kind === "stock") return scope.underlying;
  if (token.kind === "symbol") return listedSymbol(token, scope);
  return findSeries({ root, expiry: expiryOf(expiry, scope), right: token.right, strike: token }, scope);
}
