// An item's two charts, as SVG: its demand with the order marked, and its recent sales.

import { h, svg } from "./dom.js";

const WIDTH = 340;
const HEIGHT = 140;
const [LEFT, RIGHT, TOP, BASE] = [8, WIDTH - 8, 20, HEIGHT - 20];

const figure = (n) => n.toLocaleString("en", { maximumFractionDigits: Math.abs(n) < 10 ? 1 : 0 });
const scale = (low, high, from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);
const line = (kind, x1, y1, x2, y2) => svg("line", { class: kind, x1, y1, x2, y2 });
const label = (text, x, y, anchor, kind) => svg("text", { x, y, "text-anchor": anchor, class: kind }, text);
const date = (day) => new Date(`${day}T12:00`).toLocaleDateString("en-GB", { day: "numeric", month: "short" });

/** About `wanted` round numbers between low and high. */
function ticks(low, high, wanted) {
  const rough = (high - low || 1) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(0.1, power * [1, 2, 5, 10].find((times) => times * power >= rough));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step + 0);
}

const chart = (title, text, ...shapes) =>
  h("figure", {}, h("figcaption", {}, title),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": text }, ...shapes));

export function demandChart({ x, y, order, text }, quantity) {
  const [least, most] = [Math.min(x[0], order), Math.max(x.at(-1), order)];
  const margin = (most - least) * 0.06 || 1;
  const [low, high] = [Math.max(0, least - margin), most + margin];
  const across = scale(low, high, LEFT, RIGHT);
  const up = scale(0, 1, BASE, TOP);
  const points = [[x[0], 0], ...x.map((value, index) => [value, y[index]]), [x.at(-1), 0]];
  const at = across(order);
  const mark = `${order > quantity + 1e-9 ? "Order and stock" : "Order"} ${figure(order)}`;
  return chart("How many you might sell", text,
    svg("polyline", { class: "area", points: points.map(([a, b]) => `${across(a)},${up(b)}`).join(" ") }),
    line("axis", LEFT, BASE, RIGHT, BASE),
    ticks(low, high, 8).map((tick) => label(figure(tick), across(tick), BASE + 15, "middle")),
    line("mark", at, TOP - 12, at, BASE),
    at > WIDTH * 0.6 ? label(mark, at - 6, TOP - 5, "end", "marked") : label(mark, at + 6, TOP - 5, "start", "marked"));
}

export function salesChart({ dates, sold, day, low, likely, high, text }) {
  const most = Math.max(high, 1, ...sold);
  const up = scale(0, most, BASE, TOP);
  const [start, end] = [LEFT + 24, RIGHT - 44];
  const width = (end - start) / (dates.length || 1);
  const at = RIGHT - 20;
  const bar = (units, index) => units > 0 && svg("rect",
    { class: "bar", x: start + index * width, width: width * 0.72, y: up(units), height: BASE - up(units), rx: 1 },
    svg("title", {}, `${date(dates[index])}: ${figure(units)}`));
  return chart("Recent sales, and the forecast", text,
    ticks(0, most, 4).flatMap((tick) => [
      line("axis", start, up(tick), RIGHT, up(tick)),
      label(figure(tick), start - 5, up(tick) + 4, "end"),
    ]),
    sold.map(bar),
    dates.length > 0 && label(date(dates[0]), start, BASE + 15, "start"),
    dates.length > 1 && label(date(dates.at(-1)), end - 4, BASE + 15, "end"),
    line("mark", at, up(low), at, up(high)),
    svg("circle", { class: "mark", cx: at, cy: up(likely), r: 3 }),
    label(date(day), at, BASE + 15, "middle", "marked"));
}
