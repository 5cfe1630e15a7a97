// Asks a question. It is not modal in the browser's sense, since that would put Stop out of reach.
import { h, sentence, setText } from "./dom.js";
import { plainly } from "./wording.js";

function shut(closed) {
  for (const id of ["top", "banner", "view"]) document.getElementById(id).inert = closed;
}

export function dismiss() {
  const open = document.querySelector("dialog");
  if (!open) return;
  open.remove();
  shut(false);
  document.getElementById("view").focus({ preventScroll: true }); // so that a second Enter presses nothing
}

// `act` is run when the person agrees. If it throws, the dialog stays and says why.
export function ask(title, content, action, act) {
  const problem = h("p.cause");
  const [agree, cancel] = [
    h("button", {}, action),
    h("button", { type: "button", click: dismiss }, "Cancel"),
  ];
  async function submit(event) {
    event.preventDefault();
    agree.disabled = true;
    try {
      await act();
      if (form.isConnected) dismiss();
    } catch (error) {
      setText(problem, sentence(plainly(error.message)));
      agree.disabled = false;
    }
  }
  const form = h(
    "form",
    { submit },
    h("h1", {}, title),
    content,
    problem,
    h("div.buttons", {}, agree, cancel),
  );
  const keydown = ({ key }) => key === "Escape" && dismiss();
  dismiss();
  document.body.append(h("dialog", { open: true, keydown, "aria-label": title }, form));
  shut(true);
  (form.querySelector("input, select") ?? cancel).focus();
}
