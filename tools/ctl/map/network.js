// The view of the network: what is under the pointer, and when to redraw.

import {Camera, listenToGestures, pixelOf, ZOOM_STEP} from "./camera.js";
import {byId, count, number, percent, showTip} from "./dom.js";
import {draw, shapeOf} from "./drawing.js";
import {boxOf, place} from "./layout.js";
import {loadOf, poolOf} from "./model.js";
import {addView, choose, focusOf} from "./state.js";
import {loadGradient} from "./theme.js";

/**
 * @typedef {import("./model.js").Model} Model
 * @typedef {import("./model.js").Link} Link
 * @typedef {import("./model.js").Place} Place
 * @typedef {import("./layout.js").Point} Point
 */

/** How near the pointer must come, in pixels. */
const REACH = 8;

const canvas = /** @type {HTMLCanvasElement} */ (byId("network"));

/** @type {import("./drawing.js").Scene | null} */
let scene = null;
let frame = 0;

export const camera = new Camera(canvas, () => {
  frame = frame || requestAnimationFrame(redraw);
});

function redraw() {
  cancelAnimationFrame(frame);
  frame = 0;
  if (scene) {
    draw(scene, camera);
  }
}

/**
 * @param {Point} p
 * @param {Point} a One end of a straight line.
 * @param {Point} b
 */
function distanceToLine(p, a, b) {
  const dx = b.x - a.x;
  const dy = b.y - a.y;
  const share = ((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy);
  const t = Math.max(0, Math.min(1, share || 0));
  return Math.hypot(p.x - a.x - t * dx, p.y - a.y - t * dy);
}

/**
 * @template T
 * @param {Iterable<T>} items
 * @param {(item: T) => number} distance
 * @returns {T | null}
 */
function nearest(items, distance) {
  let best = null;
  let least = REACH;
  for (const item of items) {
    const d = distance(item);
    if (d < least) {
      [best, least] = [item, d];
    }
  }
  return best;
}

/**
 * @param {Point} pixel
 * @returns {Place | Link | null}
 */
function itemAt(pixel) {
  if (!scene) {
    return null;
  }
  const node = nearest(scene.model.nodes.values(), (each) => {
    const {x, y} = camera.toScreen(each);
    return Math.hypot(x - pixel.x, y - pixel.y);
  });
  return node || nearest(scene.model.links.values(), (link) => {
    const {a, b, middle} = shapeOf(link, camera);
    return Math.min(
      distanceToLine(pixel, a, middle), distanceToLine(pixel, middle, b));
  });
}

/** @param {Place | Link} item */
function describe(item) {
  if (!("arcs" in item)) {
    const pool = poolOf(item);
    return [item.name, count(item.links.length, "link"),
      ...pool ? [`regenerators: ${pool}`] : []];
  }
  const km = item.spec.km === undefined ? "" : ` · ${number(item.spec.km)} km`;
  return [item.name, `${item.state} · ${percent(loadOf(item))} used${km}`];
}

/**
 * @param {PointerEvent} event
 * @param {Place | Link | null} item
 */
function hover(event, item) {
  showTip(event, item ? describe(item) : []);
  canvas.classList.toggle("over", item !== null);
  if (scene && scene.hovered !== item) {
    scene.hovered = item;
    camera.redraw();
  }
}

/**
 * Places the nodes of a new snapshot.  The view stays where the user left it.
 * @param {Model} model
 */
export function showNetwork(model) {
  const nodes = [...model.nodes.values()];
  const {geographic, note} = place(nodes);
  byId("layout-note").textContent = note;
  byId("site-key").hidden = !nodes.some(poolOf);

  const lengths = [...model.links.values()]
    .map(({from, to}) => Math.hypot(from.x - to.x, from.y - to.y))
    .sort((a, b) => a - b);
  camera.fitted = camera.fitted || !scene || scene.geographic !== geographic;
  scene = {
    model, geographic, focus: focusOf(model), hovered: null,
    ranked: nodes.sort((a, b) => b.links.length - a.links.length),
    spacing: lengths[lengths.length >> 1] || Infinity,
  };
  camera.world = boxOf(nodes);
  camera.refresh();
}

/** Brings what is highlighted into view. */
export function revealFocus() {
  if (scene) {
    const {model, focus} = scene;
    const points = [
      ...[...focus.nodes].flatMap((name) => model.nodes.get(name) || []),
      ...[...focus.links].flatMap((name) => model.links.get(name) || [])
        .flatMap(({from, to}) => [from, to]),
    ];
    if (points.length) {
      camera.reveal(boxOf(points));
    }
  }
}

export function startNetwork() {
  addView((_, focus) => {
    if (scene) {
      scene.focus = focus;
      redraw();
    }
  });
  listenToGestures(camera, (pixel) => {
    const item = itemAt(pixel);
    choose(item && {kind: "arcs" in item ? "link" : "node", name: item.name});
  });
  canvas.addEventListener("pointermove", (event) => {
    hover(event, event.buttons ? null : itemAt(pixelOf(event)));
  });
  canvas.addEventListener("pointerleave", (event) => hover(event, null));
  new ResizeObserver(() => camera.refresh()).observe(canvas);

  byId("zoom-in").addEventListener("click", () => camera.zoom(ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => camera.zoom(1 / ZOOM_STEP));
  byId("zoom-fit").addEventListener("click", () => camera.fit());
  byId("ramp").style.background = loadGradient();
}
