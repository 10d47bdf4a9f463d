// Puts the page together. It is the only module that acts on being loaded.

import { byId, data } from "./basics.js";
import { hazardChart, historyCharts, outlookChart, yearCharts } from "./charts.js";
import { showNetwork } from "./network.js";
import { policy, showPolicy } from "./plans.js";
import { showSchedule } from "./schedule.js";
import { showTable } from "./tables.js";

for (const holder of document.querySelectorAll("[data-table]")) showTable(holder, data.tables[holder.dataset.table]);
if (byId("outlook")) outlookChart();
const recolour = showNetwork();
if (policy) showPolicy(recolour);
if (data.schedule) showSchedule();
hazardChart();
if (byId("years")) yearCharts();
if (data.history) historyCharts();

// Charts do not follow the print layout by themselves.
matchMedia("print").addEventListener("change", () => {
  for (const figure of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(figure, { width: figure.clientWidth });
});
