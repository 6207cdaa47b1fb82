/** The named strategies. One table serves to build them, to recognise them and to make templates. */

import { isOption, parseSymbol, storedForm } from "../lib/symbols.js";

/**
 * @typedef {object} Shape
 * @property {string} family
 * @property {string} name
 * @property {"C" | "P"} [right] if the family has a shape for each
 * @property {ShapeLeg[]} legs what a buyer gets
 * @property {number[]} steps a template's strikes, in equal steps from the selected one
 * @property {number} expiries how many
 * @property {boolean} weighted whether the legs may have other ratios
 * @property {boolean} spelledOut whether traders differ on what buying it means
 */
/** @typedef {{ratio: number, right: "C" | "P" | "S", strike: number, expiry: number}} ShapeLeg */
/** @typedef {import("../lib/symbols.js").Leg} Leg */

/**
 * "-2C1" sells two calls at the second strike from the lowest. An apostrophe marks the later expiry, and S is
 * the stock. A diagonal's strikes are in the order of its expiries.
 * @returns {Shape}
 */
function shape(family, name, pattern, steps, options = {}) {
  const legs = pattern.split(" ").map((term) => {
    const [, ratio, right, strike, later] = /^([+-]\d)([CPS])(\d?)('?)$/.exec(term);
    return { ratio: Number(ratio), right, strike: Number(strike), expiry: later.length };
  });
  const expiries = legs.some((leg) => leg.expiry) ? 2 : 1;
  return { family, name, legs, steps, expiries, weighted: false, spelledOut: false, ...options };
}

/** @type {Shape[]} */
export const SHAPES = [
  shape("spread", "call spread", "+1C0 -1C1", [0, 1], { right: "C", weighted: true }),
  shape("spread", "put spread", "+1P1 -1P0", [-1, 0], { right: "P", weighted: true }),
  shape("calendar", "call calendar", "-1C0 +1C0'", [0], { right: "C" }),
  shape("calendar", "put calendar", "-1P0 +1P0'", [0], { right: "P" }),
  shape("diagonal", "call diagonal", "-1C0 +1C1'", [0, -1], { right: "C", spelledOut: true }),
  shape("diagonal", "put diagonal", "-1P0 +1P1'", [0, 1], { right: "P", spelledOut: true }),
  shape("straddle", "straddle", "+1C0 +1P0", [0]),
  shape("strangle", "strangle", "+1P0 +1C1", [-1, 1]),
  shape("butterfly", "call butterfly", "+1C0 -2C1 +1C2", [-1, 0, 1], { right: "C", weighted: true }),
  shape("butterfly", "put butterfly", "+1P0 -2P1 +1P2", [-1, 0, 1], { right: "P", weighted: true }),
  shape("iron_butterfly", "iron butterfly", "-1P0 +1P1 +1C1 -1C2", [-1, 0, 1], { spelledOut: true }),
  shape("condor", "call condor", "+1C0 -1C1 -1C2 +1C3", [-1, 0, 1, 2], { right: "C" }),
  shape("condor", "put condor", "+1P0 -1P1 -1P2 +1P3", [-2, -1, 0, 1], { right: "P" }),
  shape("iron_condor", "iron condor", "-1P0 +1P1 +1C2 -1C3", [-2, -1, 1, 2], { spelledOut: true }),
  shape("box", "box", "+1C0 -1C1 +1P1 -1P0", [0, 1]),
  shape("risk_reversal", "risk reversal", "-1P0 +1C1", [-1, 1], { spelledOut: true }),
  shape("combo", "combo", "+1C0 -1P0", [0], { spelledOut: true }),
  shape("buy_write", "buy-write", "-1C0 +1S", [0], { spelledOut: true }),
];

/**
 * The family that a line names. "Spread" gives way to a closer word, as in "calendar spread".
 * @param {import("./tokens.js").Token[]} tokens
 * @returns {string | undefined}
 */
export function familyOf(tokens) {
  const named = tokens.filter((token) => token.kind === "family").map((token) => token.value);
  const loose = named.length > 0 || tokens.some((token) => token.kind === "weights");
  return named.find((family) => !isLoose(family)) ?? (loose ? "spread" : undefined);
}

/** @param {string} family */
export function isLoose(family) {
  return family === "spread" || family === "ratio";
}

/** @param {string | undefined} family none for a single series */
export function strikeCount(family) {
  return SHAPES.find((each) => each.family === family)?.steps.length ?? 1;
}

/**
 * @param {Shape} shape
 * @param {{strikes: number[], expiries: string[], weights?: number[], stock: string}} terms `weights` are by strike
 * @param {(series: {expiry: string, right: "C" | "P", strikeMills: number}) => string | undefined} symbolOf
 * @returns {Leg[]}
 */
export function buildLegs({ legs }, { strikes, expiries, weights, stock }, symbolOf) {
  return legs.map(({ ratio, right, strike, expiry }) => ({
    symbol:
      right === "S" ? stock : symbolOf({ expiry: expiries[expiry], right, strikeMills: strikes[strike] }),
    ratio: weights ? Math.sign(ratio) * weights[strike] : ratio,
  }));
}

/**
 * The named strategy that these legs are, in any order. If `reversed`, to buy them is to sell it.
 * @param {Leg[]} legs
 * @returns {{shape: Shape, legs: Leg[], reversed: boolean} | null} with its `legs` as it is bought
 */
export function recognise(legs) {
  const options = legs
    .map((leg) => ({ ...leg, ...parseSymbol(leg.symbol) }))
    .filter((leg) => leg.root)
    .sort((a, b) => a.expiry.localeCompare(b.expiry) || a.strikeMills - b.strikeMills);
  const distinct = (value) => [...new Set(options.map(value))];
  const expiries = distinct((leg) => leg.expiry);
  if (!options.length || distinct((leg) => leg.root + leg.expiry).length > expiries.length) return null;
  const strikes = distinct((leg) => leg.strikeMills);
  const stock = legs.find((leg) => !isOption(leg.symbol))?.symbol;
  const symbolOf = (series) =>
    options.find((leg) => Object.entries(series).every(([term, value]) => leg[term] === value))?.symbol;
  const given = storedForm(legs);
  for (const shape of SHAPES) {
    if (shape.legs.length !== legs.length || shape.steps.length !== strikes.length) continue;
    const weights = shape.weighted ? options.map((leg) => Math.abs(leg.ratio)) : undefined;
    const built = buildLegs(shape, { strikes, expiries, weights, stock }, symbolOf);
    const stored = built.every((leg) => leg.symbol) && storedForm(built);
    if (stored.key === given.key) return { shape, legs: built, reversed: stored.reversed !== given.reversed };
  }
  return null;
}
