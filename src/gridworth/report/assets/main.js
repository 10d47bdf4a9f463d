// Puts the page together. It is the only module that acts on being loaded.

import { byId, data } from "./basics.js";
import { hazardChart, scheduleCharts, yearCharts } from "./charts.js";
import { select } from "./details.js";
import { colourByIndex, drawDiagram } from "./diagram.js";
import { colourByPlan, policy, showPolicy } from "./plans.js";
import { showTable } from "./tables.js";

function recolour() {
  if (byId("colour").value === "plan") colourByPlan();
  else colourByIndex(byId("colour").value);
}

for (const holder of document.querySelectorAll("[data-table]")) showTable(holder, data.tables[holder.dataset.table]);
drawDiagram(select);
byId("colour").onchange = recolour;
recolour();
select(-1, -1);
if (policy) showPolicy(recolour);
hazardChart();
if (byId("years")) yearCharts();
if (byId("schedule")) scheduleCharts();

// Charts do not follow the print layout by themselves.
matchMedia("print").addEventListener("change", () => {
  for (const figure of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(figure, { width: figure.clientWidth });
});
