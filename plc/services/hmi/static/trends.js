// Strip charts: the recorded history, continued with live values. A bad value leaves a gap.
import { clock, h, panel, setText, svg } from "./dom.js";
import { bind, fresh, link, read, request } from "./link.js";
import { format, unit, value } from "./values.js";

const SPANS = { "2 min": 120, "20 min": 1200, "2 h": 7200, "12 h": 43200 };
const [WIDTH, HEIGHT] = [1000, 100];
let span = SPANS["2 min"];

const plottable = (given) => (typeof given === "number" || typeof given === "boolean" ? Number(given) : null);

// Round limits around the values, and how many decimals tell them apart.
function scale(numbers) {
  const least = numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const most = numbers.reduce((a, b) => Math.max(a, b), -Infinity);
  if (least > most) return [0, 1, 0];
  const step = most === least ? 1 : 10 ** Math.floor(Math.log10(Math.max(most - least, 1e-9) / 2));
  const [low, high] = [Math.floor(least / step - 0.05) * step, Math.ceil(most / step + 0.05) * step];
  return [low, high, Math.min(12, Math.max(0, -Math.round(Math.log10(step))))];
}

// A value holds until the next one; samples that are close together are joined directly.
function outline(points, x, y) {
  return points
    .map(([time, now], index) => {
      const [before, held] = points[index - 1] ?? [];
      const hold =
        held != null && (now === null || time - before > Math.max(1.6, span / 100)) ? `H${x(time)}` : "";
      return now === null ? hold : `${hold}${held == null ? "M" : "L"}${x(time)} ${y(now)}`;
    })
    .join("");
}

function chart([title, rows]) {
  const series = rows.map((each, n) => ({ ...each, points: [], line: svg("path", { class: `pen${n}` }) }));
  const [top, bottom, from, to] = Array.from({ length: 4 }, () => h("span"));
  let loadedFor, drawnAt;

  async function load() {
    const asked = (loadedFor = span);
    for (const each of series) {
      const found = await request(`trend?path=${encodeURIComponent(each.path)}&seconds=${asked}`).catch(
        () => [],
      );
      const newer = each.points.filter(([time]) => time > (found.at(-1)?.[0] ?? 0));
      if (asked === span) each.points = [...found.map(([time, given]) => [time, plottable(given)]), ...newer];
    }
    drawnAt = 0;
  }

  bind(
    rows.map((each) => each.path),
    () => {
      if (!link.connected) loadedFor = null;
      else if (loadedFor !== span) load();
      if (!link.time || link.time - drawnAt < span / 400) return;
      const start = (drawnAt = link.time) - span;
      for (const { path, points } of series) {
        const { value: now, problem } = read(path);
        if (now !== undefined) points.push([link.time, problem || !fresh() ? null : plottable(now)]);
        while (points[1]?.[0] < start) points.shift();
      }
      const [low, high, digits] = scale(
        series.flatMap(({ points }) => points.map(([, now]) => now)).filter((now) => now !== null),
      );
      const x = (time) => ((Math.max(0, time - start) / span) * WIDTH).toFixed(1);
      const y = (now) => (((high - now) / (high - low)) * HEIGHT).toFixed(2);
      for (const { line, points } of series) line.setAttribute("d", outline(points, x, y));
      [format(high, digits), format(low, digits), clock(start), clock(link.time)].forEach((text, n) =>
        setText([top, bottom, from, to][n], text),
      );
    },
  );

  const key = ({ path, label, digits }, n) =>
    h(
      "span",
      {},
      svg("svg", { viewBox: "0 0 20 4" }, svg("path", { class: `pen${n}`, d: "M0 2H20" })),
      label,
      " ",
      value(path, digits ?? 3),
      unit(path),
    );
  const plot = svg(
    "svg",
    { class: "plot", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" },
    series.map(({ line }) => line),
  );
  return h(
    "figure.chart",
    {},
    h("figcaption", {}, h("b", {}, title), series.map(key)),
    h("div.axis", {}, top, bottom),
    plot,
    h("div.times", {}, from, to),
  );
}

export function trends(list) {
  if (list.length === 0) return null;
  const options = Object.entries(SPANS).map(([text, seconds]) =>
    h("option", { value: seconds, selected: seconds === span }, text),
  );
  const choice = h(
    "select",
    { "aria-label": "Time shown", change: () => (span = Number(choice.value)) },
    options,
  );
  const element = panel(["Trends", choice], h("div.charts", {}, list.map(chart)));
  element.classList.add("trends");
  return element;
}
