/** The list of a member's classes. It may have thousands, so it is described again only when it changes. */

import { h } from "./dom.js";

/** Gives a function of the names, the one chosen, and those to mark. */
export function classPicker(onchoose, attributes = {}) {
  let last = {};
  const oninput = ({ target }) => onchoose(target.value);
  return (names, chosen, marked = []) => {
    const key = `${chosen} ${marked}`;
    if (last.names !== names || last.key !== key) {
      const options = names.map((name) => h("option", { value: name }, name, marked.includes(name) && " ●"));
      const select = h("select", { ...attributes, "aria-label": "Class", value: chosen, oninput }, options);
      last = { names, key, select };
    }
    return last.select;
  };
}
