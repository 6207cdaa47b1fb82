/** Reads a single series, or a strategy given by name. */

import { parseSymbol } from "../lib/symbols.js";
import { MAX_QUANTITY, toMills } from "./bare-numbers.js";
import { Fault, Incomplete, only } from "./errors.js";
import { expiryHints } from "./expiries.js";
import { expiryOf, findSeries, listedSymbol } from "./series.js";
import { buildLegs, familyOf, isLoose, SHAPES } from "./strategy-shapes.js";

/** @typedef {import("./tokens.js").Token} Token */
/** @typedef {import("./parse.js").Scope} Scope */

const STRIKE_NEEDS = ["a strike", "two strikes", "three strikes", "four strikes"];
const BESIDE_A_SYMBOL = ["expiry", "strike", "right", "family", "weights"];

const all = (tokens, kind) => tokens.filter((token) => token.kind === kind);

/**
 * @param {Token[]} tokens
 * @param {Scope} scope
 * @returns {{symbol: string} | {legs: import("../lib/symbols.js").Leg[]}}
 */
export function readNamed(tokens, scope) {
  const stock = only(tokens, "stock");
  if (stock) throw new Fault(stock, "Stock trades only as a leg. Give each leg a ratio: +1 stock -1 215c.");
  const symbol = only(tokens, "symbol");
  if (symbol) return { symbol: readWholeSymbol(symbol, tokens, scope) };
  const expiries = all(tokens, "expiry").map((token) => ({ token, date: expiryOf(token, scope) }));
  const strikes = all(tokens, "strike");
  const family = readFamily(tokens, expiries.length, strikes.length);
  if (family) return { legs: readStrategy(family, tokens, expiries, scope) };
  if (!strikes.length) throw new Incomplete("a series (such as 215c)");
  if (strikes.length > 1 || expiries.length > 1)
    throw new Incomplete("the strategy", likelyNames(strikes, expiries));
  const typed = { root: only(tokens, "root"), right: readRight(tokens), strike: strikes[0] };
  return { symbol: findSeries({ ...typed, expiry: expiryOf(expiries[0]?.token, scope) }, scope) };
}

function readWholeSymbol(symbol, tokens, scope) {
  const extra = tokens.find((token) => BESIDE_A_SYMBOL.includes(token.kind));
  if (extra) throw new Fault(extra, `The symbol says it all. Remove “${extra.word}”.`, { mayGrow: true });
  return listedSymbol(symbol, scope);
}

function likelyNames(strikes, expiries) {
  if (expiries.length > 1) return [strikes.length > 1 ? "diag" : "cal"];
  return { 2: ["cs", "ps", "strangle", "rr", "box"], 3: ["fly", "ifly"], 4: ["condor", "ic"] }[
    strikes.length
  ];
}

/** Over two expiries, a "spread" is a calendar or a diagonal, by its strikes. */
function readFamily(tokens, expiryCount, strikeCount) {
  only(
    tokens.filter((token) => !isLoose(token.value)),
    "family",
  );
  const family = familyOf(tokens);
  if (family !== "spread" || expiryCount < 2) return family;
  return strikeCount > 1 ? "diagonal" : "calendar";
}

/** Every mention of call or put, whether a word or a strike's last letter. */
function rightsIn(tokens) {
  return tokens
    .filter((token) => token.kind === "right" || token.right)
    .map((token) => ({ ...token, kind: "right", value: token.right ?? token.value }));
}

function readRight(tokens) {
  const right = only(rightsIn(tokens), "right");
  if (!right) throw new Incomplete("call or put", ["c", "p"]);
  return right.value;
}

function readStrategy(family, tokens, typedExpiries, scope) {
  const shapes = SHAPES.filter((each) => each.family === family);
  const typed = all(tokens, "strike");
  checkStrikes(typed, shapes[0], all(tokens, "family").at(-1));
  const shape = shapes[0].right ? shapes.find((each) => each.right === readRight(tokens)) : shapes[0];
  const expiries = readExpiries(shape, typedExpiries, scope);
  // A diagonal pairs each strike with the expiry typed in the same place.
  const rank = (token) =>
    family === "diagonal" ? expiries.indexOf(typedExpiries[typed.indexOf(token)].date) : toMills(token.value);
  const ordered = typed.toSorted((a, b) => rank(a) - rank(b));
  const weights = readWeights(shape, tokens, typed, ordered);
  const strikes = ordered.map((token) => toMills(token.value));
  const root = only(tokens, "root");
  const legs = buildLegs(shape, { strikes, expiries, weights, stock: scope.underlying }, (series) => {
    const strike = ordered.find((_, place) => Object.is(strikes[place], series.strikeMills));
    return findSeries({ ...series, root, strike }, scope);
  });
  if (!shape.right) checkRights(shape, legs, tokens);
  return legs;
}

function checkStrikes(typed, { family, steps }, nameToken) {
  const wanted = STRIKE_NEEDS[steps.length - 1];
  const name = family.replace("_", " ");
  if (typed.length < steps.length) throw new Incomplete(`${wanted} for the ${name}`);
  const extra = typed[steps.length];
  if (extra) {
    const message = `The ${name} takes ${wanted}, and the line has ${typed.length}.`;
    throw new Fault(nameToken ?? extra, message, { mayGrow: true });
  }
  const mills = typed.map((token) => toMills(token.value));
  const twice = typed.find((_, place) => mills.slice(0, place).includes(mills[place]));
  if (twice)
    throw new Fault(twice, `The strike ${twice.value} is there twice. Change one.`, { mayGrow: true });
}

function readExpiries(shape, typed, scope) {
  const extra = typed[shape.expiries]?.token;
  if (extra) throw new Fault(extra, `“${extra.word}” is one expiry too many for the ${shape.name}.`);
  if (shape.expiries === 1) return [expiryOf(typed[0]?.token, scope)];
  if (typed.length < 2) throw new Incomplete(`two expiries for the ${shape.name}`, expiryHints(scope));
  if (typed[0].date === typed[1].date) {
    throw new Fault(typed[1].token, `The ${shape.name} needs two different expiries.`, { mayGrow: true });
  }
  return typed.map(({ date }) => date).sort();
}

/** Each figure of "1x2" goes with the strike typed in the same place. */
function readWeights(shape, tokens, typed, ordered) {
  const token = only(tokens, "weights");
  if (!token && all(tokens, "family").some(({ value }) => value === "ratio"))
    throw new Incomplete("the ratio", ["1x2"]);
  if (!token) return undefined;
  const weights = token.value;
  if (!shape.weighted) {
    throw new Fault(token, `For this ${shape.name} in a ratio, type each leg: +1 215c -2 220c.`);
  }
  if (weights.length !== typed.length || weights.some((weight) => weight < 1 || weight > MAX_QUANTITY)) {
    const message = `“${token.word}” needs a figure from 1 to 999,999 for each of the ${typed.length} strikes.`;
    throw new Fault(token, message, { mayGrow: true });
  }
  const bought = ordered[shape.legs[0].strike];
  if (shape.family === "spread" && weights[0] !== weights[1] && bought !== typed[0]) {
    const swapped = `${typed[1].value}/${typed[0].value}`;
    throw new Fault(
      typed[0],
      `Which strike has the ${weights[0]}? Type ${swapped} for this ${shape.name}, or each leg.`,
    );
  }
  return ordered.map((strike) => weights[typed.indexOf(strike)]);
}

/** A strategy with its own calls and puts must agree with any that were typed. */
function checkRights(shape, legs, tokens) {
  const options = legs.map((leg) => parseSymbol(leg.symbol)).filter(Boolean);
  const agrees = (token) =>
    token.right
      ? options.some(
          ({ right, strikeMills }) => right === token.right && strikeMills === toMills(token.value),
        )
      : token.kind !== "right" || options.every(({ right }) => right === token.value);
  const odd = tokens.find((token) => !agrees(token));
  if (odd) {
    const message = `“${odd.word}” does not fit the ${shape.name}. Leave out call and put, or type each leg.`;
    throw new Fault(odd, message, { mayGrow: true });
  }
}
