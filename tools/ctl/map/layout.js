// Gives each node its x and y: by Mercator's projection where the network has
// coordinates, else by stress.js.

import {layOut} from "./stress.js";

/**
 * @typedef {import("./model.js").Place} Place
 * @typedef {{x: number, y: number}} Point
 * @typedef {{left: number, top: number, right: number, bottom: number}} Box
 */

const RADIAN = Math.PI / 180;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * In the same unit as a degree of longitude, and growing southwards.
 * @param {number} lat
 */
export function mercatorY(lat) {
  const bounded = Math.max(-85, Math.min(85, lat));
  return -Math.asinh(Math.tan(bounded * RADIAN)) / RADIAN;
}

/**
 * @param {Point[]} points
 * @returns {Box}
 */
export function boxOf(points) {
  const box = {left: Infinity, top: Infinity, right: -Infinity,
    bottom: -Infinity};
  for (const {x, y} of points) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  }
  return points.length ? box : {left: 0, top: 0, right: 0, bottom: 0};
}

/** @param {Place} node */
function neighbours(node) {
  return node.links.map((link) => (link.from === node ? link.to : link.from));
}

/** @param {Place} node */
function hasCoordinates(node) {
  return node.spec.lat !== undefined && node.spec.lon !== undefined;
}

/**
 * Cuts the globe where the nodes leave the widest gap, so that a network
 * across the Pacific stays in one piece.
 * @param {Place[]} nodes
 */
function project(nodes) {
  const lons = nodes.map((node) => Number(node.spec.lon)).sort((a, b) => a - b);
  let west = lons[0];
  let widest = Math.max(90, lons[0] + 360 - lons[lons.length - 1]);
  for (let i = 1; i < lons.length; i++) {
    if (lons[i] - lons[i - 1] > widest) {
      widest = lons[i] - lons[i - 1];
      west = lons[i];
    }
  }
  for (const node of nodes) {
    const lon = Number(node.spec.lon);
    node.x = lon < west ? lon + 360 : lon;
    node.y = mercatorY(Number(node.spec.lat));
  }
}

/**
 * Puts each other node among its neighbours, or, if it is cut off from all that
 * are placed, in a row underneath.
 * @param {Place[]} nodes
 * @param {Place[]} placed
 * @param {number} step
 */
function placeTheRest(nodes, placed, step) {
  const known = new Set(placed);
  /** @param {Place} node */
  const centre = (node) => {
    const near = neighbours(node).filter((other) => known.has(other));
    node.x = near.reduce((sum, other) => sum + other.x, 0) / near.length;
    node.y = near.reduce((sum, other) => sum + other.y, 0) / near.length;
  };
  // A Set's loop also visits what is added on the way: a breadth-first search.
  for (const node of known) {
    for (const next of neighbours(node).filter((other) => !known.has(other))) {
      centre(next);
      known.add(next);
    }
  }

  const guessed = [...known].slice(placed.length);
  for (let round = 0; round < 20; round++) {
    guessed.forEach(centre);
  }
  guessed.forEach((node, i) => {
    node.x += step * Math.cos(i * GOLDEN_ANGLE);
    node.y += step * Math.sin(i * GOLDEN_ANGLE);
  });

  const box = boxOf(placed);
  nodes.filter((node) => !known.has(node)).forEach((node, i) => {
    node.x = box.left + (i % 20) * 2 * step;
    node.y = box.bottom + (2 + Math.floor(i / 20)) * 2 * step;
  });
}

/**
 * Moves apart nodes that share a spot, so that zooming in can tell them apart.
 * @param {Place[]} nodes
 * @param {number} step
 */
function separate(nodes, step) {
  /** @type {Map<string, number>} */
  const crowds = new Map();
  for (const node of nodes) {
    const spot = `${node.x.toFixed(5)} ${node.y.toFixed(5)}`;
    const before = crowds.get(spot) || 0;
    crowds.set(spot, before + 1);
    node.x += step * Math.sqrt(before) * Math.cos(before * GOLDEN_ANGLE);
    node.y += step * Math.sqrt(before) * Math.sin(before * GOLDEN_ANGLE);
  }
}

/**
 * @param {Place[]} nodes
 * @returns {{geographic: boolean, note: string}}
 */
export function place(nodes) {
  const placed = nodes.filter(hasCoordinates);
  const box = boxOf(placed.map(
    ({spec}) => ({x: Number(spec.lon), y: Number(spec.lat)})));
  const span = Math.max(box.right - box.left, box.bottom - box.top);

  if (span === 0 || placed.length < nodes.length / 2) {
    const index = new Map(nodes.map((node, i) => [node, i]));
    const adjacent = nodes.map(
      (node) => neighbours(node).map((other) => Number(index.get(other))));
    layOut(adjacent).forEach((point, i) => Object.assign(nodes[i], point));
    separate(nodes, 0.2);
    return {geographic: false, note: "laid out, for lack of coordinates"};
  }

  project(placed);
  placeTheRest(nodes, placed, span / 50);
  separate(nodes, span / 300);
  const guessed = nodes.length - placed.length;
  return {
    geographic: true,
    note: guessed ? `${guessed} placed without coordinates` : "",
  };
}
