/** The firm's electronic orders, each followed by its routes to other exchanges. */

import { longCell } from "../../lib/live-table.js";
import { withCommas } from "../../lib/prices.js";
import { joined, plural, spaced } from "../../lib/words.js";
import { ask } from "../shared/dialog.js";
import { selectField } from "../shared/fields.js";
import { asEntered, sentence } from "../shared/wording.js";
import { everyClass, isBroker, member, views } from "../state.js";
import { cancel, replace } from "../ticket/changes.js";
import { keyInClass, newestFirst } from "./columns.js";
import { PROGRESS_COLUMNS, progressCells } from "./progress.js";
import { partyTerms } from "./tickets.js";

const ROUTE_STATUSES = {
  pending: "pending",
  filled: "filled",
  part_filled: "part came back",
  returned: "came back",
};
const PIXL_PARTS = { order: "PIXL", initiating: "PIXL contra", response: "PIXL response" };

const isRoute = ({ type }) => type === "route_state";
const isWorking = (row) => !isRoute(row) && (row.left > 0 || row.routed > 0) && !row.withdrawn;

export const ordersTab = {
  title: "Orders",
  columns: PROGRESS_COLUMNS,
  rows,
  key: (row) => `${isRoute(row) ? "route" : "order"} ${keyInClass(row)}`,
  cells: (row) => (isRoute(row) ? routeCells(row) : orderCells(row)),
  isOpen: (row) => isWorking(row) || row.status === "pending",
  badge: (all) => [all.filter(isWorking).length, "customer"],
  detail: (row) =>
    isRoute(row)
      ? joined(row.id, `routed to ${row.market}`, sentence(row), ROUTE_STATUSES[row.status])
      : joined(row.id, sentence(row), orderStatus(row), orderTerms(row)),
  actions: (order) => {
    const changeable = isBroker && order && isWorking(order) && !order.contra_id;
    return [
      changeable && { label: "Replace", key: "Enter", run: () => replace(order) },
      changeable && { label: "Cancel", key: "Delete", run: () => cancel(order) },
      isBroker && workingOrders().length > 0 && { label: "Cancel all…", run: cancelAll },
    ];
  },
  empty: `No orders today.${isBroker ? " Type one on the line, or pick a bid or offer in the chain." : ""}`,
};

export function orderStatus(order) {
  if (order.withdrawn && order.routed) return "cancelling";
  if (order.held_at && order.left) return `held at ${order.held_at}`;
  if (order.routed) return `${withCommas(order.routed)} routed`;
  if (order.waits_for === "stop") return `stop ${order.stop}`;
  const { auctions, state } = views.get(order.underlying);
  if (order.waits_for || (order.left && order.legs && auctions.has(order.symbol))) return "in auction";
  if (order.left && state?.state === "closed") return "for next open";
  return order.status === "open" ? "working" : spaced(order.status);
}

/** What a PIXL's agency order gained against its start price. */
export function gainOf({ gained }) {
  if (gained?.startsWith("-")) return `the client lost $${withCommas(gained.slice(1))} by a correction`;
  return gained && (Number(gained) ? `the client gained $${withCommas(gained)}` : "not improved");
}

export function cancelAll() {
  const scopes = {
    mine: () => workingOrders().filter(({ party }) => party.sender === member.name),
    firm: workingOrders,
  };
  const count = (scope) => plural(scopes[scope]().length, "order");
  ask({
    title: "Cancel all orders",
    about: "Working orders in every class on this screen. Tickets stay as they are.",
    values: { scope: "mine" },
    body: ({ scope }, set) =>
      selectField("Whose", scope, set("scope"), {
        mine: `Mine: ${count("mine")}`,
        firm: `The firm's: ${count("firm")}`,
      }),
    action: "Cancel them",
    submit: ({ scope }) => cancel(...scopes[scope]()),
  });
}

function workingOrders() {
  return everyClass("orders").filter(isWorking);
}

function rows() {
  const routes = Map.groupBy(everyClass("routes"), ({ underlying, order }) =>
    keyInClass({ underlying, id: order }),
  );
  const orders = everyClass("orders").sort(newestFirst("received_at"));
  return orders.flatMap((order) => [asEntered(order), ...(routes.get(keyInClass(order)) ?? [])]);
}

function orderCells(order) {
  const tone = order.held_at || order.routed ? "warn" : order.status === "filled" && "good";
  return progressCells(order, order.received_at, longCell(orderStatus(order), tone), orderTerms(order));
}

function routeCells(route) {
  const status = longCell(ROUTE_STATUSES[route.status], route.status === "pending" && "warn");
  return progressCells(route, route.sent_at, status, route.id)
    .with(1, "")
    .with(3, `↳ routed to ${route.market}`);
}

function orderTerms(order) {
  const { tif, route, legs, aon, do_not_auction, ticket, party } = order;
  const inPixl = order.contra_id || order.kind === "response";
  return joined(
    inPixl && PIXL_PARTS[order.kind],
    gainOf(order),
    order.match_to && `matching to ${order.match_to}`,
    order.stop && !order.waits_for && `stop ${order.stop}`,
    order.directed && `directed to ${order.directed}`,
    partyTerms(order),
    tif !== "day" && tif.toUpperCase(),
    !legs && !aon && !inPixl && route.toUpperCase(),
    do_not_auction && "do not auction",
    ticket && `ticket ${ticket}`,
    party.sender !== member.name && `by ${party.sender}`,
  );
}
