// The alarm list, the banner with the most pressing alarm, and the history of events.
import { h, moment, panel, row, sentence, table } from "./dom.js";
import { attempt, bind, link, obstacle, request } from "./link.js";

const urgency = (alarm) => 4 * !alarm.acknowledged + 2 * (alarm.severity === "fault") + alarm.active;

// Among equals the earliest leads, since it is the likeliest cause of the others.
const sorted = () => [...link.alarms].sort((a, b) => urgency(b) - urgency(a) || a.since - b.since);

function acknowledge(text, alarms) {
  const events = Object.fromEntries(
    alarms.filter((each) => !each.acknowledged).map((each) => [each.source, each.id]),
  );
  const why = obstacle("operator");
  const click = () => attempt("acknowledge", { events }, "Acknowledge");
  return (
    Object.keys(events).length > 0 &&
    h("button", { click, disabled: Boolean(why), title: sentence(why) }, text)
  );
}

// A shape and a word as well as a colour.
function mark({ severity, active, acknowledged }) {
  const classes = [severity, active ? "active" : "gone", acknowledged ? "seen" : "new"].join(" ");
  return h("span.mark", { class: classes }, severity === "fault" ? "■ FAULT" : "▲ WARNING");
}

// Fills an element anew whenever the alarms, or what this user may do, change.
function following(element, make) {
  let alarms, allowed;
  bind([], () => {
    if (alarms === link.alarms && allowed === obstacle("operator")) return;
    [alarms, allowed] = [link.alarms, obstacle("operator")];
    element.replaceChildren(...make().filter(Boolean));
  });
  return element;
}

export function banner(element) {
  following(element, () => {
    const [first, ...rest] = sorted();
    if (!first) return [h("span.calm", {}, "No alarms")];
    return [
      mark(first),
      h("span.message", {}, h("b", {}, first.source), ` ${first.message}${first.active ? "" : " (gone)"}`),
      rest.length > 0 && h("a", { href: "#alarms" }, `and ${rest.length} more`),
      acknowledge("Acknowledge", [first]),
    ];
  });
}

function standing() {
  const line = (alarm) =>
    row(
      { "data-alarm": alarm.source },
      mark(alarm),
      moment(alarm.since),
      alarm.source,
      sentence(alarm.message),
      alarm.active ? "active" : "gone",
      acknowledge("Acknowledge", [alarm]) || "acknowledged",
    );
  const list = table(["", "Raised (UTC)", "Alarm", "Message", "State", ""], sorted().map(line));
  return [
    h("h2", {}, "Standing alarms", acknowledge("Acknowledge all", link.alarms)),
    link.alarms.length > 0 ? list : h("p.calm", {}, "None."),
  ];
}

function log(query, headings, cells) {
  const element = h("div.log");
  const load = () =>
    request(query).then(
      (events) =>
        element.replaceChildren(
          table(
            headings,
            events.map((event) => row({}, moment(event.time), ...cells(event))),
          ),
        ),
      (error) => element.replaceChildren(h("p.calm", {}, `${sentence(error.message)}.`)),
    );
  let loadedAt, alarms;
  bind([], () => {
    if (!link.connected || (alarms === link.alarms && link.time - loadedAt < 5)) return;
    [loadedAt, alarms] = [link.time, link.alarms];
    load();
  });
  return element;
}

export function alarms() {
  const happened = ({ kind, user, comment }) =>
    kind + (user && ` by ${user}`) + (user && comment && `: ${comment}`);
  return [
    following(h("section.panel"), standing),
    h(
      "div.columns",
      {},
      panel(
        "Alarm history",
        log("events", ["UTC", "Alarm", ""], (event) => [event.source, happened(event)]),
      ),
      panel(
        "Audit trail",
        log("events?audit", ["UTC", "Who", "What"], (event) => [
          `${event.user} at ${event.address}`,
          event.message,
        ]),
      ),
    ),
  ];
}
