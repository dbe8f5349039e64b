// The form that tries a request with path.compute.

import {byId, field, fill} from "./dom.js";
import {byName} from "./model.js";
import {revealFocus} from "./network.js";
import {choose, state} from "./state.js";

/** @typedef {import("./model.js").Request} Request */

const form = /** @type {HTMLFormElement} */ (byId("preview"));

/**
 * Each control's id is a field of the request; an empty or disabled one is left
 * out.
 * @returns {Request}
 */
function readForm() {
  /** @type {Request} */
  const request = {};
  for (const {id} of form.querySelectorAll("input, select")) {
    const {type, value, checked, disabled} = field(id);
    if (!disabled && (type === "checkbox" ? checked : value !== "")) {
      request[id] =
        type === "checkbox" || (type === "number" ? Number(value) : value);
    }
  }
  return request;
}

/** @param {string} word */
function quote(word) {
  return /^[\w./:@+-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`;
}

/**
 * The words of the shell command that reserves what was previewed.
 * @param {Request} request
 * @param {string[]} [route] The links of an alternative.
 */
export function reserveCommand({source, target, ...rest}, route) {
  delete rest.alternatives;
  if (route) {
    rest.route = JSON.stringify(route);
  }
  const ends = [String(source), String(target)];
  const flags = Object.entries(rest).flatMap(([key, value]) =>
    [`--${key.replace(/_/g, "-")}`, ...value === true ? [] : [String(value)]]);
  const words = ends.some((end) => end.startsWith("-")) ?
    [...flags, "--", ...ends] : [...ends, ...flags];
  return ["lightpathctl", "reserve", ...words.map(quote)];
}

/**
 * @param {Request} request
 * @returns {Promise<import("./state.js").Preview>}
 */
async function compute(request) {
  let message = "“lightpathctl map” does not answer.";
  try {
    const response = await fetch(
      "compute",
      {method: "POST", body: JSON.stringify({...request, explain: true})});
    if (response.ok) {
      return {request, ...await response.json()};
    }
    message = await response.text();
  } catch (error) {
    console.warn(error);
  }
  return {request, error: {message, data: {reason: "unreachable"}}};
}

/** @param {Event} event */
async function submit(event) {
  event.preventDefault();
  const control = field("compute");
  if (!control.disabled) {
    control.disabled = true;
    state.preview = await compute(readForm());
    control.disabled = false;
    choose({kind: "preview", name: ""});
    revealFocus();
  }
}

/**
 * Fills in one end, and previews once there are two.
 * @param {string} end "source" or "target".
 * @param {string} name
 */
export function setEnd(end, name) {
  field(end).value = name;
  const other = field(end === "source" ? "target" : "source");
  if (other.value && other.value !== name) {
    form.requestSubmit();
  }
}

/** Disables the controls that the others leave no use for. */
function enableControls() {
  const hasModes = !byId("signal-fields").hidden;
  const byRate = field("gbps").value !== "";
  const withMode = hasModes && (byRate || field("mode").value !== "");
  field("colours").disabled = byRate || withMode;
  field("mode").disabled = !hasModes;
  field("max_regenerators").disabled = !withMode;
  field("margin_db").disabled = !withMode;

  const several = field("protect").checked || Number(field("paths").value) > 1;
  field("alternatives").disabled = several;
  field("allow_shared").disabled = !several;
}

/**
 * Offers the nodes, modes and rates of a new snapshot.
 * @param {import("./model.js").Model} model
 */
export function offerChoices(model) {
  const list = byId("nodes");
  fill(list, []);
  for (const name of [...model.nodes.keys()].sort(byName)) {
    list.append(new Option("", name));
  }

  const modes = model.file.modes || [];
  const rates = [...new Set(modes.map(({gbps}) => gbps))].sort((a, b) => a - b);
  fill(byId("rates"), rates.map((gbps) => new Option("", String(gbps))));
  fill(byId("mode"), [new Option("any", ""),
    ...modes.map(({name}) => new Option(name, name))]);
  if (modes.length && byId("signal-fields").hidden) {
    field("gbps").value = String(rates[0]);
  }
  byId("signal-fields").hidden = !modes.length;
  enableControls();
}

export function startPreview() {
  form.addEventListener("submit", submit);
  form.addEventListener("input", enableControls);
  form.addEventListener("change", enableControls);
}
