/** What every live page says about its connection and the floor. Styles are in css/live.css. */

import { h, render } from "./dom.js";
import { clockTime } from "./time.js";

const AFTER_THE_FACT_SHOWN_US = 600_000_000;
const OPENING_SHOWN_US = 60_000_000;
const MOST_CLASSES_NAMED = 5;
const STATE_TONES = { open: "good", pre_open: "warn", halted: "bad", closed: "dim" };

export function stateTag(state) {
  return h("span", { class: ["tag", STATE_TONES[state]] }, state.replace("_", "-").toUpperCase());
}

/** `<status-light>`: the connection's state and the floor's clock. It also sets `data-status` on the body. */
class StatusLight extends HTMLElement {
  watch(connection) {
    const paint = () => {
      document.body.dataset.status = connection.status;
      render(
        this,
        h("span", { class: ["light", connection.status], role: "status" }, connection.status),
        h("time", null, clockTime(connection.now()), h("span", { class: "dim" }, " ET")),
      );
    };
    connection.addEventListener("status", paint);
    setInterval(paint, 250);
    paint();
  }
}

/** `<floor-banners>`: what stops or changes trading. `views` gives the ClassViews whose halts to show. */
class FloorBanners extends HTMLElement {
  watch(connection, views) {
    const paint = () => {
      const notices = [...floorNotices(connection), ...classNotices(views(), connection.now())];
      render(
        this,
        notices.map(([tone, text]) => h("p", { class: ["notice", tone], role: "alert" }, text)),
      );
    };
    for (const type of ["status", "heartbeat", "change"]) connection.addEventListener(type, paint);
  }
}

/** `<practice-mark>`: shown only in the practice market. */
class PracticeMark extends HTMLElement {
  watch(connection) {
    const mark = h(
      "span",
      { class: "tag warn", title: "Every trader but you is simulated" },
      "Practice market",
    );
    connection.addEventListener("heartbeat", ({ detail }) => render(this, detail.practice && mark));
  }
}

function* floorNotices({ status, heartbeat }) {
  if (status === "offline")
    yield ["bad", "Offline: nothing can be sent, and this screen is out of date. Reconnecting…"];
  else if (heartbeat?.failing.includes("disk"))
    yield ["bad", "The exchange's disk is full. Only cancels are taken until there is room."];
  else if (heartbeat?.failing.length)
    yield ["bad", `Not answering: ${heartbeat.failing.join(", ")}. Orders may not be taken.`];
  if (heartbeat?.stopped) yield ["bad", "A supervisor has stopped your firm. You can only cancel."];
  if (heartbeat?.malfunction) {
    const { since, reason } = heartbeat.malfunction;
    yield ["warn", `Malfunction since ${clockTime(since)}: ${reason} · Trade by voice, and report verbally.`];
  }
  for (const { since, until, declared_at, reason } of heartbeat?.past_malfunctions ?? []) {
    if (declared_at > until && heartbeat.at - declared_at < AFTER_THE_FACT_SHOWN_US)
      yield ["warn", `A malfunction was declared for ${clockTime(since)} to ${clockTime(until)}: ${reason}`];
  }
}

/** Classes with the same news share a line, or a halt of the whole floor would fill the screen. */
function* classNotices(views, now) {
  const isNews = ({ state }) =>
    state?.state === "halted" ||
    (state?.state === "open" && state.reason && now - state.at < OPENING_SHOWN_US);
  for (const alike of Map.groupBy(
    views.filter(isNews),
    ({ state }) => `${state.state} ${state.reason}`,
  ).values()) {
    const { state, reason } = alike[0].state;
    const names = alike.slice(0, MOST_CLASSES_NAMED).map(({ underlying }) => underlying);
    const more = alike.length > names.length ? ` and ${alike.length - names.length} more` : "";
    const said = `${names.join(", ")}${more} ${alike.length > 1 ? "are" : "is"} ${state}`;
    yield [STATE_TONES[state], reason ? `${said}: ${reason}` : `${said}.`];
  }
}

customElements.define("status-light", StatusLight);
customElements.define("floor-banners", FloorBanners);
customElements.define("practice-mark", PracticeMark);
