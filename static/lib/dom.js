/**
 * Describes elements with `h`, and brings the page in line with `render`. Elements are changed in place, so
 * painting never moves the focus or takes a button from under a finger. Strings are always text.
 * A description that is given again, as the same object, costs nothing.
 *
 * Attributes with a meaning of their own:
 *   key      keeps the element with its row as rows come and go
 *   flash    the element flashes when this changes, but not from or to undefined
 *   class    a string, or a list from which anything false is dropped
 *   on…      a handler, such as `onclick`
 */

const SVG = "http://www.w3.org/2000/svg";
const LIVE_PROPERTIES = ["value", "checked"];
const FLASH = [{ backgroundColor: "color-mix(in srgb, var(--accent) 20%, transparent)", offset: 0 }];
const FLASH_MS = 600;
/** As the terminal's style sheets have it: a tablet. */
export const narrow = matchMedia("(max-width: 1279px)");
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const painted = new WeakMap();
const owed = new Set();

// Handlers send what was last painted, so a key that beats the frame must not find the figures of before.
addEventListener("keydown", paintOwed, { capture: true });

export function h(tag, attributes, ...children) {
  return { tag, attributes: attributes ?? {}, children };
}

/** Words that only a screen reader gives. */
export function unseen(text) {
  return h("span", { class: "unseen" }, text);
}

export function render(parent, ...children) {
  const wanted = flatten(children, []);
  const names = wanted.map((child, place) => `${child.tag} ${child.attributes?.key ?? `#${place}`}`);
  if (!holds(parent, names)) arrange(parent, wanted, names);
  let node = parent.firstChild;
  for (const [place, child] of wanted.entries()) {
    update(node, child, names[place]);
    node = node.nextSibling;
  }
}

function flatten(children, into) {
  for (const child of children) {
    if (Array.isArray(child)) flatten(child, into);
    else into.push(isShown(child) ? child : "");
  }
  return into;
}

/** Whether the parent's nodes are already these, in order, as on most frames. */
function holds(parent, names) {
  let node = parent.firstChild;
  for (const name of names) {
    if (!node || painted.get(node)?.name !== name) return false;
    node = node.nextSibling;
  }
  return !node;
}

function arrange(parent, wanted, names) {
  const spare = new Map([...parent.childNodes].map((node) => [painted.get(node)?.name ?? node, node]));
  const nodes = names.map((name, place) => {
    const node = spare.get(name) ?? create(parent, wanted[place].tag);
    spare.delete(name);
    return node;
  });
  for (const node of spare.values()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** Gives a function that runs `paint` before the next frame, however often it is called meanwhile. */
export function oncePerFrame(paint) {
  let frame = 0;
  const pay = () => {
    cancelAnimationFrame(frame);
    if (owed.delete(pay)) paint();
  };
  return () => {
    if (owed.has(pay)) return;
    owed.add(pay);
    frame = requestAnimationFrame(pay);
  };
}

function paintOwed() {
  for (const pay of [...owed]) pay();
}

function isShown(child) {
  return child !== null && child !== undefined && typeof child !== "boolean";
}

function create(parent, tag) {
  if (!tag) return document.createTextNode("");
  return tag === "svg" || parent instanceof SVGElement
    ? document.createElementNS(SVG, tag)
    : document.createElement(tag);
}

function update(node, child, name) {
  const { attributes: before, child: last } = painted.get(node) ?? {};
  if (child === last) return;
  const { tag, attributes, children } = child;
  painted.set(node, { name, attributes, child });
  if (!tag) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  for (const attribute of Object.keys({ ...before, ...attributes })) {
    if (attributes[attribute] !== before?.[attribute]) setAttribute(node, attribute, attributes[attribute]);
  }
  render(node, children);
  for (const property of LIVE_PROPERTIES) {
    const value = attributes[property];
    if (value !== undefined && node[property] !== value) node[property] = value;
  }
  const [was, is] = [before?.flash, attributes.flash];
  if (was !== is && was !== undefined && is !== undefined && !calm.matches) node.animate(FLASH, FLASH_MS);
}

function setAttribute(node, name, value) {
  if (name === "key" || name === "flash" || LIVE_PROPERTIES.includes(name)) return;
  const text = Array.isArray(value) ? value.filter(Boolean).join(" ") : value;
  if (name.startsWith("on")) node[name] = value || null;
  else if (name.startsWith("aria-") && typeof text === "boolean") node.setAttribute(name, text);
  else if (text === false || text === null || text === undefined) node.removeAttribute(name);
  else if (node.getAttribute(name) !== text) node.setAttribute(name, text === true ? "" : text);
}
