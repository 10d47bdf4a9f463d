// The front, and all that follows the chosen plan. Row 0 of the plans' table is today, so a plan's id is its row.

import { COLOURS, byId, data, element, format, literal, range, withUnit } from "./basics.js";
import { chart } from "./charts.js";
import { paint, parts, showLegend } from "./diagram.js";
import { saveCsv, showTable, smallTable } from "./tables.js";

export const policy = data.policy;
const plans = data.tables.Plans?.columns;
let chosenPlan = policy?.first;

/** The position in `policy.change_level` of what the plan does to a component, or -1. */
function changeOf(plan, component) {
  const option = plan ? policy.options[plan - 1].charCodeAt(component) - 48 : 0;
  return option ? policy.first_change[component] + option - 1 : -1;
}

function levelColours() {
  const palettes = { 1: [COLOURS.blue, COLOURS.sky, COLOURS.green, COLOURS.ink], "-1": [COLOURS.orange, COLOURS.red, COLOURS.pink, "#8a6d00"] };
  return policy.level_direction.map((direction, level) => palettes[direction][policy.level_direction.slice(0, level).filter((other) => other === direction).length % 4]);
}

function workList(plan) {
  const rows = range(policy.ids.length).filter((component) => changeOf(plan, component) >= 0).map((component, at) => {
    const [change, effect] = [changeOf(plan, component), policy.effects[plan - 1][at]];
    const cost = policy.change_cost[change];
    return [policy.ids[component], policy.feeders[policy.feeder[component]], policy.levels[policy.change_level[change]], cost, effect, Number((-cost - effect).toPrecision(7))];
  }).sort((a, b) => b[5] - a[5]);
  const columns = Object.fromEntries(Object.keys(policy.headings).map((key, at) => [key, rows.map((row) => row[at])]));
  return { headings: policy.headings, columns, rows: rows.length };
}

export function colourByPlan() {
  if (data.diagram.detailed) {
    const [position, colours] = [new Map(policy.ids.map((id, at) => [id, at])), levelColours()];
    paint((part) => (position.has(parts.id[part]) && colours[policy.change_level[changeOf(chosenPlan, position.get(parts.id[part]))]]) || COLOURS.grey);
    return showLegend(planName(chosenPlan), [["as today", COLOURS.grey], ...policy.levels.map((name, level) => [name, colours[level]])]);
  }
  const [{ feeder, maintenance_cost: cost }, spent] = [workList(chosenPlan).columns, new Map()];
  feeder.forEach((name, row) => spent.set(name, (spent.get(name) ?? 0) + cost[row]));
  paint((part) => [COLOURS.orange, COLOURS.grey, COLOURS.blue][1 + Math.sign(spent.get(parts.id[part]) ?? 0)]);
  showLegend(planName(chosenPlan), [["spends more", COLOURS.blue], ["as today", COLOURS.grey], ["spends less", COLOURS.orange]]);
}

const planName = (plan) => (plan ? `Plan ${plan}${plans.labels[plan] ? ` (${plans.labels[plan]})` : ""}` : "Today");

function frontChart() {
  const points = (rows, name, marker, more = {}) => ({
    name, marker, mode: "markers", x: rows.map((row) => plans.maintenance_cost[row]), y: rows.map((row) => plans.interruption_cost[row]),
    customdata: rows, text: rows.map(planName), hovertemplate: "%{text}<br>maintenance %{x:,.0f}<br>interruptions %{y:,.0f}<extra></extra>", ...more,
  });
  const [all, { headings }] = [range(plans.id.length).slice(1), data.tables.Plans];
  const size = all.length > 60 ? 6 : 9;
  return chart("front", [
    points(all.filter((row) => !plans.beats_today[row]), "Best plans", { size, color: COLOURS.sky }),
    points(all.filter((row) => plans.beats_today[row]), "Better than today on both counts", { size, color: COLOURS.blue }),
    points([0], "Today", { size: 14, color: COLOURS.red, symbol: "diamond" }),
    points([chosenPlan], "Chosen", { size: 18, color: COLOURS.ink, symbol: "circle-open", line: { width: 2 } }, { hoverinfo: "skip", hovertemplate: null }),
  ], withUnit(headings.maintenance_cost), withUnit(headings.interruption_cost), { height: 430, uirevision: "kept" });
}

function matrixChart() {
  const position = new Map(policy.ids.map((id, at) => [id, at]));
  const rows = data.tables.Components.columns.id.filter((id) => position.has(id)).slice(0, 60).map((id) => position.get(id));
  const [names, colours] = [[policy.today, ...policy.levels].map(literal), ["#e6eaef", ...levelColours()]];
  const z = rows.map((component) => policy.options.map((_, plan) => 1 + (policy.change_level[changeOf(plan + 1, component)] ?? -1)));
  const cells = {
    type: "heatmap", z, x0: 1, dx: 1, zmin: -0.5, zmax: names.length - 0.5, showscale: false, ygap: 1,
    colorscale: colours.flatMap((colour, at) => [[at / names.length, colour], [(at + 1) / names.length, colour]]),
    text: z.map((line, row) => line.map((level) => `${literal(policy.ids[rows[row]])}: ${names[level]}`)), hovertemplate: "plan %{x}<br>%{text}<extra></extra>",
  };
  const keys = names.map((name, at) => ({ name, x: [null], y: [null], mode: "markers", marker: { color: colours[at], symbol: "square", size: 12 } }));
  chart("matrix", [cells, ...keys], "Plan, from the cheapest to the most reliable", "Component", {
    height: 120 + 12 * Math.max(rows.length, 8), showlegend: true, xaxis: { showgrid: false, zeroline: false, ...(policy.options.length < 12 && { dtick: 1 }) },
    yaxis: { range: [rows.length - 0.5, -0.5], tickvals: range(rows.length), ticktext: rows.map((row) => literal(policy.ids[row])), tickfont: { size: 10 }, showgrid: false, zeroline: false },
  });
}

function choosePlan(plan) {
  byId("plan").value = chosenPlan = plan;
  const { headings } = data.tables.Plans;
  const rows = ["maintenance_cost", "interruption_cost", "total_cost", "saifi", "saidi"].map((key) => [`${headings[key][0]} (${headings[key][1]})`, plans[key][0], plans[key][plan]]);
  const proof = plans.gap[plan] === 0 ? "No plan is better for this budget." : `It may miss at most ${format(100 * (plans.gap[plan] ?? 1), 2)} % of the possible saving.`;
  const text = plan ? `It changes the level of ${format(plans.changes[plan])} components. ${proof}` : "";
  byId("plan-figures").replaceChildren(element("h3", {}, planName(plan)), smallTable(["", "Today", "Plan"], rows), element("p", {}, text));
  showTable(byId("work-list"), workList(plan));
  return frontChart();
}

export function showPolicy(recolour) {
  const choose = (plan) => { choosePlan(plan); byId("colour").value = "plan"; recolour(); };
  const labelledFirst = range(plans.id.length).sort((a, b) => (b === 0 || !!plans.labels[b]) - (a === 0 || !!plans.labels[a]));
  byId("plan").append(...labelledFirst.map((plan) => element("option", { value: plan }, planName(plan))));
  byId("plan").onchange = (event) => choose(Number(event.target.value));
  byId("save").onclick = () => saveCsv(workList(chosenPlan), `work-list-plan-${chosenPlan}.csv`);
  choosePlan(chosenPlan).then((front) => front.on("plotly_click", (event) => choose(event.points[0].customdata)));
  matrixChart();
}
