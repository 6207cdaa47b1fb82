/** What a strategy makes or loses at expiry, by the stock's price. */

import { h } from "../../lib/dom.js";
import { dollars, MILLS_PER_CENT, toCents, toText } from "../../lib/prices.js";
import { parseSymbol, strikeText } from "../../lib/symbols.js";
import { joined } from "../../lib/words.js";
import { hasPayoff, payoff } from "../../shorthand/index.js";

const [WIDTH, HEIGHT, MARGIN, AXIS] = [430, 84, 4, 14];
const LABEL_WIDTH = 34;

export function payoffChart({ legs, side, price, quantity = 1 }) {
  if (!legs || !side || !price || !hasPayoff(legs)) return null;
  const result = payoff(legs, toCents(price), side);
  const { points } = result;
  const profits = [0, ...points.map(({ profitCents }) => profitCents)];
  const x = scale(points[0].stockCents, points.at(-1).stockCents, 0, WIDTH);
  const y = scale(Math.min(...profits), Math.max(...profits), HEIGHT - AXIS - MARGIN, MARGIN);
  const line = points.map(({ stockCents, profitCents }) => `${x(stockCents)},${y(profitCents)}`).join(" ");
  const area = (name, top, height) => [
    h("clipPath", { id: `payoff-${name}` }, h("rect", { y: top, width: WIDTH, height })),
    h("polygon", {
      class: name,
      points: `0,${y(0)} ${line} ${WIDTH},${y(0)}`,
      "clip-path": `url(#payoff-${name})`,
    }),
  ];
  return h(
    "figure",
    { class: "payoff" },
    h(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Profit and loss at expiry" },
      area("good", 0, y(0)),
      area("bad", y(0), HEIGHT),
      h("line", { x2: WIDTH, y1: y(0), y2: y(0) }),
      h("polyline", { points: line }),
      strikeLabels(legs, x),
    ),
    h("figcaption", { class: "dim" }, caption(result, quantity)),
  );
}

function scale(from, to, start, end) {
  return (value) => start + ((value - from) / (to - from || 1)) * (end - start);
}

/** As many as fit side by side. */
function strikeLabels(legs, x) {
  const strikes = legs.map(({ symbol }) => parseSymbol(symbol)?.strikeMills).filter(Boolean);
  let taken = Number.NEGATIVE_INFINITY;
  return strikes
    .sort((a, b) => a - b)
    .map((mills) => {
      const at = x(mills / MILLS_PER_CENT);
      if (at - taken < LABEL_WIDTH) return null;
      taken = at;
      return h("text", { x: at, y: HEIGHT - 2 }, strikeText(mills));
    });
}

function caption({ approximate, maxGainCents, maxLossCents, breakEvensCents }, quantity) {
  if (approximate) return "A sketch: the later legs' time value is left out.";
  const amount = (cents) => (Number.isFinite(cents) ? dollars(Math.round(cents * quantity)) : "unlimited");
  return joined(
    `Max gain ${amount(maxGainCents)}`,
    `max loss ${amount(maxLossCents)}`,
    breakEvensCents.length && `breaks even at ${breakEvensCents.map(toText).join(", ")}`,
  );
}
