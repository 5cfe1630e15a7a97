// Shows variables, and takes values from a person.
import { h, setText, toast } from "./dom.js";
import { attempt, bind, describe, link, obstacle, read } from "./link.js";

export const BRIEF = "brief"; // as digits: three decimals, or three figures of what is too small for those

export function format(value, digits) {
  if (value === undefined || value === null) return "–";
  if (Array.isArray(value)) return value.map((item) => format(item, digits)).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value;
  if (digits === BRIEF)
    return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(2) : format(value, 3);
  if (digits != null) return value.toFixed(digits).replace(/^-(0\.?0*)$/, "$1");
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(8)));
}

export const unitOf = (path) => (describe(path).unit ?? "").replace(/^deg/, "°").replace("arcsec", "″");

// Keeps an element's text at a variable's value. A value that cannot be trusted is marked, and says why.
export function show(element, path, digits, suffix = "") {
  element.dataset.path = path;
  element.classList.add("value");
  bind([path], () => {
    const { value, problem } = read(path);
    setText(element, format(value, digits) + suffix);
    element.classList.toggle("doubtful", Boolean(problem) && value !== undefined);
    element.setAttribute("title", problem);
  });
  return element;
}

export const value = (path, digits) => show(h("span"), path, digits);

export const unit = (path) => h("span.unit", {}, unitOf(path));

// A field for a variable's type. Its `take()` gives what was entered, or throws what is wrong with it.
export function field(path, name, initial) {
  const { kind, choices, list, range, description } = describe(path);
  const options = list ? null : (choices ?? (kind === "bool" ? ["yes", "no"] : null));
  const attributes = { "aria-label": name, title: description + (range ? ` (${range.join(" to ")})` : "") };
  const element = options
    ? h(
        "select",
        attributes,
        h("option", { value: "", hidden: true }),
        options.map((text) => h("option", {}, text)),
      )
    : h("input", { ...attributes, autocomplete: "off", placeholder: range?.join(" … ") });
  element.put = (given) =>
    (element.value = given == null ? "" : typeof given === "number" ? given : exact(given));
  element.take = () => {
    if (element.value.trim() === "" && (options || kind !== "text")) throw new Error(`${name} needs a value`);
    return list
      ? element.value.split(",").map((text) => parse(text.trim(), kind, name))
      : parse(element.value, kind, name);
  };
  element.put(initial);
  return element;
}

const exact = (given) =>
  Array.isArray(given) ? given.map(exact).join(", ") : typeof given === "number" ? given : format(given);

export function parse(text, kind, name) {
  if (kind === "text") return text;
  if (kind === "bool" && ["yes", "no"].includes(text)) return text === "yes";
  if (kind !== "bool" && /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text)) return Number(text);
  throw new Error(
    `${name}: "${text}" is not ${kind === "bool" ? "yes or no" : "a number with a decimal point"}`,
  );
}

// Gives whether the write that is under way has worked. A tap on a button both ends an edit and makes a call.
export let writing = true;

async function write(path, element) {
  try {
    return await attempt("write", { values: { [path]: element.take() } });
  } catch (error) {
    toast(error.message);
    return false;
  }
}

// A field that follows a variable until somebody types in it, and writes it on Enter or on leaving it.
export function editor(path) {
  const element = field(path, path);
  let edited = false;
  let shown;
  element.addEventListener("input", () => (edited = true));
  element.addEventListener("change", async () => {
    const written = await (writing = write(path, element));
    [writing, edited, shown] = [true, false, written ? read(path).value : undefined];
  });
  bind([path, `plc.commander.${path.split(".")[0]}`], () => {
    const { value: now } = read(path);
    element.disabled = Boolean(obstacle(link.model.variables[path].writer, path));
    if (!edited && JSON.stringify(now) !== JSON.stringify(shown)) element.put((shown = now));
  });
  return element;
}
