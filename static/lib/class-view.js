/** One class as this user sees it: a snapshot, and every update since. */

import { learnSpecs } from "./specs.js";
import { parseSymbol } from "./symbols.js";

const TAPE_LENGTH = 200;
/** By a correction's action. */
export const CORRECTED = { bust: "busted", reprice: "repriced", resize: "resized" };

export class ClassView {
  /** The last command applied, or null while a snapshot is awaited. */
  number = null;

  constructor(underlying) {
    this.underlying = underlying;
    this.#clear([]);
  }

  /** Starts again from a snapshot. */
  reset({ number, symbols, events, books, past_auctions = [] }) {
    this.#clear(symbols);
    /** Those that had ended by the snapshot, each as its events. */
    this.pastAuctions = past_auctions;
    this.apply(number, events, books);
  }

  apply(number, events, books) {
    for (const event of events) this.#take(event);
    if (events.some(({ type }) => type === "class_state" || type === "listed"))
      learnSpecs(this.underlying, this.symbols, this.state?.roots);
    this.addBooks(number, books);
    this.number = number;
  }

  /** Books asked for by `watch` may arrive after a newer update, so each keeps its number. */
  addBooks(number, books) {
    for (const book of books) {
      if (number >= (this.books.get(book.symbol)?.number ?? 0))
        this.books.set(book.symbol, { ...book, number });
    }
  }

  /** Forgets the books of series that are no longer watched, which would go stale. */
  keepBooks({ expiries = [], symbols = [] }) {
    for (const symbol of this.books.keys()) {
      const expiry = parseSymbol(symbol)?.expiry;
      if (expiry && !expiries.includes(expiry) && !symbols.includes(symbol)) this.books.delete(symbol);
    }
  }

  /** A trade at the price and quantity that stand, with its latest `correction` if it has one. */
  corrected(trade) {
    const correction = this.corrections.get(trade.reference);
    if (!correction) return trade;
    const { price = trade.price, quantity = trade.quantity, leg_prices } = correction;
    const legs = trade.legs?.map((leg, place) => ({ ...leg, price: leg_prices?.[place] ?? leg.price }));
    return {
      ...trade,
      correction,
      legs,
      price,
      quantity,
      firstPrice: trade.price,
      firstQuantity: trade.quantity,
    };
  }

  #clear(symbols) {
    /** Replaced, never changed, so that an index built on it can be cached. */
    this.symbols = new Set(symbols);
    this.state = null;
    this.stock = null;
    // By symbol or strategy key.
    this.books = new Map();
    this.auctions = new Map();
    // By id, in the order first seen.
    this.orders = new Map();
    this.tickets = new Map();
    this.crosses = new Map();
    this.routes = new Map();
    // The tickets in the crowd by key, and the makers' answers to ours by ticket and then maker.
    this.announced = new Map();
    this.responses = new Map();
    // Requests for a market since this page began to follow the class, by symbol or strategy key.
    this.asked = new Map();
    this.makers = new Map();
    // By trade reference. A split, and the corrections of a side's clearing number, are by `${reference} ${side}`.
    this.fills = new Map();
    this.corrections = new Map();
    this.splits = new Map();
    this.renumbered = new Map();
    this.tape = [];
  }

  #take(event) {
    switch (event.type) {
      case "class_state":
        if (this.state && this.state.date !== event.date) this.#forgetYesterday();
        this.state = event;
        break;
      case "stock_state":
        this.stock = event;
        break;
      case "listed":
        this.symbols = new Set([...this.symbols, ...event.symbols]);
        break;
      case "delisted":
        this.symbols = new Set(this.symbols);
        for (const symbol of event.symbols) {
          this.symbols.delete(symbol);
          this.books.delete(symbol);
        }
        break;
      case "order_state":
        this.orders.set(event.id, event);
        break;
      case "ticket_state":
        this.tickets.set(event.id, event);
        break;
      case "cross_state":
        this.crosses.set(event.id, event);
        break;
      case "route_state":
        this.routes.set(event.id, event);
        break;
      case "maker_state":
        this.makers.set(event.member, event);
        break;
      case "auction_started":
        if (!event.legs?.length) event.legs = undefined; // a PIXL, like any record in one series
        this.auctions.set(event.symbol, event);
        break;
      case "auction_ended":
        this.auctions.delete(event.symbol);
        break;
      case "announced":
        if (event.status === "open") this.announced.set(event.key, event);
        else this.announced.delete(event.key);
        break;
      case "crowd_asked":
        this.asked.set(event.symbol, event);
        break;
      case "responded":
        this.responses.set(
          event.ticket,
          (this.responses.get(event.ticket) ?? new Map()).set(event.member, event),
        );
        break;
      case "trade":
      case "complex_trade":
        if (this.tape.push(event) > TAPE_LENGTH) this.tape.shift();
        if (event.buyer || event.seller) this.fills.set(event.reference, event);
        break;
      case "away_trade":
        this.fills.set(event.reference, event);
        break;
      case "corrected":
        this.corrections.set(event.trade, {
          ...(event.action !== "bust" && this.corrections.get(event.trade)),
          ...event,
        });
        break;
      case "reassigned":
        this.#reassign(event);
        break;
      case "recleared":
        this.#reclear(event);
        break;
      case "fill_split":
        this.splits.set(`${event.trade} ${event.side}`, event);
        break;
    }
  }

  #reassign({ trade: reference, side, stands, day, reason }) {
    for (const bySide of [this.splits, this.renumbered]) bySide.delete(`${reference} ${side}`);
    const isToday = !this.state || this.state.date === day;
    if (isToday && (stands.buyer || stands.seller))
      this.fills.set(reference, { ...stands, reference, underlying: this.underlying, reassigned: reason });
    else this.fills.delete(reference);
  }

  #reclear(event) {
    const key = `${event.trade} ${event.side}`;
    const split = this.splits.get(key);
    const renumber = (part) => (part.clearing === event.was ? { ...part, clearing: event.clearing } : part);
    if (split) this.splits.set(key, { ...split, parts: split.parts.map(renumber) });
    this.renumbered.set(key, [...(this.renumbered.get(key) ?? []), event]);
  }

  #forgetYesterday() {
    for (const today of [
      this.tickets,
      this.crosses,
      this.responses,
      this.fills,
      this.corrections,
      this.splits,
      this.renumbered,
    ]) {
      today.clear();
    }
    for (const [id, order] of this.orders) if (!order.left && !order.routed) this.orders.delete(id);
    for (const [id, route] of this.routes) if (route.status !== "pending") this.routes.delete(id);
    this.tape = [];
  }
}
