// The diagram in the report: its colours, and the programme's work on it.

import { COLOURS, byId, category, data } from "./basics.js";
import { showDetails } from "./details.js";
import { Diagram } from "./diagram-canvas.js";
import { colourByPlan } from "./plans.js";

/** A component with several kinds of work gets the colour of the first. */
function colourByProgramme(diagram) {
  const { work, components } = data.work;
  const [names, colours] = [[], new Map()];
  work.forEach((name, row) => {
    const fresh = components[row].filter((id) => !colours.has(id));
    if (fresh.length && !names.includes(name)) names.push(name);
    for (const id of fresh) colours.set(id, category(names.indexOf(name)));
  });
  diagram.colourByGroup("The first work on each", names.map((name, at) => [name, category(at)]), (row) => colours.get(diagram.scene.components.id[row]));
}

function showWork(diagram, row) {
  const marks = data.work.components[row].map((id) => diagram.scene.named("components", id)).filter(Boolean).map((thing) => ({ ...thing, colour: COLOURS.blue }));
  diagram.select(null);
  diagram.highlight({ title: data.work.work[row], entries: [[data.work.where[row], COLOURS.blue]], marks });
  diagram.reveal(marks);
}

/** Returns the function that applies the chosen colouring. */
export function showNetwork() {
  const diagram = new Diagram(byId("diagram"), { onSelect: (thing) => showDetails(diagram, thing) });
  diagram.show(data.diagram.drawing);
  diagram.tools.append(byId("colouring"));
  const colourings = {
    programme: () => colourByProgramme(diagram),
    plan: () => colourByPlan(diagram),
    potential: () => diagram.colourByValue(`${data.currency} a year`, data.diagram.parts.potential),
    hazard: () => diagram.colourByValue(`${data.currency} a failure`, data.diagram.parts.hazard),
    outage_hours: () => diagram.colourByValue("Hours a year", data.diagram.loads.outage_hours, "loads"),
  };
  const recolour = () => { diagram.select(null); colourings[byId("colour").value](); };
  byId("colour").onchange = recolour;
  for (const link of document.querySelectorAll("[data-work]")) link.onclick = () => showWork(diagram, Number(link.dataset.work));
  recolour();
  return recolour;
}
