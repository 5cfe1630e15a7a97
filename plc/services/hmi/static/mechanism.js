// A mechanism's screen.
import { button, buttons, commander, plain, reasons, running } from "./commands.js";
import { groupBy, h, label, panel, row, setText, table } from "./dom.js";
import { drawing } from "./drawing.js";
import { bind, describe, link, read } from "./link.js";
import { stopButton } from "./stop.js";
import { screenTrends } from "./trends.js";
import { BRIEF, editor, unit, value } from "./values.js";
import { plainly } from "./wording.js";

const COMMON = [
  "initialize",
  "reset",
  "stop",
  "lock",
  "unlock",
  "set_manual",
  "load_remote_config",
  "save_config",
];

export function healthOf(element, component) {
  const path = `${component}.health`;
  bind([path], () => (element.dataset.health = read(path).problem ? "" : read(path).value));
  return element;
}

function state(root) {
  const flags = h("span.flags");
  bind([`${root}.locked`, `${root}.manual`], () =>
    setText(
      flags,
      ["locked", "manual"]
        .filter((name) => read(`${root}.${name}`).value)
        .join(", ")
        .toUpperCase(),
    ),
  );
  return [healthOf(h("span.state", {}, value(`${root}.state`)), root), flags];
}

function cause(root) {
  const element = h("p.cause");
  bind([`${root}.cause`], () => setText(element, plainly(read(`${root}.cause`).value ?? "")));
  return element;
}

function valueRow({ path, label: text, digits }) {
  const { description, writer, kind, unit: measure } = describe(path);
  const usual = measure?.endsWith("/s") ? 3 : BRIEF; // a speed dies away through ever smaller numbers
  const shown =
    writer && path in link.model.variables
      ? editor(path)
      : value(path, digits ?? (kind === "real" ? usual : null));
  return row({ title: description }, text, [shown, unit(path)]);
}

// Whatever the screen file leaves out is still within reach.
function service({ root, commands }, methods) {
  const placed = new Set([
    ...commands.flatMap(([, list]) => list.map(({ method }) => method)),
    ...COMMON.map((name) => `${root}.${name}`),
  ]);
  const others = groupBy(
    methods.filter((method) => !placed.has(method) && !method.endsWith(".renew_jog")),
    (method) => method.slice(0, method.lastIndexOf(".")),
  );
  const modes = [
    plain(root, "lock"),
    plain(root, "unlock"),
    plain(root, "set_manual", "Manual", { enabled: true }),
    plain(root, "set_manual", "Automatic", { enabled: false }),
  ];
  const groups = [...others].map(([owner, list]) => [
    owner !== root && h("h3", {}, label(owner.slice(root.length + 1))),
    buttons(list.map((method) => plain(owner, method.slice(owner.length + 1)))),
  ]);
  return h("details.panel", {}, h("summary", {}, "Service"), buttons(modes), groups);
}

function tile({ root, title, drawing: picture, values }) {
  const summary = picture
    ? drawing(picture, title)
    : table([], values[0]?.[1].slice(0, 5).map(valueRow) ?? []);
  return h(
    "a.panel.tile",
    { href: `#screen/${root}` },
    h("h2", {}, title, h("span", {}, state(root))),
    summary,
    cause(root),
  );
}

export function mechanism(root) {
  const screen = link.model.screens.find((each) => each.root === root) ?? link.model.screens[0];
  ({ root } = screen);
  const methods = Object.keys(link.model.methods).filter((method) => method.startsWith(`${root}.`));
  const standing = ["initialize", "reset"].map((name) => plain(root, name));
  const others = screen.overview ? link.model.screens.filter((each) => each !== screen) : [];
  const picture = screen.drawing && h("section.panel.picture", {}, drawing(screen.drawing, screen.title));
  return [
    h(
      "div.heading",
      {},
      h("h1", { title: link.model.folders[root] }, screen.title),
      state(root),
      running(methods),
      commander(root),
      h(
        "div.buttons",
        {},
        standing.map(button),
        link.model.screens.length > 1 && !screen.overview && stopButton(`Stop ${root}`, root),
      ),
    ),
    h("div.under", {}, cause(root), reasons(standing)),
    screen.problem && h("p.cause", {}, screen.problem),
    h(
      "div.screen",
      { class: screen.overview ? "overview" : !picture && "plain" },
      screen.overview ? h("div.tiles", {}, picture, others.map(tile)) : picture,
      h(
        "div.readings",
        {},
        screen.values.map(([title, rows]) => panel(title, table([], rows.map(valueRow)))),
      ),
      h(
        "div.commands",
        {},
        screen.commands.map(([title, list]) => list.length > 0 && panel(title, buttons(list))),
        service(screen, methods),
      ),
      screenTrends(screen.trends),
    ),
  ];
}
