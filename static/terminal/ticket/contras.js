/** The other side of a cross: those chosen, each with its share, and those who could be. */

import { h, unseen } from "../../lib/dom.js";
import { toCents, withCommas } from "../../lib/prices.js";
import { storedForm } from "../../lib/symbols.js";
import { OPPOSITE } from "../../lib/words.js";
import { ORIGIN_NAMES } from "../../shorthand/index.js";
import { isBetter } from "../market/best-prices.js";
import { ask } from "../shared/dialog.js";
import {
  attempt,
  button,
  checkField,
  InputError,
  input,
  legPositionFields,
  readSize,
  selectField,
  sizeField,
  textField,
} from "../shared/fields.js";
import { POSITIONS, priceFor, wordsOf } from "../shared/wording.js";
import { listedClass, member, onScreen, symbolsOf } from "../state.js";
import { isLive, sizeAndPrice, termsOf, twoPrices } from "./cross-terms.js";

const FACILITATED_FROM = 500;

const keyOf = ({ id, ticket, firm }) => id ?? `#${firm || member.firm}:${ticket}`;

export function contraPicker(ticket, shares) {
  const { contras } = termsOf(ticket);
  const chosen = new Set(contras.map(keyOf));
  const offers = candidates(ticket).filter(({ contra }) => !chosen.has(keyOf(contra)));
  const titles = ["Contra", "Answer", "Wants", "Gets", unseen("Remove")].map((title) => h("th", null, title));
  const rows = contras.map((contra, place) => contraRow(ticket, contra, shares?.[place]));
  return h(
    "section",
    { class: "contras", "aria-label": "Contras" },
    h(
      "header",
      null,
      h("h2", { class: "spacer" }, "Contras"),
      button(answersTo(ticket).length ? "Take answers" : "Whole crowd", () => takeCrowd(ticket), {
        class: "chip",
        shortcut: "Alt+A",
      }),
      button("Other…", () => askForContra(ticket), { class: "chip" }),
    ),
    rows.length > 0 && h("table", null, h("thead", null, h("tr", null, titles)), h("tbody", null, rows)),
    h(
      "div",
      { class: "chips" },
      offers.map((offer) => offerChip(ticket, offer)),
    ),
  );
}

/**
 * The makers who answered at the cross's price or better, at their sizes. The price first moves to the best that
 * they give, for the broker to see before crossing. With no answers, every maker in the crowd.
 */
export function takeCrowd(ticket) {
  const terms = termsOf(ticket);
  const others = terms.contras.filter(({ id }) => !listedClass().makers.includes(id));
  const worse = (answer) => toCents(answer.price) * (ticket.side === "buy" ? 1 : -1);
  const answers = answersTo(ticket).sort((a, b) => worse(a) - worse(b));
  const willing = answers.filter((answer) => meetsPrice(ticket, answer));
  if (answers.length && !willing.length) terms.price = answers[0].price;
  // Other contras agreed to the price as it is, and no one answer can say a split price.
  else if (willing.length && !others.length && !twoPrices(ticket)?.split)
    terms.price = lastNeeded(ticket, willing).price;
  const takers = answers.length
    ? answers.filter((answer) => meetsPrice(ticket, answer)).map((answer) => answer.member)
    : listedClass().makers;
  terms.contras = [...others, ...takers.map((name) => makerOffer(ticket, name).contra)];
}

/** Going from the best answer, the one that makes up the cross's size. */
function lastNeeded(ticket, answers) {
  let needed = attempt(() => readSize(sizeAndPrice(ticket).quantity)).value ?? ticket.left;
  for (const answer of answers) {
    needed -= answer.quantity;
    if (needed <= 0) return answer;
  }
  return answers.at(-1);
}

function answersTo({ id }) {
  return [...(onScreen.view.responses.get(id)?.values() ?? [])];
}

/** Of a split price, either part. */
function meetsPrice(ticket, answer) {
  const { price } = twoPrices(ticket) ?? sizeAndPrice(ticket);
  return toCents(price) !== null && !isBetter(price, answer.price, OPPOSITE[ticket.side]);
}

function candidates(ticket) {
  const firm = {
    name: "Firm",
    contra: { id: "firm", origin: "firm", quantity: sizeAndPrice(ticket).quantity },
  };
  return [...listedClass().makers.map((name) => makerOffer(ticket, name)), ...ticketOffers(ticket), firm];
}

function makerOffer(ticket, name) {
  const answer = onScreen.view.responses.get(ticket.id)?.get(name);
  const quantity = answer?.quantity ?? sizeAndPrice(ticket).quantity;
  return { name, answer, contra: { id: name, origin: "market_maker", quantity } };
}

/** The firm's tickets on the other side, and other firms' that have been announced. */
function ticketOffers(ticket) {
  const storedSide = ({ side, legs }) => (legs && storedForm(legs).reversed ? OPPOSITE[side] : side);
  const opposes = (other) =>
    other.symbol === ticket.symbol && storedSide(other) !== storedSide(ticket) && other.left;
  const own = [...onScreen.view.tickets.values()]
    .filter((each) => isLive(each) && !each.offered)
    .map((each) => ({ ...each, key: `${member.firm}:${each.id}` }));
  const heard = [...onScreen.view.announced.values()].filter(({ key }) => !key.startsWith(`${member.firm}:`));
  return [...own, ...heard].filter(opposes).map((other) => {
    const [firm, ...id] = other.key.split(":");
    const contra = { ticket: id.join(":"), firm, quantity: other.left };
    return { name: `${nameOf(contra)} · ${withCommas(other.left)} at ${wordsOf(other).price}`, contra };
  });
}

function offerChip(ticket, { name, answer, contra }) {
  const terms = termsOf(ticket);
  const add = () => {
    if (answer && setsThePrice(ticket, answer)) terms.price = answer.price;
    terms.contras.push(contra);
  };
  const label = [`+ ${name}`, answer && answerWords(ticket, answer)];
  return button(label, add, { key: keyOf(contra), class: "chip", flash: answer?.command ?? 0 });
}

/** The first contra's answer does. A later one does if it is worse, and still within the ticket's limit. */
function setsThePrice(ticket, answer) {
  const isFirst = !termsOf(ticket).contras.length && !twoPrices(ticket)?.split;
  return isFirst || (meetsLimit(ticket, answer) && !meetsPrice(ticket, answer));
}

function meetsLimit({ side, price }, answer) {
  return !price || !isBetter(price, answer.price, OPPOSITE[side]);
}

function answerWords(ticket, answer) {
  const tone = meetsPrice(ticket, answer) && meetsLimit(ticket, answer) ? "good" : "warn";
  return h("b", { class: tone }, `${withCommas(answer.quantity)} at ${priceFor(ticket, answer.price)}`);
}

function contraRow(ticket, contra, share) {
  const terms = termsOf(ticket);
  const name = nameOf(contra);
  const answer = onScreen.view.responses.get(ticket.id)?.get(contra.id);
  const set = (field) => (value) => Object.assign(contra, { [field]: value });
  const remove = () => terms.contras.splice(terms.contras.indexOf(contra), 1);
  const mayFacilitate =
    contra.origin !== "market_maker" && (contra.facilitating || ticket.quantity >= FACILITATED_FROM);
  return h(
    "tr",
    { key: keyOf(contra) },
    h(
      "td",
      { title: name },
      contra.ticket
        ? name
        : button([name, (contra.open_close || contra.legs) && "*"], () => askForPositions(ticket, contra), {
            class: "quiet name",
            title: `${name}: say whether it opens or closes`,
          }),
    ),
    h(
      "td",
      null,
      answer && answerWords(ticket, answer),
      mayFacilitate && checkField("facilitates", contra.facilitating, set("facilitating")),
    ),
    h(
      "td",
      null,
      input(contra.quantity, set("quantity"), {
        class: "figure",
        inputmode: "numeric",
        "aria-label": `Size of ${name}`,
      }),
    ),
    h(
      "td",
      { title: share?.why },
      share && [h("b", null, withCommas(share.quantity)), h("small", { class: "dim" }, share.why)],
    ),
    h("td", null, button("×", remove, { class: "quiet", "aria-label": `Remove ${name}` })),
  );
}

function askForPositions(ticket, contra) {
  const given = (symbol) =>
    contra.legs?.find((leg) => leg.symbol === symbol)?.open_close ?? contra.open_close ?? "";
  ask({
    title: `Does ${contra.id} open or close?`,
    about: "It goes in the clearing file. A market maker need not say.",
    values: { legs: symbolsOf(ticket).map((symbol) => ({ symbol, open_close: given(symbol) })) },
    body: ({ legs }, set) =>
      h("div", { class: "by-leg" }, legPositionFields(legs, set("legs"), { "": "Not given", ...POSITIONS })),
    action: "Save",
    submit: ({ legs }) => {
      const isAlike = legs.every(({ open_close }) => open_close === legs[0].open_close);
      contra.open_close = (isAlike && legs[0].open_close) || undefined;
      contra.legs = isAlike ? undefined : legs.filter(({ open_close }) => open_close);
    },
  });
}

function nameOf({ id, ticket, firm }) {
  if (!ticket) return id;
  return firm && firm !== member.firm ? `${firm} ${ticket}` : ticket;
}

function askForContra(ticket) {
  const ticketsOf = Object.entries({ [member.firm]: "our firm", ...listedClass().firms });
  const kinds = {
    ...ORIGIN_NAMES,
    ...Object.fromEntries(ticketsOf.map(([code, name]) => [`#${code}`, `ticket of ${name}`])),
  };
  ask({
    title: "Add a contra",
    about: "Someone in the crowd by name, or a ticket by its id. Another firm's ticket needs its consent.",
    values: { name: "", kind: "broker_dealer", quantity: sizeAndPrice(ticket).quantity },
    body: ({ name, kind, quantity }, set) => [
      textField("Name or ticket", name, set("name")),
      selectField("Is a", kind, set("kind"), kinds),
      sizeField("Size", quantity, set("quantity")),
    ],
    action: "Add",
    submit: ({ name, kind, quantity }) => {
      const { contras } = termsOf(ticket);
      const who = kind.startsWith("#")
        ? { ticket: name.trim(), firm: kind.slice(1) }
        : { id: name.trim(), origin: kind };
      if (!name.trim()) throw new InputError("Give the contra's name, or the ticket's id.");
      if (contras.some((contra) => keyOf(contra) === keyOf(who)))
        throw new InputError("That contra is already listed.");
      contras.push({ ...who, quantity: readSize(quantity) });
    },
  });
}
