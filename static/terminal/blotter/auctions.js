/** Auctions: those running, with a countdown, and the results of those seen to end. */

import { h } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { clockTime, SECOND } from "../../lib/time.js";
import { startTrade, switchClass } from "../entry/draft.js";
import { respondToPixl } from "../entry/pixl-response.js";
import { asNamed, joined, longCell, OPPOSITE, VENUES, wordsOf } from "../shared/wording.js";
import { connection, isBroker, repaint } from "../state.js";
import { TRADE_COLUMNS, tradeCells } from "./columns.js";

const AUCTIONS_KEPT = 200;

/** By key, oldest first. One that has ended has a `result`. */
const auctions = new Map();

export const auctionsTab = {
  title: "Auctions",
  columns: [
    ...TRADE_COLUMNS,
    { title: "Kind", width: "56px" },
    { title: "Result", width: "minmax(0, 2.4fr)" },
  ],
  rows: () => [...auctions.values()].reverse(),
  key: keyOf,
  cells: (auction) => [
    ...tradeCells(auction, auction.at),
    VENUES[auction.kind],
    auction.result ? longCell(auction.result) : countdown(auction),
  ],
  isOpen: ({ result }) => !result,
  badge: (all) => [all.filter(({ result }) => !result).length, "warn"],
  detail: (auction) =>
    joined(clockTime(auction.at), VENUES[auction.kind], wordsOf(auction).instrument, auction.result),
  actions: (auction) => [
    auction && isBroker && !auction.legs && !auction.result
      ? { label: "Respond", key: "Enter", run: () => respondToPixl(auction) }
      : auction && {
          label: `Trade this ${auction.legs ? "strategy" : "series"}`,
          key: "Enter",
          run: () => join(auction),
        },
  ],
  empty: "No auction has run since this screen opened.",
};

function keyOf({ symbol, ends_at }) {
  return `${symbol} ${ends_at}`;
}

function countdown({ at, ends_at, underlying }) {
  const left = Math.max(0, Math.min(ends_at - at, ends_at - connection.now(underlying)));
  if (left) repaint();
  const bar = h("progress", { max: ends_at - at, value: left });
  return h("span", { class: "countdown warn" }, bar, `${(left / SECOND).toFixed(1)} s`);
}

function join({ underlying, symbol, legs, side, price }) {
  switchClass(underlying);
  startTrade({ symbol, legs, side: OPPOSITE[side] ?? "buy", price });
}

function resultOf(ended, events) {
  if (ended.interrupted && ended.kind === "pixl")
    return ended.volume ? "cut short: traded at the start price" : "cut short: no trade";
  if (ended.interrupted) return "stopped: a leg stopped trading";
  if (!ended.volume) return "no trade";
  const isItsTrade = ({ type, venue, command, symbol }) =>
    (type === "complex_trade" || venue === "pixl") && command === ended.command && symbol === ended.symbol;
  const prices = new Set(events.filter(isItsTrade).map((trade) => asNamed(trade).price));
  return `${withCommas(ended.volume)} traded ${prices.size ? `at ${[...prices].join(", ")}` : "against the legs"}`;
}

connection.addEventListener("change", ({ detail: { view, events, reset } }) => {
  const running = () =>
    [...auctions.values()].filter((each) => !each.result && each.underlying === view.underlying);
  for (const event of events) {
    if (event.type === "auction_started") auctions.set(keyOf(event), asNamed({ ...event }));
    const ended = event.type === "auction_ended" && running().find(({ symbol }) => symbol === event.symbol);
    if (ended) ended.result = resultOf(event, events);
  }
  for (const auction of reset ? running() : []) {
    if (view.auctions.get(auction.symbol)?.ends_at !== auction.ends_at)
      auction.result = "ended unseen; see the tape";
  }
  while (auctions.size > AUCTIONS_KEPT) auctions.delete(auctions.keys().next().value);
});
