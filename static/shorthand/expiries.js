/** From a date as typed to a listed expiry. */

import { expiryName, MONTHS } from "../lib/symbols.js";
import { Fault, inWords } from "./errors.js";
import { MONTH_NAMES } from "./vocabulary.js";

/** @typedef {{month: number, day?: number, year?: number}} TypedDate */
/** @typedef {import("./parse.js").Scope} Scope */

const FORMS = [
  /^(?<name>[a-z]{3,9})(?<day>\d\d?)?(?:'(?<year>\d\d|\d{4}))?$/,
  /^(?<name>[a-z]{3,9})(?<year>20\d\d)$/,
  /^(?<day>\d\d?)(?<name>[a-z]{3,9})(?:'?(?<year>\d\d|\d{4}))?$/,
  /^(?<month>\d\d?)\/(?<day>\d\d?)(?:\/(?<year>\d\d|20\d\d))?$/,
  /^(?<year>20\d\d)-(?<month>\d\d)-(?<day>\d\d)$/,
];
const MOST_HINTS = 6;
const FRIDAY = 5;

/**
 * @param {string} text in lower case
 * @returns {TypedDate | null}
 */
export function readDate(text) {
  const parts = FORMS.map((form) => form.exec(text)).find(Boolean)?.groups;
  if (!parts) return null;
  const month = parts.name ? MONTH_NAMES.findIndex((name) => name.startsWith(parts.name)) + 1 : +parts.month;
  if (month < 1 || month > 12 || (parts.month && parts.day > 31)) return null;
  return { month, day: parts.day && +parts.day, year: parts.year && +parts.year.padStart(4, "20") };
}

/**
 * The unexpired expiries that a date could mean, earliest first.
 * @param {TypedDate} date
 * @param {Scope} scope
 */
export function expiriesMatching({ month, day, year }, { listing, today }) {
  return listing.expiries.filter((expiry) => {
    const listed = expiry.split("-").map(Number);
    return expiry >= today && [year, month, day].every((part, at) => (part ?? listed[at]) === listed[at]);
  });
}

/**
 * A day means the next one listed. A month alone means its standard monthly expiry, or its only one.
 * @param {import("./tokens.js").Token} token
 * @param {Scope} scope
 * @returns {string}
 */
export function resolveExpiry(token, scope) {
  const matches = expiriesMatching(token.value, scope);
  if (!matches.length) throw notListed(token, scope);
  const inMonth = matches.filter((expiry) => expiry.startsWith(matches[0].slice(0, 7)));
  const expiry = inMonth.length === 1 ? inMonth[0] : monthly(inMonth);
  if (expiry) return expiry;
  const hints = inMonth.map((each) => expiryWord(each, scope.today));
  const message = `“${token.word}” has several expiries. Type ${inWords(hints, "or")}.`;
  throw new Fault(token, message, { hints, mayGrow: true });
}

/**
 * The next few expiries, as they are typed.
 * @param {Scope} scope
 * @param {number} [month]
 */
export function expiryHints(scope, month) {
  return expiriesMatching({ month }, scope)
    .slice(0, MOST_HINTS)
    .map((expiry) => expiryWord(expiry, scope.today));
}

/** The third Friday; else the Saturday after, as until 2015; else the Thursday before, as for a holiday. */
function monthly(expiries) {
  const firstWeekday = new Date(`${expiries[0].slice(0, 8)}01T00:00Z`).getUTCDay();
  const thirdFriday = 15 + ((FRIDAY - firstWeekday + 7) % 7);
  return [0, 1, -1]
    .map((days) => expiries.find((expiry) => Number(expiry.slice(8)) === thirdFriday + days))
    .find(Boolean);
}

function expiryWord(expiry, today) {
  const [day, month, year = ""] = expiryName(expiry, today).toLowerCase().split(" ");
  return `${month}${day}${year}`;
}

function notListed(token, scope) {
  const { month, day, year } = token.value;
  const sameMonth = expiryHints(scope, month);
  const hints = sameMonth.length ? sameMonth : expiryHints(scope);
  const name = [day, MONTHS[month - 1], year].filter((part) => part !== undefined).join(" ");
  const advice = hints.length ? ` Try ${inWords(hints, "or")}.` : "";
  return new Fault(token, `${scope.underlying} has no ${name} expiry.${advice}`, { hints, mayGrow: true });
}
