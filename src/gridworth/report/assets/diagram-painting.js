// One picture of a scene. Symbols and labels keep their size, and one that would cover another is left out until there is room.

import { Room } from "./diagram-room.js";
import { isLine } from "./diagram-scene.js";
import { INK, OPEN, PAPER, PLAIN, drawSymbol, setLine } from "./diagram-symbols.js";

const SELECTED = "#0b6bcb";
const MOST_LABELS = 1500;
const MOST_HALOS = 100; // more would run together; their components keep the colour
const LONGEST_LABEL = 26;
const FONT = "system-ui, sans-serif";
const SWITCHES = ["breaker", "recloser", "fuse", "disconnector"];
const isMinor = (kind) => kind === "fuse" || kind === "disconnector" || kind === "other";

export class Picture {
  /** `view` has the scale, the shift and the size. `look` has colourOf, loadColourOf, marks, selected and showsNodes. */
  constructor(scene, view, look) {
    Object.assign(this, { scene, view, look, symbols: [] });
    this.step = 100 * view.scale;
    this.size = Math.max(2.4, Math.min(7.5, (scene.on_map ? 0.105 : 0.24) * this.step));
    this.width = Math.max(0.8, Math.min(2.2, 0.12 * this.step));
  }

  /** Where a thing is drawn, in pixels. A load hangs beside its node. */
  point(table, index) {
    const [x, y] = this.scene.place(table, index);
    const [dx, dy] = table === "loads" ? this.scene.hangs[index] : [0, 0];
    return [x * this.view.scale + this.view.x + 1.7 * this.size * dx, y * this.view.scale + this.view.y + 1.7 * this.size * dy];
  }

  paint(pen) {
    const { width, height } = this.view;
    [this.pen, this.room] = [pen, new Room(width, height)];
    pen.fillStyle = PAPER;
    pen.fillRect(0, 0, width, height);
    pen.lineJoin = "round";
    const visible = this.scene.order.filter((index) => this.#isVisible(index));
    this.#halos();
    this.#lines(visible);
    if (this.step > 15) this.#joints(visible);
    const { selected, marks } = this.look;
    const marked = [...(selected ? [selected] : []), ...marks.filter((mark) => mark.badge)];
    const sources = this.scene.sources.id.map((_, index) => this.scene.thing("sources", index));
    for (const { index } of sources) this.#symbol("sources", index, "source", Math.max(6, 1.4 * this.size), INK);
    for (const { table, index } of [...marked, ...marks]) if (table === "components") this.#component(index, true);
    for (const index of visible) if (this.scene.components.normally_open[index]) this.#component(index);
    // A switch that is new, or on a map, is too short to show its colour as a stretch of wire.
    const coloured = visible.filter((index) => SWITCHES.includes(this.scene.components.kind[index]) && this.look.colourOf(index) !== this.look.plain);
    if (coloured.length <= MOST_HALOS) for (const index of coloured) this.#component(index, true);
    const loads = this.#loads(true);
    for (const index of visible) this.#component(index);
    loads.push(...this.#loads(false));
    if (this.look.showsNodes) this.#nodes();
    this.#badges();
    for (const thing of [...marked, ...sources]) this.#label(thing, true);
    const drawn = new Set(this.symbols.filter((symbol) => symbol.table === "components").map((symbol) => symbol.index));
    const { kind, normally_open: isOpen } = this.scene.components;
    const roomy = this.scene.on_map ? 30 : 15;
    const isNamed = (index) => (drawn.has(index) ? this.step > (isOpen[index] || !isMinor(kind[index]) ? 9 : roomy) : isLine(kind[index]) && this.step > roomy);
    const named = visible.filter(isNamed);
    // On a map, places and lines tell more than the switches and transformers in between.
    const isLater = (index) => this.scene.on_map && !isOpen[index] && !isLine(kind[index]) && (kind[index] === "transformer" || isMinor(kind[index]));
    const things = [
      ...named.filter((index) => !isLater(index)).map((index) => ["components", index]),
      ...(this.step > roomy ? loads : []).map((index) => ["loads", index]),
      ...named.filter((index) => isLater(index) && this.step > 70).map((index) => ["components", index]),
    ];
    for (const thing of things.slice(0, MOST_LABELS)) this.#label(this.scene.thing(...thing), false);
  }

  /** The thing under a point: a symbol, or else a line. */
  thingAt(x, y) {
    const { scene, view } = this;
    const nearest = (count, distanceOf, reach) => {
      let best = -1;
      for (let at = 0; at < count; at++) {
        const distance = distanceOf(at);
        if (distance < reach) [best, reach] = [at, distance];
      }
      return best;
    };
    if (this.look.showsNodes) {
      const node = nearest(scene.nodes.id.length, (at) => Math.hypot(...this.point("nodes", at).map((value, axis) => value - [x, y][axis])), 24);
      return node < 0 ? null : scene.thing("nodes", node);
    }
    const symbol = this.symbols[nearest(this.symbols.length, (at) => Math.hypot(this.symbols[at].x - x, this.symbols[at].y - y) / this.symbols[at].reach, 1.15)];
    if (symbol) return scene.thing(symbol.table, symbol.index);
    const line = nearest(scene.order.length, (at) => scene.distanceToRoute(at, (x - view.x) / view.scale, (y - view.y) / view.scale), 8 / view.scale);
    return line < 0 ? null : scene.thing("components", line);
  }

  #corner(index, point) {
    const { route } = this.scene.components;
    return [route[8 * index + 2 * point] * this.view.scale + this.view.x, route[8 * index + 2 * point + 1] * this.view.scale + this.view.y];
  }

  #isVisible(index) {
    const [[x1, y1], [x2, y2], { width, height }] = [this.#corner(index, 0), this.#corner(index, 3), this.view];
    return Math.max(x1, x2) > -this.step && Math.min(x1, x2) < width + this.step && Math.max(y1, y2) > -this.step && Math.min(y1, y2) < height + this.step;
  }

  #trace(path, index, first, last, holdsRoom) {
    let before = this.#corner(index, first);
    path.moveTo(...before);
    for (let point = first + 1; point <= last; point++) {
      const next = this.#corner(index, point);
      if (next[0] === before[0] && next[1] === before[1]) continue;
      path.lineTo(...next);
      if (holdsRoom) this.room.cross(...before, ...next);
      before = next;
    }
  }

  /** All lines of one style and colour are one path, which is what makes a large network quick. */
  #lines(visible) {
    const [{ pen, scene, look }, paths] = [this, new Map()];
    const pathFor = (key) => paths.get(key) ?? paths.set(key, new Path2D()).get(key);
    let ties = 0;
    for (const index of visible) {
      const [kind, isOpen, upright] = [scene.components.kind[index], scene.components.normally_open[index], scene.hasUpright(index)];
      const style = isOpen ? "tie" : isLine(kind) || kind === "busbar" ? kind : "wire";
      if (upright) this.#trace(pathFor(`wire ${look.plain}`), index, 0, 1, true);
      this.#trace(pathFor(`${style} ${isOpen ? OPEN : look.colourOf(index)}`), index, upright ? 1 : 0, 3, !isOpen);
      ties += isOpen;
    }
    const layers = ["tie", "wire", "line", "cable", "busbar"];
    for (const [[style, colour], path] of [...paths].map(([key, path]) => [key.split(" "), path]).sort(([a], [b]) => layers.indexOf(a[0]) - layers.indexOf(b[0]))) {
      setLine(pen, style, style === "tie" ? 2 : this.width);
      [pen.strokeStyle, pen.globalAlpha] = [colour, style !== "tie" ? 1 : Math.max(0.2, Math.min(0.8, 12 / ties))];
      pen.stroke(path);
    }
    pen.globalAlpha = 1;
    pen.setLineDash([]);
  }

  /** A dot at each end of a line tells one from the next. */
  #joints(visible) {
    const path = new Path2D();
    for (const index of visible.filter((each) => isLine(this.scene.components.kind[each]))) {
      for (const [x, y] of [this.#corner(index, 0), this.#corner(index, 3)]) {
        path.moveTo(x, y);
        path.arc(x, y, Math.min(2.2, 0.4 * this.size), 0, 2 * Math.PI);
      }
    }
    this.pen.fillStyle = PLAIN;
    this.pen.fill(path);
  }

  #halos() {
    const { pen, look } = this;
    const isMarked = look.marks.some(({ table, index }) => table === look.selected?.table && index === look.selected.index);
    const halos = [...(look.marks.length > MOST_HALOS ? look.marks.filter(({ table }) => table !== "components") : look.marks), ...(look.selected && !isMarked ? [{ ...look.selected, colour: SELECTED }] : [])];
    [pen.lineCap, pen.globalAlpha] = ["round", 0.35];
    for (const { table, index, colour } of halos) {
      const [path, [x, y]] = [new Path2D(), this.point(table, index)];
      const kind = table === "components" && this.scene.components.kind[index];
      const isLong = isLine(kind) || kind === "busbar";
      if (isLong || (kind && this.scene.components.normally_open[index])) this.#trace(path, index, this.scene.hasUpright(index) ? 1 : 0, 3, false);
      [pen.strokeStyle, pen.lineWidth] = [colour, isLong ? 12 : 6];
      if (!isLong) {
        path.moveTo(x + this.size + 2, y);
        path.arc(x, y, this.size + 2, 0, 2 * Math.PI);
      }
      pen.stroke(path);
    }
    [pen.lineCap, pen.globalAlpha] = ["butt", 1];
  }

  #symbol(table, index, kind, size, colour, angle = 0, isOpen = false) {
    const [[x, y], reach] = [this.point(table, index), size * (isOpen ? 1.5 : 1)];
    const half = Math.max(0, 0.85 * reach - 1);
    if (!this.room.take(x - half, y - half, x + half, y + half)) return false;
    drawSymbol(this.pen, kind, x, y, size, colour, angle, isOpen);
    return this.symbols.push({ table, index, x, y, reach: Math.max(reach, 4) });
  }

  #component(index, isMarked = false) {
    const [kind, isOpen] = [this.scene.components.kind[index], this.scene.components.normally_open[index]];
    const [[x1, y1], [x2, y2]] = [this.#corner(index, 1), this.#corner(index, 2)];
    const isSmall = this.step < (isMinor(kind) ? 13 : 4) || (isMinor(kind) && this.scene.on_map && Math.hypot(x2 - x1, y2 - y1) < 2 * this.size);
    if (isLine(kind) ? !isOpen : isSmall && !isOpen && !isMarked) return;
    if (kind === "busbar" && y1 !== y2) {
      this.symbols.push({ table: "components", index, x: x1, y: y1, reach: 4 });
      return;
    }
    const size = isOpen ? Math.max(0.85 * this.size, Math.min(4.5, 0.25 * this.step)) : kind === "transformer" ? 1.2 * this.size : this.size;
    this.#symbol("components", index, kind, size, isOpen ? OPEN : this.look.colourOf(index), Math.atan((y2 - y1) / (x2 - x1)) || 0, isOpen);
  }

  /** Draws the loads that have a colour of their own, or the others, which are left out from afar. Returns those drawn. */
  #loads(areColoured) {
    const [{ pen, look }, drawn] = [this, []];
    for (let index = 0; index < this.scene.loads.id.length; index++) {
      const colour = look.loadColourOf(index);
      if (Boolean(colour) !== areColoured || (!colour && this.step < 12)) continue;
      const [x, y] = this.point("loads", index);
      if (!this.#symbol("loads", index, "load", (colour ? 0.9 : 0.6) * this.size, colour ?? look.plain)) continue;
      drawn.push(index);
      [pen.strokeStyle, pen.lineWidth] = [colour ?? look.plain, 1];
      pen.beginPath();
      pen.moveTo(...this.point("nodes", this.scene.loads.node[index]));
      pen.lineTo(x, y);
      pen.stroke();
    }
    return drawn;
  }

  #nodes() {
    const { pen, view } = this;
    pen.fillStyle = SELECTED;
    for (let node = 0; node < this.scene.nodes.id.length && this.step > 8; node++) {
      const [x, y] = this.point("nodes", node);
      if (x < 0 || y < 0 || x > view.width || y > view.height) continue;
      pen.beginPath();
      pen.arc(x, y, Math.min(3, 0.5 * this.size), 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /** The first free box of this size beside a thing, as its left and top; or null. */
  #beside({ table, index }, width, height, level, rings) {
    const [x, y] = this.point(table, index);
    const isBare = table === "components" && isLine(this.scene.components.kind[index]);
    // Between two rows, a label that might be of either would mislead.
    const isInRow = table === "components" && rings <= 2 && !this.scene.on_map && this.scene.components.kind[index] !== "busbar" && !this.scene.components.normally_open[index];
    for (let ring = 0; ring < rings; ring++) {
      const gap = (isBare ? 4 : table === "loads" ? 0.5 * this.size + 3 : table === "sources" ? Math.max(6, 1.4 * this.size) + 5 : this.size + 3) + 4 * ring;
      const [above, below] = [[x - width / 2, y - gap - height], [x - width / 2, y + gap]];
      const sides = [[x + gap, y - height / 2], [x - gap - width, y - height / 2], [x + gap, y - gap - height], [x - gap - width, y - gap - height], [x + gap, y + gap], [x - gap - width, y + gap]];
      const places = table === "loads" ? [sides[0], below, ...(this.scene.on_map ? [above, sides[1]] : [])] : table === "sources" ? [above, below, ...sides] : isInRow ? [above] : [above, below, ...sides];
      const found = places.find(([left, top]) => this.room.take(left, top, left + width, top + height, level));
      if (found) return found;
    }
    return null;
  }

  #badges() {
    const { pen } = this;
    [pen.font, pen.textAlign, pen.textBaseline] = [`bold 11px ${FONT}`, "center", "middle"];
    for (const mark of this.look.marks.filter((each) => each.badge)) {
      const width = mark.badge === "fault" ? 16 : pen.measureText(mark.badge).width + 10;
      const [left, top] = this.#beside(mark, width, 16, 2, 5) ?? [];
      if (left === undefined) continue;
      pen.fillStyle = mark.colour;
      pen.beginPath();
      pen.roundRect(left, top, width, 16, 8);
      pen.fill();
      pen.fillStyle = PAPER;
      if (mark.badge === "fault") drawSymbol(pen, "fault", left + 8, top + 8, 5.5, PAPER);
      else pen.fillText(mark.badge, left + width / 2, top + 8.5);
    }
  }

  #label(thing, isStrong) {
    const [{ pen }, key] = [this, `${thing.table} ${thing.index}`];
    if ((this.labelled ??= new Set()).has(key)) return;
    const text = thing.id.length > LONGEST_LABEL ? `${thing.id.slice(0, LONGEST_LABEL - 1)}…` : thing.id;
    [pen.font, pen.textAlign, pen.textBaseline] = [`${isStrong ? "bold 11.5" : "10.5"}px ${FONT}`, "left", "middle"];
    const width = pen.measureText(text).width + 4;
    const [left, top] = this.#beside(thing, width, 9, 1, isStrong ? 4 : 2) ?? (isStrong ? this.#beside(thing, width, 10, 2, 7) : null) ?? [];
    if (left === undefined) return;
    this.labelled.add(key);
    const isOpen = thing.table === "components" && this.scene.components.normally_open[thing.index];
    [pen.strokeStyle, pen.lineWidth, pen.fillStyle] = [PAPER, isStrong ? 5 : 3, isOpen ? OPEN : isStrong ? INK : PLAIN];
    pen.strokeText(text, left + 2, top + 5);
    pen.fillText(text, left + 2, top + 5);
  }
}
