// The front, and all that follows the chosen plan. Row 0 of the plans is today, so a plan's id is its row.

import { COLOURS, byId, data, element, format, literal, range, withUnit } from "./basics.js";
import { chart } from "./charts.js";
import { saveCsv, showTable, smallTable } from "./tables.js";

export const policy = data.policy;
const plans = policy?.plans;
const offered = Object.keys(policy?.work ?? {}).map(Number).sort((a, b) => plans[policy.keys[0]][a] - plans[policy.keys[0]][b]); // the plans whose work lists the page holds
const isOnFront = (plan) => plan > 0 && plan !== policy.off_front;
let chosenPlan = policy?.first;

function levelColours() {
  const palettes = [[COLOURS.orange, COLOURS.red, COLOURS.pink, "#8a6d00"], [COLOURS.blue, COLOURS.sky, COLOURS.green, COLOURS.ink]];
  return policy.is_more.map((isMore, level) => palettes[Number(isMore)][policy.is_more.slice(0, level).filter((other) => other === isMore).length % 4]);
}

function workList(plan) {
  const columns = policy.work[plan] ?? Object.fromEntries(policy.work_keys.map((key) => [key, []]));
  return { headings: policy.headings, columns, rows: columns.component.length };
}

/** From each component that the plan changes to its place in `policy.levels`. */
function levelsOf(plan) {
  const { component, level } = workList(plan).columns;
  return new Map(component.map((id, row) => [id, policy.levels.indexOf(level[row])]));
}

export function colourByPlan(diagram) {
  const [levels, colours] = [levelsOf(chosenPlan), levelColours()];
  diagram.colourByGroup(plans.plan[chosenPlan], policy.levels.map((name, level) => [name, colours[level]]), (row) => colours[levels.get(diagram.scene.components.id[row])]);
}

function namedPlans() {
  const rows = range(plans.plan.length).filter((row) => !row || plans.labels[row]);
  const headings = { ...policy.headings, plan: ["Plan", ""], changes: ["Changes", ""], gap: ["Gap", "%"], chance: ["Chance of beating today", "%"] };
  const keys = ["plan", ...policy.keys, "changes", "gap", "chance"].filter((key) => plans[key]);
  showTable(byId("named-plans"), { headings, columns: Object.fromEntries(keys.map((key) => [key, rows.map((row) => plans[key][row])])), rows: rows.length });
}

function frontChart() {
  const [spent] = policy.keys;
  const points = (rows, name, marker, more = {}) => ({
    name, marker, mode: "markers", x: rows.map((row) => plans[spent][row]), y: rows.map((row) => plans.interruption_cost[row]),
    customdata: rows, text: rows.map((row) => literal(plans.plan[row])), hovertemplate: "%{text}<br>maintenance %{x:,.0f}<br>interruptions %{y:,.0f}<extra></extra>", ...more,
  });
  const silent = { hoverinfo: "skip", hovertemplate: null };
  return chart("front", [
    points(range(plans.plan.length).filter(isOnFront), "", {}, { mode: "lines", line: { color: COLOURS.sky, width: 1.5, shape: "hv" }, showlegend: false, ...silent }),
    points(offered.filter((row) => isOnFront(row) && !plans.beats_today[row]), "Best plans", { size: 8, color: COLOURS.sky }),
    points(offered.filter((row) => isOnFront(row) && plans.beats_today[row]), "Better than today on both counts", { size: 8, color: COLOURS.blue }),
    points([policy.first], "The programme", { size: 12, color: COLOURS.green, symbol: "star" }),
    points([0], "Today", { size: 14, color: COLOURS.red, symbol: "diamond" }),
    points([chosenPlan], "Chosen", { size: 18, color: COLOURS.ink, symbol: "circle-open", line: { width: 2 } }, silent),
  ], withUnit(policy.headings[spent]), withUnit(policy.headings.interruption_cost), { height: 430, uirevision: "kept" });
}

function matrixChart() {
  const levels = offered.map(levelsOf);
  const changed = data.importance.id.filter((id) => levels.some((own) => own.has(id)));
  const rows = changed.filter((_, at) => at % Math.ceil(changed.length / 30) === 0);
  if (!rows.length) return byId("matrix").remove();
  const [names, colours] = [[policy.today, ...policy.levels].map(literal), ["#e6eaef", ...levelColours()]];
  const z = rows.map((id) => levels.map((own) => 1 + (own.get(id) ?? -1)));
  const cells = {
    type: "heatmap", z, zmin: -0.5, zmax: names.length - 0.5, showscale: false, xgap: 1, ygap: 1,
    colorscale: colours.flatMap((colour, at) => [[at / names.length, colour], [(at + 1) / names.length, colour]]),
    text: z.map((line, row) => line.map((level, at) => `${literal(plans.plan[offered[at]])}<br>${literal(rows[row])}: ${names[level]}`)), hovertemplate: "%{text}<extra></extra>",
  };
  const keys = names.map((name, at) => ({ name, x: [null], y: [null], mode: "markers", marker: { color: colours[at], symbol: "square", size: 12 } }));
  chart("matrix", [cells, ...keys], "Plans, from the cheapest to the most reliable", "", {
    height: 120 + 13 * Math.max(rows.length, 8), showlegend: true,
    xaxis: { showgrid: false, zeroline: false, range: [-0.5, offered.length - 0.5], tickvals: [offered.indexOf(policy.first)], ticktext: ["▲ the programme"] },
    yaxis: { range: [rows.length - 0.5, -0.5], tickvals: range(rows.length), ticktext: rows.map(literal), tickfont: { size: 10 }, showgrid: false, zeroline: false },
  });
}

function proofOf(plan) {
  if (plans.gap[plan] === 0) return isOnFront(plan) ? "No plan is better for this budget." : "No plan that holds the indices costs less in all.";
  const late = plans.status[plan] === "time_limit" ? "Time ran out. " : "";
  return late + (plans.gap[plan] === null ? "It is not proven to be the best." : `It may miss at most ${format(Math.max(100 * plans.gap[plan], 0.1), 2)} % of the possible saving.`);
}

function choosePlan(plan) {
  byId("plan").value = chosenPlan = plan;
  const rows = policy.keys.map((key) => [`${policy.headings[key][0]} (${policy.headings[key][1]})`, plans[key][0], plans[key][plan]]);
  const text = plan ? `It changes the level of ${format(plans.changes[plan])} component${plans.changes[plan] === 1 ? "" : "s"}. ${proofOf(plan)}` : "";
  byId("plan-figures").replaceChildren(element("h3", {}, plans.plan[plan]), smallTable(["", "Today", "Plan"], rows), element("p", {}, text));
  showTable(byId("work-list"), workList(plan));
  return frontChart();
}

export function showPolicy(recolour) {
  const choose = (plan) => { choosePlan(plan); byId("colour").value = "plan"; recolour(); };
  const labelledFirst = [0, ...offered.filter((plan) => plans.labels[plan]), ...offered.filter((plan) => !plans.labels[plan])];
  byId("plan").append(...labelledFirst.map((plan) => element("option", { value: plan }, plans.plan[plan])));
  byId("plan").onchange = (event) => choose(Number(event.target.value));
  byId("save").onclick = () => saveCsv(workList(chosenPlan), `work-list-plan-${chosenPlan}.csv`);
  namedPlans();
  choosePlan(chosenPlan).then((front) => front.on("plotly_click", (event) => choose(event.points[0].customdata)));
  matrixChart();
}
