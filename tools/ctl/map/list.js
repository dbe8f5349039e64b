// The searchable list of lightpaths, with the nodes and links that also match.

import {badge, button, byId, dot, field, fill, make, number} from "./dom.js";
import {byName, modeOf} from "./model.js";
import {addView, changed, isChosen, state} from "./state.js";
import {lightpathColour} from "./theme.js";

/**
 * @typedef {import("./model.js").Model} Model
 * @typedef {import("./model.js").Lightpath} Lightpath
 * @typedef {import("./state.js").Focus} Focus
 */

const PAGE = 100;
const MAX_PLACES = 4;

let limit = PAGE;

/** @type {import("./state.js").Choice | null} */
let lastChoice = null;

/** @type {WeakMap<Lightpath, string>} */
const searchTexts = new WeakMap();

/**
 * So that "zurich" finds Zürich.
 * @param {string} text
 */
function fold(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

/** @param {Lightpath} lightpath */
function searchText(lightpath) {
  const text = searchTexts.get(lightpath) || fold([
    lightpath.name, lightpath.owner, lightpath.state,
    ...lightpath.paths.flatMap((path) => [...path.nodes, ...path.links]),
  ].join("\n"));
  searchTexts.set(lightpath, text);
  return text;
}

/**
 * @param {Lightpath} lightpath
 * @param {Focus} focus
 */
function lightpathRow(lightpath, focus) {
  const {name, paths, source, target} = lightpath;
  const colours = paths.map((path) => path.colours.length).join("+");
  const row = button("button.row", "lightpath", name,
    make("span", dot(lightpathColour(name)), make("b.clip", name),
      lightpath.state === "up" ? null : badge(lightpath.state)),
    make("span.muted",
      make("span.clip", make("bdi", source), " → ", make("bdi", target)),
      modeOf(lightpath) || `${colours} λ`));
  row.classList.toggle("related", focus.lightpaths.has(name));
  row.classList.toggle("chosen", isChosen("lightpath", name));
  return row;
}

/**
 * @param {string} kind
 * @param {{name: string}[]} matches
 */
function placeRows(kind, matches) {
  return matches.sort((a, b) => a.name.length - b.name.length)
    .slice(0, MAX_PLACES).map(({name}) => {
      const row = button("button.row", kind, name,
        make("span", make("span.clip", name), make("span.muted", kind)));
      row.classList.toggle("chosen", isChosen(kind, name));
      return row;
    });
}

/**
 * @param {Model} model
 * @param {(text: string) => boolean} matches
 */
function findPlaces(model, matches) {
  return [
    ...placeRows("node", [...model.nodes.values()].filter(({name, spec}) =>
      matches(fold([name, ...spec.aliases || []].join("\n"))))),
    ...placeRows("link",
      model.linksByName.filter(({name}) => matches(fold(name)))),
  ];
}

/**
 * Those on a chosen link or node come first, and then those in trouble.
 * @param {Lightpath[]} lightpaths
 * @param {Focus} focus
 */
function firstPage(lightpaths, focus) {
  const byPlace = state.choice !== null && state.choice.kind !== "lightpath";
  /** @param {Lightpath} lightpath */
  const rank = (lightpath) => Number(lightpath.state !== "up") +
    2 * Number(byPlace && focus.lightpaths.has(lightpath.name));
  lightpaths.sort((a, b) => rank(b) - rank(a) || byName(a.name, b.name));
  return lightpaths.filter(
    ({name}, i) => i < limit || isChosen("lightpath", name));
}

/**
 * @param {Model} model
 * @param {Focus} focus
 */
function update(model, focus) {
  const words = fold(field("search").value).split(/\s+/).filter(Boolean);
  /** @param {string} text */
  const matches = (text) => words.every((word) => text.includes(word));
  const all = [...model.lightpaths.values()];
  const found = words.length ?
    all.filter((lightpath) => matches(searchText(lightpath))) : all;
  const shown = firstPage(found, focus);

  fill(byId("places"), words.length ? findPlaces(model, matches) : []);
  fill(byId("lightpaths"), shown.map((each) => lightpathRow(each, focus)));
  byId("count").textContent =
    (words.length ? `${number(found.length)} of ` : "") + number(all.length);
  byId("none").hidden = found.length > 0;
  byId("none").textContent = all.length ? "No lightpath matches." :
    "None yet. Those you reserve appear here at once.";
  byId("more").hidden = shown.length === found.length;
  byId("more").textContent =
    `Show more (${number(found.length - shown.length)} left)`;

  const first = byId("lightpaths").querySelector(".related");
  // On a narrow page the list is elsewhere, and scrolling would lose the map.
  if (first && state.choice !== lastChoice &&
      document.documentElement.scrollHeight <= innerHeight) {
    first.scrollIntoView({block: "nearest"});
  }
  lastChoice = state.choice;
}

export function startList() {
  addView(update);
  byId("search").addEventListener("input", () => {
    limit = PAGE;
    changed();
  });
  byId("search").addEventListener("keydown", (event) => {
    const first = document.querySelector("nav .row");
    if (event.key === "Enter" && first instanceof HTMLElement) {
      first.click();
    }
  });
  byId("more").addEventListener("click", () => {
    limit += 4 * PAGE;
    changed();
  });
}
