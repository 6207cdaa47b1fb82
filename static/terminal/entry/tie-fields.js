/** The form's fields for a tie to stock, which show only once it is tied. */

import { h } from "../../lib/dom.js";
import { certainSign, stockInWords, stockOf } from "../../shorthand/index.js";
import { button, checkField, splitSign, textField } from "../shared/fields.js";
import { onScreen } from "../state.js";
import { edit, otherWay } from "./draft.js";

export function tiedCheck({ tie }) {
  const set = (on) =>
    edit({ tie: on ? { stock_price: onScreen.view.stock?.bid ?? "", delta: "" } : undefined });
  return checkField("Tied to stock", tie, set);
}

/** The delta is shown without its sign, beside the stock's side, as a net price is beside debit or credit. */
export function tieFields({ tie }, draft) {
  const set = (changes) => edit({ tie: { ...tie, ...changes } });
  const { sign, figure } = splitSign(String(tie.delta ?? ""));
  const stock = stockOf(draft);
  const figures = { inputmode: "decimal", class: "figure" };
  return h(
    "div",
    { class: "fields tie" },
    textField("Stock at", tie.stock_price, (stock_price) => set({ stock_price }), figures),
    textField(
      "Delta",
      figure,
      (text) => set({ delta: text.startsWith("-") ? text : text && sign + text }),
      figures,
    ),
    stock &&
      (draft.symbol || draft.legs) &&
      button(stockInWords({ ...stock, price: "" }), () => set({ delta: otherWay(tie.delta) }), {
        class: stock.side,
        disabled: !!certainSign(draft),
        title: "The stock offsets the options. Where that is in doubt, press to change its side.",
      }),
  );
}
