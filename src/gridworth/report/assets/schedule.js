// The schedule: its calendar, and its charts.

import { COLOURS, byId, category, data, element, format, literal, range } from "./basics.js";
import { chart, yearAxis } from "./charts.js";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function calendar(years) {
  const { calendar: entries, months, is_dated: isDated } = data.schedule;
  const actions = [...new Set(entries.map(([, action]) => action))];
  const cells = range(12 * years.year.length).map((month) => element("td", month < months ? {} : { class: "beyond" }));
  for (const [month, action, count, names] of entries) {
    const title = names.join(", ") + (count > names.length ? ` and ${format(count - names.length)} more` : "");
    const entry = element("div", { title }, element("b", {}, action), ...(count > 2 ? [`× ${format(count)}`] : names).flatMap((text) => [" ", element("span", {}, text)]));
    const colour = category(actions.indexOf(action));
    Object.assign(entry.style, { borderColor: colour, background: `${colour}22` });
    cells[month - 1].append(entry);
  }
  const named = (year) => (isDated ? String(year) : `Year ${year}`);
  const busy = 1 + years.action_cost.findLastIndex((cost, at) => cost || years.actions[at]);
  const rows = years.year.slice(0, busy).map((year, at) => element("tr", {}, element("th", {}, named(year)),
    ...cells.slice(12 * at, 12 * at + 12), element("td", { class: "number" }, format(years.action_cost[at]))));
  if (busy < years.year.length) rows.push(element("tr", {}, element("th", {}, "Later"), element("td", { colspan: 13 }, `No work up to the end of ${named(years.year.at(-1)).toLowerCase()}.`)));
  const head = element("tr", {}, element("th"), ...MONTHS.map((name) => element("th", {}, name)), element("th", { class: "number" }, data.currency));
  byId("calendar").append(element("table", { class: "calendar" }, head, ...rows));
}

function rateChart(years) {
  const { rates, is_dated: isDated } = data.schedule;
  const first = isDated ? years.year[0] : 0;
  const traces = rates.map(([name, monthly]) => ({
    name: literal(name), x: monthly.map((_, at) => first + (at ? (at - 1) / 12 : -0.02 * years.year.length)), y: monthly, mode: "lines", line: { shape: "hv" }, hovertemplate: "%{y:.3r} a year",
  }));
  chart("rates", traces, isDated ? "Year" : "Years from now", "Failures a year", { showlegend: true, xaxis: yearAxis(years.year), yaxis: { rangemode: "tozero" } });
}

export function showSchedule() {
  const money = literal(data.currency);
  const [years, curves] = ["Schedule by year", "Cost curves"].map((name) => data.tables[name].columns);
  if (byId("calendar")) calendar(years);
  rateChart(years);
  // The search counts what the actions save after the horizon. Without that, the total would not be least at 0.5.
  const { doing_nothing: nothing, total_cost: own } = data.schedule;
  const net = (key) => curves[key].map((cost, at) => cost - curves.residual_value[at] - nothing);
  const costs = [[curves.action_cost, "Actions", "dot"], [net("outage_cost"), "Outages", "dash"], [net("total_cost"), "Total", "solid"]];
  chart("curves", [
    ...costs.map(([y, name, dash]) => ({ name, x: curves.weight, y, mode: "lines", line: { dash } })),
    { name: "The programme", x: [0.5], y: [own - nothing], mode: "markers", marker: { size: 11, color: COLOURS.ink, symbol: "diamond" } },
  ], "Weight of action cost", `Change from doing nothing (${money})`);
  const parts = [["interruption_cost", "Interruptions", COLOURS.orange], ["corrective_cost", "Repairs", COLOURS.green], ["action_cost", "Actions", COLOURS.blue]];
  chart("spending", parts.map(([key, name, color]) => ({ type: "bar", name, x: years.year, y: years[key], marker: { color } })),
    "Year", `Cost in the year (${money})`, { height: 280, barmode: "stack", xaxis: yearAxis(years.year) });
}
