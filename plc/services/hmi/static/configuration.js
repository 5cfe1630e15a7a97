// A mechanism's configuration. Edits make one draft, which stays in this page until it is applied whole.
import { button, commander, plain, reasons } from "./commands.js";
import { h, panel, row, setText, table } from "./dom.js";
import { bind, describe, link, obstacle, read } from "./link.js";
import { attempt, refuse, report } from "./outcome.js";
import { field, same, unitOf, value } from "./values.js";

const BATCH = 100; // values in one write

const typed = new Map(); // the text of each edited field, by its path
addEventListener("beforeunload", (event) => typed.size > 0 && event.preventDefault());

function namesOf(root) {
  const prefix = `${root}.config.remote.`;
  return Object.keys(link.model.variables).flatMap((path) =>
    path.startsWith(prefix) ? [path.slice(prefix.length)] : [],
  );
}

const count = (n) => `${n} ${n === 1 ? "change" : "changes"}`;

// One row. Its draft is what was typed, or else what is staged in the controller, perhaps by a script.
function setting(root, name, changed) {
  const [current, staged, stored] = ["current", "remote", "stored"].map((c) => `${root}.config.${c}.${name}`);
  const { description, range } = describe(staged);
  const [input, complaint, kept] = [field(staged, name), h("small.cause"), value(stored)];
  const about = [name, h("small", {}, description + (range ? `; ${range.join(" to ")}` : ""))];
  const element = row({}, about, value(current), [input, complaint], kept, unitOf(staged));

  function draft() {
    try {
      const wanted = typed.has(staged) ? input.take() : read(staged).value;
      return { name, wanted, differs: !same(wanted, read(current).value) };
    } catch (error) {
      return { name, problem: error.message, differs: true };
    }
  }

  function update() {
    const { differs, problem, wanted } = draft();
    const settled = !problem && same(wanted, read(staged).value) && document.activeElement !== input;
    if (settled) typed.delete(staged);
    if (!typed.has(staged)) input.put(read(staged).value);
    input.disabled = Boolean(obstacle("engineer", root));
    input.classList.toggle("differs", differs);
    input.setAttribute("aria-invalid", Boolean(problem));
    setText(complaint, problem ?? "");
    kept.classList.toggle("differs", !same(read(stored).value, read(current).value));
    element.classList.toggle("unchanged", !differs && document.activeElement !== input);
  }

  const forget = () => (typed.delete(staged), update());
  if (typed.has(staged)) input.value = typed.get(staged);
  input.addEventListener("input", () => (typed.set(staged, input.value), update(), changed()));
  input.addEventListener("keydown", ({ key }) => key === "Escape" && (forget(), changed()));
  bind([staged], update);
  return { element, draft, forget, staged, current };
}

function editor(root) {
  const summary = h("span.changes");
  const changes = () => settings.map((each) => each.draft()).filter((each) => each.differs);
  const summarize = () =>
    setText(summary, changes().length > 0 ? `${count(changes().length)} not applied` : "No changes");
  const settings = namesOf(root).map((name) => setting(root, name, summarize));

  // A field that has been applied equals what is staged, and so stops being an edit by itself.
  async function apply(method) {
    const draft = changes();
    const bad = draft.find((each) => each.problem);
    if (bad) return refuse(`Nothing was applied: ${bad.problem}`);
    const values = Object.fromEntries(draft.map(({ name, wanted }) => [name, wanted]));
    await attempt("configure", { mechanism: root, values }, `Apply ${count(draft.length)}`, method);
  }

  async function discard() {
    for (const each of settings) each.forget();
    const resets = settings
      .filter((each) => each.draft().differs)
      .map(({ staged, current }) => [staged, read(current).value]);
    for (let at = 0; at < resets.length; at += BATCH)
      if (!(await attempt("write", { values: Object.fromEntries(resets.slice(at, at + BATCH)) }, "Discard")))
        return;
    report("Discard: done");
  }

  const unapplied = () =>
    changes().length > 0 && `The draft has ${count(changes().length)} not applied, which will not be stored.`;
  const actions = [
    { ...plain(root, "load_remote_config", "Apply"), send: apply },
    { ...plain(root, "save_config", "Store"), warning: unapplied },
  ];
  const undo = h("button", { click: discard }, "Discard");
  const rows = settings.map((each) => each.element);
  const list = h(
    "section.panel.configuration",
    {},
    table(["Setting", "In use", "Draft", "Stored", "Unit"], rows),
  );
  const change = ({ target }) => list.classList.toggle("changes-only", target.checked);
  bind([], () => {
    summarize();
    undo.disabled = Boolean(obstacle("engineer", root));
  });
  return [
    h(
      "div.heading",
      {},
      h("h1", {}, `Configuration of ${root}`),
      summary,
      h("label.check", {}, h("input", { type: "checkbox", change }), "Only changes"),
      commander(root),
      h("div.buttons", {}, button(actions[0]), undo, button(actions[1])),
    ),
    h("div.under", {}, reasons(actions)),
    list,
  ];
}

export function configuration(chosen) {
  const roots = link.model.screens.map((screen) => screen.root).filter((each) => namesOf(each).length > 0);
  const root = roots.includes(chosen) ? chosen : roots[0];
  if (!root) return panel("Configuration", h("p.calm", {}, "The model declares none."));
  const tab = (each) =>
    h("a", { href: `#configuration/${each}`, "aria-current": each === root && "page" }, each);
  return [roots.length > 1 && h("nav.tabs", {}, roots.map(tab)), editor(root)];
}
