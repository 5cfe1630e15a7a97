// Buttons for methods. One that cannot be used says why.
import { ask } from "./dialog.js";
import { groupBy, h, label, sentence, setText } from "./dom.js";
import { jogControls } from "./jog.js";
import { bind, link, obstacle, read } from "./link.js";
import { attempt, refuse } from "./outcome.js";
import { field, following, format, unit } from "./values.js";
import { plainly } from "./wording.js";

const stops = (method) => /\.(emergency_)?stop$/.test(method);

// The axis, if this is an axis's jog.
const jogged = (method) =>
  method.endsWith(".jog") && method.replace(/jog$/, "renew_jog") in link.model.methods && method.slice(0, -4);

function whyNot(method) {
  const because = read(`${method}.unavailable_because`).value;
  return plainly(obstacle(link.model.methods[method].role, stops(method) ? null : method) || because || "");
}

const tidy = (given) => (typeof given === "number" ? Number(given.toFixed(7)) : given);

function argumentFields(method, text, fixed) {
  const { arguments: declared, starts_from: sources } = link.model.methods[method];
  return declared
    .filter(([name]) => !(name in fixed) && `${method}.request.${name}` in link.model.variables)
    .map(([name, initial]) => {
      const input = field(`${method}.request.${name}`, `${text}: ${name}`, name in sources ? null : initial);
      return [name, name in sources ? following(input, sources[name], tidy) : input];
    });
}

// Gives the controls, and the button among them.
function callControls({ method, label: text, arguments: fixed = {}, send, warning }) {
  const fields = argumentFields(method, text, fixed);
  let pending = false;

  async function call(given) {
    pending = !stops(method);
    const accepted = await (send?.(method) ??
      attempt("call", { path: method, arguments: given }, text, method));
    pending = false;
    if (accepted) for (const [, input] of fields) input.release?.();
  }

  function submit(event) {
    event.preventDefault();
    if (pending) return;
    const unsent = !stops(method) && document.querySelector(".editor.edited")?.getAttribute("aria-label");
    if (unsent)
      return refuse(`${text} was not sent: ${unsent} is being edited. Press Enter or Escape in it first`);
    let entered;
    try {
      entered = Object.fromEntries(fields.map(([name, input]) => [name, input.take()]));
    } catch (error) {
      return refuse(`Nothing was sent. ${error.message}`);
    }
    const [given, { confirm }] = [{ ...fixed, ...entered }, link.model.methods[method]];
    if (!confirm) return call(given);
    const lines = [
      ...Object.entries(given).map(([name, each]) => `${label(name)}: ${format(each)}`),
      `${confirm}.`,
      warning?.(),
    ];
    ask(
      `${text}?`,
      lines.map((line) => line && h("p", {}, line)),
      text,
      () => void call(given),
    );
  }

  const attributes = { "data-method": method, class: stops(method) && "stop repeatable" };
  const element = h("button", { ...attributes, click: fields.length === 0 && submit }, text);
  if (fields.length === 0) return [element, [element]];
  const labelled = fields.map(([name, input]) =>
    h("label", {}, h("span", {}, label(name), " ", unit(`${method}.request.${name}`)), input),
  );
  return [h("form.form", { submit }, labelled, element), [element]];
}

// Beside a screen file's keys, `send(method)` may stand for the call, and `warning()` add to its confirmation.
export function button(spec) {
  const { method } = spec;
  const axis = jogged(method);
  const [controls, pressed] = axis
    ? jogControls(axis, spec.label, spec.arguments?.velocity)
    : callControls(spec);
  bind([`${method}.unavailable_because`, `plc.commander.${method.split(".")[0]}`], () => {
    const why = whyNot(method);
    for (const element of pressed) {
      element.disabled = Boolean(why) && !stops(method); // a stop is always worth trying
      element.title = sentence(why || plainly(link.model.methods[method].description));
    }
  });
  return controls;
}

// A line that says why some of these buttons are disabled.
export function reasons(buttons) {
  const element = h("p.why");
  bind([], () => {
    const blocked = groupBy(
      buttons.filter(({ method }) => whyNot(method)),
      ({ method }) => whyNot(method),
    );
    const say = ([why, some]) =>
      some.length === buttons.length ? sentence(why) : `${some.map((each) => each.label).join(", ")}: ${why}`;
    setText(element, [...blocked].map(say).join("\n"));
  });
  return element;
}

export const buttons = (list) => [h("div.buttons", {}, list.map(button)), reasons(list)];

export const plain = (root, name, text, fixed) => ({
  method: `${root}.${name}`,
  label: text ?? label(name),
  arguments: fixed,
});

// Which of these methods are running, whoever called them.
export function running(methods) {
  const element = h("span.progress");
  const outcomes = methods.map((method) => `${method}.outcome`);
  bind(outcomes, () => {
    const now = methods.filter((_, n) => read(outcomes[n]).value === "RUNNING" && !read(outcomes[n]).problem);
    setText(
      element,
      now.map((method) => `${label(method.slice(method.indexOf(".") + 1))}: running`).join(", "),
    );
  });
  return element;
}

// Who commands a mechanism, and the button that changes it.
export function commander(root) {
  const path = `plc.commander.${root}`;
  const mine = () => read(path).value === link.user.title;
  const change = () =>
    attempt(
      "call",
      { path: `plc.${mine() ? "release" : "take"}_control`, arguments: { mechanism: root } },
      action.textContent,
    );
  const [text, action] = [h("span"), h("button.quiet", { click: change })];
  bind([path], () => {
    const who = !read(path).problem && read(path).value;
    setText(text, who && mine() ? "You are in command" : who ? `${who} is in command` : "");
    setText(action, mine() ? "Release" : "Take over");
    action.hidden = !who || Boolean(obstacle("operator"));
  });
  return h("span.commander", {}, text, action);
}
