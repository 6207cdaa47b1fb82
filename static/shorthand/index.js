/**
 * Floor shorthand: functions with no DOM, and no state but the roots' in lib/specs.js. The grammar is in
 * docs/shorthand.md.
 *
 *   parse(line, context)          a Reading, on every keystroke. Send only when `problem` is null.
 *   readBack(draft, today?)       any draft in words, whole or partial, typed or from the form
 *   premiumCents(draft)           the money that changes hands; null without a size and a limit
 *   reduceRatios(draft)           {draft, nearest?}, for the form's legs; `parse` does it itself
 *   warningsFor(draft)            the form's warnings; `parse` gives them itself
 *   splitPrice(trade, increments) {price, split, better} or {problem}, for a price between two increments
 *   stockOf(draft), stockInWords(stock), impliedPrice(ticket, stockQuote), certainSign(instrument)   for a tie
 *   clientTerms(client)           the fields that naming it fills in
 *   cashFlow(side, netCents)      "debit" or "credit"
 *   describeOrder(order, today?)  {side, instrument, price} for a blotter row. Show all three from it: a
 *                                 strategy stored in reverse is turned round, side and all.
 *   describeLegs(legsOrKey, today?)  {text, title, name, reversed}, where there is no side
 *   namedMarket(legs, bid, ask)   [bid, ask] of the strategy that `title` names
 *   payoff(legs, netCents, side)  {points, breakEvensCents, maxGainCents, maxLossCents, approximate}, per unit
 *   hasPayoff(legs)               false where a deliverable is not just the stock
 *   TEMPLATES                     [{id, label, legs(selectedSymbol, symbols, underlying)}]; null if not listed
 *   GRAMMAR, EXAMPLES             [{topic, words, meaning}] and [{line, meaning}], for the ? help
 *
 * Every string may hold what the user typed, so show it as text.
 */

/**
 * @typedef {object} Context
 * @property {string} underlying the class on screen
 * @property {Iterable<string>} [underlyings] the classes the broker may trade
 * @property {string} today the trading date, as "2019-08-12"
 * @property {Set<string>} symbols the class's listed series. Pass the same Set each time: it is indexed once.
 * @property {string} [expiry] the one on screen, as "2019-08-30"
 * @property {string} [root] that of the chain on screen, as "SPXW"
 * @property {Iterable<string>} [makers] the names in the crowd
 * @property {import("./clients.js").Client[]} [clients] the firm's
 * @property {boolean} [pasted] whether the line was, and so may be a client's even with no phrase of one
 * @property {string} [action] where the form would send it. A client's line is a ticket, unless this is "cross".
 * @property {(legs: object[]) => number | null | undefined} [deltaOf] by the greeks: null if they have no sound
 *   figure, and undefined while they are awaited
 */

/**
 * @typedef {object} Reading
 * @property {Draft} draft as much as could be read
 * @property {Problem | null} problem
 * @property {string[]} hints words to put in place of the problem's word, or to add if it has none
 * @property {string[]} warnings for the broker to confirm, such as paying to sell a call spread
 * @property {string} [switchTo] the line names this other class: show it, then parse again
 *
 * A line in a client's words also has:
 * @property {boolean} [isQuoted] whether they are the client's own, to keep, and not a broker's shorthand for a tie
 * @property {string[]} [ignored] what was not understood
 * @property {{about: string, asks: string, choices: {word: string, label: string, offered?: boolean}[]}[]} [questions] each is
 *   answered by adding a comma and a choice's word to the line. Until then the draft has the one `offered`.
 * @property {boolean} [asksAll] whether the questions say all that the problem does
 * @property {boolean} [wantsMarket] it asks for a market
 */

/**
 * @typedef {object} Problem
 * @property {"incomplete" | "wrong"} kind "incomplete" if more typing may mend it, so show it calmly
 * @property {string} message
 * @property {string} [word] the word at fault, from `start` to `end` in the line
 * @property {number} [start]
 * @property {number} [end]
 */

/**
 * A field that was not typed is absent. All but `action`, `contras`, `qcc` and `reducedBy` are fields of the
 * `order`, `ticket` or `pixl` command; `contras` and `qcc` are fields of `cross`.
 * @typedef {object} Draft
 * @property {"order" | "ticket" | "cross" | "pixl"} action
 * @property {"buy" | "sell"} [side]
 * @property {number} [quantity]
 * @property {string} [symbol]
 * @property {import("../lib/symbols.js").Leg[]} [legs]
 * @property {string | null} [price] the signed net of the legs as entered; null for a market order. A
 *   ticket's or cross's in one series may be finer than a cent, for `splitPrice`.
 * @property {string} [origin]
 * @property {"open" | "close"} [open_close]
 * @property {"day" | "gtc" | "ioc" | "fok"} [tif]
 * @property {"find" | "srch" | "dnr"} [route]
 * @property {boolean} [aon]
 * @property {boolean} [do_not_auction]
 * @property {string} [account]
 * @property {string} [clearing]
 * @property {string} [stop]
 * @property {string} [directed]
 * @property {boolean} [cabinet]
 * @property {boolean} [not_held]
 * @property {{stock_price: string, delta?: number}} [tie]
 * @property {string} [client]
 * @property {string} [contra_origin]
 * @property {string} [match_to]
 * @property {Contra[]} [contras]
 * @property {boolean} [qcc]
 * @property {number} [reducedBy] what the ratios were divided by, for the read-back
 */

/**
 * A maker (`id` is its name), another participant (`id` is its origin, as "firm"), or a `ticket`.
 * @typedef {{id?: string, origin?: string, ticket?: string, quantity: number, facilitating?: boolean}} Contra
 */

export { clientTerms } from "./clients.js";
export { describeLegs, describeOrder, namedMarket } from "./describe.js";
export { CABINET_PRICE } from "./handling.js";
export { EXAMPLES, GRAMMAR } from "./help.js";
export { parse } from "./parse.js";
export { hasPayoff, payoff } from "./payoff.js";
export { cashFlow } from "./price.js";
export { reduceRatios } from "./ratios.js";
export { positionsInWords, premiumCents, readBack } from "./readback.js";
export { averageOf, splitInWords, splitPrice } from "./split-price.js";
export { TEMPLATES } from "./templates.js";
export { certainSign, impliedPrice, stockInWords, stockOf } from "./ties.js";
export { ORIGIN_NAMES } from "./vocabulary.js";
export { warningsFor } from "./warnings.js";
