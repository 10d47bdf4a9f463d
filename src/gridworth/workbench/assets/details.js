// The panel beside the diagram: the costliest components, or all about the thing that is chosen.

import { counted, figure, make } from "../../report/assets/diagram-elements.js";
import { duration, showSwitching } from "../../report/assets/diagram-switching.js";
import { baseline, button, change, current, fill, money, table } from "./figures.js";
import { changesFor, showForm } from "./forms.js";
import { act, byId, shared, view } from "./server.js";

let [turn, whenRanked] = [0, () => {}];
document.addEventListener("ranked", () => whenRanked());

/** Part of the panel that needs the ranking, and is filled when that has come. */
function withRanking(drawn, content) {
  const holder = make("div");
  whenRanked = () => drawn.ranking && fill(holder, ...content(drawn.ranking));
  whenRanked();
  if (!drawn.isAfterChange || !drawn.diagram.selected || !shared.state.is_slow) drawn.rank();
  return holder;
}

const link = (diagram, thing) => button(thing.id, () => diagram.select(thing), { class: "diagram-link" });

/** What the last change did by itself, which the indices above do not tell after several. */
function lastChange() {
  const [now, before] = [current(), shared.state.steps.at(-2)];
  if (now === baseline() || !before?.system) return null;
  const saved = before.system.interruption_cost - now.system.interruption_cost - now.yearly_cost;
  const rows = [["interruption_cost", "Customers' cost"], ["saifi", "SAIFI"], ["saidi", "SAIDI"]].map(([key, name]) => [name, change(key, before.system[key], now.system[key])]);
  if (now.cost) rows.push([`Payback of ${figure(now.cost)}`, saved > 1e-9 * now.cost ? counted(Number((now.cost / saved).toPrecision(2)), "year") : "never"]);
  return make("div", { class: "last-change" }, make("div", { class: "heading" }, make("b", {}, now.label), button("Undo", () => act("undo"))), table(null, rows));
}

/** An imported network's figures look as firm as any, though its rates and costs were only filled in. */
function assumed({ assumptions }) {
  const isMadeUp = assumptions.some(({ subject, text }) => subject === "costs" && text.includes("placeholder"));
  return assumptions.length > 0 && make("p", { class: isMadeUp ? "caution" : "soft" }, isMadeUp && make("b", {}, "Some costs are placeholders. "),
    "The figures rest on ", make("a", { href: "#tables" }, counted(assumptions.length, "assumption")), isMadeUp ? ". Put in your own before you decide anything." : ".");
}

function overview(drawn) {
  const { diagram } = drawn;
  const { components, loads } = diagram.scene;
  const customers = loads.customers.reduce((sum, count) => sum + count, 0);
  const costliest = (ranking) => {
    const isPriced = current().system.interruption_cost > 0;
    const values = isPriced ? ranking.potential : ranking.saidi_potential.map((hours) => 60 * hours);
    const rows = [...values.keys()].filter((index) => values[index] > 0).sort((a, b) => values[b] - values[a]).slice(0, 10);
    const cells = (index) => [link(diagram, diagram.scene.thing("components", index)), components.kind[index], values[index]];
    return rows.length ? [make("h3", {}, "Where customers lose most"), table(["Component", "Kind", isPriced ? money(" a year") : "SAIDI, min"], rows.map(cells), 2)] : [];
  };
  return [
    make("h2", {}, "What if…"),
    make("p", {}, "Click a line or a switch to see what a fault in it does. You can then add a switch or a tie, bury the line, move an open point or change a rate."),
    assumed(shared.state),
    withRanking(drawn, costliest),
    make("p", { class: "soft" }, `${counted(components.id.length, "component")} supply ${counted(customers, "customer")} at ${counted(loads.id.length, "load")}. Drag to move, and scroll to zoom. With the keyboard, use the arrows and Enter.`),
    ...shared.state.notes.map((note) => make("p", { class: "caution" }, note)),
  ];
}

function title(diagram, about) {
  const close = button("×", () => diagram.select(null), { class: "close", "aria-label": "Back to the overview", title: "Back to the overview" });
  return make("div", { class: "heading" }, make("div", {}, make("h2", {}, diagram.selected.id), make("span", { class: "soft" }, about)), close);
}

function whatIf(drawn, about) {
  const open = (name) => showForm(name, about, drawn, () => showDetails(drawn));
  return [make("h3", {}, "What if…"), make("div", { class: "what-if" }, changesFor(about).map(([name, text]) => button(text, () => open(name))))];
}

function aboutEnd(drawn) {
  const { diagram, network: { loads, loads_before: before } } = drawn;
  const { table: name, index } = diagram.selected;
  const node = diagram.scene.nodes.id[diagram.scene[name].node[index]];
  if (name === "sources") return [title(diagram, `source at ${node}`), ...whatIf(drawn, { ends: [node] })];
  const figures = [["failure_rate", "Interruptions a year"], ["outage_hours", "Hours a year"], ["interruption_cost", money(" a year")]];
  const rows = figures.map(([key, text]) => [text, [figure(loads[key][index]), make("small", {}, current() !== baseline() && change(key, before[key][index], loads[key][index]))]]);
  return [title(diagram, `load on feeder ${loads.feeder[index]}`), table(null, [["Customers", diagram.scene.loads.customers[index]], ...rows]), ...whatIf(drawn, { ends: [node] })];
}

function aboutComponent(drawn, about, switching) {
  const { diagram } = drawn;
  const { index } = diagram.selected;
  const words = [diagram.scene.describe(diagram.selected), about.type !== about.kind && about.type, about.length_km && `${figure(about.length_km)} km`];
  const fails = about.failure_rate > 0 ? `Fails ${figure(about.failure_rate)} times a year, and takes ${duration(about.repair_hours)} to repair.` : "It has no permanent failures in this study.";
  const costs = (ranking) => (ranking.potential[index] > 0 ? [make("p", {}, `Its faults cost customers ${figure(ranking.potential[index])} ${shared.state.currency} a year.`)] : []);
  return [title(diagram, words.filter(Boolean).join(" · ")), make("p", {}, fails), withRanking(drawn, costs), ...whatIf(drawn, about), make("h3", {}, "When it has a fault"), switching];
}

export async function showDetails(drawn) {
  const [{ diagram, isAfterChange }, mine, panel] = [drawn, ++turn, byId("details")];
  const { selected } = diagram;
  const put = (parts) => {
    fill(panel, (isAfterChange || !selected) && lastChange(), ...parts);
    panel.scrollTop = 0;
  };
  diagram.pick(null);
  if (selected?.table !== "components") return put(selected ? aboutEnd(drawn) : overview(drawn));
  const about = await view("component", { id: selected.id });
  if (mine !== turn) return;
  const switching = make("div", {}, make("p", { class: "soft" }, "Working out the switching…"));
  put(aboutComponent(drawn, about, switching));
  const showPlan = async () => {
    const plan = await view("switching", { id: selected.id });
    if (mine === turn && switching.isConnected) fill(switching, showSwitching(diagram, plan, about.repair_hours));
  };
  // Just after a change the diagram shows who gains, which the plan would cover.
  if (isAfterChange) fill(switching, button("Show the switching plan", showPlan));
  else await showPlan();
}
