// Buttons for methods. One that cannot be used says why.
import { groupBy, h, label, sentence, setText, toast } from "./dom.js";
import { attempt, bind, link, obstacle, read } from "./link.js";
import { field, unit, writing } from "./values.js";

const anyoneMay = (method) => /\.(emergency_)?stop$/.test(method);

function whyNot(method) {
  const because = read(`${method}.unavailable_because`).value;
  return obstacle(link.model.methods[method].role, anyoneMay(method) ? null : method) || because || "";
}

export function button({ method, label: text, arguments: fixed = {} }) {
  const { description, arguments: declared } = link.model.methods[method];
  const fields = declared
    .filter(([name]) => !(name in fixed) && `${method}.request.${name}` in link.model.variables)
    .map(([name, initial]) => [name, field(`${method}.request.${name}`, `${text}: ${name}`, initial)]);

  async function call() {
    if (!anyoneMay(method) && !(await writing)) return;
    try {
      const entered = Object.fromEntries(fields.map(([name, element]) => [name, element.take()]));
      attempt("call", { path: method, arguments: { ...fixed, ...entered } }, text);
    } catch (error) {
      toast(error.message);
    }
  }

  const element = h(
    "button",
    { click: call, "data-method": method, class: anyoneMay(method) && "stop" },
    text,
  );
  bind([`${method}.unavailable_because`, `plc.commander.${method.split(".")[0]}`], () => {
    const why = whyNot(method);
    // A stop is worth trying even when the news has stopped coming.
    element.disabled = Boolean(why) && !(anyoneMay(method) && !link.connected);
    element.title = sentence(why) || description;
  });
  if (fields.length === 0) return element;
  const labelled = fields.map(([name, input]) =>
    h("label", {}, h("span", {}, label(name), " ", unit(`${method}.request.${name}`)), input),
  );
  return h("div.form", {}, labelled, element);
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

// How the latest call of these methods stands, whoever made it.
export function progress(methods) {
  const element = h("span.progress");
  const counts = new Map();
  let latest;
  bind(
    methods.flatMap((method) => ["accepted", "outcome", "reason"].map((name) => `${method}.${name}`)),
    () => {
      for (const method of methods) {
        const count = read(`${method}.accepted`).value;
        const running = !latest && read(`${method}.outcome`).value === "RUNNING";
        if (running || count > (counts.get(method) ?? Infinity)) latest = method;
        counts.set(method, count);
      }
      const [outcome, reason] = ["outcome", "reason"].map(
        (name) => latest && read(`${latest}.${name}`).value,
      );
      const name = latest && label(latest.slice(latest.indexOf(".") + 1));
      setText(
        element,
        outcome && outcome !== "NONE" ? `${name}: ${outcome.toLowerCase()}${reason && `, ${reason}`}` : "",
      );
    },
  );
  return element;
}

// Who commands a mechanism, and the button that changes it.
export function commander(root) {
  const path = `plc.commander.${root}`;
  const mine = () => read(path).value === link.user.title;
  const change = () =>
    attempt("call", { path: `plc.${mine() ? "release" : "take"}_control`, arguments: { mechanism: root } });
  const [text, action] = [h("span"), h("button.quiet", { click: change })];
  bind([path], () => {
    const who = read(path).value;
    setText(text, mine() ? "You are in command" : who ? `${who} is in command` : "");
    setText(action, mine() ? "Release" : "Take over");
    action.hidden = !who || Boolean(obstacle("operator"));
  });
  return h("span.commander", {}, text, action);
}
