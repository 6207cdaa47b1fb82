/** A broker's answer to a running PIXL. */

import { newId } from "../../lib/connection.js";
import { OPPOSITE } from "../../lib/words.js";
import { ORIGIN_NAMES } from "../../shorthand/index.js";
import { ask } from "../shared/dialog.js";
import { priceField, readPrice, readSize, selectField, sizeField } from "../shared/fields.js";
import { POSITIONS, sentence } from "../shared/wording.js";
import { member } from "../state.js";
import { send } from "./outbox.js";

export function respondToPixl(auction) {
  const { underlying, symbol, quantity, price } = auction;
  const response = { type: "pixl_response", underlying, symbol, side: OPPOSITE[auction.side] };
  ask({
    title: "Respond to the PIXL",
    about: `${sentence(auction)}. You ${response.side}, at that price or better.`,
    values: { quantity, price, origin: "firm", open_close: "open" },
    body: (values, set) => [
      sizeField("Size", values.quantity, set("quantity")),
      priceField(values, set("price")),
      selectField("Origin", values.origin, set("origin"), ORIGIN_NAMES),
      selectField("Position", values.open_close, set("open_close"), POSITIONS),
    ],
    action: "Respond",
    submit: (values) => {
      const terms = { ...values, quantity: readSize(values.quantity), price: readPrice(values.price) };
      const command = { ...response, id: newId("A"), ...terms, clearing: member.clearing };
      return send([command], `PIXL response: ${sentence(command)}`);
    },
  });
}
