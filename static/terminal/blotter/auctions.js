/** Auctions: those running, with a countdown, and the results of those that have ended today. */

import { h } from "../../lib/dom.js";
import { longCell } from "../../lib/live-table.js";
import { withCommas } from "../../lib/prices.js";
import { clockTime, SECOND } from "../../lib/time.js";
import { joined, OPPOSITE } from "../../lib/words.js";
import { startTrade, switchClass } from "../entry/draft.js";
import { respondToPixl } from "../entry/pixl-response.js";
import { asNamed, VENUES, wordsOf } from "../shared/wording.js";
import { connection, isBroker, repaint } from "../state.js";
import { TRADE_COLUMNS, tradeCells } from "./columns.js";

const AUCTIONS_KEPT = 200;

/** By key. One that has ended has a `result`. */
const auctions = new Map();

export const auctionsTab = {
  title: "Auctions",
  columns: [...TRADE_COLUMNS, { title: "Kind", width: "56px" }, { title: "Result", width: "minmax(0, 3fr)" }],
  rows: newestFirst,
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
  empty: "No auction has run today.",
};

function newestFirst() {
  return [...auctions.values()].reverse().sort((a, b) => b.at - a.at);
}

function keyOf({ symbol, ends_at }) {
  return `${symbol} ${ends_at}`;
}

function countdown({ at, ends_at, underlying }) {
  const left = Math.max(0, Math.min(ends_at - at, ends_at - connection.now(underlying)));
  if (left) repaint();
  const bar = h("progress", { max: ends_at - at, value: left, "aria-label": "Time left" });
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

function note(started, underlying) {
  const auction = asNamed({ ...started, legs: started.legs?.length ? started.legs : undefined, underlying });
  auctions.set(keyOf(auction), auction);
  return auction;
}

function running(underlying) {
  return [...auctions.values()].filter((each) => !each.result && each.underlying === underlying);
}

connection.addEventListener("change", ({ detail: { view, events, reset } }) => {
  const { underlying } = view;
  for (const past of reset ? view.pastAuctions : [])
    note(past[0], underlying).result = resultOf(past.at(-1), past);
  for (const event of events) {
    if (event.type === "auction_started") note(event, underlying);
    const ended =
      event.type === "auction_ended" && running(underlying).findLast(({ symbol }) => symbol === event.symbol);
    if (ended) ended.result = resultOf(event, events);
  }
  for (const auction of reset ? running(underlying) : []) {
    if (view.auctions.get(auction.symbol)?.ends_at !== auction.ends_at)
      auction.result = "ended unseen; see the tape";
  }
  if (auctions.size > AUCTIONS_KEPT)
    for (const old of newestFirst().slice(AUCTIONS_KEPT)) auctions.delete(keyOf(old));
});
