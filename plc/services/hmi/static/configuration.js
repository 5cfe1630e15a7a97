// The three configurations side by side. Edits go to the staged one.
import { buttons, commander, plain, progress } from "./commands.js";
import { h, panel, row, table } from "./dom.js";
import { attempt, bind, describe, link, obstacle, read } from "./link.js";
import { editor, unitOf, value } from "./values.js";

const BATCH = 100; // values in one request

function namesOf(root) {
  const prefix = `${root}.config.remote.`;
  return Object.keys(link.model.variables).flatMap((path) =>
    path.startsWith(prefix) ? [path.slice(prefix.length)] : [],
  );
}

export function configuration(chosen) {
  const roots = link.model.screens.map((screen) => screen.root).filter((each) => namesOf(each).length > 0);
  const root = roots.includes(chosen) ? chosen : roots[0];
  if (!root) return panel("Configuration", h("p.calm", {}, "The model declares none."));
  const of = (which, name) => `${root}.config.${which}.${name}`;
  const differs = (which, name) =>
    JSON.stringify(read(of(which, name)).value) !== JSON.stringify(read(of("current", name)).value);

  function line(name) {
    const { description, range } = describe(of("remote", name));
    const [staged, stored] = [editor(of("remote", name)), value(of("stored", name))];
    bind([], () =>
      [
        [staged, "remote"],
        [stored, "stored"],
      ].forEach(([cell, which]) => cell.classList.toggle("differs", differs(which, name))),
    );
    const about = [name, h("small", {}, description + (range ? `; ${range.join(" to ")}` : ""))];
    return row({}, about, value(of("current", name)), staged, stored, unitOf(of("remote", name)));
  }

  async function discard() {
    const changes = namesOf(root)
      .filter((name) => differs("remote", name))
      .map((name) => [of("remote", name), read(of("current", name)).value]);
    for (let at = 0; at < changes.length; at += BATCH)
      await attempt("write", { values: Object.fromEntries(changes.slice(at, at + BATCH)) });
  }

  const actions = [
    plain(root, "load_remote_config", "Apply staged"),
    plain(root, "save_config", "Store current"),
  ];
  const [bar, why] = buttons(actions);
  const undo = bar.appendChild(h("button", { click: discard }, "Discard staged"));
  bind([], () => (undo.disabled = Boolean(obstacle("engineer", root))));
  const tabs =
    roots.length > 1 &&
    h(
      "nav.tabs",
      {},
      roots.map((each) =>
        h("a", { href: `#configuration/${each}`, "aria-current": each === root && "page" }, each),
      ),
    );
  return [
    tabs,
    h(
      "div.heading",
      {},
      h("h1", {}, `Configuration of ${root}`),
      progress(actions.map(({ method }) => method)),
      commander(root),
      bar,
    ),
    h("div.under", {}, why),
    h(
      "section.panel.configuration",
      {},
      table(["Setting", "Current", "Staged", "Stored", "Unit"], namesOf(root).map(line)),
    ),
  ];
}
