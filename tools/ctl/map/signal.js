// A chart of a path's GSNR, which falls along each segment and starts afresh
// at each regenerator, against the GSNR that its mode needs.

import {make, number} from "./dom.js";

/**
 * @typedef {import("./model.js").Model} Model
 * @typedef {import("./model.js").Path} Path
 *
 * @typedef {object} Trace One segment.
 * @property {number} start Its distance from the source.
 * @property {{node: string, at: number, db: number}[]} points At each node
 *   after its first.
 * @property {number | null} need With penalties and margins; null if no GSNR
 *   would do.
 */

const WIDTH = 276;
const HEIGHT = 132;
const PLOT = {left: 24, right: WIDTH - 6, top: 16, bottom: HEIGHT - 16};

/**
 * @param {string} kind A tag and its classes, as for make().
 * @param {Record<string, string | number>} attributes
 * @param {...(Element | string)} children
 */
function shape(kind, attributes, ...children) {
  const [tag, ...classes] = kind.split(".");
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * Distances are in km, or in hops on a path that has no length.
 * @param {Model} model
 * @param {Path} path
 * @returns {Trace[]}
 */
function tracesOf(model, path) {
  let at = 0;
  return (path.segments || []).map((segment) => {
    const {gsnr_db: gsnr, margin_db: margin, nodes, links} = segment;
    const start = at;
    const points = links.flatMap((name, i) => {
      at += path.km === null ? 1 : model.links.get(name)?.spec.km ?? 0;
      const db = i === links.length - 1 ? gsnr : segment.gsnr_along_db?.[i];
      return typeof db === "number" ? [{node: nodes[i + 1], at, db}] : [];
    });
    const known = typeof gsnr === "number" && typeof margin === "number";
    return {start, points, need: known ? gsnr - margin : null};
  }).filter(({points}) => points.length);
}

/**
 * @param {Trace} trace
 * @param {(at: number) => number} x
 * @param {(db: number) => number} y
 */
function drawTrace({start, points, need}, x, y) {
  const last = points[points.length - 1];
  const kind = need === null || last.db < need ? "gsnr.dark" : "gsnr";
  return shape("g", {},
    ...start ? [shape("line.site",
      {x1: x(start), x2: x(start), y1: PLOT.top, y2: PLOT.bottom})] : [],
    ...need === null ? [] : [shape("line.need",
      {x1: x(start), x2: x(last.at), y1: y(need), y2: y(need)})],
    // A fresh signal has no noise of the line yet, and is off the scale.
    shape(`polyline.${kind}.fresh`, {points:
      `${x(start)},${PLOT.top} ${x(points[0].at)},${y(points[0].db)}`}),
    shape(`polyline.${kind}`,
      {points: points.map(({at, db}) => `${x(at)},${y(db)}`).join(" ")}),
    ...points.map(({node, at, db}) => shape(`circle.${kind}`,
      {cx: x(at), cy: y(db), r: 2.5},
      shape("title", {}, `${node}: ${number(db, 2)} dB`))));
}

/**
 * @param {Model} model
 * @param {Path} path
 * @returns {HTMLElement | null} null if the path's mode is not judged by GSNR.
 */
export function signalChart(model, path) {
  const traces = tracesOf(model, path);
  if (!traces.length) {
    return null;
  }
  const points = traces.flatMap((trace) => trace.points);
  const values = [...points.map(({db}) => db),
    ...traces.flatMap(({need}) => need ?? [])];
  const least = Math.min(...values) - 0.5;
  const most = Math.max(...values) + 0.5;
  const step = [1, 2, 5, 10].find((db) => most - least < 4 * db) || 50;
  const low = Math.floor(least / step) * step;
  const high = Math.ceil(most / step) * step;
  const end = points[points.length - 1].at || 1;

  /** @param {number} at */
  const x = (at) => PLOT.left + (PLOT.right - PLOT.left) * at / end;
  /** @param {number} db */
  const y = (db) =>
    PLOT.bottom - (PLOT.bottom - PLOT.top) * (db - low) / (high - low);

  const chart = shape("svg", {"viewBox": `0 0 ${WIDTH} ${HEIGHT}`,
    "role": "img", "aria-label": "GSNR along the path"});
  for (let db = low; db <= high; db += step) {
    chart.append(
      shape("line.rule", {x1: PLOT.left, x2: PLOT.right, y1: y(db), y2: y(db)}),
      shape("text.end", {x: PLOT.left - 5, y: y(db) + 3}, String(db)));
  }
  chart.append(
    shape("text", {x: PLOT.left, y: 9}, "GSNR, dB in 0.1 nm"),
    shape("text.end.need", {x: PLOT.right, y: 9}, "- - needed, with margins"),
    shape("text", {x: PLOT.left, y: HEIGHT - 3}, "0"),
    shape("text.end", {x: PLOT.right, y: HEIGHT - 3},
      `${number(end)} ${path.km === null ? "hops" : "km"}`),
    ...traces.map((trace) => drawTrace(trace, x, y)));
  return make("div.signal", chart);
}
