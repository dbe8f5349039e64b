// Lays out a graph so that distances on the page are close to those in hops.
//
// Pivot MDS (Brandes and Pich, 2006) gives the overall shape, and stress
// majorisation (Gansner, Koren and North, 2004) refines it.  Each node heeds
// only the pivots and its nearest nodes, so time and memory are linear in the
// size of the graph.  Nothing is random: a network always looks the same.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {number[][]} Graph The neighbours of each node.
 * @typedef {Map<number, number>} Hops The distance to each node reached.
 */

const PIVOTS = 40;
const NEAREST = 40;

/** Rounds of refinement times nodes, and the bounds on the rounds. */
const EFFORT = 100000;
const MIN_ROUNDS = 3;
const MAX_ROUNDS = 200;

/**
 * @param {Graph} graph
 * @param {number} start
 * @param {number} limit Stops once this many nodes are reached.
 * @returns {Hops}
 */
function search(graph, start, limit) {
  const hops = new Map([[start, 0]]);
  for (const [node, distance] of hops) {
    for (const next of graph[node]) {
      if (hops.size >= limit) {
        return hops;
      }
      if (!hops.has(next)) {
        hops.set(next, distance + 1);
      }
    }
  }
  return hops;
}

/**
 * Picks each pivot as far as can be from those before it.
 * @param {Graph} graph Connected.
 */
function choosePivots(graph) {
  const pivots = [];
  const nearest = graph.map(() => Infinity);
  for (let node = 0; pivots.length < Math.min(PIVOTS, graph.length);) {
    const hops = new Float64Array(graph.length);
    search(graph, node, Infinity).forEach((distance, i) => {
      hops[i] = distance;
      nearest[i] = Math.min(nearest[i], distance);
    });
    pivots.push({node, hops});
    node = nearest.reduce((best, d, i) => (d > nearest[best] ? i : best), 0);
  }
  return pivots;
}

/**
 * @param {Float64Array} a
 * @param {Float64Array} b
 */
function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) {
    sum += a[i] * b[i];
  }
  return sum;
}

/** @param {Float64Array} values */
function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/**
 * The two main axes of the doubly centred squared distances to the pivots.
 * @param {Float64Array[]} distances
 * @returns {Float64Array[]} The nodes' coordinates on each, to no scale.
 */
function mainAxes(distances) {
  const rows = distances.map((hops) => {
    const squares = hops.map((d) => d * d);
    const centre = mean(squares);
    return squares.map((value) => value - centre);
  });
  rows[0].forEach((_, i) => {
    const centre = rows.reduce((sum, row) => sum + row[i], 0) / rows.length;
    rows.forEach((row) => (row[i] -= centre));
  });
  const gram = rows.map((a) => Float64Array.from(rows, (b) => dot(a, b)));

  let earlier = new Float64Array(rows.length);
  return [1, 2].map((seed) => {
    let vector = earlier.map((_, i) => Math.sin(seed * (i + 1) ** 2));
    for (let round = 0; round < 100; round++) {
      const next = Float64Array.from(gram, (row) => dot(row, vector));
      const overlap = dot(next, earlier);
      next.forEach((_, i) => (next[i] -= overlap * earlier[i]));
      const length = Math.sqrt(dot(next, next)) || 1;
      vector = next.map((value) => value / length);
    }
    earlier = vector;
    return rows[0].map(
      (_, i) => rows.reduce((sum, row, p) => sum + row[i] * vector[p], 0));
  });
}

/**
 * Moves a node to where its targets, weighted, would have it.
 * @param {Point[]} points
 * @param {Point} point
 * @param {Float64Array} targets Triples of node, distance and weight.
 */
function relax(points, point, targets) {
  let x = 0;
  let y = 0;
  let total = 0;
  for (let k = 0; k < targets.length; k += 3) {
    const other = points[targets[k]];
    const dx = point.x - other.x;
    const dy = point.y - other.y;
    const stretch = targets[k + 1] / (Math.sqrt(dx * dx + dy * dy) || 1);
    x += targets[k + 2] * (other.x + stretch * dx);
    y += targets[k + 2] * (other.y + stretch * dy);
    total += targets[k + 2];
  }
  point.x = x / total;
  point.y = y / total;
}

/**
 * @param {Graph} graph Connected, of two nodes or more.
 * @returns {Point[]} In units of about a link's length.
 */
function layOutConnected(graph) {
  const pivots = choosePivots(graph);
  const [xs, ys] = mainAxes(pivots.map(({hops}) => hops));
  const far = pivots[1].node;
  const scale = pivots[0].hops[far] /
    (Math.hypot(xs[far] - xs[0], ys[far] - ys[0]) || Infinity);
  // The nudge parts nodes that have the same neighbours.
  const points = graph.map((_, i) => ({
    x: xs[i] * scale + 0.05 * Math.cos(i * 2.4),
    y: ys[i] * scale + 0.05 * Math.sin(i * 2.4),
  }));

  // A pivot stands in for several of the far nodes.
  const share = Math.sqrt(graph.length / pivots.length);
  const targets = graph.map((_, i) => {
    const near = search(graph, i, NEAREST);
    const far = pivots.filter(({node}) => !near.has(node));
    near.delete(i);
    return Float64Array.from([
      ...[...near].flatMap(([node, d]) => [node, d, 1 / d ** 2]),
      ...far.flatMap(({node, hops}) => [node, hops[i], share / hops[i] ** 2]),
    ]);
  });

  const rounds = Math.min(MAX_ROUNDS, EFFORT / graph.length + MIN_ROUNDS);
  for (let round = 0; round < rounds; round++) {
    points.forEach((point, i) => relax(points, point, targets[i]));
  }
  return points;
}

/**
 * @param {Point[]} points
 * @param {number} angle
 */
function turned(points, angle) {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const moved = points.map(
    ({x, y}) => ({x: x * cos - y * sin, y: x * sin + y * cos}));
  const left = moved.reduce((least, {x}) => Math.min(least, x), Infinity);
  const top = moved.reduce((least, {y}) => Math.min(least, y), Infinity);
  let width = 0;
  let height = 0;
  for (const point of moved) {
    width = Math.max(width, point.x -= left);
    height = Math.max(height, point.y -= top);
  }
  return {points: moved, width, height};
}

/**
 * Turns a drawing to lie in the smallest box that is wider than high.
 * @param {Point[]} points
 */
function straighten(points) {
  let best = turned(points, 0);
  /** @param {{width: number, height: number}} box */
  const size = ({width, height}) => width + 1.1 * height;
  for (let degrees = 1; degrees < 180; degrees++) {
    const next = turned(points, degrees * Math.PI / 180);
    best = size(next) < size(best) ? next : best;
  }
  return best;
}

/**
 * Lays out each component, and sets them in rows, the largest first.
 * @param {Graph} graph
 * @returns {Point[]}
 */
export function layOut(graph) {
  /** @type {Point[]} */
  const result = new Array(graph.length);
  const pieces = [];
  for (let start = 0; start < graph.length; start++) {
    if (!result[start]) {
      const members = [...search(graph, start, Infinity).keys()];
      const local = new Map(members.map((node, i) => [node, i]));
      const piece = straighten(members.length === 1 ? [{x: 0, y: 0}] :
        layOutConnected(members.map(
          (node) => graph[node].map((next) => Number(local.get(next))))));
      members.forEach((node, i) => (result[node] = piece.points[i]));
      pieces.push(piece);
    }
  }

  pieces.sort((a, b) => b.points.length - a.points.length);
  const area = pieces.reduce(
    (sum, {width, height}) => sum + (width + 1) * (height + 1), 0);
  const rowWidth = 1.4 * Math.sqrt(area);
  let [x, y, bottom] = [0, 0, 0];
  for (const {points, width, height} of pieces) {
    if (x > 0 && x + width > rowWidth) {
      [x, y] = [0, bottom];
    }
    for (const point of points) {
      point.x += x;
      point.y += y;
    }
    x += width + 1;
    bottom = Math.max(bottom, y + height + 1);
  }
  return result;
}
