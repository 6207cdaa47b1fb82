/** The order form's fields, which are text: how they start, the draft that they make, and what is wrong with them. */

import { isOption } from "../../lib/symbols.js";
import { certainSign, splitPrice } from "../../shorthand/index.js";
import { attempt, InputError, readPrice, readSize, readTime } from "../shared/fields.js";
import { isBroker, member, onScreen } from "../state.js";

export const NO_TRADE = {
  side: undefined,
  quantity: "",
  price: "",
  symbol: undefined,
  legs: undefined,
  tie: undefined,
};
const LONGEST_TEXT = 2000;

export function blankForm() {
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

export function noClient() {
  return { client: "", origin: "customer", account: "", clearing: member.clearing };
}

/** As much as can be read, without the terms that its destination has no use for. */
export function looseDraft(all) {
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

export function readLeg({ symbol, ratio, open_close }) {
  if (!/^[+-]?[1-9]\d{0,5}$/.test(ratio))
    throw new InputError("Each ratio must be a whole number, and not zero.");
  return { symbol, ratio: Number(ratio), ...(open_close && { open_close }) };
}

function isMarket({ price }) {
  return /^-?\s*(mkt|market)\s*$/i.test(price);
}

export function stillNeeded({ side, quantity, symbol, legs, price, tie }) {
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

export function check(given, nearest) {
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
