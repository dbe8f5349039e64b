// All that is known of the chosen lightpath, link, node or preview.

import {badge, button, byId, count, dot, fill, make, number, percent, ranges}
  from "./dom.js";
import {holdersOf, loadOf, modeOf, poolOf, segmentsOf, sitesOf}
  from "./model.js";
import {reserveCommand} from "./preview.js";
import {signalChart} from "./signal.js";
import {addView, answerAt, state} from "./state.js";
import {lightpathColour, pathColour, readTheme} from "./theme.js";

/**
 * @typedef {import("./dom.js").Child} Child
 * @typedef {import("./model.js").Model} Model
 * @typedef {import("./model.js").Answer} Answer
 */

const MAX_ROWS = 200;

/**
 * @param {string} kind
 * @param {string} name
 */
function jump(kind, name) {
  return button("button.jump", kind, name, name);
}

/**
 * @param {Child[]} items
 * @param {string} separator
 */
function joined(items, separator) {
  return make("span",
    ...items.flatMap((item, i) => (i ? [separator, item] : [item])));
}

/**
 * @param {string} title
 * @param {string} [status]
 */
function heading(title, status) {
  const close = button("button.close", "clear", "", "×");
  close.setAttribute("aria-label", "Clear the choice");
  return make("div.bar", make("h2", title), status ? badge(status) : null,
    close);
}

/** @param {[string, Child][]} rows Those with no value are left out. */
function facts(rows) {
  return make("dl", ...rows.filter(([, value]) => value).flatMap(
    ([label, value]) => [make("dt", label), make("dd", value)]));
}

/** @param {number} db */
function decibels(db) {
  return `${number(db, 2)} dB`;
}

/**
 * @param {import("./model.js").Segment} segment
 * @param {boolean} alone It is the whole path.
 */
function describeSegment(segment, alone) {
  const {nodes, km, gsnr_db: gsnr, margin_db: margin} = segment;
  const dark = margin === null || (margin !== undefined && margin < 0);
  return facts([
    ["Segment", alone ? null : make("b",
      `${nodes[0]} → ${nodes[nodes.length - 1]}`)],
    ["Length", alone || km === null ? null : `${number(km)} km`],
    ["Colours", ranges(segment.colours)],
    ["THz", make("span", ...segment.spectrum.map(
      (run) => make("div", `${run.from_thz}–${run.to_thz}`)))],
    ["GSNR", gsnr === undefined ? null :
      decibels(gsnr) + (segment.estimated ? ", estimated" : "")],
    ["Margin", margin === undefined ? null : make(dark ? "b.dark" : "span",
      margin === null ? "none: too distorted" : decibels(margin))],
  ]);
}

/**
 * @param {Model} model
 * @param {Answer} answer
 */
function describePaths(model, {paths}) {
  const theme = readTheme();
  return paths.map((path, i) => {
    const segments = segmentsOf(path);
    const sites = sitesOf(path);
    const km = path.km === null ? "" : `${number(path.km)} km, `;
    const block = make("div.path",
      make("div.bar",
        make("h3", paths.length > 1 ? `Path ${i + 1}` : "Path"),
        make("span.muted", km + count(path.links.length, "hop")),
        path.broken ? badge("broken") : null),
      joined(path.nodes.map((name) => (sites.includes(name) ?
        make("span.site", jump("node", name)) : jump("node", name))), " → "),
      signalChart(model, path),
      ...segments.map((each) => describeSegment(each, segments.length === 1)));
    block.style.borderColor = pathColour(i, theme);
    return block;
  });
}

/**
 * What the paths could not help sharing, and what moves to make room.
 * @param {Answer} answer
 * @returns {[string, Child][]}
 */
function compromises({shared, moves = []}) {
  const things = shared && [
    ...shared.links.map((name) => jump("link", name)),
    ...shared.nodes.map((name) => jump("node", name)),
    ...shared.srlgs.map((name) => `SRLG ${name}`)];
  return [
    ["Shared", things ? joined(things.length ? things : ["nothing"], ", ") :
      null],
    ...moves.map(/** @returns {[string, Child]} */ ({name, paths}, i) => [
      `Move ${i + 1}`,
      make("span", jump("lightpath", name), ...paths.map((path) => make("div",
        `to ${path.nodes.join(" → ")} on ${ranges(path.colours)}`)))]),
  ];
}

/**
 * Buttons that step through the best answer and its alternatives.
 * @param {number} rank
 * @param {number} n How many answers there are.
 */
function stepper(rank, n) {
  /** @type {(to: number, sign: string, label: string) => HTMLElement} */
  const step = (to, sign, label) => {
    const control = button("button", "rank", String((to + n) % n), sign);
    control.setAttribute("aria-label", label);
    return control;
  };
  return make("div.bar.stepper", step(rank - 1, "‹", "The route before"),
    make("span", `Route ${rank + 1} of ${n}`),
    step(rank + 1, "›", "The next route"));
}

/** @param {Answer} answer */
function cost(answer) {
  return `${number(answer.cost, 3)}, ` +
    (answer.optimal ? "optimal" : "not proved optimal");
}

/**
 * @param {Model} model
 * @param {import("./model.js").Lightpath} lightpath
 */
function describeLightpath(model, lightpath) {
  const asked = Object.entries(lightpath.request)
    .filter(([key]) => !["name", "source", "target"].includes(key))
    .map(([key, value]) => (value === true ? key :
      `${key} ${typeof value === "object" ? JSON.stringify(value) : value}`));
  const expires = lightpath.expires_ms;
  return [
    heading(lightpath.name, lightpath.state),
    facts([
      ["Owner", lightpath.owner],
      ["Request", asked.join(", ")],
      ["Mode", modeOf(lightpath)],
      ["Cost", cost(lightpath)],
      ...compromises(lightpath),
      ["Missing", lightpath.missing_paths ?
        count(lightpath.missing_paths, "path") : null],
      ["Lease ends", expires ? new Date(expires).toLocaleString() : null],
    ]),
    ...describePaths(model, lightpath),
  ];
}

/** @param {import("./model.js").Link} link */
function describeLink(link) {
  const {km, srlgs} = link.spec;
  const ends = [link.from.name, link.to.name];
  const holders = [...holdersOf(link)]
    .map(([name, set]) => ({name, colours: [...set].sort((a, b) => a - b)}))
    .sort((a, b) => a.colours[0] - b.colours[0]);
  return [
    heading(link.name, link.state),
    facts([
      ["Joins", joined(ends.map((name) => jump("node", name)),
        link.arcs.length > 1 ? " ↔ " : " → ")],
      ["Length", km === undefined ? null : `${number(km, 1)} km`],
      ["Risk groups", (srlgs || []).join(", ")],
      ["In use", make("span", ...link.arcs.map((arc, i) => make("div",
        `${arc.held.size} of ${arc.size} towards ${ends[1 - i]}`)))],
    ]),
    make("h3", count(holders.length, "lightpath")),
    make("div", ...holders.slice(0, MAX_ROWS).map(({name, colours}) =>
      make("div", dot(lightpathColour(name)), jump("lightpath", name),
        make("span.muted", ` on ${ranges(colours)}`)))),
  ];
}

/** @param {import("./model.js").Place} node */
function describeNode(node) {
  const {name, spec, links} = node;
  return [
    heading(name),
    make("div.bar", button("button", "source", name, "Preview from here"),
      button("button", "target", name, "…to here")),
    facts([
      ["Also called", (spec.aliases || []).join(", ")],
      ["Position", spec.lat === undefined ? null : `${spec.lat}, ${spec.lon}`],
      ["Regenerators", poolOf(node)],
    ]),
    make("h3", count(links.length, "link")),
    make("div", ...links.slice(0, MAX_ROWS).map((link) => make("div",
      jump("link", link.name), " ", link.state === "up" ?
        make("span.muted", percent(loadOf(link))) : badge(link.state)))),
  ];
}

/** @param {import("./state.js").Refusal} refusal */
function describeRefusal({message, data}) {
  if (data.reason !== "blocked") {
    return [heading("No preview"), make("p", message)];
  }
  const links = (data.bottlenecks || []).slice(0, MAX_ROWS);
  const fits = data.max_colours;
  return [
    heading("Preview", "blocked"),
    make("p", message),
    facts([
      ["Cause", (data.cause || "").replace("_", " ")],
      ["Would fit", fits ? count(fits, "colour") : null],
      ["Lacks", data.shortfall_db ? decibels(data.shortfall_db) : null],
      ["Too long by", data.shortfall_km ?
        `${number(data.shortfall_km, 1)} km` : null],
      ["Best mode", data.best_mode || null],
      ["Needs", data.regenerators_needed ?
        count(data.regenerators_needed, "regenerator site") : null],
      ["In the way", links.length ?
        joined(links.map((name) => jump("link", name)), ", ") : null],
      ["Proof", data.proved ? null : "none: a path may yet exist"],
    ]),
  ];
}

/**
 * @param {Model} model
 * @param {import("./state.js").Preview} preview
 */
function describePreview(model, {request, result, error, rank = 0}) {
  if (!result) {
    return error ? describeRefusal(error) : [];
  }
  const answer = answerAt(result, rank);
  const command = reserveCommand(request,
    rank ? answer.paths[0].links : undefined);
  return [
    heading("Preview", "found"),
    model.revision > result.revision ?
      make("p.muted", "The network has changed since; preview again.") : null,
    result.alternatives ? stepper(rank, result.alternatives.length + 1) : null,
    facts([
      ["Mode", modeOf(answer)],
      ["Cost", rank ? number(answer.cost, 3) : cost(answer)],
      ...compromises(answer),
    ]),
    ...describePaths(model, answer),
    make("p.muted", "To reserve it:"),
    make("code",
      joined(command.map((word) => make("kbd", word)), " ")),
  ];
}

/**
 * @param {Model} model
 * @returns {Child[]}
 */
function describe(model) {
  if (!state.choice) {
    return [make("p.muted", "Choose a link, a node or a lightpath to see it " +
      "here and have it highlighted everywhere. Drag to pan; scroll to zoom.")];
  }
  const {kind, name} = state.choice;
  const lightpath = kind === "lightpath" && model.lightpaths.get(name);
  const link = kind === "link" && model.links.get(name);
  const node = kind === "node" && model.nodes.get(name);
  const preview = kind === "preview" && state.preview;
  return (lightpath && describeLightpath(model, lightpath)) ||
    (link && describeLink(link)) ||
    (node && describeNode(node)) ||
    (preview && describePreview(model, preview)) ||
    [heading(name), make("p.muted", `This ${kind} no longer exists.`)];
}

export function startDetails() {
  addView((model) => fill(byId("details"), describe(model)));
}
