// The colours of the canvases.  Those that depend on light or dark mode come
// from style.css.

export const FONT = "system-ui, sans-serif";

/** From light to full load; it differs in lightness as well as in hue. */
const RAMP = [[56, 160, 205], [52, 178, 140], [226, 186, 48], [236, 120, 40],
  [176, 42, 55]];

/** For the second and later paths of a lightpath. */
const PATH_COLOURS = ["#e0389a", "#0f8fe0", "#c28a00", "#12a150", "#f06a1d",
  "#00a3a3", "#8d6e63"];

export function readTheme() {
  const style = getComputedStyle(document.documentElement);
  /** @param {string} name */
  const get = (name) => style.getPropertyValue(`--${name}`).trim();
  return {
    panel: get("panel"), ground: get("ground"), grid: get("grid"),
    free: get("free"), text: get("text"), muted: get("muted"),
    idle: get("idle"), accent: get("accent"), wash: get("wash"),
    down: get("down"), draining: get("draining"), site: get("site"),
  };
}

/** @typedef {ReturnType<typeof readTheme>} Theme */

/** @param {number} load From 0 to 1. */
export function loadColour(load) {
  const at = Math.min(load, 1) * (RAMP.length - 1);
  const i = Math.min(Math.floor(at), RAMP.length - 2);
  const mixed = RAMP[i].map(
    (value, k) => Math.round(value + (RAMP[i + 1][k] - value) * (at - i)));
  return `rgb(${mixed.join(",")})`;
}

export function loadGradient() {
  const stops = RAMP.map((stop) => `rgb(${stop.join(",")})`);
  return `linear-gradient(to right, ${stops.join(", ")})`;
}

/**
 * @param {number} index Of a path in its lightpath.
 * @param {Theme} theme
 */
export function pathColour(index, theme) {
  return index === 0 ? theme.accent : PATH_COLOURS[index - 1];
}

/**
 * A hue that depends only on the name, and differs for names that are alike.
 * @param {string} name
 */
export function lightpathColour(name) {
  let hash = 0;
  for (let i = 0; i < name.length; i++) {
    hash = Math.imul(hash ^ name.charCodeAt(i), 0x9e3779b1) >>> 0;
  }
  return `hsl(${Math.floor(hash / 2 ** 32 * 360)}, 58%, 56%)`;
}
