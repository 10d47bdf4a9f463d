// The panel beside the diagram.

import { COLOURS, byId, data, element, format, range } from "./basics.js";
import { dot, loads, mark, parts, segment } from "./diagram.js";
import { smallTable } from "./tables.js";

const MOST_LISTED = 200;

export function select(part, load) {
  const index = Math.max(part, load);
  if (index < 0) mark([]);
  const content = index < 0 ? overview() : !data.diagram.detailed ? aboutFeeder(index) : part >= 0 ? aboutPart(part) : aboutLoad(load);
  byId("details").replaceChildren(...content);
}

function overview() {
  const costliest = range(parts.id.length).filter((index) => parts.potential[index] > 0).sort((a, b) => parts.potential[b] - parts.potential[a]);
  const rows = costliest.slice(0, 12).map((index) => [parts.id[index], parts.potential[index]]);
  return [element("h3", {}, `The costliest ${data.diagram.detailed ? "components" : "feeders"}`), smallTable(["", `${data.currency} a year`], rows)];
}

/** For each load that one failure of the component interrupts: the chance, and the mean hours if it does. */
function interruptedBy(part) {
  const effects = data.diagram.effects;
  const repair = parts.repair_hours[part] * effects.repair_factor;
  const found = new Map();
  for (const [event, share] of effects.ways[part]) {
    for (let row = effects.start[event]; row < effects.start[event + 1]; row++) {
      const [chance, hours] = [share * effects.probability[row], Math.min(effects.hours[row] ?? Infinity, repair)];
      for (const load of effects.load_order.slice(effects.first_load[row], effects.end_load[row])) {
        const sums = found.get(load) ?? { load, chance: 0, hours: 0 };
        found.set(load, { load, chance: sums.chance + chance, hours: sums.hours + chance * hours });
      }
    }
  }
  const entries = [...found.values()].map((sums) => ({ ...sums, hours: sums.hours / sums.chance }));
  return entries.map((entry) => ({ ...entry, waits: entry.hours > repair * 0.999 })).sort((a, b) => b.chance * b.hours - a.chance * a.hours);
}

function aboutPart(part) {
  const hit = interruptedBy(part);
  const dots = (waits) => hit.filter((entry) => entry.waits === waits).map((entry) => dot(loads.at[entry.load])).join("");
  mark([[dots(false), COLOURS.sky], [dots(true), COLOURS.orange], [segment(parts.at[part]) + "h0.001", COLOURS.pink]]);
  const title = element("h3", {}, `${parts.id[part]} (${parts.normally_open[part] ? "open " : ""}${parts.kind[part]})`);
  if (parts.repair_hours[part] === null) return [title, element("p", {}, "It has no permanent failures in this study.")];
  const figures = smallTable(null, [
    ["Failures a year", parts.failure_rate[part]],
    ["Repair (h)", parts.repair_hours[part]],
    [`One failure (${data.currency})`, parts.hazard[part]],
    [`A year (${data.currency})`, parts.potential[part]],
  ]);
  if (!hit.length) return [title, figures, element("p", {}, "Alone, its failure interrupts nobody.")];
  const customers = hit.reduce((sum, entry) => sum + loads.customers[entry.load], 0);
  const rows = hit.slice(0, MOST_LISTED).map((entry) => [loads.id[entry.load], entry.hours, `${format(100 * entry.chance, 3)} %`]);
  const text = `Its failure can interrupt ${format(hit.length)} of the loads, with ${format(customers)} customers. Orange ones wait for the repair, and blue ones for switching.`;
  return [title, figures, element("p", {}, text), smallTable(["Load", "Hours", "Chance"], rows), hit.length > MOST_LISTED ? "and more" : ""];
}

function loadFigures(load) {
  return smallTable(null, [
    ["Customers", loads.customers[load]],
    ["Interruptions a year", loads.failure_rate[load]],
    ["Hours a year", loads.outage_hours[load]],
    [`Cost a year (${data.currency})`, loads.interruption_cost[load]],
  ]);
}

function aboutLoad(load) {
  const causes = loads.causes[load];
  const drawn = causes.filter(([cause]) => typeof cause === "number").map(([cause]) => segment(parts.at[cause]) + "h0.001");
  mark([[drawn.join(""), COLOURS.orange], [dot(loads.at[load]), COLOURS.pink]]);
  const rows = causes.map(([cause, rate, hours]) => [typeof cause === "number" ? parts.id[cause] : cause, rate, hours]);
  const text = rows.length ? "What interrupts it most, marked orange. An overlap counts for each of its members." : "Nothing in the model interrupts it for long.";
  return [element("h3", {}, `Load ${loads.id[load]}`), loadFigures(load), element("p", {}, text), rows.length ? smallTable(["Cause", "Times a year", "Hours a year"], rows) : ""];
}

function aboutFeeder(feeder) {
  mark([[segment(parts.at[feeder]), COLOURS.pink]]);
  return [element("h3", {}, `Feeder ${parts.id[feeder]}`), loadFigures(feeder), smallTable(["Costliest components", `${data.currency} a year`], parts.leading[feeder])];
}
