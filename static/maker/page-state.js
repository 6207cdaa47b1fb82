/** What the page's panels share: the connection, the maker's classes, its presets and the latest notice. */

import { Connection, MOST_FOLLOWED } from "../lib/connection.js";
import { oncePerFrame } from "../lib/dom.js";
import { keepClasses } from "../lib/new-classes.js";
import { DraftQuotes } from "./draft-quotes.js";
import { Positions } from "./positions.js";

const PRESETS = {
  quoteSize: 10,
  sweepSize: 10,
  betterByCents: 0,
  pullOnDisconnect: false,
  underlying: "",
  chosen: [],
};

export class PageState {
  connection = new Connection();
  /** Those that are followed, by underlying: `{underlying, view, drafts, positions, otherMakers}`. */
  classes = new Map();
  notice = null;
  #otherMakers;
  panels = [];
  paint = oncePerFrame(() => {
    for (const panel of this.panels) panel.paint();
  });

  constructor({ name, clearing, clearingNumbers, otherMakers }) {
    this.name = name;
    this.clearing = clearing;
    this.clearingNumbers = clearingNumbers;
    this.presets = { ...PRESETS, ...JSON.parse(localStorage.getItem(this.#storageKey)) };
    this.#adopt(otherMakers);
    keepClasses(
      this.connection,
      "/maker/facts/",
      () => this.underlyings,
      (facts) => {
        this.#adopt(facts.otherMakers);
        this.paint();
      },
    );
    this.connection.addEventListener("status", this.paint);
    this.connection.addEventListener("change", ({ detail }) => {
      this.classes.get(detail.view.underlying).positions.follow(detail);
      this.paint();
    });
  }

  /** The class on screen. */
  get current() {
    return this.classes.get(this.presets.underlying) ?? this.classes.values().next().value;
  }

  /** Puts a class on screen, if need be in the place of the one that was chosen longest ago. */
  choose(underlying) {
    const chosen = [...new Set([underlying, ...this.presets.chosen])].slice(0, MOST_FOLLOWED);
    if (!this.classes.has(underlying)) {
      const left = [...this.classes.keys()].findLast((each) => !chosen.includes(each));
      this.classes.delete(left);
      this.connection.unfollow(left);
      this.#follow(underlying);
    }
    this.preset({ underlying, chosen });
  }

  get views() {
    return [...this.classes.values()].map(({ view }) => view);
  }

  preset(changes) {
    localStorage.setItem(this.#storageKey, JSON.stringify(Object.assign(this.presets, changes)));
    this.paint();
  }

  say(tone, text) {
    this.notice = text && { tone, text };
    this.paint();
  }

  /** Gives the events, and `problem`: the first refusal in words, or why there was no answer. */
  async ask(commands) {
    try {
      const events = await this.connection.send(commands, {
        onSlow: () => this.say("warn", "Sent. Waiting…"),
      });
      return { events, problem: events.find(({ type }) => type === "rejected")?.message };
    } catch (error) {
      const advice = error.unknown ? " It may have been taken: check before sending again." : "";
      return { events: [], problem: error.message + advice, unknown: error.unknown };
    }
  }

  /** Sends, and says how it went. True if nothing was refused. */
  async act(commands, done) {
    const { problem } = await this.ask(commands);
    this.say(problem ? "bad" : "good", problem ?? done);
    return !problem;
  }

  /** All are followed if they can be, so that no auction or pull goes unseen in one that is not on screen. */
  #adopt(otherMakers) {
    this.#otherMakers = otherMakers;
    this.underlyings = Object.keys(otherMakers);
    const chosen = this.presets.chosen.filter((underlying) => underlying in otherMakers);
    for (const underlying of [...chosen, ...this.underlyings]) {
      if (this.classes.size < MOST_FOLLOWED && !this.classes.has(underlying)) this.#follow(underlying);
    }
  }

  #follow(underlying) {
    const view = this.connection.follow(underlying);
    const drafts = new DraftQuotes(view, this.presets);
    const positions = new Positions(view, this.name, this.paint);
    const otherMakers = this.#otherMakers[underlying];
    this.classes.set(underlying, { underlying, view, drafts, positions, otherMakers });
  }

  get #storageKey() {
    return `maker ${this.name}`;
  }
}
