/** Reads the words of a stop order, a directed order, a PIXL and a cabinet ticket. */

import { toCents, toText } from "../lib/prices.js";
import { MOST_MAKERS_HINTED, makersCalled, originOf, plain } from "./contras.js";
import { Fault, Incomplete, inWords, only } from "./errors.js";

export const CABINET_PRICE = "0.01";
const ONE_SERIES_ONLY = ["stop", "directed", "cabinet"];

/** "stop 1.30", "match 1.12". As for a limit, "62" could be meant as 0.62. */
export function readLabelledPrice(token, what) {
  if (!token.value) throw new Incomplete(what);
  const cents = /^[@$]|\./.test(token.value) ? toCents(token.value.replace(/^[@$]+/, "")) : null;
  if (cents > 0) return toText(cents);
  const message = `“${token.word}” is not ${what}. Type dollars and cents, such as 1.30.`;
  throw new Fault(token, message, { mayGrow: /^[@$\d.]*$/.test(token.value) });
}

/** The start of a maker's name is enough, if only one has it. */
export function readDirected(token, makers) {
  const names = makers.slice(0, MOST_MAKERS_HINTED).map(plain);
  if (!token.value) throw new Incomplete("the maker that it is directed to", names);
  const matches = makersCalled(token.value.toLowerCase(), makers);
  if (matches.length === 1) return matches[0];
  const hints = matches.length ? matches.map(plain) : names;
  const fault = matches.length ? "could be several makers" : "is not a maker in this crowd";
  const advice = hints.length ? ` Type ${inWords(hints, "or")}.` : "";
  throw new Fault(token, `“${token.word}” ${fault}.${advice}`, { hints, mayGrow: true });
}

/** "vs firm": the initiating order is for the whole size, so only its origin is typed. */
export function readInitiator([first, second]) {
  if (!first) throw new Incomplete("the contra's origin", ["firm", "cust", "bd"]);
  const origin = originOf(first.name);
  const extra = origin ? (first.size ?? second?.name) : first.name;
  if (!extra) return origin;
  throw new Fault(extra, "A PIXL has one contra, for the whole size. Type its origin, such as vs firm.", {
    mayGrow: true,
  });
}

export function checkOneSeries({ tokens, draft }) {
  const token = ONE_SERIES_ONLY.map((kind) => only(tokens, kind)).find(Boolean);
  const [word, what] = draft.action === "pixl" ? [only(tokens, "action"), "A PIXL"] : [token, null];
  if (draft.legs && word) throw new Fault(word, `${what ?? `A ${word.kind} order`} is for one series.`);
}
