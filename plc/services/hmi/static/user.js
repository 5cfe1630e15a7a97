// Who is logged in. All of a browser's tabs share one login.
import { ask } from "./dialog.js";
import { h, setText } from "./dom.js";
import { bind, link, reconnect, request } from "./link.js";
import { attempt, refuse, report } from "./outcome.js";

const tabs = new BroadcastChannel("login");
tabs.onmessage = () => reconnect();

export function logIn() {
  const name = h("input", { autocomplete: "username", required: true });
  const password = h("input", { type: "password", autocomplete: "current-password", required: true });
  const fields = [h("label", {}, "Name", name), h("label", {}, "Password", password)];
  ask("Who are you?", fields, "Log in", async () => {
    await request("login", { name: name.value, password: password.value });
    report(`Logged in as ${name.value}`);
    tabs.postMessage("");
    reconnect();
  });
}

export function user() {
  const anonymous = () => link.user.name === "anonymous";
  let known; // the login whose end would be news
  let leaving = false;
  async function click() {
    if (anonymous()) return logIn();
    leaving = true;
    leaving = (await attempt("logout", {}, "Log out")) && !anonymous();
  }
  const [who, action] = [h("span.user"), h("button.quiet", { click, hidden: !link.model.logins })];
  bind([], () => {
    if (anonymous() && known && !leaving) refuse(`The login of ${known} has ended. Log in to command again`);
    [known, leaving] = anonymous() ? [undefined, false] : [link.user.name, leaving];
    setText(who, link.user.name ? `${link.user.name} (${link.user.role})` : "");
    setText(action, anonymous() ? "Log in" : "Log out");
  });
  return [who, action];
}
