/** The form for a new order, ticket or cross. */

import { h } from "../../lib/dom.js";
import { toText } from "../../lib/prices.js";
import { SIDES } from "../../lib/words.js";
import { CABINET_PRICE, ORIGIN_NAMES, TEMPLATES } from "../../shorthand/index.js";
import { draftGreeks } from "../greeks/line.js";
import { selectedSymbol } from "../market/chain-pages.js";
import {
  accountField,
  button,
  checkField,
  priceField,
  selectField,
  sizeField,
  switchField,
  textField,
} from "../shared/fields.js";
import { POSITIONS, wordsOf } from "../shared/wording.js";
import { isBroker, listedClass, member, onScreen } from "../state.js";
import { calculate, calculator } from "./calculator.js";
import {
  addLeg,
  chooseClient,
  clear,
  current,
  edit,
  entry,
  fields,
  isBlank,
  offeredAnswers,
  setLegs,
  withoutPosition,
} from "./draft.js";
import { refuse } from "./outbox.js";
import { payoffChart } from "./payoff-chart.js";
import { submit } from "./submit.js";
import { tiedCheck, tieFields } from "./tie-fields.js";

const ACTIONS = { order: "Order", ticket: "Ticket", cross: "Cross", pixl: "PIXL" };
const SUBMITS = {
  order: "Send to the book",
  ticket: "Record ticket",
  cross: "Record and represent",
  pixl: "Start the PIXL",
};
const TIMES_IN_FORCE = { day: "Day", gtc: "GTC", ioc: "IOC", fok: "FOK" };
const ROUTES = { "": "Default", find: "FIND", srch: "SRCH", dnr: "DNR" };

const set = (name) => (value) => edit({ [name]: value });

const setCabinet = (cabinet) =>
  edit({ cabinet, ...(cabinet && { price: CABINET_PRICE, open_close: "close" }) });

export function orderForm() {
  const given = fields();
  const { draft, problem } = current();
  const isAsking = offeredAnswers().length > 0;
  const label = isAsking ? "Yes, as read back" : draft.qcc ? "Record for QCC" : SUBMITS[given.action];
  return [
    h(
      "header",
      { key: "new" },
      h("h2", null, isBroker ? "New" : "New ticket"),
      isBroker && switchField("destination", given.action, set("action"), ACTIONS),
      h("span", { class: "spacer" }),
      button("Clear", clear, { class: "quiet", shortcut: "Escape", disabled: isBlank() }),
    ),
    h(
      "div",
      { key: "form", class: "body" },
      instrumentLine(given, draft),
      h(
        "div",
        { class: "trade" },
        switchField("side", given.side, set("side"), SIDES),
        sizeField("Size", given.quantity, set("quantity")),
        priceField(given, set("price"), given.action === "pixl" ? "to start at" : "or mkt"),
      ),
      given.tie && tieFields(given, draft),
      given.legs && legsCalculator(given, draft),
      draftGreeks(draft),
      h("div", { class: "fields" }, terms(given)),
      h("div", { class: "flags" }, flags(given)),
      draft.text && h("p", { class: "dim quoted clamped", title: draft.text }, draft.text),
      payoffChart(draft),
      h(
        "div",
        { class: "chips templates", role: "group", "aria-label": "Strategies" },
        TEMPLATES.map(template),
      ),
    ),
    h(
      "footer",
      { key: "send" },
      button(label, submit, {
        class: ["primary", given.side],
        shortcut: "Enter",
        disabled: !!problem && !isAsking,
      }),
    ),
  ];
}

function instrumentLine(given, draft) {
  const { instrument } = wordsOf(draft);
  const toggle = () => {
    entry.addingLegs = !entry.addingLegs;
  };
  const prompt = entry.addingLegs ? "Pick each leg's bid or offer" : "Pick a bid or offer, or type a line";
  return h(
    "div",
    { class: "instrument" },
    instrument
      ? h("h3", { class: "clamped", title: instrument }, instrument)
      : h("span", { class: "dim" }, prompt),
    button("Add legs", toggle, {
      class: "chip",
      "aria-pressed": entry.addingLegs,
      title: "Each bid or offer picked in the chain adds a leg. Shift and a click does the same.",
    }),
    button("Add stock", () => addLeg(onScreen.view.underlying, "buy"), {
      class: "chip",
      disabled: !(given.symbol || given.legs),
    }),
  );
}

function legsCalculator(given, draft) {
  const setRatio = (place, ratio) => edit({ legs: given.legs.with(place, { ...given.legs[place], ratio }) });
  return calculator({
    legs: given.legs,
    side: given.side,
    pins: given.pins,
    mayRest: given.action === "order",
    result: draft.legs ? calculate(draft.legs, draft.price, given.pins) : {},
    setPins: set("pins"),
    // Prices found are for the ratios in lowest terms, which the fields may not be in.
    setNet: (cents) => edit({ price: toText(cents * (given.reducedBy ? 1 : (draft.reducedBy ?? 1))) }),
    setRatio,
    position: given.open_close,
    setPosition: (place, open_close) =>
      edit({ legs: given.legs.with(place, { ...given.legs[place], open_close }) }),
    removeLeg: (place) => setLegs(given.legs.toSpliced(place, 1)),
  });
}

function terms(given) {
  const select = (label, name, options) => selectField(label, given[name], set(name), options);
  const text = (label, name, attributes) => textField(label, given[name], set(name), attributes);
  const price = (label, name) =>
    text(label, name, { inputmode: "decimal", class: "figure", placeholder: "none" });
  const oneOf = (names) => ({ "": "–", ...Object.fromEntries(names.map((name) => [name, name])) });
  const inTheCrowd = () => [
    text("Paper no.", "paper", { placeholder: "if on paper" }),
    text("Time written", "written", { placeholder: "hh:mm:ss" }),
    !isBroker && select("For broker", "broker", oneOf(listedClass().colleagues)),
  ];
  const byAction = {
    order: () => [
      select("Time in force", "tif", TIMES_IN_FORCE),
      !given.legs && [
        select("Routing", "route", ROUTES),
        price("Stop", "stop"),
        select("Directed to", "directed", oneOf(listedClass().makers)),
      ],
    ],
    ticket: inTheCrowd,
    cross: inTheCrowd,
    pixl: () => [
      select("Contra", "contra_origin", ORIGIN_NAMES),
      select("Its position", "contra_open_close", POSITIONS),
      text("Its account", "contra_account"),
      price("Match to", "match_to"),
    ],
  };
  return [
    (member.clients.length > 0 || given.client) &&
      given.action !== "pixl" &&
      selectField(
        "Client",
        given.client,
        chooseClient,
        oneOf([...member.clients.map(({ name }) => name), given.client].filter(Boolean)),
      ),
    select("Origin", "origin", ORIGIN_NAMES),
    positionField(given),
    accountField(given.account, set("account"), given.client),
    text("Clearing", "clearing", { inputmode: "numeric" }),
    byAction[given.action](),
  ];
}

function positionField({ legs, open_close }) {
  const isByLeg = legs?.some((leg) => leg.open_close);
  const choose = (choice) => {
    if (choice === "legs") edit({ legs: legs.map((leg) => ({ open_close, ...leg })) });
    else edit({ open_close: choice, ...(isByLeg && { legs: legs.map(withoutPosition) }) });
  };
  return selectField("Position", isByLeg ? "legs" : open_close, choose, {
    ...POSITIONS,
    ...(legs && { legs: "By leg" }),
  });
}

function flags(given) {
  const inTheCrowd = given.action === "ticket" || given.action === "cross";
  const check = (label, name) => checkField(label, given[name], set(name));
  return [
    given.action !== "pixl" && check("All or none", "aon"),
    inTheCrowd && check("Not held", "not_held"),
    (inTheCrowd || given.tie) && tiedCheck(given),
    inTheCrowd && !given.legs && checkField("Cabinet", given.cabinet, setCabinet),
    given.action === "order" && given.legs && check("Do not auction", "do_not_auction"),
    given.action === "cross" && check("Qualified contingent cross", "qcc"),
  ];
}

/** Built around the series on the form, or else the one selected in the chain. */
function template({ id, label, legs }) {
  const build = () => {
    const { symbols, underlying } = onScreen.view;
    const found = legs(fields().symbol ?? selectedSymbol(), symbols, underlying);
    if (found) setLegs(found);
    else refuse(`No ${label.toLowerCase()} is listed around the selected series.`);
  };
  return button(label, build, { key: id, class: "chip" });
}
