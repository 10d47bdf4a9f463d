// The view that compares: alternatives side by side, each change by itself, and each feeder.

import { counted, figure, make } from "../../report/assets/diagram-elements.js";
import { baseline, button, change, current, differs, fill, indices, money, named, shown, signed, table } from "./figures.js";
import { act, byId, view } from "./server.js";

const MOST_FEEDERS = 50;
const sum = (steps, key) => steps.reduce((total, step) => total + step[key], 0);
const beside = (key, before, now) => [shown(key, now), make("small", {}, change(key, before, now))];

/** Only of the changes that have a price: a mended cell or an unpriced tie must not repay a recloser. */
function payback(steps) {
  const own = steps.slice(1).flatMap((step, at) => (step.system && steps[at].system ? [{ ...step, saved: steps[at].system.interruption_cost - step.system.interruption_cost - step.yearly_cost }] : []));
  const priced = own.filter((step) => step.cost !== null);
  const [cost, saved, others] = [sum(priced, "cost"), sum(priced, "saved"), own.length - priced.length];
  if (!cost) return "–";
  return [saved > 1e-9 * cost ? figure(cost / saved, 2) : "never", others > 0 && make("small", {}, `leaves out ${counted(others, "change")} with no price`)];
}

function alternatives({ steps, kept }) {
  const first = baseline();
  const columns = [...kept, ...(current() === first || kept.some((each) => each.steps.at(-1).number === current().number) ? [] : [{ steps }])];
  const heading = ({ name, steps: own }) => [make("span", { title: own.slice(1).map((step) => step.label).join("\n") }, name ?? "Now"), make("small", {}, counted(own.length - 1, "change"), name && own.at(-1).number === current().number && ", shown now")];
  const row = (label, opened, cell) => [label, opened, ...columns.map((column) => cell(column.steps, column))];
  const figures = (part, [key, name, unit], prefix = "") => row(named(prefix + name, unit), shown(key, first[part][key]), (own) => beside(key, first[part][key], own.at(-1)[part]?.[key]));
  const rows = [
    kept.length > 0 && row("", "", (own, { name }) => (name ? [button("Show", () => act("go_to", { number: own.at(-1).number }), { "aria-label": `Show ${name}`, disabled: own.at(-1).number === current().number }), " ", button("Remove", () => act("forget", { name }), { "aria-label": `Remove ${name}` })] : "")),
    figures("system", indices()[0]),
    row(named("Paid once", `${money()}, as you gave it`), "–", (own) => sum(own, "cost") || "–"),
    columns.some((column) => sum(column.steps, "yearly_cost")) && row(named("Maintenance and upkeep of plans", money(" a year")), "–", (own) => signed(Math.round(sum(own, "yearly_cost")))),
    row(named("Payback", "years of the customers' saving"), "–", payback),
    ...indices().slice(1).map((index) => figures("system", index)),
    ...(first.planned ? indices().slice(0, 3).map((index) => figures("planned", index, "Planned outages: ")) : []),
  ];
  const name = make("input", { required: true, maxlength: 60, "aria-label": "Name of the alternative", placeholder: "A name, such as Recloser on North" });
  const keep = async (event) => {
    event.preventDefault();
    await act("keep", { name: name.value });
  };
  return make("div", { class: "panel" }, make("h2", {}, "Alternatives"),
    make("p", { class: "soft" }, "Keep the study as it is now under a name. Then go back to an earlier step, try something else, and see both here."),
    make("form", { class: "tools", onsubmit: keep }, name, make("button", { class: "primary", disabled: current() === first || !current().system }, "Keep as an alternative")),
    table(["", "As opened", ...columns.map(heading)], rows.filter(Boolean)));
}

function changes({ steps, undone }) {
  const all = [...steps, ...undone];
  const rows = all.map((step, at) => {
    const own = (key) => (at ? change(key, all[at - 1].system?.[key], step.system?.[key]) : shown(key, step.system?.[key]));
    const go = step === current() ? make("b", {}, "Shown now") : button(at < steps.length ? "Back to here" : "Redo to here", () => act("go_to", { number: step.number }), { class: "diagram-link" });
    const label = [make("span", { class: at >= steps.length ? "undone" : null }, step.label), make("small", {}, step.cost > 0 && `${figure(step.cost)} ${money()} · `, go)];
    return [label, ...["interruption_cost", "saifi", "saidi"].map(own)];
  });
  return make("div", { class: "panel", id: "changes" }, make("h2", {}, "Each change"),
    make("p", { class: "soft" }, all.length > 1 ? "What each added to those before it." : "There are none yet. Click a component under Network, or edit a cell under Tables."),
    table(["", ...indices().slice(0, 3).map(([, name, unit]) => named(name, unit))], rows));
}

async function showFeeders(holder) {
  const { before, now } = await view("feeders");
  const [old, fresh] = [before, now].map((rows) => new Map(rows.map((row) => [row.id, row])));
  const keys = ["interruption_cost", "saifi", "saidi"];
  const size = (id) => Math.abs((fresh.get(id)?.saidi ?? 0) * (fresh.get(id)?.customers ?? 0) - (old.get(id)?.saidi ?? 0) * (old.get(id)?.customers ?? 0));
  const moved = [...new Set([...old.keys(), ...fresh.keys()])].filter((id) => keys.some((key) => differs(old.get(id)?.[key] ?? 0, fresh.get(id)?.[key] ?? 0, 1e-3))).sort((a, b) => size(b) - size(a));
  const customers = (id) => [figure(fresh.get(id)?.customers ?? 0), fresh.get(id)?.customers !== old.get(id)?.customers && make("small", {}, `was ${figure(old.get(id)?.customers ?? 0)}`)];
  const rows = moved.slice(0, MOST_FEEDERS).map((id) => [id, customers(id), ...keys.map((key) => beside(key, old.get(id)?.[key], fresh.get(id)?.[key]))]);
  holder.hidden = !rows.length;
  fill(holder, make("h2", {}, "Feeders that change by more than 0.1%"), moved.length > rows.length && make("p", { class: "soft" }, `The ${rows.length} that change most, of ${figure(moved.length)}.`),
    table(["Feeder", "Customers", ...indices().slice(0, 3).map(([, name, unit]) => named(name, unit))], rows));
}

export function showComparison(state) {
  const feeders = make("div", { class: "panel", hidden: true });
  fill(byId("view-compare"), make("div", { class: "column" }, baseline() && alternatives(state)), make("div", { class: "column" }, changes(state), feeders));
  if (current().system && current() !== baseline()) showFeeders(feeders);
}
