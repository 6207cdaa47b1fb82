/**
 * The page's socket. It is never silently wrong: `status` is "live" only while every followed class is
 * known to be whole, and any gap brings a new snapshot.
 *
 * It dispatches, with these `detail`s:
 *   status     "connecting", "live", "stale" or "offline"
 *   hello      {user, role, firm, classes}
 *   heartbeat  {at, failing, malfunction, stopped, tickets_in, clients_tickets, practice}, and any new `classes`
 *   change     {view, events, books, reset}: a snapshot (`reset`), an update or watched books were applied
 */

import { ClassView } from "./class-view.js";

/** A page follows no more, so that all their snapshots can be asked for at once. */
export const MOST_FOLLOWED = 150;
export const COMMANDS_PER_REQUEST = 1000;
const SIGNED_OUT = 4401;
const RIGHTS_CHANGED = 4409;
const STALE_MS = 3000;
const DEAD_MS = 8000;
const CLOCK_STEP_US = 1_000_000;
const RETRY_MS = 500;
const SLOW_MS = 1000;
// The server trades nothing that has waited longer, and neither do we by sending it again.
const RESEND_WITHIN_MS = 5000;
const GIVE_UP_MS = 10000;

/** The server did not take a request (`status` 4xx), or whether it did is `unknown`. */
export class SendError extends Error {
  constructor(status, body) {
    super(describe(body));
    this.status = status;
    this.body = body;
    this.unknown = status === 503;
  }
}

/** An id that no other terminal of the firm will make. */
export function newId(prefix) {
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  const day = Math.floor(Date.now() / 86_400_000) % 36 ** 2;
  return `${prefix}-${(day * 36 ** 5 + (random % 36 ** 5)).toString(36).toUpperCase().padStart(7, "0")}`;
}

export class Connection extends EventTarget {
  status = "connecting";
  hello = null;
  heartbeat = null;
  #socket = null;
  #open = false;
  #followed = new Map();
  #unanswered = new Map();
  #lastRef = 0;
  #heardAt = performance.now();
  #clockOffsetMs = 0;

  constructor() {
    super();
    this.#connect();
    setInterval(() => this.#checkSilence(), 500);
  }

  /** The server's time, in microseconds; or a class's, which stays ahead after the server's clock steps back. */
  now(underlying) {
    return (Date.now() + this.#clockOffsetMs) * 1000 + (this.#followed.get(underlying)?.aheadUs ?? 0);
  }

  /** Follows a class, or changes which of its books are sent: `{expiries, symbols}`. */
  follow(underlying, interest = {}) {
    const followed = this.#followed.get(underlying);
    if (followed) {
      followed.interest = interest;
      // A snapshot on its way has the books of the old interest.
      if (followed.view.number === null) this.#subscribe(underlying);
      else this.#say({ type: "watch", underlying, ...interest });
      followed.view.keepBooks(interest);
      return followed.view;
    }
    const view = new ClassView(underlying);
    this.#followed.set(underlying, { view, interest, promised: 0 });
    this.#subscribe(underlying);
    return view;
  }

  unfollow(underlying) {
    this.#followed.delete(underlying);
    this.#say({ type: "unsubscribe", underlying });
    this.#report();
  }

  /**
   * Sends a command or a list, and resolves to the events, a `rejected` one included.
   * Each command is given a `request_id`, so sending the same objects again does nothing twice.
   */
  async send(commands, { onSlow } = {}) {
    if (commands.length > COMMANDS_PER_REQUEST) {
      const parts = [commands.slice(0, COMMANDS_PER_REQUEST), commands.slice(COMMANDS_PER_REQUEST)];
      return (await Promise.all(parts.map((part) => this.send(part, { onSlow })))).flat();
    }
    for (const command of [commands].flat()) command.request_id ??= `${newId("R")}${newId("")}`;
    return this.request({ type: "commands", commands }, { onSlow });
  }

  /** Sends any message that the server answers. */
  request(message, { onSlow } = {}) {
    return new Promise((resolve, reject) => {
      const ref = ++this.#lastRef;
      const timers = [
        setTimeout(() => onSlow?.(), SLOW_MS),
        setTimeout(() => request.fail(503, { detail: "No answer came." }), GIVE_UP_MS),
      ];
      const end = (settle, outcome) => {
        timers.forEach(clearTimeout);
        this.#unanswered.delete(ref);
        settle(outcome);
      };
      const request = {
        message: { ...message, ref },
        sentAt: performance.now(),
        succeed: (events) => end(resolve, events),
        fail: (status, body) => end(reject, new SendError(status, body)),
      };
      this.#unanswered.set(ref, request);
      if (!this.#say(request.message)) request.fail(400, { detail: "Offline: nothing was sent." });
    });
  }

  #connect() {
    const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/ws/v1/`);
    this.#socket = socket;
    this.#heardAt = performance.now();
    socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    socket.onclose = ({ code }) => this.#lose(code);
  }

  #lose(code) {
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
    const wasOpen = this.#open;
    this.#open = false;
    this.#setStatus("offline");
    if (code === SIGNED_OUT || code === RIGHTS_CHANGED) return location.reload();
    if (!wasOpen) this.#reloadIfSignedOut();
    setTimeout(() => this.#connect(), RETRY_MS);
  }

  /** A refused handshake does not say why, so ask over HTTP. */
  async #reloadIfSignedOut() {
    const response = await fetch("/api/v1/routes/?limit=1").catch(() => null);
    if (response?.status === 401) location.reload();
  }

  #hear(message) {
    this.#heardAt = performance.now();
    const followed = this.#followed.get(message.underlying);
    switch (message.type) {
      case "hello":
        this.#begin(message);
        break;
      case "heartbeat":
        this.#beat(message);
        break;
      case "answer":
        this.#unanswered.get(message.ref)?.succeed(message.events);
        break;
      case "error":
        if (this.#followed.has(message.ref)) setTimeout(() => this.#subscribe(message.ref), RETRY_MS * 2);
        this.#unanswered.get(message.ref)?.fail(message.status, message.body);
        break;
      default:
        if (followed) this.#apply(followed.view, message);
    }
    this.#report();
  }

  #begin(hello) {
    this.#open = true;
    this.hello = hello;
    for (const underlying of this.#followed.keys()) this.#subscribe(underlying);
    for (const request of this.#unanswered.values()) {
      if (performance.now() - request.sentAt < RESEND_WITHIN_MS) this.#say(request.message);
    }
    this.#tell("hello", hello);
  }

  #apply(view, message) {
    const { type, events = [], books } = message;
    if (type === "snapshot") view.reset(message);
    else if (view.number === null) return;
    else if (type === "books") view.addBooks(message.number, books);
    else if (type === "update" && message.after === view.number) view.apply(message.through, events, books);
    else return this.#subscribe(view.underlying);
    if (type === "update" && events.length && this.heartbeat) {
      const aheadUs = events.at(-1).at - this.now();
      this.#followed.get(view.underlying).aheadUs = aheadUs > CLOCK_STEP_US ? aheadUs : 0;
    }
    this.#tell("change", { view, events, books, reset: type === "snapshot" });
  }

  /** A number in one heartbeat must have arrived by the next, or an update was lost. */
  #beat(heartbeat) {
    this.heartbeat = heartbeat;
    this.hello.classes = heartbeat.classes ?? this.hello.classes;
    if (this.hello.role === "maker") this.#say({ type: "alive" });
    this.#clockOffsetMs = Math.round(heartbeat.at / 1000) - Date.now();
    for (const [underlying, followed] of this.#followed) {
      if (followed.view.number !== null && followed.view.number < followed.promised)
        this.#subscribe(underlying);
      followed.promised = heartbeat.numbers[underlying] ?? 0;
    }
    this.#tell("heartbeat", heartbeat);
  }

  #subscribe(underlying) {
    const followed = this.#followed.get(underlying);
    if (!followed) return;
    followed.view.number = null;
    this.#say({ type: "subscribe", ref: underlying, underlying, ...followed.interest });
    this.#report();
  }

  #say(message) {
    if (this.#open) this.#socket.send(JSON.stringify(message));
    return this.#open;
  }

  #checkSilence() {
    if (this.#socket && performance.now() - this.#heardAt > DEAD_MS) this.#lose();
    this.#report();
  }

  #report() {
    if (!this.#open) return;
    const whole = [...this.#followed.values()].every(({ view }) => view.number !== null);
    const heard = performance.now() - this.#heardAt < STALE_MS;
    // With the disk full the screen is still right, and cancels are still taken.
    const serverIsDown = this.heartbeat?.failing.some((part) => part !== "disk");
    this.#setStatus(whole && heard && !serverIsDown ? "live" : "stale");
  }

  #setStatus(status) {
    if (status === this.status) return;
    this.status = status;
    this.#tell("status", status);
  }

  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}

function describe(body) {
  if (body.detail) return body.detail;
  const faults = [body].flat().flatMap(Object.entries);
  return faults.map(([field, problems]) => `${field}: ${problems.join(" ")}`).join(" ");
}
