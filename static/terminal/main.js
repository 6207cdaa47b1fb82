/** The floor broker's terminal: each frame, every panel is painted from the state. */

import "../lib/status.js";
import "../lib/live-table.js";
import { render } from "../lib/dom.js";
import { paintBlotter } from "./blotter/panel.js";
import { paintSound } from "./clients/sounds.js";
import { paintTray } from "./clients/tray.js";
import { paintCommandLine } from "./entry/command-line.js";
import { fields } from "./entry/draft.js";
import { orderForm } from "./entry/order-form.js";
import { paintOutcome } from "./entry/outcome.js";
import { listenForKeys } from "./keys.js";
import { paintBook } from "./market/book.js";
import { paintChain } from "./market/chain.js";
import { currentPage } from "./market/chain-pages.js";
import { paintTape } from "./market/tape.js";
import { paintPracticeHint } from "./practice-hint.js";
import { connection, onScreen, start, symbolsOf, watch } from "./state.js";
import { workedTicket } from "./ticket/cross-terms.js";
import { ticketPanel } from "./ticket/panel.js";
import { paintTopBar } from "./top-bar.js";

function watchBooksInUse() {
  const page = currentPage();
  watch(page ? [page.expiry] : [], [onScreen.instrument, workedTicket() ?? fields()].flatMap(symbolsOf));
}

function paintWork() {
  const ticket = workedTicket();
  render(document.getElementById("work"), ticket ? ticketPanel(ticket) : orderForm());
}

document.querySelector("status-light").watch(connection);
document.querySelector("practice-mark").watch(connection);
document.querySelector("floor-banners").watch(connection, () => [onScreen.view]);
listenForKeys();
start(
  watchBooksInUse,
  paintTopBar,
  paintCommandLine,
  paintOutcome,
  paintSound,
  paintTray,
  paintChain,
  paintWork,
  paintBook,
  paintBlotter,
  paintTape,
  paintPracticeHint,
);
