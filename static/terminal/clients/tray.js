/**
 * Offers and clients' changes, at the foot of the chain. The oldest is lowest and the tray grows upward, so a
 * new one moves no field, price or button.
 */

import { h, render } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { clockTime, SECOND } from "../../lib/time.js";
import { joined, plural, SIDES } from "../../lib/words.js";
import { ORIGIN_NAMES } from "../../shorthand/index.js";
import { keyInClass } from "../blotter/columns.js";
import { ticketTerms } from "../blotter/tickets.js";
import { button } from "../shared/fields.js";
import { sentence, tieWords, wordsOf } from "../shared/wording.js";
import { connection, isBroker } from "../state.js";
import { workedTicket } from "../ticket/cross-terms.js";
import { accept, clientOf, decline } from "./answers.js";
import { changeOf, dismiss, offers, unreadChanges } from "./news.js";
import { play } from "./sounds.js";

const REMIND_MS = 30_000;
// The heading counts them all, and the rest come as these are answered.
const MOST_CARDS = 30;
const TITLE = document.title;

const tray = document.getElementById("tray");

export function paintTray() {
  const [waiting, changes] = [offers(), unreadChanges()];
  const [count, next] = [waiting.length + changes.length, nextOffer(waiting)];
  const title = count ? `(${count}) ${TITLE}` : TITLE;
  if (document.title !== title) document.title = title;
  const summary = joined(
    changes.length && `${plural(changes.length, "change")} to read`,
    waiting.length && `${plural(waiting.length, "offer")} waiting`,
  );
  render(
    tray,
    count > 0 && [
      h("h2", { class: changes.length > 0 && "urgent" }, h("span", { role: "alert" }, summary)),
      changes.length > 0 &&
        h("ul", { "aria-label": "Changes", class: "changes" }, changes.slice(0, MOST_CARDS).map(changeCard)),
      waiting.length > 0 &&
        h(
          "ul",
          { "aria-label": "Offers", tabindex: !isBroker && 0 },
          waiting.slice(0, MOST_CARDS).map((offer) => offerCard(offer, offer === next)),
        ),
    ],
  );
}

/** Gives what a key does to the next offer. */
export function withNextOffer(answer) {
  return () => {
    const offer = nextOffer(offers());
    if (isBroker && offer) answer(offer);
  };
}

export function dismissNext() {
  const change = nextChange();
  if (change) dismiss(change);
}

/** The one that is open on the screen, or else the oldest. */
function nextOffer(waiting) {
  const ticket = workedTicket();
  return (ticket && waiting.find((offer) => keyInClass(offer) === keyInClass(ticket))) ?? waiting[0];
}

/** That of the open ticket comes first, since it holds up its cross. */
function nextChange() {
  const ticket = workedTicket();
  return (ticket && changeOf(ticket)) ?? unreadChanges()[0];
}

function offerCard(offer, isNext) {
  const { side, instrument, price } = wordsOf(offer);
  const unnamed = { ...offer, client_order_id: "", party: { ...offer.party, client: "" } };
  const terms = joined(tieWords(offer), ticketTerms(unnamed));
  const key = (name) => isNext && name;
  return h(
    "li",
    { key: keyInClass(offer), class: "offer" },
    h(
      "div",
      null,
      h(
        "h3",
        null,
        h("span", { class: side }, SIDES[side]),
        ` ${withCommas(offer.quantity)} ${instrument} at ${price}`,
      ),
      h("p", null, h("b", null, clientOf(offer)), h("span", { class: "dim" }, ` · ${terms}`)),
      offer.text && h("p", { class: "quoted clamped", title: offer.text }, offer.text),
    ),
    h(
      "footer",
      null,
      h("span", { role: "timer", class: "dim" }, `waiting ${waited(offer)}`),
      isBroker && button("Decline", () => decline(offer), { shortcut: key("Alt+N") }),
      isBroker && button("Accept", () => accept(offer), { class: "primary", shortcut: key("Alt+O") }),
    ),
  );
}

function waited({ received_at, underlying }) {
  const seconds = Math.max(0, Math.floor((connection.now(underlying) - received_at) / SECOND));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

function changeCard(change) {
  const { was, now, why } = change;
  const isCancelled = now.status === "cancelled";
  const byTheClient = was.client_order_id !== now.client_order_id;
  const heading = byTheClient
    ? `${clientOf(now)} ${isCancelled ? "cancelled" : "changed"} its order`
    : `The order of ${clientOf(now)} was cancelled`;
  const origin = (ticket) => was.party.origin !== now.party.origin && ORIGIN_NAMES[ticket.party.origin];
  const filled = `${now.filled ? withCommas(now.filled) : "nothing"} filled`;
  const withdrawn = was.working > 0 && !now.working && was.filled === now.filled;
  return h(
    "li",
    { key: keyInClass(now), class: "change", flash: now.command },
    h(
      "div",
      null,
      h("h3", { class: "bad" }, heading),
      h(
        "dl",
        null,
        h("dt", null, "Was"),
        h("dd", null, joined(sentence(was), origin(was))),
        h("dt", null, "Now"),
        h(
          "dd",
          null,
          h(
            "b",
            null,
            isCancelled
              ? joined("Cancelled", filled)
              : joined(sentence(now), origin(now), now.filled && filled),
          ),
        ),
      ),
      h(
        "p",
        { class: "dim" },
        joined(
          withdrawn && `${withCommas(was.working)} taken off the book`,
          why !== "cancelled by the client" && why,
          `ticket ${now.id}`,
          `client's id ${now.client_order_id}`,
        ),
      ),
    ),
    h(
      "footer",
      null,
      h("span", { class: "dim" }, clockTime(now.at)),
      button("Dismiss", () => dismiss(change), { shortcut: change === nextChange() && "Alt+I" }),
    ),
  );
}

// The second half of a double click would answer the card that has just dropped into the first one's place.
tray.addEventListener("click", (event) => event.detail > 1 && event.stopPropagation(), true);

setInterval(() => isBroker && offers().length > 0 && play("offer"), REMIND_MS);
