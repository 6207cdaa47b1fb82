/** What is being entered. The command line and the order form are two ways to fill the same fields. */

import { reverseLegs } from "../../lib/symbols.js";
import { OPPOSITE } from "../../lib/words.js";
import { clientTerms, describeLegs, parse, reduceRatios, warningsFor } from "../../shorthand/index.js";
import { Polled } from "../greeks/polled.js";
import { currentPage } from "../market/chain-pages.js";
import { attempt, splitSign } from "../shared/fields.js";
import { focus, isBroker, listedClass, member, onScreen, showClass, today } from "../state.js";
import { blankForm, check, looseDraft, NO_TRADE, noClient, readLeg, stillNeeded } from "./form.js";

const UNQUOTED = { text: undefined, doubts: undefined };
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
  const turned = legs[0]?.ratio < 0 && { side: OPPOSITE[side] ?? "buy" };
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

function deltaOf(legs) {
  const query = new URLSearchParams({ legs: legs.map((leg) => `${leg.ratio}*${leg.symbol}`).join() });
  const found = greeks.answer(`/api/v1/greeks/strategy/?${query}`);
  return found === undefined ? found : (found?.delta ?? null);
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
