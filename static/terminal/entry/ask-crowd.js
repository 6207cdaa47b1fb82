/** A client wants a market. The makers see the request, and answer by voice or with their quotes. */

import { withCommas } from "../../lib/prices.js";
import { joined } from "../../lib/words.js";
import { wordsOf } from "../shared/wording.js";
import { isBroker, onScreen } from "../state.js";
import { current, reading, withoutPosition } from "./draft.js";
import { send } from "./outbox.js";

export function mayAskCrowd() {
  const { wantsMarket, draft } = reading() ?? {};
  return !!(isBroker && wantsMarket && (draft.symbol || draft.legs));
}

/** The line stays, for the side and price to be added. */
export function askCrowd() {
  const { symbol, legs, quantity } = current().draft;
  const instrument = legs ? { legs: legs.map(withoutPosition) } : { symbol };
  const words = joined(
    `Asked the crowd for a market in ${wordsOf(instrument).instrument}`,
    quantity && withCommas(quantity),
  );
  send([{ type: "ask_crowd", underlying: onScreen.view.underlying, ...instrument, quantity }], words);
}
