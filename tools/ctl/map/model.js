// The daemon's state as the page knows it: the network, its lightpaths, and
// from those, who holds which colour on which arc.

/**
 * @typedef {(string | number)[]} ColourList
 * @typedef {{name: string, lat?: number, lon?: number, aliases?: string[],
 *   regenerators?: number}} NodeSpec
 * @typedef {object} LinkSpec
 * @property {string} name
 * @property {string} from
 * @property {string} to
 * @property {number} [km]
 * @property {boolean} [directed]
 * @property {string[]} [srlgs]
 * @property {ColourList} [colours]
 * @property {{colours?: ColourList}} [reverse]
 *
 * @typedef {object} NetworkFile
 * @property {number} colours
 * @property {{first_thz: number, spacing_ghz: number}} grid
 * @property {NodeSpec[]} nodes
 * @property {LinkSpec[]} links
 * @property {{name: string, gbps: number}[]} [modes]
 */

/**
 * @typedef {object} Segment A stretch of a path with no regenerator in it.
 * @property {string[]} nodes
 * @property {string[]} links
 * @property {number[]} colours
 * @property {number | null} km
 * @property {{from_thz: number, to_thz: number}[]} spectrum
 * @property {number} [gsnr_db]
 * @property {number[]} [gsnr_along_db]
 * @property {number | null} [margin_db]
 * @property {boolean} [estimated]
 *
 * @typedef {Segment & {broken?: boolean, segments?: Segment[]}} Path
 */

/**
 * @typedef {object} Answer
 * @property {string} source
 * @property {string} target
 * @property {number} cost
 * @property {boolean} optimal
 * @property {number} revision
 * @property {Path[]} paths
 * @property {string} [mode]
 * @property {number} [carriers]
 * @property {Answer[]} [alternatives]
 * @property {Record<string, string[]>} [shared] Links, nodes and SRLGs.
 * @property {{name: string, paths: Path[]}[]} [moves]
 *
 * @typedef {Record<string, string | number | boolean>} Request
 * @typedef {Answer & {name: string, owner: string, state: string,
 *   request: Request, expires_ms?: number, missing_paths?: number}} Lightpath
 */

/**
 * @typedef {object} Place A node, and where it is drawn.
 * @property {NodeSpec} spec
 * @property {string} name
 * @property {Link[]} links
 * @property {number} regenerating How many of its regenerators are in use.
 * @property {number} x
 * @property {number} y
 */

/**
 * @typedef {object} Arc
 * @property {number[][]} usable Runs of colours, as [first, last].
 * @property {number} size How many colours that is.
 * @property {Map<number, string>} held The lightpath on each used colour.
 */

/**
 * @typedef {object} Link
 * @property {LinkSpec} spec
 * @property {string} name
 * @property {Place} from
 * @property {Place} to
 * @property {string} state
 * @property {Arc[]} arcs From-to, then to-from unless it is one-way.
 * @property {number} lane Its offset among parallel links; 0 is straight.
 */

export const byName = new Intl.Collator("en", {numeric: true}).compare;

/**
 * @param {ColourList} list
 * @returns {Arc}
 */
function makeArc(list) {
  const usable = list.map((item) => {
    const ends = String(item).split("-").map(Number);
    return [ends[0], ends[ends.length - 1]];
  });
  const size = usable.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  return {usable, size, held: new Map()};
}

/**
 * A path without a mode lists no segments, and is its own.
 * @param {Path} path
 * @returns {Segment[]}
 */
export function segmentsOf(path) {
  return path.segments || [path];
}

/**
 * The nodes at which a path is regenerated.
 * @param {Path} path
 */
export function sitesOf(path) {
  return segmentsOf(path).slice(1).map(({nodes}) => nodes[0]);
}

/**
 * As in "2 × 400G", or "" without a mode.
 * @param {Answer} answer
 */
export function modeOf({mode = "", carriers = 1}) {
  return carriers > 1 ? `${carriers} × ${mode}` : mode;
}

/**
 * As in "2 of 8 in use", or "" if the node has no regenerators.
 * @param {Place} node
 */
export function poolOf({spec, regenerating}) {
  const pool = spec.regenerators || 0;
  return pool || regenerating ? `${regenerating} of ${pool} in use` : "";
}

/**
 * The share in use of the link's fuller direction.
 * @param {Link} link
 */
export function loadOf(link) {
  return Math.max(...link.arcs.map(
    ({held, size}) => held.size / Math.max(size, held.size, 1)));
}

/**
 * The colours of each lightpath on the link, in either direction.
 * @param {Link} link
 */
export function holdersOf(link) {
  /** @type {Map<string, Set<number>>} */
  const holders = new Map();
  for (const arc of link.arcs) {
    for (const [colour, name] of arc.held) {
      holders.set(name, (holders.get(name) || new Set()).add(colour));
    }
  }
  return holders;
}

export class Model {
  /** @param {NetworkFile} file */
  constructor(file) {
    this.file = file;
    this.revision = 0;
    /** @type {Map<string, Place>} */
    this.nodes = new Map(file.nodes.map(
      (spec) => [spec.name,
        {spec, name: spec.name, links: [], regenerating: 0, x: 0, y: 0}]));
    /** @type {Map<string, Link>} */
    this.links = new Map(
      file.links.map((spec) => [spec.name, this.makeLink(spec)]));
    /** @type {Map<string, Lightpath>} */
    this.lightpaths = new Map();
    this.linksByName = [...this.links.values()].sort(
      (a, b) => byName(a.name, b.name));
    this.assignLanes();
  }

  /**
   * @private
   * @param {LinkSpec} spec
   * @returns {Link}
   */
  makeLink(spec) {
    const forward = spec.colours || [`1-${this.file.colours}`];
    const back = (spec.reverse && spec.reverse.colours) || forward;
    const link = {
      spec, name: spec.name, state: "up", lane: 0,
      from: /** @type {Place} */ (this.nodes.get(spec.from)),
      to: /** @type {Place} */ (this.nodes.get(spec.to)),
      arcs: (spec.directed ? [forward] : [forward, back]).map(makeArc),
    };
    link.from.links.push(link);
    link.to.links.push(link);
    return link;
  }

  /** @private */
  assignLanes() {
    /** @type {Map<string, Link[]>} */
    const bundles = new Map();
    for (const link of this.links.values()) {
      const ends = JSON.stringify([link.from.name, link.to.name].sort());
      const bundle = bundles.get(ends) || [];
      bundle.push(link);
      bundles.set(ends, bundle);
    }
    for (const bundle of bundles.values()) {
      bundle.forEach((link, i) => {
        const side = link.from === bundle[0].from ? 1 : -1;
        link.lane = side * (i - (bundle.length - 1) / 2);
      });
    }
  }

  /**
   * The arcs of a segment, leaving out those that a reload has removed.
   * @param {Segment} segment
   * @param {boolean} bothWays
   * @returns {Arc[]}
   */
  arcsOf(segment, bothWays) {
    return segment.links.flatMap((name, i) => {
      const link = this.links.get(name);
      if (!link) {
        return [];
      }
      const ends = [link.from.name, link.to.name];
      const side = ends.indexOf(segment.nodes[i]);
      if (side < 0 || ends[1 - side] !== segment.nodes[i + 1]) {
        return [];
      }
      return link.arcs.filter((_, k) => bothWays || k === side);
    });
  }

  /**
   * @private
   * @param {Lightpath} lightpath
   * @param {(arc: Arc, colour: number) => void} visit
   */
  eachColour(lightpath, visit) {
    const bothWays = Boolean(lightpath.request.bidirectional);
    for (const segment of lightpath.paths.flatMap(segmentsOf)) {
      for (const arc of this.arcsOf(segment, bothWays)) {
        segment.colours.forEach((colour) => visit(arc, colour));
      }
    }
  }

  /**
   * @private
   * @param {Lightpath} lightpath
   * @param {number} sign 1 as it comes, and -1 as it goes.
   */
  countRegenerators({paths, carriers = 0}, sign) {
    for (const name of paths.flatMap(sitesOf)) {
      const node = this.nodes.get(name);
      if (node) {
        node.regenerating += sign * carriers;
      }
    }
  }

  /** @param {string} name */
  remove(name) {
    const old = this.lightpaths.get(name);
    if (old) {
      // While events catch up with a snapshot, another may hold the colour.
      this.eachColour(old, (arc, colour) => {
        if (arc.held.get(colour) === name) {
          arc.held.delete(colour);
        }
      });
      this.countRegenerators(old, -1);
      this.lightpaths.delete(name);
    }
  }

  /** @param {Lightpath} lightpath */
  put(lightpath) {
    this.remove(lightpath.name);
    this.lightpaths.set(lightpath.name, lightpath);
    this.countRegenerators(lightpath, 1);
    this.eachColour(
      lightpath, (arc, colour) => arc.held.set(colour, lightpath.name));
  }

  /** Works out the holders afresh, once events have caught up. */
  recount() {
    for (const lightpath of this.lightpaths.values()) {
      this.eachColour(
        lightpath, (arc, colour) => arc.held.set(colour, lightpath.name));
    }
  }

  /**
   * @param {string} name
   * @param {string} state
   */
  setLinkState(name, state) {
    const link = this.links.get(name);
    if (link) {
      link.state = state;
    }
  }

  utilisation() {
    let used = 0;
    let size = 0;
    for (const link of this.links.values()) {
      for (const arc of link.arcs) {
        used += arc.held.size;
        size += arc.size;
      }
    }
    return used / Math.max(size, used, 1);
  }

  /**
   * The centre frequency.
   * @param {number} colour
   */
  thz(colour) {
    const grid = this.file.grid;
    return grid.first_thz + (colour - 1) * grid.spacing_ghz / 1000;
  }
}
