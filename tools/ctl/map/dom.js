// Building the page.  Strings only ever become text nodes, never markup.

/** @typedef {Node | string | null} Child */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) {
    throw new Error(`the page has no #${id}`);
  }
  return element;
}

/**
 * @param {string} id Of an input or a select.
 * @returns {HTMLInputElement}
 */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @param {string} kind A tag and its classes, as in "span.state.up".
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export function make(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const child of children) {
    if (child !== null) {
      element.append(child);
    }
  }
  return element;
}

/**
 * Replaces the children unless they would look the same, so that a live update
 * spoils neither a click nor a selection of text.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function fill(parent, children) {
  const fresh = [...make("div", ...children).childNodes];
  const old = parent.childNodes;
  fresh.forEach((node, i) => {
    if (!old[i]) {
      parent.append(node);
    } else if (!old[i].isEqualNode(node)) {
      old[i].replaceWith(node);
    }
  });
  while (old.length > fresh.length) {
    old[fresh.length].remove();
  }
}

/**
 * A button that main.js acts on when it is clicked.
 * @param {string} kind As for make().
 * @param {string} action
 * @param {string} name What to act on.
 * @param {...Child} children
 */
export function button(kind, action, name, ...children) {
  const element = make(kind, ...children);
  element.dataset.action = action;
  element.dataset.name = name;
  return element;
}

/** @param {string} state */
export function badge(state) {
  return make(`span.state.${state}`, state);
}

/** @param {string} colour */
export function dot(colour) {
  const element = make("i.dot");
  element.style.background = colour;
  return element;
}

/**
 * Shows lines of text beside the pointer, or with none hides them.
 * @param {MouseEvent} event
 * @param {string[]} lines
 */
export function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = lines.length === 0;
  fill(tip, lines.map((line) => make("div", line)));
  const left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8);
  const above = event.clientY + tip.offsetHeight + 24 > innerHeight;
  tip.style.left = `${left}px`;
  tip.style.top = `${event.clientY + (above ? -tip.offsetHeight - 10 : 16)}px`;
}

/**
 * Clears a canvas, at the screen's resolution, to be drawn in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
export function freshContext(canvas) {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {number} width
 */
export function shorten(context, text, width) {
  const full = context.measureText(text).width;
  if (full <= width) {
    return text;
  }
  const letters = [...text];
  const kept = Math.max(1, Math.floor(letters.length * width / full) - 2);
  return `${letters.slice(0, kept).join("")}…`;
}

const NUMBER_FORMATS = [0, 1, 2, 3, 4, 5].map(
  (digits) => new Intl.NumberFormat("en", {maximumFractionDigits: digits}));

/**
 * @param {number} value
 * @param {number} [decimals] At most this many, up to 5.
 */
export function number(value, decimals = 0) {
  return NUMBER_FORMATS[decimals].format(value);
}

/**
 * @param {number} n
 * @param {string} noun
 */
export function count(n, noun) {
  return `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {number} fraction */
export function percent(fraction) {
  return `${number(100 * fraction, fraction < 0.1 ? 1 : 0)}%`;
}

/**
 * Writes rising colours as "1–3, 7".
 * @param {number[]} colours
 */
export function ranges(colours) {
  const runs = [];
  for (let i = 0; i < colours.length; i++) {
    const first = colours[i];
    while (colours[i + 1] === colours[i] + 1) {
      i++;
    }
    runs.push(colours[i] > first ? `${first}–${colours[i]}` : `${first}`);
  }
  return runs.join(", ");
}
