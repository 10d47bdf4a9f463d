// A switching plan, as `gridworth.restore(study, component).to_dict()` gives it: marked on the diagram, and told in words.

import { counted, figure, make, swatch } from "./diagram-elements.js";

const [FAULT, OPENS, CLOSES, BACK, WAITS] = ["#c4122f", "#1d2733", "#00876c", "#1f83d6", "#e07b00"];
const MOST_NAMED = 8;
const REASONS = {
  "faulted section": () => "No switch parts them from the fault",
  "no tie": () => "No tie reaches them",
  rating: (limit) => `They would overload ${limit}`,
  voltage: () => "The voltage would be too low",
};

export const duration = (hours) => (hours < 1 ? `${figure(60 * hours, 2)} min` : `${figure(hours)}\u00a0h`);

/** Marks the plan on the diagram, and returns an element that lists its steps. `reasons` and `notes` may be left out. */
export function showSwitching(diagram, plan, repairHours = null) {
  const [{ scene }, id] = [diagram, plan.component];
  const loadsOf = (ids) => ids.map((load) => scene.named("loads", load)).filter(Boolean);
  const [back, waiting] = [loadsOf(plan.steps.flatMap((step) => step.restored)), loadsOf(plan.waiting)];
  const badges = new Map();
  plan.steps.forEach((step, number) => {
    for (const action of ["open", "close"]) {
      for (const name of step[action]) badges.set(name, { colour: action === "open" ? OPENS : CLOSES, words: [...(badges.get(name)?.words ?? []), `${number + 1} ${number || action === "close" ? action : "trips"}`] });
    }
  });
  const marks = [{ ...scene.named("components", id), colour: FAULT, badge: "fault" }];
  for (const [name, { colour, words }] of badges) if (scene.named("components", name)) marks.push({ ...scene.named("components", name), colour, badge: words.join(", ") });
  diagram.highlight({
    title: `A fault in ${id}`,
    entries: [["back by switching", BACK], ["waits for the repair", WAITS]],
    marks,
    loadColours: new Map([...back.map(({ index }) => [index, BACK]), ...waiting.map(({ index }) => [index, WAITS])]),
  });

  const link = (thing) => make("button", { type: "button", class: "diagram-link", onclick: () => diagram.select(thing) }, thing.id);
  const links = (things) => [...things.slice(0, MOST_NAMED).flatMap((thing, at, all) => [make("span", { class: "diagram-item" }, link(thing), at < all.length - 1 && ","), " "]), things.length > MOST_NAMED ? `and ${figure(things.length - MOST_NAMED)} more` : ""];
  const switches = (verb, ids) => ids.length > 0 && make("div", {}, `${verb} `, links(ids.map((name) => scene.named("components", name)).filter(Boolean)));
  const people = (loads) => `${counted(loads.reduce((sum, { index }) => sum + scene.loads.customers[index], 0), "customer")} at ${counted(loads.length, "load")}`;
  const steps = plan.steps.map((step, number) => make("li", {},
    make("b", {}, number && step.hours ? `After ${duration(step.hours)}` : "At once"),
    switches(number ? "Open" : "Protection opens", step.open),
    step.disconnect?.length > 0 && make("div", {}, `Cut off ${step.disconnect.join(", ")}`),
    step.reconnect?.length > 0 && make("div", {}, `Join ${step.reconnect.join(", ")} again`),
    switches("Close", step.close),
    !number && make("div", {}, back.length + waiting.length ? `Supply is lost for ${people([...back, ...waiting])}` : "Nobody loses supply"),
    step.restored.length > 0 && make("div", {}, swatch(BACK), `Back: ${people(loadsOf(step.restored))}`)));
  const reasons = new Map();
  for (const row of plan.reasons ?? []) {
    const why = REASONS[row.reason]?.(row.limit) ?? row.reason;
    (reasons.get(why) ?? reasons.set(why, []).get(why)).push(row.id);
  }
  const repair = waiting.length > 0 && make("li", { class: "diagram-repair" },
    make("b", {}, repairHours == null ? "Until the repair" : `Until the repair, ${duration(repairHours)}`),
    make("div", {}, swatch(WAITS), `Waiting: ${people(waiting)}`),
    [...reasons].map(([why, ids]) => make("div", { class: "diagram-reason" }, `${why}: `, links(loadsOf(ids)))));
  const isLate = repairHours != null && plan.steps.some((step) => step.hours > repairHours);
  const everything = [...marks, ...back, ...waiting];
  return make("div", { class: "diagram-switching" },
    make("ol", {}, steps, repair),
    isLate && make("p", {}, `The repair takes ${duration(repairHours)}, so it usually comes before the later steps.`),
    (plan.notes ?? []).map((note) => make("p", { class: "diagram-reason" }, note)),
    everything.length > 1 && make("button", { type: "button", class: "diagram-link", onclick: () => diagram.reveal(everything) }, "Bring all of it into view"));
}
