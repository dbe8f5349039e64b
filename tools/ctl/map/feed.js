// Keeps the model in step with the daemon.  ../map_feed.h lists the messages.

import {Model} from "./model.js";
import {changedLive, state} from "./state.js";

/**
 * @typedef {object} Message Each type has only some of these.
 * @property {string} type
 * @property {import("./model.js").NetworkFile} network
 * @property {string} daemon
 * @property {string} identity
 * @property {Record<string, string>} states
 * @property {import("./model.js").Lightpath[]} lightpaths
 * @property {number} revision
 * @property {string} message
 * @property {import("./model.js").Lightpath} [lightpath]
 * @property {string} name
 * @property {string} link
 * @property {string} state
 *
 * @typedef {object} Listener
 * @property {(model: Model) => void} snapshot Called before it is shown.
 * @property {() => void} status Called when state.away may have changed.
 */

const RETRY_MS = 1000;

/** @type {Model | null} The snapshot that is arriving. */
let arriving = null;

/** The latest revision that the snapshot's lightpaths already show. */
let seenAhead = 0;

/**
 * @param {Model} model
 * @param {Message} event
 */
function applyEvent(model, event) {
  if (event.lightpath) {
    model.put(event.lightpath);
  } else if (["lightpath.released", "lightpath.expired"].includes(event.type)) {
    model.remove(event.name);
  } else if (event.type === "link.changed") {
    model.setLinkState(event.link, event.state);
  }
  model.revision = event.revision;
  if (event.revision === seenAhead) {
    model.recount();
  }
  changedLive();
}

/**
 * @param {Model} model
 * @param {Message} message
 * @param {Listener} listener
 */
function addToSnapshot(model, message, listener) {
  if (message.type === "links") {
    for (const [name, linkState] of Object.entries(message.states)) {
      model.setLinkState(name, linkState);
    }
  } else if (message.type === "lightpaths") {
    message.lightpaths.forEach((lightpath) => model.put(lightpath));
    seenAhead = message.revision;
  } else if (message.type === "ready") {
    model.revision = message.revision;
    arriving = null;
    state.away = null;
    listener.snapshot(model);
    listener.status();
  }
}

/**
 * @param {Message} message
 * @param {Listener} listener
 */
function handle(message, listener) {
  if (message.type === "away") {
    arriving = null;
    state.away = {title: "The daemon is away", message: message.message};
    listener.status();
  } else if (message.type === "network") {
    arriving = new Model(message.network);
    state.source = `${message.daemon} as ${message.identity}`;
  } else if (arriving) {
    addToSnapshot(arriving, message, listener);
  } else if (state.model && message.type !== "alive") {
    applyEvent(state.model, message);
  }
}

/** @param {Listener} listener */
async function readStream(listener) {
  const response = await fetch("live");
  if (!response.ok || !response.body) {
    throw new Error(await response.text());
  }
  const reader = response.body.getReader();
  const decoder = new TextDecoder();
  let partial = "";
  try {
    for (let part; !(part = await reader.read()).done;) {
      const lines = decoder.decode(part.value, {stream: true}).split("\n");
      lines[0] = partial + lines[0];
      partial = lines.pop() || "";
      lines.forEach((line) => handle(JSON.parse(line), listener));
    }
  } finally {
    await reader.cancel();
  }
}

/** @param {Listener} listener */
export async function follow(listener) {
  let message = "Start it again, and open the new address that it prints.";
  try {
    await readStream(listener);
  } catch (error) {
    // A TypeError is how fetch() reports a connection that failed.
    if (error instanceof Error && !(error instanceof TypeError)) {
      message = error.message;
    }
  }
  state.away = {title: "“lightpathctl map” is not serving this page", message};
  listener.status();
  setTimeout(() => follow(listener), RETRY_MS);
}
