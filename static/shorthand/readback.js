/** A draft in words, for the broker to check before sending it. */

import { dollars, SHARES_PER_CONTRACT, toCents, toText, withCommas } from "../lib/prices.js";
import { multipliersOf, rootsIn, specOf, stockLot, unusualDeliverable } from "../lib/specs.js";
import { isOption, reverseLegs, seriesName } from "../lib/symbols.js";
import { joined, SIDES } from "../lib/words.js";
import { describeLegs, describeOrder, listLegs } from "./describe.js";
import { splitInWords } from "./split-price.js";
import { stockInWords, stockOf } from "./ties.js";
import { ORIGIN_NAMES } from "./vocabulary.js";

/** @typedef {import("./index.js").Draft} Draft */

const DESTINATIONS = { ticket: "Ticket:", cross: "Cross:", pixl: "PIXL:" };

/**
 * The money that changes hands, whichever way, stock included. Of multipliers that differ it takes the largest.
 * @param {Draft} draft
 * @returns {number | null} null without a size and a limit
 */
export function premiumCents({ quantity, price, symbol, legs, split = 0, better = price }) {
  const cents = toCents(price);
  if (cents === null || !quantity) return null;
  const sum = cents * (quantity - split) + toCents(better) * split;
  return Math.abs(sum) * Math.max(...multipliersOf({ symbol, legs }));
}

/**
 * "Buy 100 AAPL 30 Aug 215/220 call spread at 0.62 debit · customer · open · $6,200". What a draft lacks is
 * left out.
 * @param {Draft} draft
 * @param {string} [today] shows the year of an expiry that is a year or more away
 */
export function readBack(draft, today) {
  const premium = premiumCents(draft);
  const parts = [
    headline(draft, today),
    positionsInWords(draft, today) ?? spelledOutLegs(draft, today),
    tieInWords(draft),
    ...unusualContracts(draft),
    ...terms(draft),
    draft.contras?.length && `vs ${draft.contras.map(contraName).join(", ")}`,
    premium !== null && (multipliersOf(draft).length > 1 ? "premium by leg" : dollars(premium)),
    draft.reducedBy && reduction(draft),
  ];
  return joined(parts);
}

function headline(draft, today) {
  const { side, instrument, price } = describeOrder(draft, today);
  const size = draft.quantity && withCommas(draft.quantity);
  const at = draft.split ? `at a split price, ${splitInWords(draft)}` : price && `at ${price}`;
  return [DESTINATIONS[draft.action], SIDES[side], size, instrument, at].filter(Boolean).join(" ");
}

/** Where a name could be taken two ways, or free-form legs are sold, say what this side ends up holding. */
function spelledOutLegs({ side, legs }, today) {
  if (!side || !legs?.length) return null;
  const { name, spelledOut } = describeLegs(legs, today);
  if (name ? !spelledOut : side === "buy") return null;
  return `you get ${listLegs(side === "buy" ? legs : reverseLegs(legs), today)}`;
}

/** "sell 30 Aug 215 C to close, buy 20 Sep 220 C to open", if any leg opens or closes in its own right. */
export function positionsInWords({ side = "buy", legs, open_close, party }, today) {
  if (!legs?.some((leg) => leg.open_close)) return null;
  const words = ({ symbol, ratio, open_close: own = open_close ?? party?.open_close }) => [
    ratio > 0 === (side === "buy") ? "buy" : "sell",
    Math.abs(ratio) > 1 && `${Math.abs(ratio)}×`,
    isOption(symbol) ? seriesName(symbol, today).replace(/^\S+ /, "") : "stock",
    own && `to ${own}`,
  ];
  return legs.map((leg) => words(leg).filter(Boolean).join(" ")).join(", ");
}

function tieInWords(draft) {
  if (!draft.tie) return null;
  const stock = stockOf(draft);
  return stock
    ? `tied: ${stockInWords(stock)}`
    : `tied${draft.tie.stock_price ? ` at ${draft.tie.stock_price}` : ""}`;
}

/** Where there are several roots, each is named. */
function unusualContracts(draft) {
  const roots = rootsIn(draft);
  const lot = draft.legs?.some(({ symbol }) => !isOption(symbol)) && stockLot(draft.legs);
  const remarks = roots.flatMap((root) =>
    [unusualDeliverable(root), specOf(root).settlement === "am" && "AM-settled"]
      .filter(Boolean)
      .map((remark) => (roots.length > 1 ? `${root} ${remark}` : remark)),
  );
  return [...remarks, lot && lot !== SHARES_PER_CONTRACT && `stock in lots of ${lot}`];
}

function terms(draft) {
  return [
    draft.stop && `stop ${draft.stop}`,
    draft.cabinet && "cabinet",
    draft.client && `for ${draft.client}`,
    ORIGIN_NAMES[draft.origin],
    !draft.legs?.some((leg) => leg.open_close) && draft.open_close,
    draft.not_held && "not held",
    draft.tif === "day" ? "day" : draft.tif?.toUpperCase(),
    draft.aon && "all or none",
    draft.route?.toUpperCase(),
    draft.do_not_auction && "do not auction",
    draft.qcc && "QCC",
    draft.directed && `directed to ${draft.directed}`,
    draft.account && `account ${draft.account}`,
    draft.clearing && `clearing ${draft.clearing}`,
    draft.contra_origin &&
      ["vs", ORIGIN_NAMES[draft.contra_origin], draft.contra_open_close].join(" ").trim(),
    draft.match_to && `matching to ${draft.match_to}`,
  ];
}

function contraName({ id, ticket, quantity, facilitating }) {
  const name = ticket ? `ticket ${ticket}` : Object.hasOwn(ORIGIN_NAMES, id) ? ORIGIN_NAMES[id] : id;
  return [name, quantity && withCommas(quantity), facilitating && "facilitating"].filter(Boolean).join(" ");
}

function reduction({ legs, quantity, price, reducedBy }) {
  const ratios = (factor) => legs.map(({ ratio }) => Math.abs(ratio) * factor).join("x");
  const cents = Math.abs(toCents(price));
  const changes = [
    `${ratios(reducedBy)} reduced to ${ratios(1)}`,
    quantity && `size ${withCommas(quantity / reducedBy)} is now ${withCommas(quantity)}`,
    cents && `price ${toText(cents * reducedBy)} is now ${toText(cents)}`,
  ];
  return changes.filter(Boolean).join(", ");
}
