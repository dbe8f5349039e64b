// Paints the network on its canvas.

import {freshContext, shorten} from "./dom.js";
import {mercatorY} from "./layout.js";
import {loadOf, sitesOf} from "./model.js";
import {FONT, loadColour, pathColour, readTheme} from "./theme.js";

/**
 * @typedef {import("./model.js").Link} Link
 * @typedef {import("./model.js").Place} Place
 * @typedef {import("./layout.js").Point} Point
 * @typedef {import("./camera.js").Camera} Camera
 *
 * @typedef {object} Scene
 * @property {import("./model.js").Model} model
 * @property {import("./state.js").Focus} focus
 * @property {Place[]} ranked The nodes, by their claim to a label.
 * @property {boolean} geographic
 * @property {number} spacing The median length of a link.
 * @property {Link | Place | null} hovered
 *
 * @typedef {Scene & {
 *   context: CanvasRenderingContext2D, camera: Camera,
 *   theme: import("./theme.js").Theme, size: number, dim: number}} Pen
 *   `size` thins everything in a crowd; `dim` fades what is out of focus.
 */

const LANE_PIXELS = 13;
const LABEL_WIDTH = 150;
const MAX_LABELS = 250;

/**
 * A link on the screen: its ends and its middle.  Parallel links bow apart.
 * @param {Link} link
 * @param {Camera} camera
 */
export function shapeOf(link, camera) {
  const a = camera.toScreen(link.from);
  const b = camera.toScreen(link.to);
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const along = {x: (b.x - a.x) / length, y: (b.y - a.y) / length};
  const bow = link.lane * Math.min(LANE_PIXELS, length / 4);
  const middle = {
    x: (a.x + b.x) / 2 - along.y * bow,
    y: (a.y + b.y) / 2 + along.x * bow,
  };
  return {a, b, middle, along, length};
}

/**
 * @param {Pen} pen
 * @param {Link} link
 * @param {string} colour
 * @param {number} width
 * @param {number[]} [dashes]
 */
function stroke({context, camera}, link, colour, width, dashes) {
  const {a, b, middle} = shapeOf(link, camera);
  if (Math.max(a.x, b.x) < -50 || Math.min(a.x, b.x) > camera.width + 50 ||
      Math.max(a.y, b.y) < -50 || Math.min(a.y, b.y) > camera.height + 50) {
    return;
  }
  context.beginPath();
  context.moveTo(a.x, a.y);
  if (link.lane) {
    context.quadraticCurveTo(2 * middle.x - (a.x + b.x) / 2,
      2 * middle.y - (a.y + b.y) / 2, b.x, b.y);
  } else {
    context.lineTo(b.x, b.y);
  }
  context.strokeStyle = colour;
  context.lineWidth = width;
  if (dashes) {
    context.setLineDash(dashes);
  }
  context.stroke();
  if (dashes) {
    context.setLineDash([]);
  }
}

/**
 * Draws a mark at the link's middle, in axes that lie along the link.
 * @param {Pen} pen
 * @param {Link} link
 * @param {string} colour
 * @param {number[][]} lines Each as [x1, y1, x2, y2].
 */
function mark({context, camera}, link, colour, lines) {
  const {middle, along} = shapeOf(link, camera);
  context.save();
  context.transform(along.x, along.y, -along.y, along.x, middle.x, middle.y);
  context.beginPath();
  for (const [x1, y1, x2, y2] of lines) {
    context.moveTo(x1, y1);
    context.lineTo(x2, y2);
  }
  context.strokeStyle = colour;
  context.lineWidth = 2;
  context.stroke();
  context.restore();
}

/**
 * @param {Pen} pen
 * @param {Link} link
 * @param {string} colour
 * @param {number} way 1 for from-to, -1 for back.
 */
function arrow(pen, link, colour, way) {
  if (shapeOf(link, pen.camera).length > 30) {
    mark(pen, link, colour,
      [[-3 * way, -5, 3 * way, 0], [-3 * way, 5, 3 * way, 0]]);
  }
}

/**
 * @param {Pen} pen
 * @param {Link} link
 */
function drawLink(pen, link) {
  const {theme, size} = pen;
  const load = loadOf(link);
  const colour = load ? loadColour(load) : theme.idle;
  if (link.state === "down") {
    stroke(pen, link, theme.down, 2, [5, 5]);
    mark(pen, link, theme.down, [[-5, -5, 5, 5], [-5, 5, 5, -5]]);
  } else if (link.state === "draining") {
    stroke(pen, link, theme.draining, 3, [0.1, 6]);
  } else {
    stroke(pen, link, colour, size * (load ? 2.2 + 2.8 * load : 1.5));
  }
  if (link.arcs.length === 1 && link.state !== "down") {
    arrow(pen, link, colour, 1);
  }
}

/** @param {Pen} pen */
function drawPaths(pen) {
  const {model, focus, theme} = pen;
  focus.paths.forEach((path, p) => {
    const colour = pathColour(p, theme);
    path.links.forEach((name, i) => {
      const link = model.links.get(name);
      if (link && link.state !== "down") {
        // On a link that paths share, the earlier shows between the dashes.
        const shared = focus.paths.slice(0, p).some(
          (earlier) => earlier.links.includes(name));
        stroke(pen, link, colour, 4, shared ? [6, 8 + 6 * p] : undefined);
        arrow(pen, link, colour, path.nodes[i] === link.from.name ? 1 : -1);
      }
    });
  });
}

/** @param {Pen} pen */
function drawLinks(pen) {
  const {context, model, focus, theme, hovered} = pen;
  const links = [...model.links.values()];
  const inFocus = links.filter((link) => focus.links.has(link.name));

  context.globalAlpha = pen.dim;
  links.filter((link) => !focus.links.has(link.name))
    .forEach((link) => drawLink(pen, link));

  context.globalAlpha = focus.paths.length ? 0.12 : 0.3;
  for (const link of inFocus) {
    stroke(pen, link, focus.blocked ? theme.down : theme.accent, 13);
  }
  if (hovered && "arcs" in hovered) {
    context.globalAlpha = 0.2;
    stroke(pen, hovered, theme.accent, 11);
  }
  context.globalAlpha = 1;
  inFocus.forEach((link) => drawLink(pen, link));
  drawPaths(pen);
}

/**
 * @param {Pen} pen
 * @returns {{node: Place, at: Point, radius: number, strong: boolean}[]} Those
 *   on the screen, by their claim to a label.
 */
function visibleNodes({ranked, camera, focus, hovered, size}) {
  const ends = focus.paths.length ? focus.paths[0].nodes : [];
  /** @param {Place} node */
  const claim = (node) => Number(focus.nodes.has(node.name)) +
    Number(node.name === ends[0] || node.name === ends[ends.length - 1]);
  return ranked
    .map((node) => ({node, at: camera.toScreen(node), claim: claim(node)}))
    .filter(({at}) => at.x > -9 && at.y > -9 && at.x < camera.width + 9 &&
      at.y < camera.height + 9)
    .sort((a, b) => b.claim - a.claim)
    .map(({node, at, claim}) => ({
      node, at, strong: claim > 0 || node === hovered,
      radius: claim > 1 ? 6 : 4 * size + (claim || node === hovered ? 0.7 : 0),
    }));
}

/**
 * The directions in which a node's name could lie, those clear of its links
 * first.
 * @param {Place} node
 */
function sidesOf(node) {
  const bearings = node.links.map(({from, to}) => {
    const other = from === node ? to : from;
    return Math.atan2(other.y - node.y, other.x - node.x);
  });
  // A name is wide, so above or below it needs a wider gap than beside.
  return [[1, 0], [-1, 0], [1, -1], [1, 1], [-1, -1], [-1, 1], [0, -1], [0, 1]]
    .map(([dx, dy]) => {
      const angle = Math.atan2(dx ? dy / 2 : dy, dx);
      const nearness = bearings.reduce(
        (most, bearing) => Math.max(most, Math.cos(bearing - angle)), -1);
      return {dx, dy, crossing: Math.max(0, nearness - (dx ? 0.75 : 0.3))};
    })
    .sort((a, b) => a.crossing - b.crossing);
}

/**
 * Writes each name on the best side of its node where it covers no other.
 * @param {Pen} pen
 * @param {ReturnType<typeof visibleNodes>} nodes
 */
function drawLabels({context, camera, theme, size, dim}, nodes) {
  /** @type {number[][]} Boxes, as [left, top, right, bottom]. */
  const taken = nodes.filter(({strong}) => strong || size > 0.7)
    .map(({at}) => [at.x - 3, at.y - 3, at.x + 3, at.y + 3]);
  // In a crowd, fewer labels leave the links in sight.
  const air = size > 0.7 ? 1 : 16;

  context.textBaseline = "middle";
  context.lineWidth = 3;
  context.strokeStyle = theme.ground;
  let bold = null;
  for (const {node, at, radius, strong} of nodes.slice(0, MAX_LABELS)) {
    if (strong !== bold) {
      bold = strong;
      context.font = `${bold ? 600 : 400} 11px ${FONT}`;
    }
    const text = shorten(context, node.name, LABEL_WIDTH);
    const width = context.measureText(text).width;
    const gap = radius + 4;
    const pad = strong ? 0 : air;
    const spot = sidesOf(node)
      .map(({dx, dy}) => {
        const x = at.x + dx * (width / 2 + (dy ? gap - 3 : gap));
        const y = at.y + dy * (dx ? gap + 2 : gap + 5);
        return [x - width / 2, y - 6, x + width / 2, y + 6];
      })
      .find(([left, top, right, bottom]) => left > 0 && right < camera.width &&
        !taken.some((box) => left - pad < box[2] && right + pad > box[0] &&
          top - pad < box[3] && bottom + pad > box[1]));
    if (spot) {
      taken.push(spot);
      context.globalAlpha = strong ? 1 : Math.min(1, dim + 0.15);
      context.fillStyle = theme.text;
      context.strokeText(text, spot[0], spot[1] + 6.5);
      context.fillText(text, spot[0], spot[1] + 6.5);
    }
  }
}

/**
 * Draws a diamond on each node where regenerators are in use, and a filled one
 * where the paths in focus are regenerated.
 * @param {Pen} pen
 * @param {ReturnType<typeof visibleNodes>} nodes
 */
function drawSites({context, focus, theme, dim}, nodes) {
  const inFocus = new Set(focus.paths.flatMap(sitesOf));
  for (const {node, at: {x, y}, radius} of nodes) {
    const strong = inFocus.has(node.name);
    if (strong || node.regenerating) {
      const r = radius + (strong ? 4 : 2);
      context.beginPath();
      context.moveTo(x - r, y);
      context.lineTo(x, y - r);
      context.lineTo(x + r, y);
      context.lineTo(x, y + r);
      context.closePath();
      context.globalAlpha = 1;
      context.fillStyle = strong ? theme.site : theme.panel;
      context.fill();
      context.globalAlpha = strong ? 1 : dim;
      context.strokeStyle = strong ? theme.panel : theme.site;
      context.lineWidth = 1.5;
      context.stroke();
    }
  }
}

/** @param {Pen} pen */
function drawNodes(pen) {
  const {context, theme, size} = pen;
  const nodes = visibleNodes(pen);
  for (const {at, radius, strong} of [...nodes].reverse()) {
    context.beginPath();
    context.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    context.globalAlpha = 1;
    context.fillStyle = radius === 6 ? theme.accent : theme.panel;
    context.fill();
    context.globalAlpha = strong ? 1 : pen.dim;
    context.strokeStyle = strong ? theme.accent : theme.muted;
    context.lineWidth = strong ? 2 : 1.5 * size;
    context.stroke();
  }
  drawSites(pen, nodes);
  drawLabels(pen, nodes);
}

/** @param {Pen} pen */
function drawGraticule({context, camera, theme}) {
  const step = [0.01, 0.05, 0.2, 1, 2, 5, 10, 30].find(
    (degrees) => degrees * camera.scale > 60) || 30;
  const west = camera.toWorld({x: 0, y: 0}).x;
  const east = camera.toWorld({x: camera.width, y: 0}).x;
  context.fillStyle = theme.grid;
  for (let lon = Math.ceil(west / step) * step; lon < east; lon += step) {
    const {x} = camera.toScreen({x: lon, y: 0});
    context.fillRect(Math.round(x), 0, 1, camera.height);
  }
  for (let lat = -Math.floor(85 / step) * step; lat <= 85; lat += step) {
    const {y} = camera.toScreen({x: 0, y: mercatorY(lat)});
    if (y >= 0 && y < camera.height) {
      context.fillRect(0, Math.round(y), camera.width, 1);
    }
  }
}

/**
 * @param {Scene} scene
 * @param {Camera} camera
 */
export function draw(scene, camera) {
  const pen = {
    ...scene, camera, context: freshContext(camera.canvas), theme: readTheme(),
    size: Math.max(0.4, Math.min(1, scene.spacing * camera.scale / 45)),
    dim: scene.focus.links.size ? 0.5 : 1,
  };
  pen.context.lineCap = "round";
  pen.context.lineJoin = "round";
  if (scene.geographic) {
    drawGraticule(pen);
  }
  drawLinks(pen);
  drawNodes(pen);
}
