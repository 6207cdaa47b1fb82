/** OSI option symbols without padding (XYZ270115C00030000), and the keys of strategies. */

/**
 * @typedef {object} Series
 * @property {string} root
 * @property {string} expiry as "2027-01-15"
 * @property {"C" | "P"} right
 * @property {number} strikeMills thousandths of a dollar
 */

/** @typedef {{symbol: string, ratio: number}} Leg A plus ratio is bought when the strategy is bought. */

export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const SYMBOL = /^([A-Z][A-Z0-9]{0,5})(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const TERMS_LENGTH = 15;

/**
 * @param {string} symbol
 * @returns {Series | null} null for the stock, a strategy's key, or anything else
 */
export function parseSymbol(symbol) {
  const found = SYMBOL.exec(symbol);
  if (!found) return null;
  const [, root, year, month, day, right, strike] = found;
  const exists = new Date(Date.UTC(2000 + Number(year), month - 1, day)).getUTCMonth() === month - 1;
  if (!exists || !Number(strike)) return null;
  return { root, expiry: `20${year}-${month}-${day}`, right, strikeMills: Number(strike) };
}

/** @param {Series} series */
export function makeSymbol({ root, expiry, right, strikeMills }) {
  return `${root}${expiry.slice(2).replaceAll("-", "")}${right}${String(strikeMills).padStart(8, "0")}`;
}

/**
 * False for the stock, whose symbol is the class's underlying, and for a strategy's key.
 * @param {string} symbol
 */
export function isOption(symbol) {
  return symbol.length > TERMS_LENGTH && !isStrategy(symbol);
}

/** @param {string} symbol an option's */
export function rootOf(symbol) {
  return symbol.slice(0, -TERMS_LENGTH);
}

/** @param {string} symbol */
export function isStrategy(symbol) {
  return symbol.includes("*");
}

/**
 * @param {number} strikeMills
 * @returns {string} such as "215" or "217.5"
 */
export function strikeText(strikeMills) {
  const digits = String(strikeMills).padStart(4, "0");
  return `${digits.slice(0, -3)}.${digits.slice(-3)}`.replace(/\.?0{0,3}$/, "");
}

/**
 * "30 Aug". Given `today`, an expiry that is not the next such day has its year: "15 Jan '27".
 * @param {string} expiry
 * @param {string} [today]
 */
export function expiryName(expiry, today) {
  const name = `${Number(expiry.slice(8))} ${MONTHS[expiry.slice(5, 7) - 1]}`;
  const yearOn = today && `${Number(today.slice(0, 4)) + 1}${today.slice(4)}`;
  return today && (expiry < today || expiry >= yearOn) ? `${name} '${expiry.slice(2, 4)}` : name;
}

/**
 * "AAPL 30 Aug 215 C", or "AAPL stock".
 * @param {string} symbol
 * @param {string} [today] as for `expiryName`
 */
export function seriesName(symbol, today) {
  const series = parseSymbol(symbol);
  if (!series) return `${symbol} stock`;
  return `${series.root} ${expiryName(series.expiry, today)} ${strikeText(series.strikeMills)} ${series.right}`;
}

/**
 * @param {string} key such as "+1*XYZ270115C00030000,-1*XYZ270115C00035000"
 * @returns {Leg[]}
 */
export function keyToLegs(key) {
  return key.split(",").map((term) => {
    const [ratio, symbol] = term.split("*");
    return { symbol, ratio: Number(ratio) };
  });
}

/**
 * The key of the legs as given. The book's key is `storedForm(legs).key`.
 * @param {Leg[]} legs
 */
export function legsToKey(legs) {
  return legs.map(({ symbol, ratio }) => `${ratio < 0 ? "" : "+"}${ratio}*${symbol}`).join(",");
}

/**
 * @param {Leg[]} legs
 * @returns {Leg[]} with every sign the other way
 */
export function reverseLegs(legs) {
  return legs.map(({ symbol, ratio, open_close }) => ({
    symbol,
    ratio: 0 - ratio,
    ...(open_close && { open_close }),
  }));
}

/**
 * The one form in which the server stores a strategy: options sorted by symbol, the stock last, and the first
 * ratio positive. If `reversed`, the side and the sign of the net price are the other way in that form.
 * @param {Leg[]} legs
 * @returns {{key: string, legs: Leg[], reversed: boolean}}
 */
export function storedForm(legs) {
  const sorted = legs.toSorted(
    (a, b) => isOption(b.symbol) - isOption(a.symbol) || (a.symbol < b.symbol ? -1 : 1),
  );
  const reversed = sorted[0].ratio < 0;
  const stored = reversed ? reverseLegs(sorted) : sorted;
  return { key: legsToKey(stored), legs: stored, reversed };
}
