/** The firm's fills, each with why it got what it did, and how it clears. */

import { CORRECTED } from "../../lib/class-view.js";
import { clearingDoubts } from "../../lib/clearing.js";
import { h, unseen } from "../../lib/dom.js";
import { longCell } from "../../lib/live-table.js";
import { withCommas } from "../../lib/prices.js";
import { clockTime, SECOND } from "../../lib/time.js";
import { joined, OPPOSITE, plural } from "../../lib/words.js";
import { stockInWords } from "../../shorthand/index.js";
import { isBusted, legQuantity } from "../market/tape.js";
import { button } from "../shared/fields.js";
import { priceFor, sentence, VENUES, wordsOf } from "../shared/wording.js";
import { connection, isBroker, member } from "../state.js";
import { notesColumn, TRADE_COLUMNS, tradeCells } from "./columns.js";
import { fillSentence, fills, fillsOf, PAST } from "./firm-fills.js";
import { split } from "./split-dialog.js";

const FLOOR_VENUES = ["cross", "qcc", "verbal"];
const SAID_BY_WHY = ["book", "legging"];
const CLEARING_DUE = 5 * 60 * SECOND;

export const fillsTab = {
  title: "Fills",
  columns: [...TRADE_COLUMNS, { title: "Clearing", width: "120px" }, notesColumn("Why", 4)],
  rows: fills,
  key: ({ key }) => key,
  cells: (fill) => [...tradeCells(fill, fill.at), clearingCell(fill), longCell(why(fill))],
  rowClass: (fill) => [isBusted(fill) && "busted", isOverdue(fill) && "overdue"],
  isOpen: lacksClearing,
  badge: (all) => {
    const overdue = all.filter(isOverdue).length;
    return overdue ? [`${overdue} overdue`, "bad"] : [all.length, "dim"];
  },
  detail: (fill) =>
    joined(why(fill), legWords(fill), partWords(fill), fillSentence(fill), fill.id, fill.reference),
  actions: (fill) => [maySplit(fill) && { label: "Split…", key: "Enter", run: () => split(fill) }],
  links: { CSV: "/terminal/fills.csv", ".xlsx": "/terminal/fills.xlsx", ...(isBroker && { CAT: "/cat/" }) },
  empty: "No fills today.",
};

/** For a ticket's panel. */
export function fillList(ticket) {
  const own = fillsOf(ticket);
  const row = (fill) =>
    h(
      "tr",
      { key: fill.key, class: isBusted(fill) && "busted", title: joined(why(fill), legWords(fill)) },
      h("td", { class: "dim" }, clockTime(fill.at)),
      h("td", null, `${withCommas(fill.quantity)} at ${wordsOf(fill).price}`),
      ticket.tie &&
        h(
          "td",
          { title: fill.stock && stockInWords(fill.stock) },
          fill.stock && withCommas(fill.stock.shares),
        ),
      h("td", null, fill.contra ?? fill.market ?? VENUES[fill.venue]),
      h(
        "td",
        null,
        maySplit(fill) && button(clearingCell(fill), () => split(fill), { class: "chip", title: "Split" }),
      ),
    );
  const titles = [
    "Fills",
    unseen("Size and price"),
    ...(ticket.tie ? ["Shares"] : []),
    "With",
    "Clearing",
  ].map((title) => h("th", null, title));
  return (
    own.length > 0 &&
    h(
      "table",
      { class: ["fills", ticket.tie && "with-stock"] },
      h("thead", null, h("tr", null, titles)),
      h("tbody", null, own.map(row)),
    )
  );
}

function maySplit(fill) {
  return fill && !isBusted(fill);
}

/** House rule: a ticket's fill in the crowd needs an account or a split. A contra who is only named has no sender. */
export function lacksClearing(fill) {
  const { sender, account } = fill.party;
  return FLOOR_VENUES.includes(fill.venue) && sender && !account && !fill.parts && !isBusted(fill);
}

/** A supervisor's correction may give a number that is newer than this page. */
function hasUnknownNumber({ parts, party, recleared }) {
  const numbers = (parts ?? [party]).map(({ clearing }) => clearing);
  return clearingDoubts(numbers, [...member.clearing_numbers, recleared?.clearing]).length > 0;
}

function isOverdue(fill) {
  return lacksClearing(fill) && connection.now(fill.underlying) - fill.at > CLEARING_DUE;
}

function clearingCell(fill) {
  const { parts, party, correction } = fill;
  if (isBusted(fill)) return longCell("busted", "bad mark");
  if (isOverdue(fill)) return longCell("OVERDUE", "bad");
  if (lacksClearing(fill)) return longCell("needs account", "warn");
  if (hasUnknownNumber(fill)) return longCell("unknown number", "bad");
  const { account, clearing } = parts?.[0] ?? party;
  const words = parts?.length > 1 ? plural(parts.length, "part") : joined(account, clearing);
  return longCell(joined(correction && CORRECTED[correction.action], words), correction && "warn");
}

function why(fill) {
  const { correction, reassigned, recleared, market, venue, contra } = fill;
  return joined(
    correction && `${changes(fill)}: ${correction.reason}`,
    reassigned && `contra corrected: ${reassigned}`,
    recleared && `clearing corrected: ${recleared.reason}`,
    market
      ? `on ${market}`
      : !SAID_BY_WHY.includes(venue) && !fill.why?.startsWith(VENUES[venue]) && VENUES[venue],
    contra && `with ${contra}`,
    fill.stock && `tied: ${stockInWords(fill.stock)}`,
    fill.why,
  );
}

function changes(fill) {
  const { price, firstPrice, quantity, firstQuantity, correction } = fill;
  const made = [
    price !== firstPrice && `repriced from ${priceFor(fill, firstPrice)}`,
    quantity !== firstQuantity && `resized from ${withCommas(firstQuantity)}`,
  ];
  return made.filter(Boolean).join(", ") || CORRECTED[correction.action];
}

function legWords(fill) {
  const words = (leg) => {
    const side = leg.ratio < 0 ? OPPOSITE[fill.side] : fill.side;
    const position = fill.party.by_leg?.[leg.symbol];
    return `${sentence({ ...leg, side }, legQuantity(fill, leg), PAST)}${position ? ` to ${position}` : ""}`;
  };
  return fill.legs?.map(words).join(", ");
}

function partWords({ parts }) {
  return parts
    ?.map(({ quantity, account, clearing }) => `${quantity} to ${account} at ${clearing}`)
    .join(", ");
}
