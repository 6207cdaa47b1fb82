/** What would stop the cross right now, by the engine's own tests. */

import { h } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { EngineQuery } from "../shared/engine-query.js";
import { attempt } from "../shared/fields.js";
import { tag } from "../shared/wording.js";
import { connection } from "../state.js";
import { cannotClear, crossTerms, mustBeVerbal, termsOf } from "./cross-terms.js";

const KINDS = {
  customer: ["Customer", "customer"],
  aon: ["AON", "warn"],
  better_price: ["Book", "warn"],
  away: ["Away", "bad"],
  complex_order: ["CBOOK", "warn"],
  not_open: ["Not open", "bad"],
};
// The list of obstacles already says these.
const SAID_BY_OBSTACLES = ["book_priority", "away_better", "not_open"];

const query = new EngineQuery();

/** The `previewed` answer, or just a `message` that says why there is none. */
export function previewOf(ticket) {
  if (mustBeVerbal(ticket)) return { message: "Over 15 legs: trade it by voice, and report it." };
  const { value: terms, problem } = attempt(() => crossTerms(ticket));
  if (problem) return { message: problem };
  const waiting = connection.status === "live" ? "Checking…" : "Not known until the screen is live.";
  return query.answer({ type: "preview", ...terms }, ticket) ?? { message: waiting };
}

export function inTheWay(ticket, preview) {
  const obstacles = preview.obstacles ?? [];
  const [tone, verdict] = verdictOf(ticket, preview, obstacles);
  return h(
    "section",
    { class: ["in-the-way", tone], "aria-label": "In the way" },
    h("h2", null, "In the way"),
    h("ul", { tabindex: obstacles.length > 0 && 0 }, obstacles.map(obstacleLine)),
    h("p", null, verdict),
  );
}

function obstacleLine({ kind, words, fills_at }) {
  const cure = fills_at && h("span", { class: "dim" }, ` · a cross of ${withCommas(fills_at)} fills it`);
  return h("li", null, tag(...KINDS[kind]), h("span", null, words, cure));
}

function verdictOf(ticket, { type, executes, executes_if_cleared, reason, message }, obstacles) {
  if (executes) return ["good", "Nothing. It would cross now."];
  if (executes_if_cleared) return ["warn", "It crosses if the book is cleared first."];
  if (type !== "previewed") return [type ? "bad" : "dim", message];
  if (!termsOf(ticket).contras.length) {
    return obstacles.length ? ["warn", "Pick the contras."] : ["dim", "Nothing so far. Pick the contras."];
  }
  if (reason === "no_leg_prices" && obstacles.length) return ["bad", "No leg prices make this net price."];
  if (!SAID_BY_OBSTACLES.includes(reason) || !obstacles.length) return ["bad", message];
  if (reason !== "book_priority") return ["bad", "It cannot cross at this price now."];
  if (cannotClear(ticket))
    return ["bad", "It cannot cross: a snapshot, QCC or split price never clears the book."];
  return ["bad", "It cannot cross, even if the book is cleared."];
}
