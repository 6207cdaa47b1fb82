/** The maker's safety controls: the risk monitor, pulling quotes, and pull on disconnect. */

import { h, render } from "../lib/dom.js";
import { keyName } from "../lib/keys.js";
import { button, byId } from "./widgets.js";

const MILLISECONDS = 1000;
const PULL_KEY = "Alt+P";

export class Risk {
  #page;
  /** The monitor's fields as typed, for the class `underlying`, until they are set. */
  #typed = {};
  /** Whether the server has promised to pull this connection's quotes. */
  #guarded = false;

  constructor(page) {
    this.#page = page;
    page.connection.addEventListener("hello", () => {
      if (this.#guarded) page.say("warn", "The connection dropped, so your quotes are being pulled.");
      this.#guarded = false;
      if (page.presets.pullOnDisconnect) this.#guard(true);
    });
    // An open dialog silences the other keys.
    document.addEventListener("keydown", (event) => {
      if (event.target.closest("dialog") && keyName(event) === PULL_KEY && !event.repeat) this.#pullAll();
    });
  }

  get keys() {
    return [
      { key: PULL_KEY, does: "Pull all your quotes, in every class", run: () => void this.#pullAll() },
      {
        key: "Alt+R",
        does: "Re-enter after the risk monitor",
        run: () => void this.#reenter(this.#pulledIn()),
      },
    ].map((key) => ({ ...key, group: "Risk" }));
  }

  paint() {
    const { presets, connection } = this.#page;
    const waiting = presets.pullOnDisconnect && !(this.#guarded && connection.status !== "offline");
    const onchange = ({ target }) => this.#guard(target.checked);
    render(
      byId("risk"),
      this.#monitorForm(),
      h("span", { class: "spacer" }),
      h(
        "label",
        { class: "cluster" },
        h("input", { type: "checkbox", checked: presets.pullOnDisconnect, onchange }),
        "Pull on disconnect",
      ),
      presets.pullOnDisconnect &&
        h(
          "span",
          { id: "guard", class: ["tag", waiting ? "warn" : "good"] },
          waiting ? "not armed" : "armed",
        ),
      button("Pull all quotes", PULL_KEY, { class: "danger", onclick: () => this.#pullAll() }),
    );
    render(
      byId("pulled"),
      this.#pulledIn().map((view) => this.#banner(view)),
    );
  }

  #monitorForm() {
    const { underlying, view } = this.#page.current;
    const monitor = view.makers.get(this.#page.name);
    if (this.#typed.underlying !== underlying) this.#typed = { underlying };
    const set = { percent: monitor?.percent ?? "", seconds: monitor ? monitor.window_ms / MILLISECONDS : "" };
    const shown = { ...set, ...this.#typed };
    const changed = Object.keys(set).some((name) => String(shown[name]) !== String(set[name]));
    const field = (name, label, limits) => {
      const oninput = ({ target }) => {
        this.#typed[name] = target.value;
        this.#page.paint();
      };
      const value = String(shown[name]);
      return h("input", {
        type: "number",
        required: true,
        "aria-label": label,
        name,
        value,
        oninput,
        ...limits,
      });
    };
    const [tone, word] = monitor?.pulled ? ["bad", "pulled"] : monitor ? ["good", "on"] : ["warn", "off"];
    return h(
      "form",
      { class: "cluster", onsubmit: (event) => this.#setMonitor(event) },
      h("b", null, "Risk monitor"),
      h("span", { id: "monitor", class: ["tag", tone] }, word),
      h("span", { class: "dim" }, "Pull at"),
      field("percent", "Percent of quoted size", { min: 1, max: 1_000_000 }),
      h("span", { class: "dim" }, "% filled within"),
      field("seconds", "Window in seconds", { min: 0.001, max: 3600, step: 0.001 }),
      h("span", { class: "dim" }, "s"),
      h("button", { class: changed && "primary" }, "Set"),
    );
  }

  #banner(view) {
    return h(
      "p",
      { key: view.underlying, class: "notice bad cluster", role: "alert" },
      h("b", null, `Your ${view.underlying} quotes are pulled.`),
      `Your fills reached the risk monitor’s limit. New quotes are refused until you re-enter.`,
      h("span", { class: "spacer" }),
      button("Re-enter", "Alt+R", { class: "primary", onclick: () => this.#reenter([view]) }),
    );
  }

  #pulledIn() {
    return this.#page.views.filter((view) => view.makers.get(this.#page.name)?.pulled);
  }

  async #setMonitor(event) {
    event.preventDefault();
    const { percent, seconds } = event.target.elements;
    const terms = {
      percent: percent.valueAsNumber,
      window_ms: Math.round(seconds.valueAsNumber * MILLISECONDS),
    };
    const { underlying } = this.#page.current;
    if (
      await this.#page.act({ type: "risk", underlying, ...terms }, `The ${underlying} risk monitor is set.`)
    ) {
      this.#typed = {};
    }
  }

  #pullAll() {
    const pulls = this.#page.connection.hello?.classes.map((underlying) => ({
      type: "pull_quotes",
      underlying,
    }));
    return this.#page.act(pulls ?? [], "All your quotes are pulled. Last quotes brings them back.");
  }

  async #reenter(views) {
    const commands = views.map(({ underlying }) => ({ type: "reenter", underlying }));
    if (views.length) await this.#page.act(commands, "You may quote again. Last quotes brings yours back.");
  }

  async #guard(on) {
    this.#page.preset({ pullOnDisconnect: on });
    try {
      await this.#page.connection.request({ type: "pull_on_disconnect", on });
      this.#guarded = on;
      this.#page.paint();
    } catch (error) {
      this.#page.preset({ pullOnDisconnect: on || this.#guarded });
      this.#page.say("bad", `Pull on disconnect was not changed. ${error.message}`);
    }
  }
}
