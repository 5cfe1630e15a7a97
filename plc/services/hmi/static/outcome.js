// How this page's latest request has fared. That stays on show, on every view, until the next one.
import { clock, sentence, setText } from "./dom.js";
import { bind, clear, link, read, request } from "./link.js";
import { plainly } from "./wording.js";

let latest = 0;

function show(text, trouble) {
  const element = document.getElementById("outcome");
  setText(element, sentence(plainly(text)));
  element.classList.toggle("trouble", trouble);
}

export function report(text, trouble = false) {
  latest += 1;
  clear("outcome");
  document.getElementById("outcome").dataset.time = link.time ? clock(link.time) : "";
  show(text, trouble);
}

export const refuse = (text) => report(text, true);

// Follows an accepted call to its end.
export function follow(what, method, ticket) {
  const paths = ["accepted", "outcome", "reason"].map((name) => `${method}.${name}`);
  let seen, ended;
  function update() {
    if (ended) return;
    const [accepted, outcome, reason] = paths.map((path) => read(path).value);
    const known = paths.every((path) => !read(path).problem);
    if (!link.connected || !link.scanning || (known && seen && accepted < ticket))
      return show(`${what}: its outcome is not known`, true);
    if (!known || accepted < ticket) return show(`${what}: accepted`, false);
    [seen, ended] = [true, accepted > ticket || outcome !== "RUNNING"];
    if (accepted > ticket) show(`${what}: a later call took over`, true);
    else show(`${what}: ${outcome.toLowerCase()}${reason && `, ${reason}`}`, ended && outcome !== "DONE");
  }
  report("");
  bind(paths, update, "outcome");
}

// Gives whether the controller took the request. With `method`, the answer has a ticket of that method.
export async function attempt(name, body, what, method) {
  report(`${what}: sent`);
  const mine = latest;
  try {
    const { ticket } = await request(name, body);
    if (mine === latest) method ? follow(what, method, ticket) : report(`${what}: accepted`);
    return true;
  } catch (error) {
    refuse(
      error.unanswered
        ? `${what}: no answer, so its outcome is not known`
        : `${what} was refused: ${error.message}`,
    );
    return false;
  }
}
