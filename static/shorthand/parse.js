/** From a line to a draft. Each step fills what it can, so a half-typed line gives a partial draft. */

import { parseSymbol } from "../lib/symbols.js";
import { MAX_QUANTITY, readSize, settleNumbers } from "./bare-numbers.js";
import { readContras, takeContras } from "./contras.js";
import { Fault, Incomplete, inWords, only } from "./errors.js";
import { CABINET_PRICE, checkOneSeries, readDirected, readInitiator, readLabelledPrice } from "./handling.js";
import { readLegs } from "./legs.js";
import { listingOf } from "./listing.js";
import { readNamed } from "./named-strategies.js";
import { readPrice } from "./price.js";
import { reduceRatios } from "./ratios.js";
import { classify, classOf, completions, splitWords, unknownWord } from "./tokens.js";
import { LABELS } from "./vocabulary.js";
import { warningsFor } from "./warnings.js";

/** @typedef {import("./index.js").Context} Context */
/** @typedef {Required<Context> & {listing: import("./listing.js").Listing}} Scope */

const NO_SYMBOLS = new Set();
const MAX_LABEL_LENGTH = 96;
const CHOICES = ["side", "origin", "open_close", "tif", "route"];
const FLAGS = ["aon", "do_not_auction", "qcc", "cabinet"];
/** Words that suit only some destinations. */
const ONLY_FOR = {
  ...Object.fromEntries(
    ["tif", "route", "do_not_auction", "stop", "directed"].map((kind) => [kind, ["order"]]),
  ),
  aon: ["order", "ticket", "cross"],
  cabinet: ["ticket", "cross"],
  qcc: ["cross"],
  versus: ["cross", "pixl"],
  match_to: ["pixl"],
};
const BEGIN_WITH = { ticket: "t", cross: "x", pixl: "pixl" };
const DESTINATIONS = { order: "an electronic order", ticket: "a ticket", cross: "a cross", pixl: "a PIXL" };

/**
 * @param {string} line
 * @param {Context} context
 * @returns {import("./index.js").Reading}
 */
export function parse(line, context) {
  const scope = scopeOf(context);
  const { rest, typed } = takeContras(splitWords(line), scope.makers);
  const tokens = classify(rest, scope);
  // The root on screen goes only with the expiry on screen.
  if (tokens.some(({ kind }) => kind === "expiry")) scope.root = undefined;
  const reading = { line, scope, tokens, contras: typed, draft: { action: "order" }, troubles: [] };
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
  [knownWords, destination, ...CHOICES.map(choice), flags, account, clearing, side, handling].forEach(
    attempt,
  );
  const inClass = attempt(sameClass);
  attempt(() => settleNumbers(tokens, scope));
  attempt(size);
  if (inClass) [instrument, checkOneSeries, price, contras, lowestTerms].forEach(attempt);
  const { draft, switchTo } = reading;
  return { draft, ...firstProblem(reading), warnings: warningsFor(draft), switchTo };
}

/** @returns {Scope} */
function scopeOf({ underlying, underlyings, today, symbols, expiry, root, makers }) {
  const listing = listingOf(symbols ?? NO_SYMBOLS);
  return {
    underlying,
    underlyings: [...(underlyings ?? [])],
    today: today ?? "",
    expiry,
    root,
    makers: [...(makers ?? [])],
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

function destination({ tokens, draft }) {
  draft.action = only(tokens, "action")?.value ?? "order";
  // A ticket ends with the day in any case.
  const misplaced = tokens.find(({ kind, value }) => !suits(kind, draft) && value !== "day");
  if (!misplaced) return;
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

function side({ draft }) {
  if (!draft.side) throw new Incomplete("buy or sell", ["b", "s"]);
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

function price({ tokens, draft }) {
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
    hints: troubles[0].hints,
  };
}
