// Every variable, by folder or by a search.
import { h, panel, row, table } from "./dom.js";
import { describe, link, mark } from "./link.js";
import { editor, unitOf, value } from "./values.js";

const MOST = 200; // rows that a search shows

const parentOf = (path) => path.slice(0, Math.max(0, path.lastIndexOf(".")));

const to = (path, text) => h("a", { href: `#variables/${path}` }, text);

function line(path, name) {
  const { description, writer } = describe(path);
  return row(
    {},
    name,
    writer && !path.endsWith(".trigger") ? editor(path) : value(path),
    unitOf(path),
    description,
  );
}

export function variables(folder = "") {
  const { folders, methods, variables: all } = link.model;
  const below = (paths) => Object.keys(paths).filter((path) => parentOf(path) === folder);
  const short = (path) => path.slice(folder.length + Boolean(folder));
  const [list, forget] = [h("div"), mark()];

  function fill() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (path) => words.every((word) => path.toLowerCase().includes(word));
    const found = words.length > 0 ? Object.keys(all).filter(matches) : below(all);
    const inner = words.length > 0 ? [] : [...below(folders), ...below(methods)];
    forget();
    const rows = [
      ...found.slice(0, MOST).map((path) => line(path, words.length > 0 ? path : short(path))),
      ...inner.map((path) =>
        row(
          {},
          to(path, `${short(path)}${path in methods ? "()" : ""} ›`),
          "",
          "",
          folders[path] ?? methods[path].description,
        ),
      ),
    ];
    list.replaceChildren(
      table(["Name", "Value", "Unit", "Description"], rows),
      found.length > MOST ? `and ${found.length - MOST} more` : "",
    );
  }

  const search = h("input.search", {
    type: "search",
    placeholder: "Search all paths",
    "aria-label": "Search",
    input: fill,
  });
  const steps = folder ? folder.split(".") : [];
  const trail = steps.map((name, n) => [" › ", to(steps.slice(0, n + 1).join("."), name)]);
  fill();
  return panel([h("span.trail", {}, to("", "Variables"), trail), search], list);
}
