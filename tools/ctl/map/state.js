// What the views share: the model, and what the user has chosen.  A view reads
// this and draws itself; whoever changes it calls changed().

import {holdersOf} from "./model.js";

/**
 * @typedef {import("./model.js").Model} Model
 * @typedef {import("./model.js").Path} Path
 * @typedef {{kind: string, name: string}} Choice A "node", "link" or
 *   "lightpath", or the "preview".
 *
 * @typedef {object} Refusal
 * @property {string} message
 * @property {{reason: string, cause?: string, proved?: boolean,
 *   max_colours?: number, bottlenecks?: string[], shortfall_db?: number,
 *   shortfall_km?: number, best_mode?: string, regenerators_needed?: number}}
 *   data
 *
 * @typedef {object} Preview
 * @property {import("./model.js").Request} request
 * @property {import("./model.js").Answer} [result]
 * @property {Refusal} [error]
 * @property {number} [rank] The answer in view: 0 for the best, and from 1 for
 *   its alternatives.
 */

/**
 * @typedef {object} Focus What the choice highlights, in every view.
 * @property {Path[]} paths
 * @property {boolean} bothWays The paths take the reverse arcs too.
 * @property {Set<string>} links
 * @property {Set<string>} nodes
 * @property {Set<string>} lightpaths
 * @property {boolean} blocked The links are in the way of the preview.
 */

/** Events redraw the page after this pause, or longer if drawing is slow. */
const LIVE_PAUSE_MS = 150;

export const state = {
  /** @type {Model | null} */
  model: null,
  /** @type {Choice | null} */
  choice: null,
  /** @type {Preview | null} */
  preview: null,
  /** @type {{title: string, message: string} | null} */
  away: null,
  source: "",
};

/** @type {((model: Model, focus: Focus) => void)[]} */
const views = [];
let timer = 0;
let drawingMs = 0;

/** @param {(model: Model, focus: Focus) => void} view */
export function addView(view) {
  views.push(view);
}

/**
 * @param {import("./model.js").Answer} result
 * @param {number} [rank]
 */
export function answerAt(result, rank = 0) {
  return [result, ...result.alternatives || []][rank];
}

/**
 * @param {Model} model
 * @returns {Focus}
 */
export function focusOf(model) {
  /** @type {Focus} */
  const focus = {paths: [], bothWays: false, links: new Set(),
    nodes: new Set(), lightpaths: new Set(), blocked: false};
  const {kind, name} = state.choice || {kind: "", name: ""};
  const link = kind === "link" && model.links.get(name);
  const node = kind === "node" && model.nodes.get(name);
  const lightpath = kind === "lightpath" && model.lightpaths.get(name);
  const preview = kind === "preview" && state.preview;

  for (const each of link ? [link] : node ? node.links : []) {
    focus.links.add(each.name);
    focus.nodes.add(each.from.name).add(each.to.name);
    holdersOf(each).forEach((_, holder) => focus.lightpaths.add(holder));
  }
  if (node) {
    focus.nodes.add(name);
  } else if (lightpath) {
    focus.paths = lightpath.paths;
    focus.bothWays = Boolean(lightpath.request.bidirectional);
    focus.lightpaths.add(name);
  } else if (preview && preview.result) {
    focus.paths = answerAt(preview.result, preview.rank).paths;
    focus.bothWays = Boolean(preview.request.bidirectional);
  } else if (preview && preview.error) {
    focus.blocked = true;
    focus.links = new Set(preview.error.data.bottlenecks);
    focus.nodes = new Set([preview.request.source, preview.request.target]
      .map(String).filter((end) => model.nodes.has(end)));
  }
  for (const path of focus.paths) {
    path.links.forEach((each) => focus.links.add(each));
    path.nodes.forEach((each) => focus.nodes.add(each));
  }
  return focus;
}

/** Redraws every view now. */
export function changed() {
  clearTimeout(timer);
  timer = 0;
  const model = state.model;
  if (model) {
    const start = performance.now();
    const focus = focusOf(model);
    views.forEach((view) => view(model, focus));
    drawingMs = performance.now() - start;
  }
}

/** Redraws soon, once for many changes. */
export function changedLive() {
  timer = timer || setTimeout(changed, LIVE_PAUSE_MS + 3 * drawingMs);
}

/** @param {Choice | null} choice */
export function choose(choice) {
  state.choice = choice;
  changed();
}

/**
 * @param {string} kind
 * @param {string} name
 */
export function isChosen(kind, name) {
  return state.choice !== null && state.choice.kind === kind &&
    state.choice.name === name;
}
