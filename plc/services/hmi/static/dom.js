// Makes elements. Text only ever becomes text nodes, so nothing that a controller says can be markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

// h("button.wide", {click: ...}, "Stop")
export function h(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = fill(document.createElement(tag), attributes, children);
  element.classList.add(...classes);
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export const panel = (title, ...children) => h("section.panel", {}, title && h("h2", {}, title), children);

export function table(headings, rows) {
  const head =
    headings.length > 0 &&
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        headings.map((text) => h("th", {}, text)),
      ),
    );
  return h("table", {}, head, h("tbody", {}, rows));
}

export const row = (attributes, ...cells) =>
  h(
    "tr",
    attributes,
    cells.map((cell) => h("td", {}, cell)),
  );

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const label = (name) => sentence(name.replaceAll(/[_.]/g, " "));

export const clock = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);

export const moment = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 21).replace("T", " ");

// The time in a datetime-local field, taken as UTC; NaN if it is empty.
export const secondsOf = (input) => input.valueAsNumber / 1000;
