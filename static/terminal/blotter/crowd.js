/** The orders being represented in the crowd, by any firm. */

import { longCell } from "../../lib/live-table.js";
import { joined, OPPOSITE } from "../../lib/words.js";
import { ORIGIN_NAMES } from "../../shorthand/index.js";
import { edit, startTrade, switchClass } from "../entry/draft.js";
import { impliedWords, marketThen, sentence, tieWords } from "../shared/wording.js";
import { everyClass, member } from "../state.js";
import { newestFirst, notesColumn, TRADE_COLUMNS, tradeCells } from "./columns.js";

export const crowdTab = {
  title: "Crowd",
  columns: [...TRADE_COLUMNS, { title: "Broker", width: "130px" }, notesColumn("Terms")],
  rows: () => everyClass("announced").sort(newestFirst("at")),
  key: ({ underlying, key }) => `${underlying} ${key}`,
  cells: (heard) => [
    ...tradeCells(heard, heard.at, heard.left),
    longCell(heard.broker),
    longCell(terms(heard)),
  ],
  isOpen: () => true,
  badge: (all) => [all.length, "dim"],
  detail: (heard) => joined(heard.key, sentence(heard, heard.left), heard.broker, terms(heard)),
  actions: (heard) => [
    heard &&
      heard.broker !== member.name && {
        label: "Ticket the other side",
        key: "Enter",
        run: () => oppose(heard),
      },
  ],
  empty: "No order is being represented in the crowd.",
};

function terms(heard) {
  return joined(
    ORIGIN_NAMES[heard.origin],
    heard.aon && "AON",
    tieWords(heard),
    impliedWords(heard),
    `market was ${marketThen(heard)}`,
  );
}

function oppose(heard) {
  switchClass(heard.underlying);
  startTrade({ ...heard, side: OPPOSITE[heard.side], quantity: heard.left });
  edit({ action: "ticket" });
}
