/** The complex calculator: each leg's market and suggested price, which the broker may pin. */

import { h, unseen } from "../../lib/dom.js";
import { toCents } from "../../lib/prices.js";
import { isOption, legsToKey } from "../../lib/symbols.js";
import { market, OPPOSITE, SIDES } from "../../lib/words.js";
import { namedMarket } from "../../shorthand/index.js";
import { bestHere } from "../market/best-prices.js";
import { EngineQuery } from "../shared/engine-query.js";
import { attempt, button, input, readPrice, splitSign } from "../shared/fields.js";
import { nameInClass, priceFor } from "../shared/wording.js";
import { isBroker, onScreen } from "../state.js";

export const MOST_LEGS_CROSSED = 15;

const query = new EngineQuery();
let latest = { key: null, answer: null };

/**
 * `pins` is price text by symbol. Gives the engine's `leg_prices` answer with `problem` and `pinned` added;
 * `prices` is absent until there are some for exactly these terms.
 */
export function calculate(legs, price, pins) {
  const read = attempt(() =>
    legs.map(({ symbol }) => (pins[symbol] ? readPrice(pins[symbol], "leg price") : null)),
  );
  if (read.problem) return { problem: read.problem, pinned: true };
  const pinned = read.value.some(Boolean);
  const agreed = read.value.every(Boolean) ? read.value : undefined;
  if (!isBroker || legs.length > MOST_LEGS_CROSSED) return { pinned, prices: agreed };
  const command = { type: "price_legs", legs, price: price ?? "0", pins: pinned ? read.value : undefined };
  const answer = query.answer(command, { legs });
  if (answer?.type === "rejected") return { problem: answer.message, pinned, prices: agreed };
  if (answer) latest = { key: legsToKey(legs), answer };
  // While the next price is being asked about, the last answer still gives the cPBBO.
  const { net_bid, net_ask, non_conforming } = latest.key === legsToKey(legs) ? latest.answer : {};
  const solved = price && answer;
  return { net_bid, net_ask, non_conforming, ...solved, pinned, prices: agreed ?? solved?.prices };
}

/**
 * With `setRatio`, `setPosition` and `removeLeg`, the legs can be changed too. Those `atFault` are marked. An
 * order that `mayRest` needs no leg prices yet.
 */
export function calculator(terms) {
  const { legs, side = "buy", result, setNet, mayRest } = terms;
  const titles = [
    unseen("Side"),
    "Ratio",
    "Leg",
    "Market",
    isBroker ? "Price" : unseen("Price"),
    ...(terms.removeLeg ? [unseen("Remove")] : []),
  ];
  const net = (price) =>
    price && button(priceFor({ side, legs }, price), () => setNet(toCents(price)), { class: "chip" });
  const nearest = (result.below || result.above) && [net(result.below), net(result.above)];
  return h(
    "section",
    { class: "calculator", "aria-label": "Calculator" },
    h(
      "table",
      null,
      h(
        "thead",
        null,
        h(
          "tr",
          null,
          titles.map((title) => h("th", null, title)),
        ),
      ),
      h(
        "tbody",
        null,
        legs.map((leg, place) => legRow(leg, place, terms)),
      ),
    ),
    isBroker &&
      h(
        "p",
        { class: "chips" },
        h("span", { class: "dim", title: "The net market that the legs make" }, "cPBBO"),
        h("b", { class: "live-data" }, market(...namedMarket(legs, result.net_bid, result.net_ask))),
        result.non_conforming && h("span", { class: "warn" }, "non-conforming"),
        h("span", { class: "spacer" }),
        nearest && [
          h(
            "span",
            { class: mayRest ? "dim" : "warn" },
            mayRest ? "Nearest in the market:" : "No leg prices. Nearest:",
          ),
          nearest,
        ],
      ),
    [result.problem, ...(result.remarks ?? [])].map((text) => text && h("p", { class: "warn" }, text)),
  );
}

function legRow(
  { symbol, ratio, open_close },
  place,
  { legs, side = "buy", pins, result, atFault, position, setPins, setRatio, setPosition, removeLeg },
) {
  const own = open_close ?? position;
  const positionWords = () =>
    setPosition
      ? button(`to ${own}`, () => setPosition(place, own === "open" ? "close" : "open"), {
          class: "chip position",
          "aria-label": `Position of ${name}: to ${own}`,
        })
      : h("span", { class: "dim" }, `to\u00a0${own}`);
  const name = nameInClass({ symbol });
  const { sign, otherSign, figure: size } = splitSign(String(ratio));
  const legSide = sign ? OPPOSITE[side] : side;
  const pin = input(pins[symbol] ?? "", (text) => setPins({ ...pins, [symbol]: text.trim() }), {
    class: ["figure suggested", pins[symbol] && "pinned"],
    placeholder: result.prices?.[place] ?? "",
    inputmode: "decimal",
    "aria-label": `Price of ${name}`,
    title: "Type a price to pin this leg",
  });
  // The side says the sign, so that a sold strategy never reads "Buy -2".
  const setSize = (text) => setRatio(place, text.startsWith("-") ? otherSign + text.slice(1) : sign + text);
  const ratioInput = () =>
    input(size, (text) => setSize(text.trim()), {
      class: "figure",
      inputmode: "numeric",
      "aria-label": `Ratio of ${name}`,
    });
  const sideButton = () =>
    button(SIDES[legSide], () => setRatio(place, otherSign + size), {
      class: ["quiet side", legSide],
      title: `${SIDES[OPPOSITE[legSide]]} this leg instead`,
    });
  return h(
    "tr",
    { key: symbol, class: atFault?.includes(symbol) && "warn" },
    h("td", { class: ["side", legSide] }, setRatio ? sideButton() : SIDES[legSide]),
    h("td", null, setRatio ? ratioInput() : size),
    h("td", null, name, legs.some((leg) => leg.open_close) && [" ", positionWords()]),
    h("td", { class: "live-data" }, legMarket(symbol)),
    h("td", null, isBroker && pin),
    removeLeg &&
      h(
        "td",
        null,
        button("×", () => removeLeg(place), { class: "quiet", "aria-label": `Remove ${name}` }),
      ),
  );
}

function legMarket(symbol) {
  const { stock, books } = onScreen.view;
  if (!isOption(symbol)) return market(stock?.bid, stock?.ask);
  const price = (side) => {
    const best = bestHere(books.get(symbol), side);
    return [
      best?.price ?? "–",
      best?.customer > 0 && h("i", { class: "letter customer", title: "A customer" }, "C"),
    ];
  };
  return [price("buy"), " × ", price("sell")];
}
