/** Finds the phrases of a client's line, and gives each its meaning as tokens. What is left is shorthand. */

import { readDate } from "../expiries.js";
import { folded, splitWords } from "../tokens.js";
import { KEYWORDS, MONTH_NAMES } from "../vocabulary.js";

/** @typedef {import("../tokens.js").Token} Token */

/** In a pattern, each of these capitalised names stands for its part. */
const PARTS = {
  // Neither a strike with its right, nor the first of several.
  PRICE: String.raw`\$?((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|\.\d+)(?![.,]?\d| ?(?:[/kx]|RIGHT)(?:\b|\d)| ?(?:lots?|times|contracts|SHARES)\b)`,
  CENTS: String.raw`\$?(\d*\.\d+)`,
  SIZE: String.raw`(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?k|\d+)`,
  STRIKE: String.raw`\d+(?:\.\d+)?`,
  RIGHT: "(?:c|p|calls?|puts?)",
  SHARES: "(?:shares|shs|sh|stock|stk)",
  STRATEGY: "(?:RIGHT|cs|ps|c/s|p/s|[cp]?fly|strangle|rr|risk|box|vert|spread|sprd|ic|iron|condor|\\dx\\d)",
  MONTH: `(?:${MONTH_NAMES.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|")}|sept)`,
  THEIR: "(?:the|that|your|their|his|her)",
  THANKS: "(?:thx|thanks|thank you|tks|ty|pls|please)",
  VERB: "(?:buy|sell|pay|roll|work|bto|btc|sto|stc)",
};
const TAKEN = "·";
const SLANG_PRICES = {
  penny: ".01",
  nickel: ".05",
  dime: ".10",
  quarter: ".25",
  dollar: "1.00",
  buck: "1.00",
};

const one = (kind, value = true) => [{ kind, value }];
const as = (words) => () => words.split(" ").flatMap((word) => KEYWORDS.get(word));
const nothing = () => [];
const strange = () => one("unknown");
const price = (figure) => [{ kind: "price", value: figure, unmarked: true }];
const size = (figure) =>
  one("size", /\..*k$/.test(figure) ? String(Number(`${figure.slice(0, -1)}e3`)) : figure);
/** The side that a manner of saying the price implies. */
const leaning = (side) => (figure) => [...(figure ? price(figure) : []), ...one("lean", side)];
/** The client trades with a bid or offer that is another's. */
const taking = (side) => (figure) => [...(figure ? price(figure) : []), ...as(side)()];
/** Words that sound like one side, and may well mean the other. */
const unsure = (figure) => [...(figure ? price(figure) : []), ...one("unsure")];
const date = (month, day, year) => {
  const value = readDate(`${month}${day ?? ""}${year ? `'${year}` : ""}`);
  return value && one("expiry", value);
};
const strikes = (text) => text.split(/[^\d.]+/).map((value) => ({ kind: "strike", value }));

/** Each pattern, and the tokens that a match means, or null to leave it. Earlier ones go first. */
const PHRASES = [
  // A chat's own time and speaker
  [String.raw`^\W*\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?\W+(?:(?![^:]*\bVERB\b)[a-z][^:\d]{0,40}:)?`, nothing],
  [String.raw`^(?![^:]*\bVERB\b)[a-z][^:\d]{0,40}\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?[\]):]*`, nothing],
  [
    "(?:if|when) (?:you|u) (?:can|get a (?:chance|sec))|if possible|thank you|good (?:morning|afternoon)",
    nothing,
  ],
  ["good (?:till?|until) cancel(?:l?ed)?", as("gtc")],
  ["(?:good )?for the day|all day", as("day")],
  // A condition must not lend the order its numbers.
  [
    String.raw`(?:only )?(?:if|unless|when|once|provided|as long as|until|till|contingent|but)\b.*?` +
      String.raw`(?= ?(?:[,;](?!\d{3})|\bVERB\b|\bTHANKS\W*$|$))`,
    strange,
  ],
  // A time of day is no position, and a remark on the market no price.
  ["(?:market |mkt )?(?:at|on|into|near|before|after|by) (?:the )?(?:open|close)", strange],
  [
    "(?:market|mkt)(?:(?:'s| is| was| looks|:)? CENTS ?[/-] ?CENTS|(?:'s| is| was| looks)(?: CENTS)?)",
    strange,
  ],
  ["out of", strange],
  [String.raw`not[ -]held|n/h|n\.h\.?|nh`, () => one("not_held")],
  ["all[ -]or[ -]none", as("aon")],
  ["fill or kill", as("fok")],
  ["immediate or cancel", as("ioc")],

  // The stock
  [
    String.raw`(?<!(?<![\d.])(?:\d\d?(?:\.\d)?|0?\.\d+)%?[ -]?)(?:delta(?: of)?|δ|∆|d(?=[=\d]))[ :=]*([+-]?(?:\d+(?:\.\d+)?|\.\d+))%?`,
    (figure) => one("delta", figure),
  ],
  [
    String.raw`(?:(?:on|with|w/) ?(?:an? )?)?([+-]?(?:\d+(?:\.\d+)?|\.\d+))%?[ -]?(?:deltas?|del|dlt|d|δ|∆)`,
    (figure) => one("delta", figure),
  ],
  [
    "(?:(buy|sell)(?:ing)?|vs\\.?|versus|with|w/) (?:the )?(?:SIZE ?)?SHARES(?: ?(?:at|@)? ?CENTS)?",
    (side, shares, at) =>
      side || shares || at
        ? [
            ...(side ? one("stock_side", side) : []),
            ...(shares ? one("shares", size(shares)[0].value) : []),
            ...(at ? one("tie", at) : one("tied")),
          ]
        : one("tied"),
  ],
  ["(?<![+-])SIZE (?:shares|shs)", (shares) => [...one("shares", size(shares)[0].value), ...one("tied")]],
  [
    String.raw`(?:vs\.?|versus|v\.?|tt|tied(?: up)?(?: to)?|tie|against) ?(?:SHARES )?(?:(?:at|@|ref) ?)?(?:CENTS(?! ?(?:/|RIGHT\b))|PRICE(?! (?:MONTH|\d+ ?RIGHT\b|[a-z]+ MONTH)))`,
    (cents, whole) => one("tie", cents ?? whole),
  ],
  [String.raw`(?<=\S.*)(?<!\d ?)x ?CENTS`, (figure) => one("tie", figure)],
  [
    String.raw`(?:(?:SHARES |spot )?ref(?:erence)?\.?(?: px| price)?|spot|SHARES(?= ?(?:at|@)))[ :]?(?:(?:at|@) ?)?PRICE`,
    (figure) => one("reference", figure),
  ],
  ["CENTS (?:SHARES )?ref", (figure) => one("reference", figure)],
  ["live|no stock|not tied|untied|outright", () => one("tied", false)],
  ["tied(?: up| to SHARES)?|tt|delta[ -]neutral|hedged", () => one("tied")],
  ["(?:vs\\.?|versus|against)(?= VERB)", nothing],

  // The series
  [
    String.raw`(MONTH)\.?[ -]?(\d\d?)(?:st|nd|rd|th)?,? ?(?:'|(?<=\W)20(?=\d\d (?:\$?\d|RIGHT \d)))(\d\d)`,
    date,
  ],
  [String.raw`(MONTH)\.? ?(?:the )?(\d\d?)(?:st|nd|rd|th)`, date],
  [String.raw`(MONTH)(?:-|\. ?)(\d\d?)`, date],
  [
    String.raw`(\d\d?)(?:(?:st|nd|rd|th)(?: of)? |-)(MONTH)(?:-(?:20)?(\d\d))?`,
    (day, month, year) => date(month, day, year),
  ],
  [String.raw`(MONTH) (?:'|20(?=\d\d \$?\d))(\d\d)`, (month, year) => date(month, undefined, year)],
  [
    String.raw`(STRIKE(?:(?: ?- ?| / )STRIKE)+)(?= ?STRATEGY\b)`,
    (text) => (/^20\d\d-/.test(text) && readDate(text) ? null : strikes(text)),
  ],
  [
    String.raw`\$(STRIKE)(?= (?:strike|STRATEGY|straddle)\b)|(STRIKE)(?:'?s| strike)`,
    (a, b) => strikes(a ?? b),
  ],
  [
    String.raw`\$(STRIKE)([cp])|([cp])(STRIKE)`,
    (a, after, before, b) => [{ ...strikes(a ?? b)[0], right: (after ?? before).toUpperCase() }],
  ],
  ["c/s|call ?(?:spd|sprd)s?|callspreads?", as("cs")],
  ["p/s|put ?(?:spd|sprd)s?|putspreads?", as("ps")],
  [String.raw`(\d) (?:by|x) (\d)`, (a, b) => one("weights", [Number(a), Number(b)])],

  // A market, or a request for one
  [
    String.raw`CENTS ?(?:/|-|@|at|x|bid,? (?:at|@)|bid ?/|bid,?(?= \$?\d*\.\d+ (?:offer|ask))) ?CENTS(?! ?(?:/|STRATEGY\b))(?: (?:offer(?:ed)?|ask))?(?:,? SIZE ?(?:x|by) ?SIZE)?`,
    (bid, ask, bidSize, askSize) =>
      Number(bid) < Number(ask) ? one("market", { buy: [bid, bidSize], sell: [ask, askSize] }) : null,
  ],
  ["SIZE[ -]?up(?! to)", size],
  [
    "where(?:'?s| is| are)?|how(?:'?s| is| are)|what(?:'?s| is)(?: the| your)?(?: market| mkt)?|(?:market|mkt|quote|price|level) (?:in|on)|(?<!(?:at|@|the|VERB\\b.*) ?)(?:market|mkt)(?= for| ?\\?)|(?:a|me a) (?:market|mkt|quote|two[ -]way|2[ -]way)|^(?:market|mkt)(?! order| VERB)|quote|rfq",
    () => one("request"),
  ],

  // The price, and the side that it implies
  ["(?:hit|take) (?:THEIR )?(?:CENTS ?)?bid", taking("sell")],
  ["(?:lift|take|pay) (?:THEIR )?(?:CENTS ?)?(?:offer|ask)", taking("buy")],
  [
    "(?:(?:hit )?THEIR|any|(?:are|r) (?:you|u)|(?:needs?|wants?|for|find|get|got|see|there|(?:you|u) have|me|us) an?) (?:CENTS ?)?(?:bid|offer(?:ed)?)",
    unsure,
  ],
  [
    "(?:sell|offer|bid|pay) (?:me|us)|(?:buy|pay)(?=.* from (?:me|us)\\b)|sell(?=.* to (?:me|us)\\b)",
    () => unsure(),
  ],
  ["(?:at|@) ?(?:the )?(?:market|mkt)", as("mkt")],
  [String.raw`(\d{1,2}) ?(?:cents?|¢)`, (cents) => one("price", `.${cents.padStart(2, "0")}`)],
  [`a (${Object.keys(SLANG_PRICES).join("|")})`, (coin) => one("price", SLANG_PRICES[coin])],
  ["flat|(?:zero|no) cost", as("even")],
  ["(credit|debit) of PRICE", (cash, figure) => [...price(figure), ...one("cash", cash)]],
  ["(?:pay|paying)(?: (?:up to|at most|no more than|max))? ?PRICE", leaning("buy")],
  ["(?:collect(?:ing)?|receive|get|take in|bring in)(?: at least)? PRICE", leaning("collect")],
  ["CENTS ?(?:bid|top|max)", leaning("buy")],
  ["CENTS ?(?:offer(?:ed)?|ofr|ask|low|min)", leaning("sell")],
  ["(?:bid(?:ding)?|top|max|no (?:more|higher) than)(?: of)? CENTS", leaning("buy")],
  [
    "(?:offer(?:ed|ing)?|ask(?:ing)?|low|min|no (?:less|lower) than|at least)(?: of| at| @)? CENTS",
    leaning("sell"),
  ],
  ["pay(?:ing)?|bid(?:ding)?", leaning("buy")],
  ["offer(?:ed|ing)?", leaning("sell")],
  ["collect(?:ing)?", leaning("collect")],
  ["or better|o/?b", nothing],
  ["SIZE@CENTS", (figure, at) => [...one("number", figure), ...one("at"), ...price(at)]],
  [String.raw`(\d+\.\d+k)|SIZE (?:times|x|cts|ctrs)|x SIZE(?<!^\s*x.*)`, (a, b, c) => size(a ?? b ?? c)],

  // The side
  ["buy(?:ing)? back|cover", as("btc")],
  ["buyer(?: of)?|buying|buys|purchase|lift", as("buy")],
  ["seller(?: of)?|for sale|selling|sells|(?<!buy[ -]?)writ(?:e|ing)|hit", as("sell")],
  ["roll(?:ing)?", () => one("roll")],
  ["long|short", (_, word) => one("position", word)],
  ["-+>|→|(?:(?:out|up|down|forward|over) )+(?:and (?:up|down|out) )?(?:in)?to|into", () => one("onward")],
].map(([source, read]) => [compiled(source), read]);

function compiled(source) {
  const expanded = source.replace(/[A-Z]{4,}/g, (name) => PARTS[name]);
  if (expanded !== source) return compiled(expanded);
  return new RegExp(
    String.raw`(?<![\w.$'])(?:${source.replaceAll(" ?", "\\s*").replace(/ (?![^[]*\])/g, "\\s+")})(?!\w|[.,]\d)`,
    "gu",
  );
}

/**
 * The line's words, of which the phrases already have their kinds.
 * @param {string} line
 * @returns {{words: Token[], phrases: number}} and how many phrases there were
 */
export function readPhrases(line) {
  let text = folded(line).replace(/[^\S ]|\p{Cf}|\p{Extended_Pictographic}|\ufe0f/gu, (gap) =>
    " ".repeat(gap.length),
  );
  const words = [];
  let phrases = 0;
  // An account may be spelt like anything.
  for (const { kind, value, start, end } of splitWords(line.replace(/[,;](?!\S)/g, " "))) {
    if (!kind || !value) continue;
    const label = text.slice(0, start).trimEnd().search(/\S+$/);
    words.push({ kind, value, word: value, text: text.slice(label, start).trim(), start, end });
    text = text.slice(0, label) + TAKEN.repeat(end - label) + text.slice(end);
  }
  for (const [pattern, read] of PHRASES) {
    text = text.replace(pattern, (phrase, ...found) => {
      const [start] = found.splice(-2);
      const meanings = read(...(found.length ? found : [undefined, phrase]));
      if (!meanings) return phrase;
      const end = start + phrase.length;
      words.push(
        ...meanings.map((each) => ({ word: line.slice(start, end), text: phrase, start, end, ...each })),
      );
      phrases += 1;
      return TAKEN.repeat(phrase.length);
    });
  }
  if (text.includes("?")) words.push({ kind: "doubt", value: true, start: line.length, word: "?" });
  const left = text
    .replace(/(?<=[^\s·])@/g, " ")
    .replace(/,(?!\d{3}(?![\d.]?[\dcp]))|(?<!\d),|[;:!?()[\]"“”*&]|\.(?!\d)|(?<!\S)[-/+]+(?!\S)/g, TAKEN)
    .replace(/\/(?=(?:buy|sell|[bs]t[oc])\b)/g, TAKEN);
  const rest = splitWords(left).map((each) => ({ ...each, word: line.slice(each.start, each.end) }));
  return {
    words: [...words, ...rest].sort((a, b) => a.start - b.start),
    phrases: phrases + text.includes("?"),
  };
}
