// The network diagram of the report and the workbench: the canvas with its search box, buttons and legend.

import { figure, make, swatch } from "./diagram-elements.js";
import { Picture } from "./diagram-painting.js";
import { Scene, boundsOf } from "./diagram-scene.js";
import { PLAIN, SYMBOL_NAMES, sample } from "./diagram-symbols.js";

// From light to dark, so the order holds in grey and with any kind of colour blindness.
const RISING = ["#e3b94a", "#ee8f35", "#dc4f2b", "#a3153e", "#4b0d3a"];
export const MUTED = "#a9b4c2";
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const MARGIN = 44;
const CLOSEST = 12;
const READABLE = 0.42; // the scale at which labels have room
const KEYS = "Network diagram. Arrow keys go from one component to the next, Enter chooses it, plus and minus zoom, and 0 shows all.";

export class Diagram {
  #view = { scale: 1, x: 0, y: 0, width: 0, height: 0 };
  #colours = { title: "", entries: [], colourOf: () => PLAIN, loadColourOf: () => null };
  #overlay = null;
  #isWhole = true;
  #frame = 0;
  #picking = null;
  #cursor = null;

  /** `onSelect` gets the thing that the user chooses, or null. Without `wheelZooms` the wheel needs Ctrl, so that a page can scroll. */
  constructor(holder, { onSelect = () => {}, wheelZooms = false } = {}) {
    Object.assign(this, { onSelect, wheelZooms, scene: null, selected: null });
    const button = (label, text, onclick) => make("button", { type: "button", "aria-label": label, title: label, onclick }, text);
    this.canvas = make("canvas", { tabindex: 0, role: "application", "aria-label": KEYS });
    this.tip = make("div", { class: "diagram-tip", role: "status" });
    this.matches = make("div", { class: "diagram-matches" });
    this.find = make("input", { type: "search", placeholder: "Find by id", "aria-label": "Find by id", autocomplete: "off" });
    this.legend = make("div", { class: "diagram-legend" });
    this.tools = make("div", { class: "diagram-tools" }, make("div", { class: "diagram-find" }, this.find, this.matches),
      button("Zoom in", "+", () => this.#zoom(1.6)), button("Zoom out", "−", () => this.#zoom(1 / 1.6)), button("Show the whole network", "Whole network", () => this.showWhole()));
    holder.classList.add("diagram");
    holder.append(this.tools, make("div", { class: "diagram-stage" }, this.canvas, this.tip), this.legend);
    holder.diagram = this;
    new ResizeObserver(() => this.#resize()).observe(this.canvas);
    this.#listenToPointer();
    this.#listenToKeys();
  }

  /** Draw `gridworth.diagram(study).to_dict()`. The view and the selection stay, unless the network `isNew`. */
  show(data, isNew = true) {
    const { selected } = this;
    this.scene = new Scene(data);
    [this.#overlay, this.#picking, this.#cursor] = [null, null, null];
    this.selected = isNew || !selected ? null : this.scene.named(selected.table, selected.id);
    this.#isWhole ||= isNew;
    this.colourByGroup("", [], () => PLAIN);
    this.#resize();
  }

  /** `entries` are the legend's [text, colour]. The functions take a component's or a load's row; null is no colour of its own. */
  colourByGroup(title, entries, colourOf, loadColourOf = () => null) {
    this.#colours = { title, entries, colourOf: (index) => colourOf(index) ?? MUTED, loadColourOf };
    this.#refresh();
  }

  /** In up to five classes. `values` has a number or null for each row of `table`, which is components or loads. */
  colourByValue(title, values, table = "components") {
    const sorted = Float64Array.from(values.filter((value) => value > 0)).sort();
    const rounded = (share) => {
      const value = sorted[Math.floor(share * sorted.length)];
      const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
      return Number((Math.floor(value / unit + 1e-9) * unit).toPrecision(2));
    };
    const limits = sorted.length ? [...new Set([0.3, 0.6, 0.8, 0.93].map(rounded))].filter((limit) => limit > sorted[0]) : [];
    const colours = [...limits, 0].map((_, step) => RISING[limits.length ? Math.round((4 * step) / limits.length) : 2]);
    const names = [limits.length ? `under ${figure(limits[0])}` : figure(sorted[0]), ...limits.map((limit) => `from ${figure(limit)}`)];
    const painted = values.map((value) => (value > 0 ? colours[limits.filter((limit) => value >= limit).length] : null));
    const entries = [["none", MUTED], ...(sorted.length ? names : []).map((name, step) => [name, colours[step]])];
    if (table === "loads") this.colourByGroup(title, entries, () => null, (index) => painted[index]);
    else this.colourByGroup(title, entries, (index) => painted[index]);
  }

  /** Grey the network, and show on it `marks` (things with a colour, and perhaps a badge) and `loadColours` (a Map by row). Null ends it. */
  highlight(overlay) {
    this.#overlay = overlay && { title: "", entries: [], marks: [], loadColours: new Map(), ...overlay };
    this.#refresh();
  }

  /** As if the user had clicked the thing, which is brought into view. */
  select(thing) {
    if (thing) this.reveal([thing]);
    this.#choose(thing);
  }

  /** Until this is called with null, what the user chooses goes to `take`, and the selection stays. `table` is nodes or components. */
  pick(table, take) {
    [this.#picking, this.#cursor] = [table && { table, take }, null];
    this.#refresh();
  }

  showWhole() {
    this.#isWhole = true;
    this.#fit(this.scene.bounds, this.scene.on_map ? 4 : 1); // a map's switches are short, and need the room
  }

  /** Move and zoom, only if that is needed to see these things well. */
  reveal(things) {
    const box = boundsOf(things.flatMap(({ table, index }) => this.scene.place(table, index)));
    const { scale, x, y, width, height } = this.#view;
    const isInside = box[0] * scale + x > 16 && box[2] * scale + x < width - 16 && box[1] * scale + y > 16 && box[3] * scale + y < height - 16;
    if (!things.length || (isInside && scale >= 0.45 * Math.min(READABLE, this.#scaleFor(box)))) return;
    this.#isWhole = false;
    this.#fit(box, Math.max(scale, READABLE));
  }

  /** Where a thing is in the window. */
  pointOf(table, id) {
    const [[x, y], { left, top }] = [this.#paint().point(table, this.scene.named(table, id).index), this.canvas.getBoundingClientRect()];
    return { x: left + x, y: top + y };
  }

  #scaleFor([left, top, right, bottom]) {
    return Math.min(Math.max(this.#view.width - 2 * MARGIN, 1) / (right - left), Math.max(this.#view.height - 2 * MARGIN, 1) / (bottom - top));
  }

  #fit(box, most) {
    const [view, scale] = [this.#view, Math.min(most, this.#scaleFor(box))];
    Object.assign(view, { scale, x: (view.width - scale * (box[0] + box[2])) / 2, y: (view.height - scale * (box[1] + box[3])) / 2 });
    this.#redraw();
  }

  #zoom(factor, x = this.#view.width / 2, y = this.#view.height / 2) {
    const view = this.#view;
    const scale = Math.max(0.5 * Math.min(1, this.#scaleFor(this.scene.bounds)), Math.min(CLOSEST, view.scale * factor));
    Object.assign(view, { x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale, scale });
    this.#move(0, 0);
  }

  #move(dx, dy) {
    [this.#view.x, this.#view.y, this.#isWhole] = [this.#view.x + dx, this.#view.y + dy, false];
    this.#tell(null);
    this.#redraw();
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height || !this.scene) return;
    Object.assign(this.#view, { width, height });
    if (this.#isWhole) this.showWhole();
    this.#paint();
  }

  #refresh() {
    const { title, entries } = this.#overlay ?? this.#colours;
    const symbols = Object.entries(SYMBOL_NAMES).filter(([kind]) => this.scene.shownKinds.has(kind));
    this.legend.replaceChildren(
      make("div", { class: "diagram-colours" }, make("b", {}, title), entries.map(([text, colour]) => make("span", {}, swatch(colour), text))),
      make("div", {}, symbols.map(([kind, name]) => make("span", {}, sample(kind), name))));
    this.#redraw();
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const [{ canvas }, view, overlay, ratio] = [this, this.#view, this.#overlay, window.devicePixelRatio];
    const marked = new Map(overlay?.marks.filter(({ table }) => table === "components").map(({ index, colour }) => [index, colour]));
    const colours = overlay ? { colourOf: (index) => marked.get(index) ?? MUTED, loadColourOf: (index) => overlay.loadColours.get(index) } : this.#colours;
    const marks = [...(overlay?.marks ?? []), ...(this.#cursor ? [{ ...this.#cursor, colour: "#1d2733" }] : [])];
    this.picture = new Picture(this.scene, { ...view }, { ...colours, marks, plain: MUTED, selected: this.selected, showsNodes: this.#picking?.table === "nodes" });
    [canvas.width, canvas.height] = [Math.round(view.width * ratio), Math.round(view.height * ratio)];
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    this.picture.paint(pen);
    return this.picture;
  }

  #choose(thing) {
    this.#cursor = null;
    this.#tell(null);
    if (this.#picking) {
      if (thing?.table === this.#picking.table) this.#picking.take(thing);
    } else {
      this.selected = thing;
      this.highlight(null);
      this.onSelect(thing);
    }
    this.#redraw();
  }

  /** Name the thing that the pointer or the keys are on. */
  #tell(thing) {
    this.tip.textContent = thing ? `${thing.id} (${this.scene.describe(thing)})` : "";
    this.canvas.classList.toggle("on-thing", Boolean(thing));
  }

  #listenToPointer() {
    const { canvas } = this;
    let [grip, isDragged] = [null, false];
    canvas.addEventListener("wheel", (event) => {
      if (!this.wheelZooms && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.#zoom(Math.exp(-Math.max(-150, Math.min(150, pixels)) / 400), event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      [grip, isDragged] = [[event.clientX, event.clientY], false];
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!grip || !event.buttons) return this.#tell(this.picture?.thingAt(event.offsetX, event.offsetY));
      const [dx, dy] = [event.clientX - grip[0], event.clientY - grip[1]];
      isDragged ||= Math.hypot(dx, dy) > 4;
      if (!isDragged) return;
      grip = [event.clientX, event.clientY];
      this.#move(dx, dy);
    });
    canvas.addEventListener("pointerleave", () => this.#tell(null));
    canvas.addEventListener("click", (event) => isDragged || this.#choose(this.picture.thingAt(event.offsetX, event.offsetY)));
  }

  #listenToKeys() {
    const tables = () => (this.#picking ? [this.#picking.table] : ["components", "loads", "sources"]);
    this.canvas.addEventListener("keydown", (event) => {
      const [direction, view] = [DIRECTIONS[event.key], this.#view];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (direction && event.shiftKey) this.#move(-80 * direction[0], -80 * direction[1]);
      else if (direction) {
        const from = this.#cursor ?? this.selected;
        const start = from ? this.scene.place(from.table, from.index) : [((1 - direction[0]) * view.width / 2 - view.x) / view.scale, ((1 - direction[1]) * view.height / 2 - view.y) / view.scale];
        this.#cursor = this.scene.toward(start, direction, tables()) ?? from;
        if (this.#cursor) this.reveal([this.#cursor]);
        this.#tell(this.#cursor);
        this.#redraw();
      } else if (event.key === "Enter" && this.#cursor) this.#choose(this.#cursor);
      else if (event.key === "Escape" && !this.#picking) this.#choose(null);
      else if (event.key === "+" || event.key === "=") this.#zoom(1.6);
      else if (event.key === "-") this.#zoom(1 / 1.6);
      else if (event.key === "0") this.showWhole();
      else return;
      event.preventDefault();
    });
    const go = (thing) => {
      this.find.value = "";
      this.matches.replaceChildren();
      this.canvas.focus({ preventScroll: true });
      this.select(thing);
    };
    this.find.addEventListener("input", () => {
      const text = this.find.value.trim();
      const found = text ? this.scene.search(text, tables(), 8) : [];
      const buttons = found.map((thing) => make("button", { type: "button", onclick: () => go(thing) }, thing.id, make("small", {}, this.scene.describe(thing))));
      this.matches.replaceChildren(...(text && !found.length ? [make("p", {}, "No id holds this text.")] : buttons));
    });
    this.find.parentElement.addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === this.find) this.matches.querySelector("button")?.click();
      if (key === "ArrowDown") (target === this.find ? this.matches.firstElementChild : target.nextElementSibling)?.focus();
      if (key === "ArrowUp" && target !== this.find) (target.previousElementSibling ?? this.find).focus();
    });
  }
}
