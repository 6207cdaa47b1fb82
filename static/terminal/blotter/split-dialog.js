/** Splits a fill, or all of a ticket's, among accounts, and the clearing firms that each part is given up to. */

import { clearingDoubts } from "../../lib/clearing.js";
import { h } from "../../lib/dom.js";
import { withCommas } from "../../lib/prices.js";
import { isBusted } from "../market/tape.js";
import { ask, confirmed } from "../shared/dialog.js";
import {
  accountField,
  accountsOf,
  attempt,
  button,
  InputError,
  legPositionFields,
  readSize,
  selectField,
  sizeField,
  textField,
} from "../shared/fields.js";
import { POSITIONS, sentence } from "../shared/wording.js";
import { member } from "../state.js";
import { fillSentence, fillsOf } from "./firm-fills.js";

export function split(fill) {
  const save = (parts) => post({ trade: fill.reference, side: fill.storedSide, parts });
  askForParts("Split a fill", fillSentence(fill), fill, save);
}

/** House rule: each account takes its share of every fill, so that all get much the same average price. */
export function splitTicket(ticket) {
  const fills = fillsOf(ticket).filter((fill) => !isBusted(fill));
  const isLegged = (fill) => ticket.legs && !fill.legs;
  const save = async (parts) => {
    const dealt = dealOut(
      parts,
      fills.filter((fill) => !isLegged(fill)),
    );
    const byLeg = (ticket.legs ?? []).map(({ symbol, ratio }) =>
      dealOut(
        dealt.left.map((part) => ({ ...part, quantity: part.quantity * Math.abs(ratio) })),
        fills.filter((fill) => isLegged(fill) && fill.symbol === symbol),
      ),
    );
    if (byLeg.length ? byLeg.some(({ left }) => total(left)) : total(dealt.left))
      return { refusal: "Not all of its fills are on this screen. Split them one by one." };
    for (const each of [dealt, ...byLeg].flatMap(({ splits }) => splits)) {
      const { refusal } = await post(each);
      if (refusal) return { refusal };
    }
  };
  const whole = {
    ...ticket,
    quantity: ticket.filled,
    parts: addedUp(
      fills.filter((fill) => !isLegged(fill)),
      ticket.filled,
    ),
  };
  const about = `All ${withCommas(ticket.filled)} filled of: ${sentence(ticket)}`;
  askForParts("Split a ticket's fills", about, whole, save);
}

/** A split for each fill, in proportion to what each part still lacks, and what is `left` of the parts. */
function dealOut(parts, fills) {
  let left = parts;
  const splits = fills.map(({ reference, storedSide, quantity, symbol, legs }) => {
    const upTo = (place) => Math.floor((total(left.slice(0, place)) * quantity) / total(left));
    const own = left.map((part, place) => ({ ...part, quantity: upTo(place + 1) - upTo(place) }));
    left = left.map((part, place) => ({ ...part, quantity: part.quantity - own[place].quantity }));
    const inThisTrade = (part) => ({
      ...part,
      legs: part.legs?.filter((leg) => legs || leg.symbol === symbol),
    });
    return {
      trade: reference,
      side: storedSide,
      parts: own.filter((part) => part.quantity).map(inThisTrade),
    };
  });
  return { splits, left };
}

/** The fills' present parts, if they make up the whole. */
function addedUp(fills, quantity) {
  const alike = Map.groupBy(
    fills.flatMap(({ parts }) => parts ?? []),
    (part) => JSON.stringify({ ...part, quantity: 0 }),
  );
  const parts = [...alike.values()].map((each) => ({ ...each[0], quantity: total(each) }));
  return total(parts) === quantity ? parts : undefined;
}

/** `whole` is a fill, or a ticket's fills as one. */
function askForParts(title, about, whole, save) {
  const { account = "", clearing = member.clearing, open_close = "open", by_leg } = whole.party;
  const withPositions = (part) => {
    const positionIn = (symbol) =>
      part.legs?.find((leg) => leg.symbol === symbol)?.open_close ??
      part.open_close ??
      by_leg?.[symbol] ??
      open_close;
    const legs = whole.legs?.map(({ symbol }) => ({ symbol, open_close: positionIn(symbol) }));
    return { ...part, legs, open_close: legs ? undefined : positionIn(whole.symbol) };
  };
  ask({
    title,
    about,
    values: { parts: (whole.parts ?? [{ quantity: whole.quantity, account, clearing }]).map(withPositions) },
    body: (values, set) => partFields(whole, values.parts, set("parts")),
    action: "Save",
    submit: async (values) => {
      const parts = readParts(whole, values.parts);
      const doubts = clearingDoubts(
        parts.map((part) => part.clearing),
        member.clearing_numbers,
      );
      if (doubts.length && !(await confirmed("Check before saving", about, doubts, "Save")))
        return { refusal: "Not saved. Check the clearing numbers." };
      return save(parts);
    },
  });
}

/** A strategy opens or closes as a whole, or else has a choice for each leg. */
function positionFields({ legs, open_close, isByLeg }, change) {
  if (!legs)
    return selectField("Position", open_close, (chosen) => change({ open_close: chosen }), POSITIONS);
  const byLeg = isByLeg || legs.some((leg) => leg.open_close !== legs[0].open_close);
  const choose = (chosen) =>
    change(
      chosen === "legs"
        ? { isByLeg: true }
        : { isByLeg: false, legs: legs.map((leg) => ({ ...leg, open_close: chosen })) },
    );
  return [
    selectField("Position", byLeg ? "legs" : legs[0].open_close, choose, { ...POSITIONS, legs: "By leg" }),
    byLeg &&
      h(
        "div",
        { class: "by-leg" },
        legPositionFields(legs, (changed) => change({ legs: changed, isByLeg: true }), POSITIONS),
      ),
  ];
}

function partFields(fill, parts, setParts) {
  const unplaced = fill.quantity - total(parts);
  const unused = accountsOf(fill.party.client).find((name) => !parts.some(({ account }) => account === name));
  const add = () =>
    setParts([...parts, { ...parts.at(-1), account: unused ?? "", quantity: unplaced > 0 ? unplaced : "" }]);
  const row = (part, place) => {
    const set = (name) => (value) => setParts(parts.with(place, { ...part, [name]: value }));
    return h(
      "div",
      { class: "part", role: "group", "aria-label": `Part ${place + 1}` },
      sizeField("Size", part.quantity, set("quantity")),
      accountField(part.account, set("account"), fill.party.client, { autofocus: !part.account }),
      textField("Clearing firm", part.clearing, set("clearing"), { inputmode: "numeric" }),
      positionFields(part, (changes) => setParts(parts.with(place, { ...part, ...changes }))),
      button("×", () => setParts(parts.toSpliced(place, 1)), {
        class: "quiet",
        disabled: parts.length === 1,
        "aria-label": "Remove",
      }),
    );
  };
  const balance = `${withCommas(Math.abs(unplaced))} ${unplaced > 0 ? "still to place" : "too many"}`;
  return h(
    "div",
    { class: "stack parts" },
    h("div", { class: "stack" }, parts.map(row)),
    h(
      "p",
      { class: "chips" },
      button("Add a part", add),
      h("b", { class: unplaced ? "warn" : "good" }, unplaced ? balance : "Adds up"),
    ),
  );
}

function total(parts) {
  return parts.reduce((sum, { quantity }) => sum + (attempt(() => readSize(quantity)).value ?? 0), 0);
}

function readParts(fill, parts) {
  const read = parts.map(({ quantity, account, clearing, open_close, legs }, place) => {
    if (!account.trim()) throw new InputError(`Part ${place + 1} needs an account.`);
    if (!/^\d{3,5}$/.test(clearing.trim()))
      throw new InputError(`Part ${place + 1} needs a clearing number of 3 to 5 digits.`);
    return {
      quantity: readSize(quantity, `size of part ${place + 1}`),
      account: account.trim(),
      clearing: clearing.trim(),
      open_close,
      legs,
    };
  });
  if (total(read) !== fill.quantity)
    throw new InputError(`The parts add up to ${total(read)}, not ${fill.quantity}.`);
  return read;
}

/** A later split takes the place of an earlier one, so trying again is safe. */
async function post(body) {
  const headers = {
    "Content-Type": "application/json",
    "X-CSRFToken": document.querySelector("[name=csrfmiddlewaretoken]").value,
  };
  const response = await fetch("/api/v1/splits/", {
    method: "POST",
    headers,
    body: JSON.stringify(body),
  }).catch(() => null);
  if (response?.ok) return {};
  const faults = await response?.json().catch(() => null);
  return { refusal: faults ? messagesIn(faults).join(" ") : "No answer came. Save it again." };
}

function messagesIn(faults) {
  return typeof faults === "object" ? Object.values(faults ?? {}).flatMap(messagesIn) : [faults];
}
