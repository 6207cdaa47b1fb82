/** From a line to a draft. Each step fills what it can, so a half-typed line gives a partial draft. */

import { parseSymbol } from "../lib/symbols.js";
import { MAX_QUANTITY, readSize, settleNumbers } from "./bare-numbers.js";
import { readPackage } from "./chat/packages.js";
import { readPhrases } from "./chat/phrases.js";
import { askForSide, makeSense, wantsMarket } from "./chat/sense.js";
import { clientTerms, takeClients } from "./clients.js";
import { readContras, takeContras } from "./contras.js";
import { Fault, Incomplete, inWords, only, Question } from "./errors.js";
import { CABINET_PRICE, checkOneSeries, readDirected, readInitiator, readLabelledPrice } from "./handling.js";
import { markLegPositions, readLegs } from "./legs.js";
import { listingOf } from "./listing.js";
import { readNamed } from "./named-strategies.js";
import { readPrice } from "./price.js";
import { reduceRatios } from "./ratios.js";
import { readTie } from "./ties.js";
import { classify, classOf, completions, splitWords, unknownWord } from "./tokens.js";
import { LABELS } from "./vocabulary.js";
import { warningsFor } from "./warnings.js";

/** @typedef {import("./index.js").Context} Context */
/** @typedef {Required<Context> & {listing: import("./listing.js").Listing}} Scope */

const NO_SYMBOLS = new Set();
const MAX_LABEL_LENGTH = 96;
const OF_EACH_PART = ["side", "open_close"];
const CHOICES = ["origin", "tif", "route"];
const BROKERS_OWN = /^\s*(t|x|tkt|b|s)\b/i;
const FLAGS = ["aon", "do_not_auction", "qcc", "cabinet", "not_held"];
/** Words that suit only some destinations. */
const ONLY_FOR = {
  ...Object.fromEntries(
    ["tif", "route", "do_not_auction", "stop", "directed"].map((kind) => [kind, ["order"]]),
  ),
  aon: ["order", "ticket", "cross"],
  ...Object.fromEntries(
    ["cabinet", "not_held", "tie", "reference", "delta"].map((kind) => [kind, ["ticket", "cross"]]),
  ),
  qcc: ["cross"],
  versus: ["cross", "pixl"],
  match_to: ["pixl"],
};
const BEGIN_WITH = { ticket: "t", cross: "x", pixl: "pixl" };
const DESTINATIONS = { order: "an electronic order", ticket: "a ticket", cross: "a cross", pixl: "a PIXL" };

/**
 * A line that is whole as shorthand is never read another way. Any other may name a client, or be in a client's words.
 * @param {string} line
 * @param {Context} context
 * @returns {import("./index.js").Reading}
 */
export function parse(line, context) {
  const plain = read({ line, words: splitWords(line) }, context);
  if (!plain.problem) return plain;
  const { rest, named } = takeClients(line, scopeOf(context));
  const typed = named.length ? read({ line, words: splitWords(rest), named }, context) : plain;
  if (!typed.problem) return typed;
  const { words, phrases } = readPhrases(rest);
  const { sure, ...heard } = read({ line, words, named, chat: true }, context);
  const { draft, problem, ignored, isQuoted, switchTo } = heard;
  const pastedAnOrder = context.pasted && draft.quantity && (draft.symbol || draft.legs || switchTo);
  const onlyWordy = isQuoted && typed.problem.kind === "wrong" && !problem && !ignored.length;
  return phrases || sure || pastedAnOrder || onlyWordy ? heard : typed;
}

function read({ line, words, named = [], chat }, context) {
  const scope = scopeOf(context);
  const { rest, typed } = takeContras(words, scope.makers);
  const classified = classify(rest, scope);
  const { tokens, parts, ignored, sure } = chat ? makeSense(classified, line) : { tokens: classified };
  // A client cannot see the broker's screen.
  const isQuoted = chat && (context.pasted || !BROKERS_OWN.test(line));
  if (isQuoted) scope.expiry = undefined;
  // The root on screen goes only with the expiry on screen.
  if (isQuoted || tokens.some(({ kind }) => kind === "expiry")) scope.root = undefined;
  markLegPositions(tokens);
  const reading = { line, scope, tokens, parts, named, chat, contras: typed, draft: {}, troubles: [] };
  const attempt = (step) => {
    try {
      step(reading);
      return true;
    } catch (trouble) {
      if (!(trouble instanceof Fault || trouble instanceof Incomplete)) throw trouble;
      reading.troubles.push(trouble);
      return false;
    }
  };
  reading.draft.action =
    chat && !onlyAnOrder(tokens) ? (context.action === "cross" ? "cross" : "ticket") : "order";
  const choices = (parts ? CHOICES : [...OF_EACH_PART, ...CHOICES]).map(choice);
  [knownWords, destination, ...choices, flags, account, clearing, client, side, handling].forEach(attempt);
  const inClass = attempt(sameClass);
  if (!parts) [() => settleNumbers(tokens, scope), size].forEach(attempt);
  if (inClass) {
    [parts ? readPackage : instrument, checkOneSeries, price, contras].forEach(attempt);
    [...(suits("tie", reading.draft) ? [readTie] : []), lowestTerms].forEach(attempt);
  }
  const { draft, switchTo, troubles } = reading;
  const questions = troubles
    .filter((each) => each instanceof Question)
    .map(({ message, asks, choices }) => ({ about: message, asks, choices }));
  const asksAll = questions.length === troubles.length;
  const heard = chat && { sure, asksAll, ignored, questions, isQuoted, wantsMarket: wantsMarket(tokens) };
  return { draft, ...firstProblem(reading), warnings: warningsFor(draft), switchTo, ...heard };
}

/** A client's line makes a ticket, unless it has a term that no ticket can. */
function onlyAnOrder(tokens) {
  const suited = tokens
    .filter(({ value }) => value !== "day")
    .map(({ kind }) => ONLY_FOR[kind] ?? ["order", "ticket"]);
  return suited.every((each) => each.includes("order")) && suited.some((each) => !each.includes("ticket"));
}

/** @returns {Scope} */
function scopeOf({ underlying, underlyings, today, symbols, expiry, root, makers, clients, deltaOf }) {
  const listing = listingOf(symbols ?? NO_SYMBOLS);
  return {
    underlying,
    underlyings: [...(underlyings ?? [])],
    today: today ?? "",
    expiry,
    root,
    makers: [...(makers ?? [])],
    clients: clients ?? [],
    deltaOf,
    listing,
  };
}

function knownWords({ tokens, scope, line }) {
  const unknown = tokens.find((token) => token.kind === "unknown");
  if (!unknown) return;
  // "iron con" is on its way to a name of two words.
  const rest = line.slice(unknown.start);
  const phrase = { ...unknown, word: rest.trim(), text: rest.toLowerCase(), end: line.length };
  throw unknownWord(completions(phrase.text, scope).length ? phrase : unknown, scope);
}

function destination({ tokens, draft, contras }) {
  draft.action = only(tokens, "action")?.value ?? draft.action;
  // A ticket ends with the day in any case.
  const misplaced = tokens.find(({ kind, value }) => !suits(kind, draft) && value !== "day");
  if (!misplaced) return;
  if (misplaced.kind === "versus" && !contras.length) throw new Incomplete("the stock's price");
  const [suited] = ONLY_FOR[misplaced.kind];
  const advice =
    suited === "order"
      ? `, not ${DESTINATIONS[draft.action]}. Remove it.`
      : `. Begin the line with ${BEGIN_WITH[suited]}.`;
  const what = LABELS.has(misplaced.text) ? misplaced.text : misplaced.word;
  throw new Fault(misplaced, `“${what}” is for ${DESTINATIONS[suited]}${advice}`);
}

function suits(kind, { action }) {
  return ONLY_FOR[kind]?.includes(action) ?? true;
}

function choice(kind) {
  return ({ tokens, draft }) => {
    const token = only(tokens, kind);
    if (token && suits(kind, draft)) draft[kind] = token.value;
  };
}

function flags({ tokens, draft }) {
  for (const flag of FLAGS) if (only(tokens, flag) && suits(flag, draft)) draft[flag] = true;
}

function account({ tokens, draft }) {
  const token = only(tokens, "account");
  if (!token) return;
  if (!token.value) throw new Incomplete("the account");
  if (token.value.length > MAX_LABEL_LENGTH || /\p{Cc}/u.test(token.value)) {
    throw new Fault(token, `An account is at most ${MAX_LABEL_LENGTH} printable characters.`);
  }
  draft.account = token.value;
}

function clearing({ tokens, draft }) {
  const token = only(tokens, "clearing");
  if (!token) return;
  if (!token.value) throw new Incomplete("the clearing number");
  if (!/^\d{3,5}$/.test(token.value)) {
    const message = `“${token.word}” is not a clearing number. Type 3 to 5 digits, such as 0123.`;
    throw new Fault(token, message, { mayGrow: /^\d\d?$/.test(token.value) });
  }
  draft.clearing = token.value;
}

function handling({ tokens, scope, draft }) {
  const [stop, match, directed] = ["stop", "match_to", "directed"].map(
    (kind) => suits(kind, draft) && only(tokens, kind),
  );
  if (draft.cabinet) draft.open_close ??= "close";
  if (stop) draft.stop = readLabelledPrice(stop, "the stop price");
  if (match) draft.match_to = readLabelledPrice(match, "the price to match to");
  if (directed) draft.directed = readDirected(directed, scope.makers);
}

/** After the word "client", a name need not be in the book. What the line says wins over what the client fills in. */
function client({ tokens, named, scope, draft }) {
  const token = only(
    [...tokens, ...named.map((each) => ({ ...each, kind: "client", value: each.client.name }))],
    "client",
  );
  if (!token) return;
  if (!token.value)
    throw new Incomplete(
      "the client",
      scope.clients.map(({ name }) => name),
    );
  const known = scope.clients.find(({ name }) => name.toLowerCase() === token.value.toLowerCase());
  if (token.value.length > MAX_LABEL_LENGTH || /\p{Cc}/u.test(token.value))
    throw new Fault(token, `A client's name is at most ${MAX_LABEL_LENGTH} printable characters.`);
  Object.assign(draft, known ? clientTerms(known) : { client: token.value }, { ...draft });
}

function side({ draft, tokens, parts, chat }) {
  if (!draft.side && chat && !parts) throw askForSide(tokens);
  if (!draft.side && !parts) throw new Incomplete("buy or sell", ["b", "s"]);
}

function sameClass(reading) {
  const { tokens, scope, line } = reading;
  const names = tokens
    .filter(({ kind }) => kind === "root" || kind === "symbol")
    .map((token) => ({
      ...token,
      kind: "class",
      value: classOf(parseSymbol(token.value)?.root ?? token.value, scope),
    }))
    .filter((token) => token.value);
  const named = only(names, "class");
  if (!named || named.value === scope.underlying) return;
  // The class F must not take the screen from a broker who is typing "firm".
  const hints = named.end === line.length ? completions(named.text, scope) : [];
  if (!hints.length) reading.switchTo = named.value;
  throw new Incomplete(`the series of ${named.value}`, hints);
}

function size({ tokens, draft }) {
  const token = only(tokens, "size");
  if (!token) throw new Incomplete("a size");
  draft.quantity = readSize(token);
}

function instrument({ tokens, scope, draft }) {
  const hasLegs = tokens.some((token) => token.kind === "leg");
  Object.assign(draft, hasLegs ? { legs: readLegs(tokens, scope) } : readNamed(tokens, scope));
}

function price({ tokens, draft, chat }) {
  // A client who gave no price is not to be offered the market.
  if (chat && !draft.cabinet && !only(tokens, "price")) throw new Incomplete("a price");
  const typed = draft.cabinet && !only(tokens, "price") ? CABINET_PRICE : readPrice(tokens, draft);
  if (typed !== undefined) draft.price = typed;
}

function contras({ tokens, contras: typed, scope, draft }) {
  if (!only(tokens, "versus") || !suits("versus", draft)) return;
  if (draft.action === "pixl") draft.contra_origin = readInitiator(typed);
  else draft.contras = readContras(typed, draft.quantity, scope.makers);
}

function lowestTerms(reading) {
  const { draft, nearest } = reduceRatios(reading.draft);
  reading.draft = draft;
  const reduces = `The ratio reduces by ${draft.reducedBy}`;
  if (nearest) {
    const token = only(reading.tokens, "price");
    const hints = nearest.map((near) => token.text.replace(/[\d.,]+/, near.replace("-", "")));
    const message = `${reduces}, and “${token.word}” does not divide into cents. Type ${inWords(hints, "or")}.`;
    throw new Fault(token, message, { hints, mayGrow: true });
  }
  if ([draft, ...(draft.contras ?? [])].some(({ quantity }) => quantity > MAX_QUANTITY)) {
    throw new Fault(
      only(reading.tokens, "size") ?? reading.tokens[0],
      `${reduces}, which takes a size over 999,999.`,
    );
  }
}

/** A wrong word comes before the word being typed, and that before what is still to come. */
function firstProblem({ troubles, line }) {
  const faults = troubles.filter((trouble) => trouble instanceof Fault);
  const isTyping = (fault) => fault.mayGrow && fault.token.end === line.length;
  const fault = faults.find((each) => !isTyping(each)) ?? faults[0];
  if (fault) {
    const { word, start, end } = fault.token;
    const kind = isTyping(fault) ? "incomplete" : "wrong";
    return { problem: { kind, message: fault.message, word, start, end }, hints: fault.hints };
  }
  if (!troubles.length) return { problem: null, hints: [] };
  const needs = troubles.map((need) => need.message);
  return {
    problem: { kind: "incomplete", message: `Still needed: ${inWords(needs, "and")}.` },
    hints: troubles.find((need) => !(need instanceof Question))?.hints ?? [],
  };
}
