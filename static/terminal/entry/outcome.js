/** What became of the last thing sent, the latest fill, and every request whose outcome is unknown. */

import { h, render } from "../../lib/dom.js";
import { clockTime } from "../../lib/time.js";
import { joined, spaced } from "../../lib/words.js";
import { latestFill } from "../blotter/firm-fills.js";
import { gainOf, orderStatus } from "../blotter/orders.js";
import { button } from "../shared/fields.js";
import { tag } from "../shared/wording.js";
import { deliver, forget, outbox, recordMadeBy, unknownRequests } from "./outbox.js";

const CROSS_TONES = { waiting: "warn", returned: "bad" };

export function paintOutcome() {
  const [label, tone, text] = outbox.latest ? outcomeOf(outbox.latest) : [null, "dim", "Nothing sent yet."];
  const fill = latestFill();
  render(
    document.getElementById("outcome"),
    label && tag(label.toUpperCase(), tone),
    h(
      "span",
      { class: { bad: "bad", warn: "warn brief" }[tone] ?? "dim brief", title: outbox.latest?.words },
      text,
    ),
  );
  render(
    document.getElementById("latest-fill"),
    h(
      "span",
      { flash: fill?.key ?? "", title: fill?.words },
      fill && [h("span", { class: "dim" }, `${clockTime(fill.at)} `), fill.words],
    ),
  );
  render(document.getElementById("unknown"), unknownRequests().map(unknownNotice));
}

export function sendUnknownAgain() {
  const [oldest] = unknownRequests();
  if (oldest) deliver(oldest);
}

function outcomeOf({ phase, words, refusal, commands, events }) {
  if (phase === "unsent") return refusal ? ["Not sent", "bad", refusal] : [];
  if (phase === "refused") return ["Refused", "bad", refusal];
  if (phase === "copied") return ["Copied", "good", words];
  if (phase === "sent") return ["Sent", "dim", words];
  if (phase === "slow") return ["Slow", "warn", `No answer yet. Do not enter it again. ${words}`];
  if (phase === "unknown") return ["Unknown", "warn", words];
  const made = recordMadeBy(commands[0]);
  if (!made) return ["Done", "good", words];
  if (made.type === "ticket_state") return [spaced(made.status), "good", words];
  if (made.type === "cross_state") {
    if (made.status === "reported" && made.reason) return ["Flagged", "warn", `Reported. ${made.message}`];
    const tone = CROSS_TONES[made.status];
    return [made.status, tone ?? "good", tone ? made.message : words];
  }
  const why = events.find(({ type, id }) => type === "cancelled" && id === made.id)?.why;
  return [orderStatus(made), why ? "warn" : "good", joined(gainOf(made), why ? `${why}: ${words}` : words)];
}

function unknownNotice(request, place) {
  return h(
    "p",
    { key: request.key, class: "notice warn", role: "alert" },
    h("b", null, `No answer to this, sent at ${clockTime(request.at)}:`),
    h("span", { class: "spacer" }, request.words),
    button("Send again", () => deliver(request), {
      shortcut: place === 0 && "Alt+U",
      title: "If it was taken the first time, nothing is done twice",
    }),
    button("Dismiss", () => forget(request), { class: "quiet" }),
  );
}
