// The charts that do not depend on the chosen plan.

import { CATEGORIES, COLOURS, byId, data, element, literal, range, withUnit } from "./basics.js";

export function chart(id, traces, xTitle, yTitle, { xaxis, yaxis, ...layout } = {}) {
  const axis = (text, more) => ({ title: { text, standoff: 10 }, automargin: true, gridcolor: "#e6eaef", zerolinecolor: "#c8d0d9", ticklabelstandoff: 4, exponentformat: "SI", ...more });
  return Plotly.react(byId(id), traces, {
    height: 380,
    margin: { t: 30, r: 16, b: 40, l: 50 },
    font: { family: "system-ui, sans-serif", size: 12.5, color: COLOURS.ink },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    colorway: CATEGORIES,
    hovermode: "closest",
    xaxis: axis(xTitle, xaxis),
    yaxis: axis(yTitle, yaxis),
    ...layout,
  }, { displayModeBar: false, responsive: true });
}

/** One trace for each value of a column. `make` gets a function that picks that value's rows from any column. */
function tracesBy(columns, key, make) {
  return [...new Set(columns[key])].map((name) => ({ name: literal(name), ...make((other) => columns[other].filter((_, row) => columns[key][row] === name)) }));
}

export function hazardChart() {
  const [columns, { headings }] = [data.importance, data.tables.Components];
  if (!columns.potential.some((value) => value > 0)) return byId("hazard").remove();
  const symbols = ["circle", "square", "diamond", "triangle-up", "cross", "x", "star"];
  const traces = tracesBy(columns, "kind", (pick) => ({
    x: pick("potential"), y: pick("hazard"), text: pick("id").map(literal), mode: "markers",
    hovertemplate: "%{text}<br>potential %{x:,.4r}<br>hazard %{y:,.4r}<extra></extra>",
  })).map((trace, at) => ({ ...trace, marker: { size: columns.id.length > 500 ? 5 : 8, opacity: 0.7, symbol: symbols[at % symbols.length] } }));
  const logarithmic = (key) => {
    const values = columns[key].filter((value) => value > 0);
    return { type: "log", ...(Math.max(...values) > 30 * Math.min(...values) && { dtick: 1 }) };
  };
  chart("hazard", traces, withUnit(headings.potential), withUnit(headings.hazard), { xaxis: logarithmic("potential"), yaxis: logarithmic("hazard"), showlegend: true });
}

export function yearCharts() {
  const { columns } = data.tables["Simulated years"];
  for (const measure of new Set(columns.measure)) {
    const rows = range(columns.measure.length).filter((row) => columns.measure[row] === measure && columns.upper[row] !== null);
    const bars = {
      type: "bar", x: rows.map((row) => (columns.lower[row] + columns.upper[row]) / 2), y: rows.map((row) => 100 * columns.share_of_years[row]),
      hovertemplate: "about %{x:,.3r}: %{y:.2r} % of years<extra></extra>",
    };
    chart(`years-${measure}`, [bars], withUnit(data.tables["Simulated percentiles"].headings[measure]), "Share of years (%)", { height: 270, bargap: 0.08 });
  }
}

export const yearAxis = (years) => ({ tickformat: "d", dtick: Math.ceil(years.length / 12) });

export function outlookChart() {
  const { year, saidi, baseline_saidi: nothing } = data.outlook;
  chart("outlook", [
    { name: "With no programme", x: year, y: nothing, line: { color: COLOURS.red, dash: "dash" } },
    { name: "With the programme", x: year, y: saidi, line: { color: COLOURS.blue } },
  ], "", "SAIDI (hours a year)", { height: 260, margin: { t: 26, r: 16, b: 24, l: 50 }, xaxis: yearAxis(year), yaxis: { rangemode: "tozero" } });
}

export function historyCharts() {
  const figures = data.history.map(([title]) => byId("history-charts").appendChild(element("div", {}, element("h3", {}, title), element("div", { class: "chart" }))).lastChild);
  data.history.forEach(([, traces, layout], at) => Plotly.newPlot(figures[at], traces, layout, { displayModeBar: false, responsive: true }));
}
