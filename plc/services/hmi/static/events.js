// The alarm history and the audit trail: filtered, and paged back to their oldest event.
import { h, moment, panel, row, secondsOf, sentence, setText, table } from "./dom.js";
import { bind, link, request } from "./link.js";

const PAGE = 50;
const REFRESH = 5; // seconds

function log(title, audit, headings, cells) {
  const [body, place] = [h("div.log"), h("span.calm")];
  const text = h("input", { type: "search", maxlength: 200 });
  const [from, to] = [0, 1].map(() => h("input", { type: "datetime-local" }));
  const severity = h(
    "select",
    {},
    ["", "warning", "fault"].map((value) => h("option", { value }, value || "any")),
  );
  let [skip, newest, asked] = [0, undefined, 0]; // later pages count from `newest`, so new events shift nothing

  async function load() {
    const filters = {
      text: text.value,
      severity: severity.value,
      from: secondsOf(from),
      to: skip ? newest : secondsOf(to),
    };
    const query = new URLSearchParams(
      Object.entries({ ...filters, skip, limit: PAGE + 1, audit }).filter(([, v]) => v),
    );
    const mine = ++asked;
    const found = await request(`events?${query}`).catch((error) => error);
    if (mine !== asked) return;
    if (found instanceof Error) {
      setText(place, `${sentence(found.message)}.`);
      return body.replaceChildren();
    }
    const events = found.slice(0, PAGE);
    if (skip === 0) newest = events[0]?.time;
    [newer.disabled, older.disabled] = [skip === 0, found.length <= PAGE];
    const extent = `${skip + 1} to ${skip + events.length}${older.disabled ? ", the oldest" : ""}`;
    setText(place, events.length > 0 ? extent : "No such events.");
    const rows = events.map((event) => row({}, moment(event.time), ...cells(event)));
    body.replaceChildren(table(["UTC", ...headings], rows));
  }

  const turn = (name, by) =>
    h("button.repeatable", { disabled: true, click: () => ((skip = Math.max(0, skip + by)), load()) }, name);
  const [newer, older] = [turn("Newer", -PAGE), turn("Older", PAGE)];
  let loadedAt, alarms;
  bind([], () => {
    if (!link.connected || skip > 0 || (alarms === link.alarms && link.time - loadedAt < REFRESH)) return;
    [loadedAt, alarms] = [link.time, link.alarms];
    load();
  });
  const filters = h(
    "div.filters",
    { input: () => ((skip = 0), load()) },
    h("label", {}, "Containing", text),
    !audit && h("label", {}, "Severity", severity),
    h("label", {}, "From (UTC)", from),
    h("label", {}, "To (UTC)", to),
  );
  return panel(title, filters, body, h("div.pager", {}, newer, older, place));
}

const happened = ({ kind, user, comment }) =>
  kind + (user && ` by ${user}`) + (user && comment && kind !== "unshelved" ? `: ${comment}` : "");

export const alarmHistory = () =>
  log("Alarm history", false, ["Severity", "Alarm", "Message", "Event"], (event) => [
    event.severity,
    event.source,
    sentence(event.message),
    happened(event),
  ]);

export const auditTrail = () =>
  log("Audit trail", true, ["Who", "What"], (event) => [`${event.user} at ${event.address}`, event.message]);
