// Every variable, by folder or by a search.
import { h, panel, row, table } from "./dom.js";
import { describe, link, mark } from "./link.js";
import { hasTrend } from "./trends.js";
import { editor, unitOf, value } from "./values.js";

const MOST = 200; // rows that a search shows

const parentOf = (path) => path.slice(0, Math.max(0, path.lastIndexOf(".")));

const to = (path, text) => h("a", { href: `#variables/${path}` }, text);

function line(path, name) {
  const { description, writer } = describe(path);
  return row(
    {},
    [
      name,
      hasTrend(path) &&
        h("a.calm", { href: `#trends?${new URLSearchParams({ path })}`, title: "Trend" }, " ∿"),
    ],
    writer && !path.endsWith(".trigger") ? editor(path) : value(path),
    unitOf(path),
    description,
  );
}

export function variables(given = "", query) {
  const { folders, methods, variables: all } = link.model;
  const one = Object.hasOwn(all, given) && given;
  const folder = one ? parentOf(given) : given;
  const below = (paths) => Object.keys(paths).filter((path) => parentOf(path) === folder);
  const short = (path) => path.slice(folder.length + Boolean(folder));
  const [list, forget] = [h("div"), mark()];

  function fill() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (path) =>
      words.every((word) => `${path} ${all[path].description}`.toLowerCase().includes(word));
    const found = words.length > 0 ? Object.keys(all).filter(matches) : one ? [one] : below(all);
    const inner = words.length > 0 || one ? [] : [...below(folders), ...below(methods)];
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
      rows.length > 0
        ? table(["Name", "Value", "Unit", "Description"], rows)
        : h(
            "p.calm",
            {},
            words.length > 0 ? "No variable has all of those words." : `There is nothing at ${given}.`,
          ),
      found.length > MOST ? `and ${found.length - MOST} more` : "",
    );
  }

  const search = h("input.search", {
    type: "search",
    placeholder: "Search paths and descriptions",
    "aria-label": "Search",
    value: query.get("q"),
    input: () => {
      history.replaceState(null, "", `#variables/${given}?${new URLSearchParams({ q: search.value })}`);
      fill();
    },
  });
  const steps = folder ? folder.split(".") : [];
  const trail = steps.map((name, n) => [" › ", to(steps.slice(0, n + 1).join("."), name)]);
  fill();
  return panel([h("span.trail", {}, to("", "Variables"), trail), search], list);
}
