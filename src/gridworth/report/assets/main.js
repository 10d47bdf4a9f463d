function recolour() {
  if (byId("colour").value === "plan") colourByPlan();
  else colourByIndex(byId("colour").value);
}

for (const holder of document.querySelectorAll("[data-table]")) showTable(holder, data.tables[holder.dataset.table]);
drawDiagram();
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
