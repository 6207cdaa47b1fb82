/** Changes to a ticket, and the replace and cancel that it shares with an order. */

import { newId } from "../../lib/connection.js";
import { withCommas } from "../../lib/prices.js";
import { plural } from "../../lib/words.js";
import { ORIGIN_NAMES, warningsFor } from "../../shorthand/index.js";
import { checkChangeIsRead } from "../clients/news.js";
import { unusuallyLarge } from "../entry/large-orders.js";
import { send } from "../entry/outbox.js";
import { ask, confirmed } from "../shared/dialog.js";
import { priceField, readPrice, readSize, selectField, sizeField } from "../shared/fields.js";
import { sentence } from "../shared/wording.js";
import { listedClass, views } from "../state.js";
import { sendForTicket } from "./crossing.js";

/** `record` is a ticket, or an order as it was entered. */
export function replace(record) {
  const { type, underlying, id, filled, party } = record;
  const isTicket = type === "ticket_state";
  ask({
    title: isTicket ? "Replace ticket" : "Replace order",
    about: `${sentence(record)}. ${filled ? `The new total includes the ${withCommas(filled)} filled.` : ""}`,
    values: { quantity: record.quantity, price: record.price ?? "", origin: party.origin },
    body: (values, set) => [
      sizeAndPriceFields("Total size", record, values, set),
      isTicket && selectField("Origin", values.origin, set("origin"), ORIGIN_NAMES),
    ],
    action: "Replace",
    submit: async (values) => {
      const terms = readSizeAndPrice(record, values);
      const words = `Replace with: ${sentence({ ...record, ...terms })}`;
      const doubts = [...warningsFor({ ...record, ...terms }), ...unusuallyLarge({ ...record, ...terms })];
      if (doubts.length && !(await confirmed("Check before sending", words, doubts, "Send"))) {
        return { refusal: "Nothing was sent." };
      }
      checkChangeIsRead(record);
      return send(
        [{ type: "replace", underlying, id, ...terms, ...(isTicket && { origin: values.origin }) }],
        words,
      );
    },
  });
}

export function cancel(...records) {
  const words = `Cancel: ${records.length === 1 ? sentence(records[0]) : plural(records.length, "order")}`;
  const commands = records.map(({ underlying, id }) => ({ type: "cancel", underlying, id }));
  if (commands.length) send(commands, words);
}

/** A cancelled ticket cannot be brought back, so this asks first. */
export async function cancelTicket(ticket) {
  const doubts = ticket.working ? [`${withCommas(ticket.working)} on the book will be cancelled too.`] : [];
  if (await confirmed("Cancel this ticket?", sentence(ticket), doubts, "Cancel ticket")) cancel(ticket);
}

export function sendToBook(ticket) {
  const { underlying, id, side, symbol, legs, aon, party } = ticket;
  const { origin, open_close, clearing, account } = party;
  const order = { type: "order", underlying, ticket: id, side, aon, origin, open_close, clearing, account };
  ask({
    title: legs ? "Send to the complex book" : "Send to the book",
    about: `${sentence(ticket, ticket.left)} is left. What does not fill can be taken back.`,
    values: { quantity: ticket.left, price: ticket.price ?? "" },
    body: (values, set) => sizeAndPriceFields("Size", ticket, values, set),
    action: "Send",
    submit: (values) => {
      checkChangeIsRead(ticket);
      const command = {
        ...order,
        id: newId("O"),
        ...(legs ? { legs } : { symbol }),
        ...readSizeAndPrice(ticket, values),
      };
      return send([command], sentence(command));
    },
  });
}

export function takeBack({ underlying, id }) {
  const orders = [...views.get(underlying).orders.values()];
  cancel(
    ...orders.filter((order) => order.ticket === id && (order.left || order.routed) && !order.withdrawn),
  );
}

export function otherBrokers(ticket) {
  return listedClass().colleagues.filter((name) => name !== ticket.broker);
}

export function handOver(ticket) {
  const brokers = Object.fromEntries(otherBrokers(ticket).map((name) => [name, name]));
  ask({
    title: "Hand over",
    about: sentence(ticket),
    values: { broker: otherBrokers(ticket)[0] },
    body: ({ broker }, set) => selectField("To broker", broker, set("broker"), brokers),
    action: "Hand over",
    submit: ({ broker }) => sendForTicket(ticket, "hand_over", `Hand over to ${broker}`, { broker }),
  });
}

export function consent(ticket) {
  const { firms } = listedClass();
  const given = (code) => !!ticket.consents?.includes(code);
  const choices = Object.entries(firms).map(([code, name]) => [
    code,
    `${given(code) ? "Stop" : "Allow"} ${name}`,
  ]);
  ask({
    title: "Consent",
    about: `Let another firm's broker use ticket ${ticket.id} as a contra: ${sentence(ticket)}.`,
    values: { to: Object.keys(firms)[0] },
    body: ({ to }, set) => selectField("Firm", to, set("to"), Object.fromEntries(choices)),
    action: "Confirm",
    submit: ({ to }) =>
      sendForTicket(ticket, "consent", `${given(to) ? "Stop" : "Allow"} ${firms[to]}`, {
        to,
        on: !given(to),
      }),
  });
}

function sizeAndPriceFields(label, record, { quantity, price }, set) {
  return [
    sizeField(label, quantity, set("quantity")),
    priceField({ ...record, price }, set("price"), record.price === null ? "market" : ""),
  ];
}

/** Only what was a market order may be left without a price. */
function readSizeAndPrice(record, { quantity, price }) {
  return { quantity: readSize(quantity), price: record.price === null && !price ? null : readPrice(price) };
}
