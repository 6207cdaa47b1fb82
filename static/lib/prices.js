/** Money is whole cents inside and decimal text outside. */

export const SHARES_PER_CONTRACT = 100;
export const MILLS_PER_CENT = 10;
const STEPS_CENTS = { standard: [5, 10], penny: [1, 5], all_penny: [1, 1] };
const WIDER_FROM_CENTS = 300;

// The server's pattern. Zeros may follow the cents; anything finer would be rounded, so it is not a price.
const PRICE = /^(-?)(?=\.?\d)(\d{0,6})(?:\.(\d{1,2})0{0,4})?$/;

/**
 * @param {unknown} text such as "1.05", ".62" or "-3"
 * @returns {number | null} whole cents, or null if the text is not a price
 */
export function toCents(text) {
  const found = typeof text === "string" ? PRICE.exec(text) : null;
  if (!found) return null;
  const [, minus, whole, fraction = ""] = found;
  const cents = Number(whole + fraction.padEnd(2, "0"));
  return minus ? 0 - cents : cents;
}

/**
 * @param {number} cents
 * @returns {string} such as "0.62" or "-3.00"
 */
export function toText(cents) {
  const digits = String(Math.abs(cents)).padStart(3, "0");
  return `${cents < 0 ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** A net price as it is for the reverse of its legs. No price stays none. */
export function negated(price) {
  return price && toText(0 - toCents(price));
}

/**
 * @param {number | string} figure
 * @returns {string} such as "12,500"
 */
export function withCommas(figure) {
  return String(figure).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/**
 * @param {number} cents
 * @returns {string} such as "$6,200" or "-$12.50"
 */
export function dollars(cents) {
  return `${cents < 0 ? "-" : ""}$${withCommas(toText(Math.abs(cents)).replace(/\.00$/, ""))}`;
}

/** The minimum price increment (PHLX Rule 1034). */
export function incrementAt(cents, increments) {
  return STEPS_CENTS[increments][Number(cents >= WIDER_FROM_CENTS)];
}
