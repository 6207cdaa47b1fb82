/** What is being entered. The command line and the order form are two ways to fill the same fields. */

import { reverseLegs } from "../../lib/symbols.js";
import { describeLegs, parse, reduceRatios, splitPrice, warningsFor } from "../../shorthand/index.js";
import { currentPage } from "../market/chain-pages.js";
import { attempt, InputError, readPrice, readSize, readTime, splitSign } from "../shared/fields.js";
import { OPPOSITE } from "../shared/wording.js";
import { focus, isBroker, listedClass, member, onScreen, showClass, today } from "../state.js";

const NO_TRADE = { side: undefined, quantity: "", price: "", symbol: undefined, legs: undefined };
const PREFIXES = { ticket: "t ", cross: "x ", pixl: "pixl " };

/** `form` holds what was set by hand, with figures as text. What the `line` says lies over it. */
export const entry = { line: "", form: blankForm(), addingLegs: false };

let parsed = { inputs: [] };

/** The parser's reading of the line, or null if it is empty. */
export function reading() {
  if (!entry.line.trim()) return null;
  const inputs = [entry.line, entry.form.action, onScreen.view.symbols, currentPage(), member.classes];
  if (inputs.some((each, place) => each !== parsed.inputs[place])) parsed = { inputs, reading: readLine() };
  return parsed.reading;
}

export function fields() {
  const typed = reading()?.draft;
  if (!typed) return entry.form;
  const price = typed.price === null ? "mkt" : (typed.price ?? "");
  const action = isBroker ? typed.action : "ticket";
  const quantity = String(typed.quantity ?? "");
  return rightWayRound({ ...entry.form, ...NO_TRADE, ...typed, action, price, quantity });
}

/** The fields as a draft: `{draft, problem, warnings}`. It may be sent only if `problem` is null. */
export function current() {
  const given = fields();
  const { draft, nearest } = reduceRatios(looseDraft(given));
  const message = attempt(() => check(given, nearest)).problem;
  const problem = reading()?.problem ?? stillNeeded(given) ?? (message ? { kind: "wrong", message } : null);
  return { draft, problem, warnings: problem ? [] : warningsFor(draft) };
}

export function isBlank() {
  const { side, quantity, price, symbol, legs } = entry.form;
  return !(entry.line.trim() || side || quantity || price || symbol || legs);
}

export function typeLine(line) {
  entry.line = line;
  if (!line.trim()) return;
  entry.form = { ...entry.form, ...NO_TRADE, contras: undefined, qcc: false, pins: {} };
  onScreen.opened = null;
  if (reading().switchTo) showClass(reading().switchTo);
  showItsBook();
}

/** An edit by hand of something that the line says takes the line's place. */
export function edit(changes) {
  const typed = { ...NO_TRADE, ...reading()?.draft };
  const overrules = Object.keys(changes).some((name) => name in typed);
  const before = overrules ? { ...fields(), reducedBy: undefined } : entry.form;
  entry.form = rightWayRound({ ...before, ...changes });
  if (overrules) entry.line = "";
  onScreen.opened = null;
  if ("symbol" in changes || "legs" in changes) showItsBook();
}

export function startTrade({ side, symbol, legs, price, quantity = fields().quantity }) {
  const instrument = legs ? { legs, symbol: undefined } : { symbol, legs: undefined };
  edit({ side, ...instrument, price: price ?? "", quantity: String(quantity), pins: {} });
  focus("#work [name=size]");
}

/** Adds a leg that this side of the trade buys or sells, or one more of a leg that it has. */
export function addLeg(symbol, side) {
  const given = fields();
  const step = side === (given.side ?? side) ? 1 : -1;
  const legs = given.legs ?? (given.symbol ? [{ symbol: given.symbol, ratio: 1 }] : []);
  const grown = legs.some((leg) => leg.symbol === symbol)
    ? legs.map((leg) => (leg.symbol === symbol ? { symbol, ratio: Number(leg.ratio) + step } : leg))
    : [...legs, { symbol, ratio: step }];
  edit({ side: given.side ?? side });
  setLegs(grown.filter(({ ratio }) => ratio !== 0));
}

/** One leg alone is a series. A price for other legs means nothing, so it goes. */
export function setLegs(legs) {
  const { side } = fields();
  if (legs.length > 1) return edit({ legs, symbol: undefined, price: "", pins: {}, side: side ?? "buy" });
  const turned = legs[0]?.ratio < 0 && { side: side === "buy" ? "sell" : "buy" };
  edit({ legs: undefined, symbol: legs[0]?.symbol, price: "", pins: {}, ...turned });
}

/** The terms that a broker's orders share stay as they were set. */
export function clear() {
  const { origin, open_close, clearing, broker } = entry.form;
  Object.assign(entry, {
    line: "",
    addingLegs: false,
    form: { ...blankForm(), origin, open_close, clearing, broker },
  });
}

export function switchClass(underlying) {
  if (underlying === onScreen.view.underlying) return;
  clear();
  showClass(underlying);
}

function blankForm() {
  const terms = { origin: "customer", open_close: "open", tif: "day", route: "", clearing: member.clearing };
  const handling = { stop: "", directed: "", match_to: "" };
  const contra = { contra_origin: "firm", contra_open_close: "open", contra_account: "" };
  const record = { account: "", paper: "", written: "", broker: "" };
  return {
    action: isBroker ? "order" : "ticket",
    ...NO_TRADE,
    ...terms,
    ...handling,
    ...contra,
    ...record,
    pins: {},
  };
}

/** A line that names no destination goes where the form says. */
function readLine() {
  const context = {
    underlying: onScreen.view.underlying,
    underlyings: member.classes.map(({ underlying }) => underlying),
    today: today(),
    symbols: onScreen.view.symbols,
    expiry: currentPage()?.expiry,
    root: currentPage()?.root,
    makers: listedClass().makers,
  };
  const plain = parse(entry.line, context);
  const prefix = plain.draft.action === "order" && PREFIXES[entry.form.action];
  if (!prefix) return plain;
  const { problem, ...rest } = parse(prefix + entry.line, context);
  const span = problem?.word && { start: problem.start - prefix.length, end: problem.end - prefix.length };
  return { ...rest, problem: problem && { ...problem, ...span } };
}

/** To buy a reversed strategy is to sell it. The form must show the side that the read-back says. */
function rightWayRound(given) {
  const legs = attempt(() => given.legs?.map(readLeg)).value;
  if (!given.side || !legs || !describeLegs(legs).reversed) return given;
  const { otherSign, figure } = splitSign(given.price);
  return {
    ...given,
    side: OPPOSITE[given.side],
    legs: reverseLegs(legs),
    price: figure && otherSign + figure,
  };
}

function showItsBook() {
  const { symbol, legs } = looseDraft(fields());
  if (symbol || legs) onScreen.instrument = { symbol, legs };
}

/** As much as can be read, without the terms that its destination has no use for. */
function looseDraft(all) {
  const { pins, written, paper, broker, tif, route, do_not_auction, contras, qcc, ...handled } = all;
  const { aon, stop, directed, cabinet, match_to, ...paired } = handled;
  const { contra_origin, contra_open_close, contra_account, ...given } = paired;
  const legs = attempt(() => given.legs?.map(readLeg)).value;
  const priceIn = (text) => attempt(() => readPrice(text)).value;
  const written_at = attempt(() => readTime(written)).value;
  const recorded = { aon, paper: paper.trim(), written_at, broker, cabinet: !legs && cabinet };
  const byAction = {
    order: {
      aon,
      tif: tif === "day" ? undefined : tif,
      ...(legs ? { do_not_auction } : { route, stop: priceIn(stop), directed }),
    },
    ticket: recorded,
    cross: { ...recorded, contras, qcc },
    pixl: { contra_origin, contra_open_close, contra_account, match_to: priceIn(match_to) },
  };
  const two = twoPrices(all);
  return {
    ...given,
    ...Object.fromEntries(Object.entries(byAction[given.action]).filter(([, value]) => value)),
    legs,
    quantity: attempt(() => readSize(given.quantity)).value,
    price: isMarket(given) ? null : priceIn(given.price),
    ...(two?.split && { ...two, average: given.price.trim() }),
  };
}

/** In the crowd, a price between two increments is some contracts at each. */
function twoPrices({ action, symbol, side, quantity, price, cabinet, qcc }) {
  if (!symbol || cabinet || qcc || (action !== "ticket" && action !== "cross")) return null;
  const size = attempt(() => readSize(quantity)).value;
  return splitPrice({ side, quantity: size, price }, onScreen.view.state?.increments);
}

function checkPixl(given) {
  if (given.legs) throw new InputError("A PIXL is for one series.");
  if (isMarket(given)) throw new InputError("A PIXL needs a start price.");
  if (given.match_to) readPrice(given.match_to, "price to match to");
}

function readLeg({ symbol, ratio }) {
  if (!/^[+-]?[1-9]\d{0,5}$/.test(ratio))
    throw new InputError("Each ratio must be a whole number, and not zero.");
  return { symbol, ratio: Number(ratio) };
}

function isMarket({ price }) {
  return /^-?\s*(mkt|market)\s*$/i.test(price);
}

function stillNeeded({ side, quantity, symbol, legs, price }) {
  const has = {
    "buy or sell": side,
    "a size": quantity,
    "a series": symbol ?? legs,
    "a price": price.replace("-", ""),
  };
  const needs = Object.keys(has).filter((name) => !has[name]);
  return needs.length ? { kind: "incomplete", message: `Still needed: ${needs.join(", ")}.` } : null;
}

function check(given, nearest) {
  readSize(given.quantity);
  const two = twoPrices(given);
  if (two?.problem) throw new InputError(two.problem);
  if (!isMarket(given) && !two) readPrice(given.price);
  given.legs?.forEach(readLeg);
  if (nearest)
    throw new InputError(`The ratio reduces, and the price does not divide. Try ${nearest.join(" or ")}.`);
  if (!/^\d{3,5}$/.test(given.clearing)) throw new InputError("The clearing number must be 3 to 5 digits.");
  if (given.action === "order") return !given.legs && given.stop && readPrice(given.stop, "stop");
  if (given.action === "pixl") return checkPixl(given);
  if (!readTime(given.written) !== !given.paper.trim()) {
    throw new InputError("A paper ticket needs both its number and the time written on it.");
  }
}
