// Which part of the map is on the screen, and the gestures that move it.

/**
 * @typedef {import("./layout.js").Point} Point
 * @typedef {import("./layout.js").Box} Box
 */

/** Pixels kept clear around what is fitted, for labels and the legend. */
const MARGIN = {x: 64, top: 28, bottom: 56};

/** A press that moves further than this, in pixels, is a drag. */
const CLICK_SLOP = 4;

const KEY_STEP = 60;
export const ZOOM_STEP = 1.6;

export class Camera {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} redraw
   */
  constructor(canvas, redraw) {
    this.canvas = canvas;
    this.redraw = redraw;
    this.width = 0;
    this.height = 0;
    /** The point in the middle of the screen, and pixels to the unit. */
    this.centre = {x: 0, y: 0};
    this.scale = 1;
    /** @type {Box} The whole network. */
    this.world = {left: 0, top: 0, right: 0, bottom: 0};
    /** The user has not moved it, so it follows the window's size. */
    this.fitted = true;
  }

  /** @param {Point} point */
  toScreen({x, y}) {
    return {
      x: (x - this.centre.x) * this.scale + this.width / 2,
      y: (y - this.centre.y) * this.scale + this.height / 2,
    };
  }

  /** @param {Point} pixel */
  toWorld({x, y}) {
    return {
      x: (x - this.width / 2) / this.scale + this.centre.x,
      y: (y - this.height / 2) / this.scale + this.centre.y,
    };
  }

  /** @param {Box} box */
  scaleFor({left, top, right, bottom}) {
    const width = Math.max(this.width - 2 * MARGIN.x, 50);
    const height = Math.max(this.height - MARGIN.top - MARGIN.bottom, 50);
    const scale = Math.min(width / (right - left), height / (bottom - top));
    return Number.isFinite(scale) ? scale : this.scale;
  }

  /**
   * @param {Box} box
   * @param {number} scale
   */
  centreOn({left, top, right, bottom}, scale) {
    this.scale = scale;
    this.centre = {
      x: (left + right) / 2,
      y: (top + bottom + (MARGIN.bottom - MARGIN.top) / scale) / 2,
    };
    this.redraw();
  }

  /** Takes note of the canvas's size, or of a new world. */
  refresh() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    if (this.fitted) {
      this.centreOn(this.world, this.scaleFor(this.world));
    }
    this.redraw();
  }

  fit() {
    this.fitted = true;
    this.refresh();
  }

  /**
   * Moves, if need be, to have all of the box in view and large enough to read.
   * @param {Box} box
   */
  reveal(box) {
    const from = this.toScreen({x: box.left, y: box.top});
    const to = this.toScreen({x: box.right, y: box.bottom});
    const inView = from.x > 10 && from.y > 10 && to.x < this.width - 10 &&
      to.y < this.height - 10;
    const snug = this.scaleFor(box);
    const tiny = snug > 12 * this.scale;
    if (!inView || tiny) {
      this.fitted = false;
      this.centreOn(box, tiny ? snug / 3 : Math.min(snug, this.scale));
    }
  }

  /**
   * @param {number} dx In pixels.
   * @param {number} dy
   */
  pan(dx, dy) {
    this.centre.x -= dx / this.scale;
    this.centre.y -= dy / this.scale;
    this.fitted = false;
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel] That stays where it is.
   */
  zoom(factor, pixel = {x: this.width / 2, y: this.height / 2}) {
    const anchor = this.toWorld(pixel);
    const whole = this.scaleFor(this.world);
    this.scale = Math.max(whole / 3, Math.min(this.scale * factor, whole * 5e3));
    const moved = this.toScreen(anchor);
    this.pan(pixel.x - moved.x, pixel.y - moved.y);
  }
}

/** @param {MouseEvent} event */
export function pixelOf(event) {
  return {x: event.offsetX, y: event.offsetY};
}

/**
 * One pointer drags and two pinch.
 * @param {Camera} camera
 * @param {(pixel: Point) => void} onClick
 */
function listenToPointers(camera, onClick) {
  const canvas = camera.canvas;
  /** @type {Map<number, Point>} */
  const pressed = new Map();
  let travelled = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
      travelled = pressed.size ? Infinity : 0;
      pressed.set(event.pointerId, pixelOf(event));
      canvas.setPointerCapture(event.pointerId);
    }
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = pressed.get(event.pointerId);
    if (!before) {
      return;
    }
    const now = pixelOf(event);
    const other = [...pressed.values()].find((pixel) => pixel !== before);
    pressed.set(event.pointerId, now);
    travelled += Math.hypot(now.x - before.x, now.y - before.y);
    if (other) {
      /** @param {Point} pixel */
      const gap = ({x, y}) => Math.hypot(x - other.x, y - other.y) || 1;
      camera.zoom(gap(now) / gap(before), other);
    } else if (travelled > CLICK_SLOP) {
      camera.pan(now.x - before.x, now.y - before.y);
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled <= CLICK_SLOP) {
      onClick(pixelOf(event));
    }
  });
  canvas.addEventListener(
    "pointercancel", (event) => pressed.delete(event.pointerId));
}

/**
 * @param {Camera} camera
 * @param {(pixel: Point) => void} onClick
 */
export function listenToGestures(camera, onClick) {
  const canvas = camera.canvas;
  listenToPointers(camera, onClick);
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    camera.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)),
      pixelOf(event));
  }, {passive: false});
  canvas.addEventListener(
    "dblclick", (event) => camera.zoom(2, pixelOf(event)));

  const keys = new Map([
    ["ArrowLeft", () => camera.pan(KEY_STEP, 0)],
    ["ArrowRight", () => camera.pan(-KEY_STEP, 0)],
    ["ArrowUp", () => camera.pan(0, KEY_STEP)],
    ["ArrowDown", () => camera.pan(0, -KEY_STEP)],
    ["+", () => camera.zoom(ZOOM_STEP)],
    ["=", () => camera.zoom(ZOOM_STEP)],
    ["-", () => camera.zoom(1 / ZOOM_STEP)],
    ["0", () => camera.fit()],
  ]);
  canvas.addEventListener("keydown", (event) => {
    const act = keys.get(event.key);
    if (act && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      act();
    }
  });
}
