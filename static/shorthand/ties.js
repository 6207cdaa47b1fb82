/** Ties to stock: reading one, the shares that it comes to, and the price that it implies as the stock moves. */

import { toCents, toText, withCommas } from "../lib/prices.js";
import { multipliersOf, rootsIn, specOf } from "../lib/specs.js";
import { isOption, parseSymbol } from "../lib/symbols.js";
import { OPPOSITE, SIDES } from "../lib/words.js";
import { Fault, Incomplete, only, Question } from "./errors.js";
import { roughDelta } from "./rough-delta.js";

/** @typedef {import("./index.js").Draft} Draft */

const PLACES = 10_000;

const legsOf = ({ symbol, legs }) => legs ?? [{ symbol, ratio: 1 }];
const rounded = (figure) => Math.round(figure * PLACES) / PLACES;

/**
 * The stock that offsets the options, as the server works it out.
 * @param {Draft} draft
 * @returns {{side: "buy" | "sell", shares: number, price: string} | null}
 */
export function stockOf({ side, quantity, tie }) {
  if (!side || !quantity || !Number(tie?.delta)) return null;
  const shares = Math.floor((quantity * Math.round(Math.abs(tie.delta) * PLACES) + PLACES / 2) / PLACES);
  return { side: tie.delta > 0 === (side === "buy") ? "sell" : "buy", shares, price: tie.stock_price };
}

/** "sell 15,000 shares at 202.60" */
export function stockInWords({ side, shares, price }) {
  return `${side} ${withCommas(shares)} shares${price ? ` at ${price}` : ""}`;
}

/**
 * The limit, moved by the delta for the stock's move from the tie. It is in the sign of the limit.
 * @param {Draft} ticket
 * @param {{bid?: string, ask?: string} | null} stock
 * @returns {{stock: string, price: string} | null}
 */
export function impliedPrice(ticket, stock) {
  const [bid, ask, limit, tied] = [stock?.bid, stock?.ask, ticket.price, ticket.tie?.stock_price].map(
    toCents,
  );
  if ([bid, ask, limit, tied].includes(null)) return null;
  const middle = Math.round((bid + ask) / 2);
  const cents = limit + Math.round(((middle - tied) * ticket.tie.delta) / Math.max(...multipliersOf(ticket)));
  return { stock: toText(middle), price: toText(ticket.legs ? cents : Math.max(cents, 0)) };
}

/** 1 or -1 if these options can only gain, or only lose, as the stock rises. Otherwise 0. */
export function certainSign(instrument) {
  const options = legsOf(instrument).map(({ symbol, ratio }) => ({ ...parseSymbol(symbol), ratio }));
  const slopes = options
    .map(({ expiry }) => options.filter((each) => each.expiry === expiry))
    .flatMap((legs) =>
      [0, ...legs.map(({ strikeMills }) => strikeMills)].map((above) =>
        legs.reduce(
          (sum, { right, strikeMills, ratio }) => sum + ratio * ((strikeMills <= above) - (right === "P")),
          0,
        ),
      ),
    );
  return slopes.some((slope) => slope > 0) - slopes.some((slope) => slope < 0);
}

/** A step of `parse`, once the side, size and instrument are known. */
export function readTie({ tokens, draft, scope, troubles }) {
  const [tie, reference, tied, delta, shares, side] = [
    "tie",
    "reference",
    "tied",
    "delta",
    "shares",
    "stock_side",
  ].map((kind) => only(tokens, kind));
  if (tied?.value === false) {
    if (tie) throw new Fault(tied, `“${tied.word}” conflicts with “${tie.word}”. Keep one.`);
    return;
  }
  if (!(tie || tied || (delta && !reference))) {
    if (reference) throw askWhetherTied(reference, delta);
    return;
  }
  const at = tie ?? reference;
  if (!at) throw new Incomplete("the stock's price (such as vs 202.60)");
  const cents = toCents(at.value.replaceAll(",", ""));
  if (!(cents > 0)) throw new Fault(at, `“${at.word}” is not a stock's price.`, { mayGrow: true });
  draft.tie = { stock_price: toText(cents) };
  if (!delta && !shares) throw new Incomplete("the delta (such as 30d)");
  if (!(draft.symbol || draft.legs) || !draft.side) return;
  if (!legsOf(draft).every(({ symbol }) => isOption(symbol)))
    throw new Fault(at, "The order already has a stock leg. Drop that, or the tie.");
  const size = sizeOfDelta(delta, shares, draft);
  if (!size) return;
  const sign = signOfDelta(delta, side, draft);
  const byGreeks = sign || !scope.deltaOf ? null : scope.deltaOf(draft.legs);
  draft.tie.delta = size * (sign || Math.sign(byGreeks ?? roughDelta(draft.legs, cents, scope.today)) || 1);
  if (!sign) troubles.push(askForStockSide(draft, byGreeks !== undefined));
}

/** In shares. The floor says it in hundredths of a contract, whatever that delivers. */
function sizeOfDelta(delta, shares, draft) {
  const { shares: delivered, multiplier } = specOf(rootsIn(draft)[0]);
  const figure = Math.abs(delta?.value);
  const count = Number(shares?.value.replaceAll(",", "").replace(/k$/, "000"));
  if (!delta && !draft.quantity) return null;
  const size = rounded(
    delta ? (figure < 1 ? figure : figure / 100) * (delivered || multiplier) : count / draft.quantity,
  );
  const most = legsOf(draft).reduce((sum, { ratio }) => sum + Math.abs(ratio), 0) * (delivered || multiplier);
  const token = delta ?? shares;
  if (!size || size > most)
    throw new Fault(token, `“${token.word}” is no delta that this could have.`, { mayGrow: true });
  const given = draft.quantity && stockOf({ ...draft, tie: { delta: size } }).shares;
  if (shares && given && given !== count)
    throw new Fault(
      shares,
      `The delta comes to ${withCommas(given)} shares, not ${withCommas(count)}. Change one.`,
    );
  return size;
}

/** Of one bought unit, or 0 if it is in doubt. */
function signOfDelta(delta, side, draft) {
  const certain = certainSign(draft);
  const said = side && (side.value === draft.side ? -1 : 1);
  if (said && certain && said !== certain)
    throw new Fault(
      side,
      `The stock offsets the options, so here it is not to ${side.value}. Check the sides.`,
    );
  // A seller's sign could be that of the strategy, or of the sale.
  const signed = draft.side === "buy" && /^[+-]/.test(delta?.value) && Math.sign(delta.value);
  return said || certain || signed || 0;
}

function askWhetherTied(reference, delta) {
  const what = delta ? "whether it is tied" : "whether it is tied, and the delta";
  return new Question(what, `Is it tied to stock at ${reference.value}?`, [
    { word: "tied", label: delta ? "Tied" : "Tied: give the delta", offered: !!delta },
    { word: "live", label: "Live, with no stock" },
  ]);
}

function askForStockSide(draft, mayOffer) {
  const likely = stockOf({ ...draft, quantity: draft.quantity ?? 1 });
  const shares = draft.quantity ? `${withCommas(likely.shares)} shares` : "stock";
  const choice = (side) => ({
    word: `${side} stock`,
    label: `${SIDES[side]} ${shares}`,
    offered: mayOffer && side === likely.side,
  });
  return new Question(
    "the stock's side",
    "Which side of the stock?",
    [likely.side, OPPOSITE[likely.side]].map(choice),
  );
}
