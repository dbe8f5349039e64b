// The chart of links by colours.  Only the rows in sight are drawn.

import {byId, field, freshContext, number, percent, shorten, showTip}
  from "./dom.js";
import {loadOf, segmentsOf} from "./model.js";
import {revealFocus} from "./network.js";
import {addView, changed, choose, state} from "./state.js";
import {FONT, lightpathColour, pathColour, readTheme} from "./theme.js";

/**
 * @typedef {import("./model.js").Model} Model
 * @typedef {import("./model.js").Link} Link
 * @typedef {import("./model.js").Arc} Arc
 * @typedef {import("./state.js").Focus} Focus
 *
 * @typedef {object} Chart
 * @property {Model} model
 * @property {Focus} focus
 * @property {Link[]} rows
 * @property {Map<Arc, Map<number, number>>} marked For each colour of the chosen
 *   lightpath or preview, the index of its path.
 *
 * @typedef {Chart & {context: CanvasRenderingContext2D,
 *   theme: import("./theme.js").Theme}} Pen
 */

// In pixels.
const AXIS = 18;
const ROW = 18;
const BAND = ROW - 4;
const LOAD_WIDTH = 62;
const MIN_PARTED_CELL = 10;

const canvas = /** @type {HTMLCanvasElement} */ (byId("spectrum"));
const scroller = byId("chart-scroll");

/** @type {Chart | null} */
let chart = null;

/** @type {import("./state.js").Choice | null} */
let lastChoice = null;

/** @param {Model} model */
function columns(model) {
  const left = Math.min(190, Math.round(canvas.clientWidth * 0.26));
  const right = canvas.clientWidth - LOAD_WIDTH;
  return {left, right, cell: (right - left) / model.file.colours};
}

/**
 * @param {Pen} pen
 * @param {Arc} arc
 * @param {number} y
 * @param {number} height
 */
function drawArc({context, theme, model, focus, marked}, arc, y, height) {
  const {left, cell} = columns(model);
  /** @type {(colour: number, n: number, fill: string) => void} */
  const paint = (colour, n, fill) => {
    const from = Math.round(left + (colour - 1) * cell);
    const to = Math.round(left + (colour - 1 + n) * cell);
    context.fillStyle = fill;
    context.fillRect(from, y, Math.max(to - from, 1), height);
  };

  for (const [first, last] of arc.usable) {
    paint(first, last - first + 1, theme.free);
  }
  const fading = focus.lightpaths.size > 0 || marked.size > 0;
  for (const [colour, name] of arc.held) {
    if (colour <= model.file.colours) {
      context.globalAlpha = fading && !focus.lightpaths.has(name) ? 0.3 : 1;
      paint(colour, 1, lightpathColour(name));
    }
  }
  context.globalAlpha = 1;
  for (const [colour, path] of marked.get(arc) || []) {
    paint(colour, 1, pathColour(path, theme));
  }
}

/**
 * Parts the colours of a row, if there is room.
 * @param {Pen} pen
 * @param {number} y
 */
function drawGaps({context, theme, model}, y) {
  const {left, cell} = columns(model);
  context.fillStyle = theme.panel;
  for (let i = 1; cell >= MIN_PARTED_CELL && i < model.file.colours; i++) {
    context.fillRect(Math.round(left + i * cell), y + 1, 1, ROW - 2);
  }
}

/**
 * @param {Pen} pen
 * @param {Link} link
 * @param {number} y
 */
function drawRow(pen, link, y) {
  const {context, theme, model} = pen;
  const {left, right} = columns(model);
  const strong = pen.focus.links.has(link.name);
  if (strong) {
    context.fillStyle = theme.wash;
    context.fillRect(0, y, canvas.clientWidth, ROW);
    context.fillStyle = theme.panel;
    context.fillRect(left - 1, y + 1, right - left + 2, ROW - 2);
  }
  link.arcs.forEach(
    (arc, i) => drawArc(pen, arc, y + 2 + i * BAND / 2, BAND / 2 - 0.5));
  drawGaps(pen, y);

  context.font = `${strong ? 600 : 400} 11px ${FONT}`;
  context.textAlign = "left";
  context.fillStyle = theme.text;
  context.fillText(shorten(context, link.name, left - 22), 14, y + ROW / 2);
  context.font = `11px ${FONT}`;
  context.textAlign = "right";
  context.fillStyle = link.state === "up" ? theme.muted :
    link.state === "down" ? theme.down : theme.draining;
  context.fillText(link.state === "up" ? percent(loadOf(link)) : link.state,
    canvas.clientWidth - 8, y + ROW / 2);
}

/** @param {Pen} pen */
function drawAxis({context, theme, model}) {
  const {left, cell} = columns(model);
  context.fillStyle = theme.panel;
  context.fillRect(0, 0, canvas.clientWidth, AXIS);
  context.font = `10px ${FONT}`;
  context.fillStyle = theme.muted;
  context.textAlign = "right";
  context.fillText("colour", left - 10, AXIS / 2);
  context.textAlign = "center";
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(36 / cell)));
  for (let colour = 1; colour <= model.file.colours; colour++) {
    if (colour === 1 || colour % step === 0) {
      context.fillText(String(colour), left + (colour - 0.5) * cell, AXIS / 2);
    }
  }
}

function draw() {
  canvas.style.height = `${scroller.clientHeight}px`;
  if (!chart) {
    return;
  }
  const pen = {...chart, context: freshContext(canvas), theme: readTheme()};
  pen.context.textBaseline = "middle";
  const top = scroller.scrollTop;
  const first = Math.floor(top / ROW);
  chart.rows.slice(first, first + Math.ceil(scroller.clientHeight / ROW))
    .forEach((link, i) => drawRow(pen, link, AXIS + (first + i) * ROW - top));
  drawAxis(pen);
}

/**
 * @param {Model} model
 * @param {Focus} focus
 */
function markedColours(model, {paths, bothWays}) {
  /** @type {Chart["marked"]} */
  const marked = new Map();
  paths.forEach((path, p) => {
    for (const segment of segmentsOf(path)) {
      for (const arc of model.arcsOf(segment, bothWays)) {
        const colours = marked.get(arc) || new Map();
        segment.colours.forEach((colour) => colours.set(colour, p));
        marked.set(arc, colours);
      }
    }
  });
  return marked;
}

/**
 * The links of a lightpath or node come first.  A chosen link keeps its place,
 * so that it does not jump from under the pointer.
 * @param {Model} model
 * @param {Focus} focus
 */
function orderRows(model, focus) {
  const rows = model.linksByName
    .map((link) => ({link, load: loadOf(link)}));
  if (field("order").value === "load") {
    rows.sort((a, b) => b.load - a.load);
  }
  const all = rows.map(({link}) => link);
  if (!state.choice || state.choice.kind === "link") {
    return all;
  }
  return [...[...focus.links].flatMap((name) => model.links.get(name) || []),
    ...all.filter((link) => !focus.links.has(link.name))];
}

/**
 * @param {Model} model
 * @param {Focus} focus
 */
function update(model, focus) {
  const rows = orderRows(model, focus);
  chart = {model, focus, rows, marked: markedColours(model, focus)};
  byId("chart-rows").style.height = `${AXIS + rows.length * ROW + 4}px`;

  const y = ROW * rows.findIndex((link) => focus.links.has(link.name));
  const room = scroller.clientHeight - AXIS - ROW;
  if (state.choice !== lastChoice && y >= 0 &&
      (y < scroller.scrollTop || y > scroller.scrollTop + room)) {
    scroller.scrollTop = y - room / 2;
  }
  lastChoice = state.choice;
  draw();
}

/** @param {MouseEvent} event */
function cellAt({offsetX, offsetY}) {
  const y = offsetY - AXIS + scroller.scrollTop;
  const link = chart && offsetY > AXIS && chart.rows[Math.floor(y / ROW)];
  if (!chart || !link) {
    return null;
  }
  const {left, cell} = columns(chart.model);
  const colour = Math.floor((offsetX - left) / cell) + 1;
  const side = y % ROW < ROW / 2 ? 0 : 1;
  const inside = colour >= 1 && colour <= chart.model.file.colours;
  const arc = inside ? link.arcs[side] : undefined;
  return {link, side, arc, colour, thz: chart.model.thz(colour),
    holder: arc && arc.held.get(colour)};
}

/** @param {NonNullable<ReturnType<typeof cellAt>>} cell */
function describe({link, side, arc, colour, thz, holder}) {
  if (!arc) {
    return [link.name];
  }
  const ends = [link.from.name, link.to.name];
  const usable = arc.usable.some(
    ([first, last]) => colour >= first && colour <= last);
  return [holder || (usable ? "free" : "not usable"),
    `colour ${colour} · ${number(thz, 5)} THz`,
    `${ends[side]} → ${ends[1 - side]}`];
}

export function startSpectrum() {
  addView(update);
  scroller.addEventListener("scroll", draw);
  new ResizeObserver(draw).observe(scroller);
  byId("order").addEventListener("change", changed);

  canvas.addEventListener("pointermove", (event) => {
    const cell = cellAt(event);
    canvas.classList.toggle("over", cell !== null);
    showTip(event, cell ? describe(cell) : []);
  });
  canvas.addEventListener("pointerleave", (event) => showTip(event, []));
  canvas.addEventListener("click", (event) => {
    const cell = cellAt(event);
    if (cell) {
      choose(cell.holder ? {kind: "lightpath", name: cell.holder} :
        {kind: "link", name: cell.link.name});
      showTip(event, []);
      revealFocus();
    }
  });
}
