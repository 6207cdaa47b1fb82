/** What the whole screen shares: who is signed in, the socket, the class on screen and the book in view. */

import { Connection, MOST_FOLLOWED } from "../lib/connection.js";
import { narrow, oncePerFrame } from "../lib/dom.js";
import { keepClasses } from "../lib/new-classes.js";
import { isOption } from "../lib/symbols.js";

// The blotters cover the classes that the firm is working in, this many others, and any that is visited.
const CLASSES_FOLLOWED = 40;

export const member = JSON.parse(document.getElementById("member").textContent);
export let underlyings = namesOf(member.classes);
export const isBroker = member.role === "broker";
export const connection = new Connection();
/** By underlying. */
export const views = new Map();

export const onScreen = {
  /** The ClassView on screen. */
  view: null,
  /** Whose book is shown: `{symbol}` or `{legs}`. */
  instrument: null,
  /** The `ticket_state` with which the ticket being worked was opened. */
  opened: null,
};

const painters = [];

let interestSent = "";

/** Any click or key asks for this too, so a handler need only change the state. */
export const repaint = oncePerFrame(paintAll);

export function start(...paints) {
  painters.push(...paints);
  for (const type of ["click", "dblclick", "input", "keydown"])
    document.addEventListener(type, repaint, true);
  for (const type of ["status", "heartbeat", "change"]) connection.addEventListener(type, repaint);
  narrow.addEventListener("change", repaint);
  repaint();
}

/** Paints first, because the element may be new and the next key may come before the next frame. */
export function focus(selector) {
  paintAll();
  const element = document.querySelector(selector);
  element?.focus();
  element?.select?.();
}

export function showClass(underlying) {
  if (underlying === onScreen.view?.underlying) return;
  if (onScreen.view) watch([], []);
  Object.assign(onScreen, { view: follow(underlying), instrument: null, opened: null });
  interestSent = "";
  localStorage.setItem(`class ${member.name}`, underlying);
}

export function follow(underlying) {
  if (!views.has(underlying)) {
    if (views.size >= MOST_FOLLOWED) leaveTheIdlest();
    views.set(underlying, connection.follow(underlying));
  }
  return views.get(underlying);
}

/** Follows only these books of the class on screen. */
export function watch(expiries, symbols) {
  const interest = { expiries, symbols: [...new Set(symbols.filter(isOption))].sort() };
  if (JSON.stringify(interest) === interestSent) return;
  interestSent = JSON.stringify(interest);
  connection.follow(onScreen.view.underlying, interest);
}

export function listedClass() {
  return member.classes.find(({ underlying }) => underlying === onScreen.view.underlying);
}

export function today() {
  return onScreen.view.state?.date;
}

/** One kind of record, such as "orders", from every class followed. */
export function everyClass(kind) {
  return [...views.values()].flatMap((view) => [...view[kind].values()]);
}

export function symbolsOf(instrument) {
  return instrument?.legs?.map(({ symbol }) => symbol) ?? (instrument?.symbol ? [instrument.symbol] : []);
}

function namesOf(classes) {
  return classes.map(({ underlying }) => underlying);
}

function adoptClasses({ classes }) {
  member.classes = classes;
  underlyings = namesOf(classes);
  if (!underlyings.includes(onScreen.view.underlying)) return location.reload();
  for (const underlying of underlyings) if (views.size < CLASSES_FOLLOWED) follow(underlying);
  repaint();
}

function paintAll() {
  for (const paint of painters) paint();
}

/** One whose snapshot has not come yet only looks idle. */
function leaveTheIdlest() {
  const work = ({ number, tickets, orders }) =>
    number === null ? Infinity : [...tickets.values(), ...orders.values()].filter(({ left }) => left).length;
  const others = [...views.values()].filter((view) => view !== onScreen.view);
  const { underlying } = others.reduce((idlest, view) => (work(view) < work(idlest) ? view : idlest));
  views.delete(underlying);
  connection.unfollow(underlying);
}

/** A clerk or a colleague may write a ticket in any class. */
function followWork(classes) {
  const ours = new Set(underlyings);
  for (const underlying of classes.filter((each) => ours.has(each)).slice(0, MOST_FOLLOWED / 2))
    follow(underlying);
}

connection.addEventListener("heartbeat", ({ detail }) => followWork(detail.tickets_in ?? []));

keepClasses(connection, "/terminal/member/", () => underlyings, adoptClasses);

// The book of clients is kept on a page of its own.
addEventListener("focus", async () => {
  const book = await fetch("/api/v1/clients/")
    .then((response) => response.json())
    .catch(() => null);
  if (book?.results) member.clients = book.results.filter(({ active }) => active);
  repaint();
});

// Blotters mix classes, so each event remembers its own.
connection.addEventListener("change", ({ detail: { view, events } }) => {
  for (const event of events) event.underlying = view.underlying;
});

const remembered = localStorage.getItem(`class ${member.name}`);
showClass(underlyings.includes(remembered) ? remembered : underlyings[0]);
underlyings.slice(0, CLASSES_FOLLOWED).forEach(follow);
followWork(member.working);
