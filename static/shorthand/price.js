/** Reads the price. A strategy's is the signed net of its legs as entered. */

import { toCents, toText } from "../lib/prices.js";
import { Fault, Incomplete, only } from "./errors.js";
import { buyerPays } from "./payoff.js";
import { AVERAGE } from "./split-price.js";

/** @typedef {import("./tokens.js").Token} Token */
/** @typedef {import("./index.js").Draft} Draft */

const NEEDS_LIMIT = {
  cross: "A cross needs a price. Type the one agreed.",
  pixl: "A PIXL needs a start price.",
};

/**
 * A buyer pays a positive net and a seller receives it.
 * @param {"buy" | "sell"} side
 * @param {number} netCents not zero
 * @returns {"debit" | "credit"}
 */
export function cashFlow(side, netCents) {
  return netCents > 0 === (side === "buy") ? "debit" : "credit";
}

/**
 * @param {Token[]} tokens
 * @param {Draft} draft with its side and instrument, as far as they are known
 * @returns {string | null | undefined} null for a market order; undefined while its sign is unknown
 */
export function readPrice(tokens, draft) {
  const token = only(tokens, "price");
  const cash = only(tokens, "cash");
  const needsLimit = NEEDS_LIMIT[draft.action];
  if (!token) throw new Incomplete("a price", needsLimit ? [] : ["mkt"]);
  if (token.value === "market") {
    if (needsLimit) throw new Fault(token, needsLimit);
    if (cash) throw new Fault(cash, `A market order has no ${cash.value}. Remove “${cash.word}”.`);
    return null;
  }
  const cents = token.value === "even" ? 0 : toCents(token.value.replace(/^\+|,/g, ""));
  const inTheCrowd = draft.action === "ticket" || draft.action === "cross";
  // An average, for `splitPrice` to make of two prices.
  if (cents === null && inTheCrowd && draft.symbol && AVERAGE.test(token.value))
    return token.value.replace(/^\./, "0.");
  if (cents === null) throw new Fault(token, `“${token.word}” is not a price. Type dollars and whole cents.`);
  if (token.unmarked && /^\d\d+$/.test(token.value)) {
    const hints = [`${token.value}.00`, ...(token.value.length === 2 ? [`.${token.value}`] : [])];
    const words = hints.map((hint) => token.text.replace(token.value, hint));
    throw new Fault(token, `Is that ${hints.join(" or ")}? Give it a decimal point.`, {
      hints: words,
      mayGrow: true,
    });
  }
  if (draft.symbol) return seriesPrice(cents, token, cash, draft.side);
  return draft.legs ? netPrice(cents, token, cash, draft) : undefined;
}

function seriesPrice(cents, token, cash, side) {
  if (cents <= 0) throw new Fault(token, "An option's price must be above zero.", { mayGrow: cents === 0 });
  if (cash && side && cash.value !== cashFlow(side, cents)) {
    throw new Fault(
      cash,
      `To ${side} one series is a ${cashFlow(side, cents)}. Check the side, or remove “${cash.word}”.`,
    );
  }
  return toText(cents);
}

function netPrice(cents, token, cash, { side, legs }) {
  const signed = /^[+-]/.test(token.value);
  if (cash && signed) throw new Fault(token, `Give the price a sign or “${cash.word}”, not both.`);
  if (cents === 0 || signed) return toText(cents);
  if (cash) return side && toText(cash.value === cashFlow(side, cents) ? cents : -cents);
  if (!buyerPays(legs)) throw new Incomplete("debit or credit", ["db", "cr"]);
  return toText(cents);
}
