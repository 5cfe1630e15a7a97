// The frame of the page: navigation, the user, the theme, and the notice that the data is stale.
import { alarms, banner } from "./alarms.js";
import { configuration } from "./configuration.js";
import { diagnostics } from "./diagnostics.js";
import { clock, h, sentence, setText } from "./dom.js";
import { attempt, begin, bind, fresh, link, reconnect, request, start } from "./link.js";
import { healthOf, mechanism } from "./mechanism.js";
import { twin } from "./twin.js";
import { variables } from "./variables.js";

const VIEWS = new Map(
  Object.entries({ screen: mechanism, alarms, configuration, variables, diagnostics, twin }),
);
const part = (id) => document.getElementById(id);

function setTheme(theme) {
  document.documentElement.dataset.theme = localStorage.theme = theme;
}

function logIn() {
  const name = h("input", { autocomplete: "username", required: true });
  const password = h("input", { type: "password", autocomplete: "current-password", required: true });
  const problem = h("p.cause");
  async function submit(event) {
    event.preventDefault();
    try {
      await request("login", { name: name.value, password: password.value });
      dialog.close();
      reconnect();
    } catch (error) {
      setText(problem, sentence(error.message));
    }
  }
  const actions = h(
    "div.buttons",
    {},
    h("button", {}, "Log in"),
    h("button", { type: "button", click: () => dialog.close() }, "Cancel"),
  );
  const form = h(
    "form",
    { submit },
    h("label", {}, "Name", name),
    h("label", {}, "Password", password),
    problem,
    actions,
  );
  const dialog = document.body.appendChild(h("dialog", { close: () => dialog.remove() }, form));
  dialog.showModal();
}

function user() {
  const anonymous = () => link.user.name === "anonymous";
  const click = () => (anonymous() ? logIn() : attempt("logout", {}));
  const [who, action] = [h("span.user"), h("button.quiet", { click, hidden: !link.model.logins })];
  bind([], () => {
    setText(who, link.user.name ? `${link.user.name} (${link.user.role})` : "");
    setText(action, anonymous() ? "Log in" : "Log out");
  });
  return [who, action];
}

function frame() {
  begin("frame");
  const { project, screens } = link.model;
  const pages = ["alarms", "configuration", "variables", "diagnostics", ...(link.model.twin ? ["twin"] : [])];
  const time = h("span.value");
  const flip = () => setTheme(localStorage.theme === "day" ? "night" : "day");
  document.title = `${project} · Nasmyth`;
  part("top").replaceChildren(
    h(
      "nav",
      {},
      screens.map(({ root }) => healthOf(h("a", { href: `#screen/${root}` }, root), root)),
    ),
    h(
      "nav",
      {},
      pages.map((name) => h("a", { href: `#${name}` }, sentence(name))),
    ),
    h("div.corner", {}, time, user(), h("button.quiet", { click: flip, "aria-label": "Day or night" }, "◐")),
  );
  banner(part("banner"));
  bind([], () => {
    const since = link.time ? ` What is shown is from ${clock(link.time)} UTC.` : "";
    const trouble = link.connected
      ? "The scan has stopped. The values are its last."
      : `No connection to the controller; trying again.${since}`;
    setText(time, link.time ? `${clock(link.time)} UTC` : "");
    setText(part("notice"), fresh() ? "" : trouble);
    document.body.classList.toggle("stale", !fresh());
  });
}

function route() {
  const [given, argument] = location.hash.slice(1).split("/");
  const name = VIEWS.has(given) ? given : "screen";
  const here = name === "screen" ? `#screen/${argument ?? link.model.screens[0].root}` : `#${name}`;
  begin("view", name === "twin");
  part("view").replaceChildren(
    h("div", {}, VIEWS.get(name)(argument?.replaceAll("%5B", "[").replaceAll("%5D", "]"))),
  );
  for (const anchor of part("top").querySelectorAll("a"))
    anchor.setAttribute("aria-current", anchor.hash === here && "page");
}

setTheme(localStorage.theme ?? "night");
addEventListener("hashchange", () => link.model && route());
start(() => {
  frame();
  route();
});
