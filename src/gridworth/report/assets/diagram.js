// The network diagram. A symbol is a stroke of no length, so it keeps its size at every zoom.

import { COLOURS, RISING, byId, data, element, format, range } from "./basics.js";

export const { parts, loads } = data.diagram;
const SWITCHES = ["breaker", "recloser", "fuse", "disconnector"];
const unit = Math.max(0.4, Math.min(1.25, 11 / Math.sqrt(parts.id.length) + 0.25));
const partNodes = [];

export const segment = ([x, y, x2, y2]) => `M${x} ${y}L${x2} ${y2}`;
export const dot = ([x, y]) => `M${x} ${y}h0.001`;
const middle = ([x, y, x2, y2]) => [(x + x2) / 2, (y + y2) / 2];
const stroke = (d, width, more = {}) => element("path", { d, "stroke-width": width * unit, ...more });

function drawPart(index) {
  const [at, kind, isOpen] = [parts.at[index], parts.kind[index], parts.normally_open?.[index]];
  const [line, centre] = [segment(at) + "h0.001", dot(middle(at))];
  const shapes = [stroke(line, 8, { stroke: "transparent" })];
  if (isOpen) {
    shapes.push(stroke(line, 2, { class: "dashed", stroke: COLOURS.red }));
    shapes.push(stroke(centre, 9 / unit, { class: "square", stroke: COLOURS.red }), stroke(centre, 5 / unit, { class: "square", stroke: "white" }));
  } else if (SWITCHES.includes(kind)) {
    shapes.push(stroke(line, 1.6), stroke(centre, kind === "disconnector" ? 4 : 7, { class: "square" }));
  } else if (kind === "transformer") {
    shapes.push(stroke(line, 2), stroke(centre, 13), stroke(centre, 5.5, { stroke: "white" }));
  } else if (kind === "busbar") {
    shapes.push(stroke(line, at[0] === at[2] && at[1] === at[3] ? 12 : 4, { class: "square" }));
  } else {
    shapes.push(stroke(line, kind === "feeder" ? 9 : Math.max(4, 2.2 / unit)));
  }
  partNodes[index] = element("g", { "data-part": index }, element("title", {}, `${kind} ${parts.id[index]}`), ...shapes);
}

/** `select` gets the component and the load that the user picks, each as a position or -1. */
export function drawDiagram(select) {
  const { wires, tie_wires: tieWires, sources } = data.diagram;
  const layer = (index) => (parts.normally_open?.[index] ? 3 : parts.kind[index] === "transformer" ? 2 : SWITCHES.includes(parts.kind[index]) ? 0 : 1);
  const order = range(parts.id.length).sort((a, b) => layer(a) - layer(b));
  order.forEach(drawPart);
  const loadNodes = loads.at.map((at, index) =>
    element("g", { "data-load": index }, element("title", {}, `load ${loads.id[index]}`), stroke(dot(at), 8, { stroke: "white" }), stroke(dot(at), 6, { stroke: COLOURS.ink })));
  const svg = byId("diagram");
  svg.append(stroke(wires.map(segment).join(""), 1.4, { stroke: COLOURS.grey }), stroke(tieWires.map(segment).join(""), 1.4 / unit, { stroke: COLOURS.red, class: "dashed" }));
  svg.append(element("g", { id: "marks" }));
  for (const at of sources) svg.append(stroke(dot(at), 15 / unit, { stroke: COLOURS.ink, class: "square" }));
  for (const node of [...order.map((index) => partNodes[index]), ...loadNodes]) svg.append(node);
  enableZoom(svg, select);
}

export function showLegend(title, entries) {
  const swatch = (text, colour, shape = "", border = colour) =>
    element("span", {}, element("i", { class: shape, style: `background:${colour};border-color:${border}` }), text);
  const symbols = [swatch("open tie", "white", "", COLOURS.red), swatch(data.diagram.detailed ? "load" : "its loads", COLOURS.ink, "round")];
  if (data.diagram.detailed) symbols.push(swatch("source", COLOURS.ink), swatch("transformer", "white", "round", COLOURS.grey));
  byId("legend").replaceChildren(element("b", {}, title), ...entries.map(([text, colour]) => swatch(text, colour)), ...symbols);
}

export function paint(colourOf) {
  partNodes.forEach((node, index) => node.setAttribute("stroke", colourOf(index)));
}

export function colourByIndex(key) {
  const values = parts[key].filter((value) => value > 0).sort((a, b) => a - b);
  const rounded = (share) => Number(values[Math.floor(share * values.length)].toPrecision(2));
  const limits = values.length ? [...new Set([0.3, 0.6, 0.8, 0.93].map(rounded))] : [];
  const colours = RISING.slice(RISING.length - limits.length - 1);
  paint((index) => (parts[key][index] > 0 ? colours[limits.filter((limit) => parts[key][index] >= limit).length] : COLOURS.grey));
  const names = [...limits.slice(0, 1).map((limit) => `under ${format(limit)}`), ...limits.map((limit) => `from ${format(limit)}`)];
  showLegend(`${data.currency} ${key === "potential" ? "a year" : "a failure"}`, [["none", COLOURS.grey], ...names.map((name, step) => [name, colours[step]])]);
}

export function mark(halos) {
  byId("marks").replaceChildren(...halos.filter(([d]) => d).map(([d, colour]) => stroke(d, 19, { stroke: colour, opacity: 0.75 })));
}

function enableZoom(svg, select) {
  const whole = [0, 0, ...data.diagram.size];
  let [view, grip, moved] = [whole, null, false];
  const show = (box) => svg.setAttribute("viewBox", (view = box).join(" "));
  const zoom = (factor, x = view[0] + view[2] / 2, y = view[1] + view[3] / 2) =>
    show([x - (x - view[0]) * factor, y - (y - view[1]) * factor, view[2] * factor, view[3] * factor]);
  const place = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  show(whole);
  byId("zoom-in").onclick = () => zoom(0.6);
  byId("zoom-out").onclick = () => zoom(1 / 0.6);
  byId("zoom-reset").onclick = () => show(whole);
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, place(event).x, place(event).y);
  }, { passive: false });
  svg.onpointerdown = (event) => { [grip, moved] = [place(event), false]; };
  svg.onpointermove = (event) => {
    if (!grip || !event.buttons) return;
    const [dx, dy] = [grip.x - place(event).x, grip.y - place(event).y];
    moved ||= Math.hypot(dx, dy) > view[2] / 200;
    if (moved) show([view[0] + dx, view[1] + dy, view[2], view[3]]);
  };
  svg.onclick = (event) => {
    const { part, load } = event.target.closest("g")?.dataset ?? {};
    if (!moved) select(part === undefined ? -1 : Number(part), load === undefined ? -1 : Number(load));
  };
  byId("find").oninput = (event) => select(parts.id.indexOf(event.target.value.trim()), loads.id.indexOf(event.target.value.trim()));
}
