// The network of `gridworth.diagram(study).to_dict()`, with what is needed to find things in it.
// A *thing* is { table, index, id }, where the table is components, loads, sources or nodes.

// Where symbols or labels would collide, the earlier kind is shown.
const PRECEDENCE = ["open", "transformer", "breaker", "recloser", "busbar", "disconnector", "fuse", "other", "cable", "line"];
export const isLine = (kind) => kind === "line" || kind === "cable";

function distanceToSegment(x, y, x1, y1, x2, y2) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const along = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - x1 - along * dx, y - y1 - along * dy);
}

export class Scene {
  #positions = {};

  constructor(data) {
    Object.assign(this, data);
    const { id, kind, normally_open: isOpen } = data.components;
    const rank = id.map((_, index) => PRECEDENCE.indexOf(isOpen[index] ? "open" : kind[index]));
    this.order = id.map((_, index) => index).sort((a, b) => rank[a] - rank[b]);
    this.hangs = this.#hangs();
    this.bounds = boundsOf(data.nodes.at);
    this.shownKinds = new Set([...kind, "source", "load", ...(isOpen.includes(1) ? ["open"] : [])]);
  }

  /** For each load, the direction in which it hangs from its node: on a map, away from the components there. */
  #hangs() {
    const { components: { from, to }, nodes: { at }, loads } = this;
    if (!this.on_map) return loads.node.map(() => [0.5, 0.87]);
    const [pull, last] = [new Float64Array(at.length), new Float64Array(at.length)];
    from.forEach((start, index) => {
      const along = [0, 1].map((axis) => at[2 * to[index] + axis] - at[2 * start + axis]);
      const length = Math.hypot(...along);
      for (const axis of length ? [0, 1] : []) {
        pull[2 * start + axis] += along[axis] / length;
        pull[2 * to[index] + axis] -= along[axis] / length;
        last[2 * start + axis] = last[2 * to[index] + axis] = along[axis] / length;
      }
    });
    return loads.node.map((node) => {
      const length = Math.hypot(pull[2 * node], pull[2 * node + 1]);
      return length > 0.2 ? [-pull[2 * node] / length, -pull[2 * node + 1] / length] : [-last[2 * node + 1], last[2 * node]];
    });
  }

  thing(table, index) {
    return { table, index, id: this[table].id[index] };
  }

  named(table, id) {
    this.#positions[table] ??= new Map(this[table].id.map((name, index) => [name, index]));
    return this.#positions[table].has(id) ? this.thing(table, this.#positions[table].get(id)) : null;
  }

  /** Where a thing's symbol stands; for a load or a source, its node. */
  place(table, index) {
    if (table === "components") {
      const { route } = this.components;
      return [(route[8 * index + 2] + route[8 * index + 4]) / 2, (route[8 * index + 3] + route[8 * index + 5]) / 2];
    }
    const node = table === "nodes" ? index : this[table].node[index];
    return [this.nodes.at[2 * node], this.nodes.at[2 * node + 1]];
  }

  /** The upright that branches share in a single-line diagram belongs to none of them. */
  hasUpright(index) {
    const { route } = this.components;
    return !this.on_map && route[8 * index] === route[8 * index + 2] && route[8 * index + 3] === route[8 * index + 5];
  }

  distanceToRoute(index, x, y) {
    const { route } = this.components;
    let least = Infinity;
    for (let at = 8 * index + (this.hasUpright(index) ? 2 : 0); at < 8 * index + 6; at += 2) {
      least = Math.min(least, distanceToSegment(x, y, route[at], route[at + 1], route[at + 2], route[at + 3]));
    }
    return least;
  }

  /** The next thing of `tables` from a point in a direction. Straight ahead counts as nearer than to the side. */
  toward([x, y], [dx, dy], tables) {
    let [best, least] = [null, Infinity];
    for (const table of tables) {
      for (let index = 0; index < this[table].id.length; index++) {
        const [px, py] = this.place(table, index);
        const [ahead, aside] = [(px - x) * dx + (py - y) * dy, Math.abs((px - x) * dy - (py - y) * dx)];
        if (ahead > 0 && ahead + 3 * aside < least) [best, least] = [[table, index], ahead + 3 * aside];
      }
    }
    return best && this.thing(...best);
  }

  /** Things whose id holds the text, the exact one first. */
  search(text, tables, most) {
    const [found, wanted] = [tables.map((table) => this.named(table, text)).filter(Boolean), text.toLowerCase()];
    for (const table of tables) {
      this[table].id.forEach((id, index) => {
        if (found.length < most && id !== text && id.toLowerCase().includes(wanted)) found.push(this.thing(table, index));
      });
    }
    return found;
  }

  describe({ table, index }) {
    if (table !== "components") return table.slice(0, -1);
    return `${this.components.normally_open[index] ? "open " : ""}${this.components.kind[index]}`;
  }
}

/** Left, top, right and bottom of a flat list of points. */
export function boundsOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  points.forEach((value, at) => {
    box[at % 2] = Math.min(box[at % 2], value);
    box[2 + (at % 2)] = Math.max(box[2 + (at % 2)], value);
  });
  return box;
}
