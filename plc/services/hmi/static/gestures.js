// One gesture presses one button, once.

const GESTURE = 700; // milliseconds within which a second press at the same place belongs to the first
const NEAR = 24; // pixels

// A double click or a second Enter would repeat a command, or press whatever has taken the first button's
// place. Buttons of the class "repeatable" are exempt: Stop, and those that only change what is shown.
export function ignoreRepeatedPresses() {
  let last;
  function click(event) {
    const button = event.target.closest("button");
    if (!button || button.classList.contains("repeatable")) return;
    const again =
      event.timeStamp - last?.timeStamp < GESTURE &&
      Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) < NEAR;
    last = event;
    if (!again) return;
    event.preventDefault();
    event.stopPropagation();
  }
  function keydown(event) {
    if (event.key !== "Enter" && event.key !== " ") last = undefined;
    else if (event.key === "Enter" && event.repeat) event.preventDefault();
  }
  addEventListener("click", click, true);
  addEventListener("keydown", keydown, true);
  addEventListener("input", () => (last = undefined), true);
}

// Calls `begin` when the button goes down, with a controller that is aborted as soon as it is no longer
// certain that somebody holds it.
export function whileHeld(button, begin) {
  let held;
  function press() {
    if (button.disabled || (held && !held.signal.aborted)) return;
    const now = (held = new AbortController());
    const endOn = (target, ...names) =>
      names.forEach((name) => target.addEventListener(name, () => now.abort(), { signal: now.signal }));
    endOn(window, "pointerup", "pointercancel", "keyup", "blur", "pagehide", "hashchange");
    endOn(document, "visibilitychange");
    endOn(button, "pointerleave", "blur");
    button.classList.add("down");
    now.signal.addEventListener("abort", () => button.classList.remove("down"));
    begin(now);
  }
  button.addEventListener("pointerdown", (event) => {
    button.releasePointerCapture(event.pointerId); // so that a finger can leave it too
    if (event.button === 0) press();
  });
  button.addEventListener(
    "keydown",
    (event) => ["Enter", " "].includes(event.key) && !event.repeat && press(),
  );
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  return button;
}
