/** What is being entered. The command line and the order form are two ways to fill the same fields. */

import { isOption, reverseLegs } from "../../lib/symbols.js";
import {
  certainSign,
  clientTerms,
  describeLegs,
  parse,
  reduceRatios,
  splitPrice,
  warningsFor,
} from "../../shorthand/index.js";
import { Polled } from "../greeks/polled.js";
import { currentPage } from "../market/chain-pages.js";
import { attempt, InputError, readPrice, readSize, readTime, splitSign } from "../shared/fields.js";
import { OPPOSITE } from "../shared/wording.js";
import { focus, isBroker, listedClass, member, onScreen, showClass, today } from "../state.js";

const NO_TRADE = {
  side: undefined,
  quantity: "",
  price: "",
  symbol: undefined,
  legs: undefined,
  tie: undefined,
};
const UNQUOTED = { text: undefined, doubts: undefined };
const LONGEST_TEXT = 2000;
const PREFIXES = { ticket: "t ", cross: "x ", pixl: "pixl " };

/**
 * `form` holds what was set by hand, with figures as text. What the `line` says lies over it, until an edit takes
 * it `intoForm`. `quoted` is the client's own text, once it has been pasted or answers have been added to it.
 */
export const entry = { line: "", quoted: "", form: blankForm(), intoForm: false, addingLegs: false };

const greeks = new Polled();
let parsed = { inputs: [] };

/** The parser's reading of the line, or null if it is empty. */
export function reading() {
  if (!entry.line.trim()) return null;
  const { legs, tie } = parsed.reading?.draft ?? {};
  const leaning = legs && tie && parsed.reading.questions.length > 0 && String(Math.sign(deltaOf(legs)));
  const { line, quoted, form } = entry;
  const inputs = [
    line,
    quoted,
    form.action,
    onScreen.view.symbols,
    currentPage(),
    member.classes,
    member.clients,
    leaning,
  ];
  if (inputs.some((each, place) => each !== parsed.inputs[place])) parsed = { inputs, reading: readLine() };
  return parsed.reading;
}

export function fields() {
  const typed = reading()?.draft;
  if (!typed) return entry.form;
  const price = typed.price === null ? "mkt" : (typed.price ?? "");
  const action = isBroker ? typed.action : "ticket";
  const quantity = String(typed.quantity ?? "");
  const { isQuoted, ignored = [], questions = [] } = reading();
  const text = entry.quoted || (isQuoted ? entry.line : undefined);
  // An edit in the form takes the questions off the screen, and the form itself asks only for the side.
  const unanswered = questions.filter(({ about }) => about !== "the side");
  const doubts = [...ignored.map(notUnderstood), ...unanswered.map(({ asks }) => `Not answered: ${asks}`)];
  return rightWayRound({ ...entry.form, ...NO_TRADE, ...typed, action, price, quantity, text, doubts });
}

export function notUnderstood(words) {
  return `Not understood: “${words}”.`;
}

/** Adds the answers to a client's line, which is kept as it was. */
export function answer(...words) {
  if (reading().isQuoted) entry.quoted ||= entry.line;
  typeLine([entry.line.trimEnd(), ...words].join(", "));
}

/** The words that Enter would answer with. */
export function offeredAnswers() {
  const choices = reading()?.questions?.flatMap((question) => question.choices) ?? [];
  return choices.filter(({ offered }) => offered).map(({ word }) => word);
}

/** What the line itself says stays. With no name, the last client's terms go. */
export function chooseClient(name) {
  const known = member.clients.find((client) => client.name === name);
  const typed = reading()?.draft.client ? {} : (reading()?.draft ?? {});
  const terms = Object.entries({ ...noClient(), ...(known && clientTerms(known)) });
  edit(Object.fromEntries(terms.filter(([term]) => !(term in typed))));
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
  if (!line.trim()) {
    entry.quoted = "";
    return;
  }
  const earlier = entry.intoForm && { not_held: false, ...(entry.form.client && noClient()) };
  entry.form = {
    ...entry.form,
    ...NO_TRADE,
    ...UNQUOTED,
    ...earlier,
    contras: undefined,
    qcc: false,
    pins: {},
  };
  entry.intoForm = false;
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
  if (overrules && entry.line) Object.assign(entry, { line: "", quoted: "", intoForm: true });
  onScreen.opened = null;
  if ("symbol" in changes || "legs" in changes) showItsBook();
}

export function startTrade({ side, symbol, legs, price, tie, quantity = fields().quantity }) {
  const instrument = legs
    ? { legs: legs.map(withoutPosition), symbol: undefined }
    : { symbol, legs: undefined };
  edit({ side, ...instrument, ...UNQUOTED, tie, price: price ?? "", quantity: String(quantity), pins: {} });
  focus("#work [name=size]");
}

/** Adds a leg that this side of the trade buys or sells, or one more of a leg that it has. */
export function addLeg(symbol, side) {
  const given = fields();
  const step = side === (given.side ?? side) ? 1 : -1;
  const legs = given.legs ?? (given.symbol ? [{ symbol: given.symbol, ratio: 1 }] : []);
  const grown = legs.some((leg) => leg.symbol === symbol)
    ? legs.map((leg) => (leg.symbol === symbol ? { ...leg, ratio: Number(leg.ratio) + step } : leg))
    : [...legs, { symbol, ratio: step }];
  edit({ side: given.side ?? side });
  setLegs(grown.filter(({ ratio }) => ratio !== 0));
}

export function withoutPosition({ symbol, ratio }) {
  return { symbol, ratio };
}

/** One leg alone is a series. A price or a delta for other legs means nothing, so it goes. */
export function setLegs(legs) {
  const { side, tie, open_close } = fields();
  const unpriced = { price: "", pins: {}, tie: tie && { ...tie, delta: "" } };
  if (legs.length > 1) return edit({ legs, symbol: undefined, ...unpriced, side: side ?? "buy" });
  const turned = legs[0]?.ratio < 0 && { side: side === "buy" ? "sell" : "buy" };
  edit({
    legs: undefined,
    symbol: legs[0]?.symbol,
    open_close: legs[0]?.open_close ?? open_close,
    ...unpriced,
    ...turned,
  });
}

/** The terms that a broker's orders share stay as they were set, but not a client's. */
export function clear() {
  const { origin, open_close, clearing, broker } = { ...entry.form, ...(entry.form.client && noClient()) };
  Object.assign(entry, {
    line: "",
    quoted: "",
    intoForm: false,
    addingLegs: false,
    form: { ...blankForm(), origin, open_close, clearing, broker },
  });
}

export function switchClass(underlying) {
  if (underlying === onScreen.view.underlying) return;
  clear();
  showClass(underlying);
}

function noClient() {
  return { client: "", origin: "customer", account: "", clearing: member.clearing };
}

function deltaOf(legs) {
  const query = new URLSearchParams({ legs: legs.map((leg) => `${leg.ratio}*${leg.symbol}`).join() });
  const found = greeks.answer(`/api/v1/greeks/strategy/?${query}`);
  return found === undefined ? found : (found?.delta ?? null);
}

function blankForm() {
  const terms = { ...noClient(), open_close: "open", tif: "day", route: "" };
  const handling = { stop: "", directed: "", match_to: "" };
  const contra = { contra_origin: "firm", contra_open_close: "open", contra_account: "" };
  const record = { paper: "", written: "", broker: "" };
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
    clients: member.clients,
    pasted: !!entry.quoted,
    action: entry.form.action,
    deltaOf,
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
    tie: given.tie && { ...given.tie, delta: otherWay(given.tie.delta) },
  };
}

export function otherWay(delta = "") {
  const { otherSign, figure } = splitSign(String(delta));
  return figure && otherSign + figure;
}

function showItsBook() {
  const { symbol, legs } = looseDraft(fields());
  if (symbol || legs) onScreen.instrument = { symbol, legs };
}

/** As much as can be read, without the terms that its destination has no use for. */
function looseDraft(all) {
  const { pins, written, paper, broker, tif, route, do_not_auction, contras, qcc, ...handled } = all;
  const { not_held, tie, client, text, doubts, ...unquoted } = handled;
  const { aon, stop, directed, cabinet, match_to, ...paired } = unquoted;
  const { contra_origin, contra_open_close, contra_account, ...given } = paired;
  const legs = attempt(() => given.legs?.map(readLeg)).value;
  const priceIn = (text) => attempt(() => readPrice(text)).value;
  const written_at = attempt(() => readTime(written)).value;
  const forClient = { client, not_held, text: keepable(text), tie: tie && looseTie(tie, { ...given, legs }) };
  const recorded = { aon, paper: paper.trim(), written_at, broker, cabinet: !legs && cabinet, ...forClient };
  const byAction = {
    order: {
      aon,
      client,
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

function keepable(text) {
  return text
    ?.trim()
    .slice(0, LONGEST_TEXT)
    .toWellFormed()
    .replace(/[^\P{Cc}\t\r\n]/gu, " ");
}

/** Where the options can lean only one way, the delta takes that sign. */
function looseTie(tie, { symbol, legs }) {
  const delta = attempt(() => readDelta(tie.delta)).value;
  const sign = (legs?.every((leg) => isOption(leg.symbol)) ?? symbol) && certainSign({ symbol, legs });
  return {
    stock_price: attempt(() => readPrice(tie.stock_price)).value,
    delta: delta && sign ? sign * Math.abs(delta) : delta,
  };
}

function readDelta(typed = "") {
  if (/^-?(\d{1,6}(\.\d{0,4})?|\.\d{1,4})$/.test(String(typed).trim()) && Number(typed)) return Number(typed);
  throw new InputError("The delta is in shares for each contract, such as 30.");
}

function checkTie({ action, legs, tie }) {
  if (action !== "ticket" && action !== "cross")
    throw new InputError("Only a ticket can be tied to stock. Choose Ticket or Cross.");
  if (legs?.some(({ symbol }) => !isOption(symbol)))
    throw new InputError("It has a stock leg. Drop that, or the tie.");
  readPrice(tie.stock_price, "stock's price");
  readDelta(tie.delta);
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

function readLeg({ symbol, ratio, open_close }) {
  if (!/^[+-]?[1-9]\d{0,5}$/.test(ratio))
    throw new InputError("Each ratio must be a whole number, and not zero.");
  return { symbol, ratio: Number(ratio), ...(open_close && { open_close }) };
}

function isMarket({ price }) {
  return /^-?\s*(mkt|market)\s*$/i.test(price);
}

function stillNeeded({ side, quantity, symbol, legs, price, tie }) {
  const has = {
    "buy or sell": side,
    "a size": quantity,
    "a series": symbol ?? legs,
    "a price": price.replace("-", ""),
    "the stock's price": !tie || tie.stock_price,
    "the delta": !tie || tie.delta,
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
  if (given.tie) checkTie(given);
  if (nearest)
    throw new InputError(`The ratio reduces, and the price does not divide. Try ${nearest.join(" or ")}.`);
  if (!/^\d{3,5}$/.test(given.clearing)) throw new InputError("The clearing number must be 3 to 5 digits.");
  if (given.action === "order") return !given.legs && given.stop && readPrice(given.stop, "stop");
  if (given.action === "pixl") return checkPixl(given);
  if (!readTime(given.written) !== !given.paper.trim()) {
    throw new InputError("A paper ticket needs both its number and the time written on it.");
  }
}
