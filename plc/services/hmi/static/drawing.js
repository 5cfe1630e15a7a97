// A screen's drawing, as SVG that follows the variables.
import { svg } from "./dom.js";
import { OPERATORS, evaluate } from "./formula.js";
import { bind, read } from "./link.js";
import { show, unitOf } from "./values.js";

const valueOf = (path) => read(path).value;

function number(tree) {
  const found = Number(evaluate(tree, valueOf));
  return Number.isFinite(found) ? Math.round(found * 100) / 100 : 0;
}

function pathsIn(tree) {
  if (!Array.isArray(tree)) return [];
  return tree[0] === "variable" ? [tree[1]] : tree.slice(1).flatMap(pathsIn);
}

function arc(x, y, radius, from, to) {
  const point = (angle) => `${x + radius * OPERATORS.cos(angle)} ${y + radius * OPERATORS.sin(angle)}`;
  const steps = Math.min(16, Math.ceil(Math.abs(to - from) / 90));
  const piece = (_, n) =>
    `A${radius} ${radius} 0 0 ${to > from ? 1 : 0} ${point(from + ((to - from) * (n + 1)) / steps)}`;
  return `M${point(from)}${Array.from({ length: steps }, piece).join("")}`;
}

const OUTLINES = {
  line: (...points) => `M${points.join(" ")}`,
  path: (...points) => `M${points.join(" ")}`,
  polygon: (...points) => `M${points.join(" ")}Z`,
  rect: (x, y, width, height) => `M${x} ${y}h${width}v${height}h${-width}Z`,
  circle: (x, y, radius) => `${arc(x, y, Math.abs(radius), 0, 360)}Z`,
  arc,
};

function draw(spec) {
  const shape = Object.keys(OUTLINES).find((name) => name in spec);
  const element = spec.group
    ? svg("g", {}, spec.group.map(draw))
    : shape
      ? svg("path", { class: ["line", "path", "arc"].includes(shape) ? "open" : null })
      : svg("text", { "text-anchor": spec.align }, spec.text);
  if (spec.value) show(element, spec.value, spec.digits, unitOf(spec.value).replace(/^(?=[^°″])/, " "));
  if (spec.style) element.classList.add(spec.style);
  const trees = [...(spec[shape] ?? []), ...(spec.position ?? []), spec.rotate, spec.when, spec.lit];
  const paths = trees.flatMap(pathsIn);
  const set = (name, text) => element.getAttribute(name) !== text && element.setAttribute(name, text);

  function update() {
    if (shape) set("d", OUTLINES[shape](...spec[shape].map(number)));
    if (spec.position || spec.rotate) {
      set(
        "transform",
        `translate(${(spec.position ?? [0, 0]).map(number)}) rotate(${number(spec.rotate ?? 0)})`,
      );
    }
    if ("when" in spec) set("display", evaluate(spec.when, valueOf) ? "inline" : "none");
    if ("lit" in spec) element.classList.toggle("lit", Boolean(evaluate(spec.lit, valueOf)));
    if (spec.health) set("data-health", read(spec.health).problem ? "" : read(spec.health).value);
    element.classList.toggle(
      "unsure",
      paths.some((path) => read(path).problem),
    );
  }

  if (paths.length > 0 || spec.health) bind(spec.health ? [...paths, spec.health] : paths, update);
  else update();
  return element;
}

export function drawing({ size, elements }, title) {
  return svg(
    "svg",
    { class: "drawing", viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": title },
    elements.map(draw),
  );
}
