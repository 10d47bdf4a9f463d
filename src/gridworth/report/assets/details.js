// The panel beside the diagram.

import { COLOURS, byId, data, element, range } from "./basics.js";
import { showSwitching } from "./diagram-switching.js";
import { smallTable } from "./tables.js";

const { parts, loads, causes, plans, plan_of: planOf } = data.diagram;

export function showDetails(diagram, thing) {
  const about = { components: aboutPart, loads: aboutLoad }[thing?.table] ?? overview;
  byId("details").replaceChildren(...about(diagram, thing));
}

function link(diagram, id) {
  const thing = diagram.scene.named("components", id);
  if (!thing) return id;
  const button = element("button", { type: "button", class: "diagram-link" }, id);
  button.onclick = () => diagram.select(thing);
  return button;
}

function overview(diagram) {
  const { id } = diagram.scene.components;
  const costliest = range(id.length).filter((index) => parts.potential[index] > 0).sort((a, b) => parts.potential[b] - parts.potential[a]);
  const rows = costliest.slice(0, 15).map((index) => [link(diagram, id[index]), parts.potential[index]]);
  return [element("h3", {}, "The costliest components"), smallTable(["", `${data.currency} a year`], rows)];
}

function unpacked({ steps, waiting, notes }, ids) {
  const reasons = waiting.flatMap(([reason, limit, rows]) => rows.map((row) => ({ id: ids[row], reason, limit })));
  return { steps: steps.map((step) => ({ ...step, restored: step.restored.map((row) => ids[row]) })), waiting: reasons.map(({ id }) => id), reasons, notes };
}

function aboutPart(diagram, { index, id }) {
  const { kind, normally_open: isOpen } = diagram.scene.components;
  const hasMore = parts.potential[index] > 1.01 * parts.failure_rate[index] * parts.hazard[index];
  const figures = parts.hazard[index] === null ? element("p", {}, "It has no failures in this study.") : smallTable(null, [
    ["Failures a year", parts.failure_rate[index]],
    [`One failure (${data.currency})`, parts.hazard[index]],
    [`A year${hasMore ? ", with its other outages" : ""} (${data.currency})`, parts.potential[index]],
  ]);
  const work = range(data.work.work.length).filter((row) => data.work.components[row].includes(id)).map((row) => data.work.work[row]);
  const plan = plans[planOf[index]];
  return [
    element("h3", {}, `${id} (${isOpen[index] ? "open " : ""}${kind[index]})`),
    figures,
    work.length ? element("p", {}, element("b", {}, "In the programme: "), work.join("; ")) : "",
    element("h4", {}, "After a fault in it"),
    plan ? showSwitching(diagram, { ...unpacked(plan, diagram.scene.loads.id), component: id }, parts.repair_hours[index])
      : element("p", {}, "In a network of this size, the page holds the switching only for the costliest components. The command gridworth restore gives it for any."),
  ];
}

function aboutLoad(diagram, { index, id }) {
  const content = [element("h3", {}, `Load ${id}`), smallTable(null, [
    ["Customers", diagram.scene.loads.customers[index]],
    ["Interruptions a year", loads.failure_rate[index]],
    ["Hours a year", loads.outage_hours[index]],
    [`Cost a year (${data.currency})`, loads.interruption_cost[index]],
  ])];
  if (!causes) return [...content, element("p", {}, "In a network of this size, the page does not hold each load's causes. The command gridworth assess with --load gives them.")];
  const [names, rates, hours] = causes[index];
  if (!names.length) return [...content, element("p", {}, "Nothing in the model interrupts it for long.")];
  const marks = names.map((name) => diagram.scene.named("components", name)).filter(Boolean).map((thing) => ({ ...thing, colour: COLOURS.orange }));
  diagram.highlight({ title: `Load ${id}`, entries: [["interrupts it most", COLOURS.orange]], marks });
  const rows = names.map((name, row) => [link(diagram, name), rates[row], hours[row]]);
  return [...content, element("p", {}, "What interrupts it most. An overlap counts for each of its members."), smallTable(["Cause", "Times a year", "Hours a year"], rows)];
}
