// Hold-to-run. The controller grants a jog a short lease and ends it by itself, so the axis stops whatever
// becomes of this page, the network or the services. A renewal can never start a jog.
import { h } from "./dom.js";
import { whileHeld } from "./gestures.js";
import { request } from "./link.js";
import { follow, refuse } from "./outcome.js";
import { field, unit, value } from "./values.js";

const LEASE = 0.4; // seconds
const RENEWAL = 100; // milliseconds
const MOST_IN_FLIGHT = 3; // a browser has six connections, and Stop needs one

const speeds = new Map(); // as last typed, by axis

async function run(axis, velocity, button, held) {
  const what = `Jog of ${axis}`;
  const call = (name, given) => request("call", { path: `${axis}.${name}`, arguments: given });
  let ticket;
  try {
    ({ ticket } = await call("jog", { velocity: velocity(), duration: LEASE }));
  } catch (error) {
    held.abort();
    return refuse(`${what}: ${error.message}`);
  }
  follow(what, `${axis}.jog`, ticket);
  let inFlight = 0;
  async function renew() {
    if (!button.isConnected || button.disabled) return held.abort();
    if (inFlight >= MOST_IN_FLIGHT) return;
    inFlight += 1;
    try {
      await call("renew_jog", { call: ticket, duration: LEASE });
    } catch (error) {
      if (!held.signal.aborted) refuse(`${what}: ${error.message}; let go and press again`);
      held.abort();
    }
    inFlight -= 1;
  }
  const timer = setInterval(renew, RENEWAL);
  function release() {
    clearInterval(timer);
    call("renew_jog", { call: ticket, duration: 0 }).catch(() => {}); // the lease runs out anyway
  }
  if (held.signal.aborted) release();
  else held.signal.addEventListener("abort", release);
}

// Gives the controls, and the buttons among them. A screen file may fix the velocity; then there is one button.
export function jogControls(axis, text, fixedVelocity) {
  function hold(title, velocity) {
    const button = h("button.held.repeatable", { "data-method": `${axis}.jog` }, title);
    return whileHeld(button, (held) => run(axis, velocity, button, held));
  }
  if (fixedVelocity !== undefined) {
    const only = hold(text, () => fixedVelocity);
    return [only, [only]];
  }
  const path = `${axis}.jog.request.velocity`;
  const speed = field(path, `Jog speed of ${axis}`, speeds.get(axis));
  speed.addEventListener("input", () => speeds.set(axis, speed.value));
  const pair = [hold("Jog −", () => -Math.abs(speed.take())), hold("Jog +", () => Math.abs(speed.take()))];
  const note = h("small", {}, "Hold to run. At ", value(`${axis}.position`, 4), unit(`${axis}.position`));
  return [h("div.form", {}, h("label", {}, h("span", {}, "Speed ", unit(path)), speed), pair, note), pair];
}
