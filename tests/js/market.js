/** Made-up chains, and a seeded source of choices. */

import { makeSymbol } from "../../static/lib/symbols.js";

export const AUG30 = "2019-08-30";
export const SEP20 = "2019-09-20";

export const range = (from, to, step = 1) =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, place) => from + place * step);

/** "215C" as a symbol. */
export function osi(series, expiry = AUG30, root = "AAPL") {
  return makeSymbol({ root, expiry, right: series.at(-1), strikeMills: series.slice(0, -1) * 1000 });
}

/** "+1 215C, -1 215C 2019-09-20, +1 AAPL" as legs. */
export function legs(text) {
  return text.split(", ").map((leg) => {
    const [ratio, series, expiry, root] = leg.split(" ");
    return { symbol: /^\d/.test(series) ? osi(series, expiry, root) : series, ratio: Number(ratio) };
  });
}

function chain(root, expiries, strikes) {
  return expiries.flatMap((expiry) =>
    strikes.flatMap((strike) => [osi(`${strike}C`, expiry, root), osi(`${strike}P`, expiry, root)]),
  );
}

function context(underlying, symbols) {
  const underlyings = ["AAPL", "SPX", "F", "C", "T"];
  const makers = ["ALPHA", "BRAVO", "Bridge Two"];
  return { underlying, underlyings, today: "2019-08-12", symbols: new Set(symbols), expiry: AUG30, makers };
}

export const EXPIRIES = ["2019-08-16", AUG30, "2019-09-06", SEP20, "2020-01-17", "2021-01-15"];
export const STRIKES = [...range(100, 300, 5), 217.5];

export const AAPL = context(
  "AAPL",
  chain("AAPL", ["2019-08-09", "2019-10-04", "2019-10-11", ...EXPIRIES], STRIKES),
);
export const F = context("F", chain("F", EXPIRIES, range(1, 30, 0.5)));
export const SPX = context("SPX", [
  ...chain("SPX", [SEP20], range(2800, 3000, 25)),
  ...chain("SPXW", [AUG30, SEP20], range(2800, 3000, 5)),
]);

export function seeded(seed) {
  let state = seed;
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const shuffle = (items) =>
    items
      .map((item) => [below(2 ** 30), item])
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  return { below, shuffle, pick: (items) => items[below(items.length)] };
}
