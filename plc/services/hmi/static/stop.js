// Stop acts as it goes down, and is never disabled: whatever the page believes, the request may get through.
import { dismiss } from "./dialog.js";
import { h } from "./dom.js";
import { link } from "./link.js";
import { attempt } from "./outcome.js";
import { logIn } from "./user.js";

// With no mechanism, it stops all that move.
export function stopButton(text, mechanism = "") {
  async function stop() {
    dismiss();
    const stopped = await attempt("stop", { mechanism }, text);
    if (!stopped && link.connected && link.model.logins && link.user.name === "anonymous") logIn();
  }
  let pressedAt = -Infinity;
  const pointerdown = (event) => ((pressedAt = event.timeStamp), stop());
  // A keyboard or a screen reader gives only a click.
  const click = (event) => (event.pointerType || event.timeStamp - pressedAt < 500 ? null : stop());
  const title = `Stops ${mechanism || link.model.moving.join(", ")}`;
  return h("button.stop.repeatable", { pointerdown, click, title }, text);
}
