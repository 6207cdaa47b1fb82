/** Finds a client's name on the line. */

import { classOf, folded, hasMeaning } from "./tokens.js";

/** @typedef {{name: string, full_name?: string, origin: string, accounts: string[], give_up: string}} Client */

const literally = (name) =>
  folded(name)
    .replace(/[^\w ]/g, "\\$&")
    .replace(/ +/g, "\\s+");

/**
 * A name that is also shorthand, a class or a maker counts only after the word "client".
 * @param {string} line
 * @param {import("./parse.js").Scope} scope
 * @returns {{rest: string, named: {client: Client, word: string, start: number, end: number}[]}} in `rest`, the
 *   names are blanks
 */
export function takeClients(line, scope) {
  const names = scope.clients
    .flatMap((client) => [client.name, client.full_name].filter(Boolean).map((name) => ({ name, client })))
    .filter(({ name }) => folded(line).includes(folded(name).split(" ")[0]))
    .sort((a, b) => b.name.length - a.name.length);
  const named = [];
  let rest = line;
  for (const { name, client } of names) {
    const label = isTaken(folded(name), scope)
      ? String.raw`client\s+`
      : String.raw`(?:(?:for\s+)?client\s+|for\s+|from\s+)?`;
    const pattern = String.raw`(?<![\w#-]|(?:acct|account)\s+)${label}${literally(name)}(?![\w-]):?`;
    for (const { 0: found, index: start } of folded(rest).matchAll(new RegExp(pattern, "g"))) {
      const end = start + found.length;
      named.push({ client, word: line.slice(start, end), start, end });
      rest = rest.slice(0, start) + " ".repeat(found.length) + rest.slice(end);
    }
  }
  return { rest, named: named.sort((a, b) => a.start - b.start) };
}

/** What a client fills in. */
export function clientTerms({ name, origin, accounts, give_up }) {
  return { client: name, origin, account: accounts[0] ?? "", ...(give_up && { clearing: give_up }) };
}

function isTaken(name, scope) {
  return (
    hasMeaning(name) ||
    classOf(name.toUpperCase(), scope) ||
    scope.makers.some((maker) => folded(maker) === name)
  );
}
