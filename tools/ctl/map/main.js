// Starts the views, and joins them to the feed.
//
// feed.js keeps a Model (model.js) up to date.  state.js holds it, with the
// user's choice, and redraws the views: network.js, spectrum.js, list.js,
// details.js and the header here.

import {startDetails} from "./details.js";
import {byId, fill, make, number, percent} from "./dom.js";
import {follow} from "./feed.js";
import {startList} from "./list.js";
import {revealFocus, showNetwork, startNetwork} from "./network.js";
import {offerChoices, setEnd, startPreview} from "./preview.js";
import {startSpectrum} from "./spectrum.js";
import {addView, changed, choose, state} from "./state.js";

/** @typedef {import("./model.js").Model} Model */

/** @param {Model} model */
function showTotals(model) {
  /** @type {(items: Iterable<{state: string}>, wanted: string) => number} */
  const tally = (items, wanted) =>
    [...items].filter((item) => item.state === wanted).length;
  /** @type {(n: number, noun: string) => HTMLElement} */
  const total = (n, noun) =>
    make("span", make("b", number(n)), ` ${noun}${n === 1 ? "" : "s"}`);
  /** @type {(n: number, kind: string, label: string) => HTMLElement | null} */
  const trouble = (n, kind, label) =>
    (n ? make(`span.state.${kind}`, `${number(n)} ${label}`) : null);

  const down = tally(model.links.values(), "down");
  fill(byId("totals"), [
    total(model.nodes.size, "node"),
    total(model.links.size, "link"),
    total(model.lightpaths.size, "lightpath"),
    make("span", make("b", percent(model.utilisation())), " of spectrum used"),
    trouble(down, "down", down === 1 ? "link down" : "links down"),
    ...["degraded", "failed"].map(
      (kind) => trouble(tally(model.lightpaths.values(), kind), kind, kind)),
  ]);
}

function showStatus() {
  const {away, model} = state;
  byId("status").className = away ? "away" : "live";
  fill(byId("status"), [away ? "Not live" : `Live from ${state.source}`]);
  document.body.classList.toggle("stale", away !== null);
  byId("away").hidden = !away;
  fill(byId("away"), away ? [
    make("b", away.title),
    make("div", away.message),
    make("div.muted", model ?
      `This is how things stood at revision ${model.revision}. Retrying…` :
      "Retrying…"),
  ] : []);
}

/**
 * Acts on the buttons that dom.js makes.
 * @param {MouseEvent} event
 */
function onClick({target}) {
  const control = target instanceof Element && target.closest("[data-action]");
  if (!(control instanceof HTMLElement)) {
    return;
  }
  const {action = "", name = ""} = control.dataset;
  if (action === "source" || action === "target") {
    setEnd(action, name);
  } else if (action === "rank" && state.preview) {
    state.preview.rank = Number(name);
    changed();
    revealFocus();
  } else if (action === "clear" || control.classList.contains("chosen")) {
    choose(null);
  } else {
    choose({kind: action, name});
    revealFocus();
  }
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.key === "Escape") {
    choose(null);
  } else if (event.key === "/" && !(event.target instanceof HTMLInputElement)) {
    event.preventDefault();
    byId("search").focus();
  }
}

addView(showTotals);
startNetwork();
startSpectrum();
startList();
startDetails();
startPreview();
document.addEventListener("click", onClick);
document.addEventListener("keydown", onKey);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed);

follow({
  snapshot(model) {
    state.model = model;
    showNetwork(model);
    offerChoices(model);
    changed();
  },
  status: showStatus,
});
