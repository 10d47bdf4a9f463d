// The view that asks for the best plan for a budget.

import { counted, figure, make } from "../../report/assets/diagram-elements.js";
import { button, card, change, fill, indices, money, named, shown, signed, table } from "./figures.js";
import { progressOf } from "./jobs.js";
import { showOnDiagram } from "./network.js";
import { act, byId, shared, view } from "./server.js";

const MOST_ROWS = 300;
const LACKS = {
  investments: ["investments", "The study has no offers to choose from. Under Tables, add the table investments: a row is an offer and its price. Open points can be moved without it."],
  maintenance: ["levels", "The study has no maintenance levels to choose from. Under Tables, add the table levels: a row is a level, its effect on the rate and its cost."],
};
const PAYS = ["pays", "Whatever pays for itself"];
const BASES = {
  investments: [["total", "Up to a budget"], PAYS],
  maintenance: [["today", "The same as today"], ["more", "More than today, by…"], ["less", "Less than today, by…"], ["total", "A sum in all, with repairs…"], PAYS],
};
const form = byId("question");
let [filledFor, listed] = [null, null];

/** A heading, a unit and the cell of a row; the first `texts` are text. */
const COLUMNS = {
  investments: { texts: 2, of: () => [
    ["Investment", "", (row) => row.investment],
    ["Where", "", (row) => (row.component === null ? `${row.from} to ${row.to}` : row.component + (row.at ? `, at ${row.at}` : ""))],
    ["Cost", money(), (row) => row.cost],
    ["Saves", money(" a year"), (row) => row.saving],
    ["Payback", "years", (row) => row.payback_years],
    ["Net present value", money(), (row) => row.net_present_value],
    ["Customers who gain", "", (row) => row.customers_gaining],
  ] },
  maintenance: { texts: 4, of: () => [
    ["Component", "", (row) => row.component], ["Kind", "", (row) => row.kind], ["Feeder", "", (row) => row.feeder], ["New level", "", (row) => row.level],
    ["Change in maintenance", money(" a year"), (row) => row.maintenance_cost],
    ["Change in customers' cost", money(" a year"), (row) => row.interruption_cost],
    ["Saves in all", money(" a year"), (row) => row.saving],
  ] },
};

function showQuestion() {
  const { kind, basis, budget } = form.elements;
  const [isInvesting, [needed, lack]] = [kind.value === "investments", LACKS[kind.value]];
  if (basis.dataset.kind !== kind.value) basis.replaceChildren(...BASES[kind.value].map(([value, text]) => make("option", { value }, text)));
  basis.dataset.kind = kind.value;
  [byId("caps").hidden, byId("open-points").hidden] = [isInvesting, !isInvesting];
  byId("budget").hidden = budget.disabled = ["today", "pays"].includes(basis.value);
  byId("budget").firstElementChild.textContent = isInvesting ? `Budget, ${money()}, paid once` : `Amount, ${money(" a year")}`;
  Object.assign(byId("question-lacks"), { hidden: shared.state.has[needed], textContent: lack });
}

/** Text that a spreadsheet would run as a formula gets an apostrophe. */
function saveCsv(columns, rows) {
  const quoted = (cell) => (typeof cell === "string" ? `"${cell.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"` : cell ?? "");
  const lines = [columns.map(([name, unit]) => (unit ? `${name} (${unit})` : name)), ...rows].map((row) => row.map(quoted).join(","));
  const href = URL.createObjectURL(new Blob([`\ufeff${lines.join("\n")}\n`], { type: "text/csv" }));
  make("a", { href, download: "plan.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

function answerOf({ question: { kind, amount, basis }, answer, version }, state) {
  const [{ today, plan, gap, open_points: moves = [] }, { work }] = [answer, listed];
  const [{ texts, of }, isInvesting, isCurrent] = [COLUMNS[kind], kind === "investments", version === state.version];
  const [columns, count] = [of(), work.length + moves.length];
  const rows = work.map((row) => columns.map(([, , cell]) => cell(row)));
  const spent = isInvesting ? card("Invested", money(), figure(answer.cost), make("span", { class: "change" }, amount === null ? "paid once" : `of ${figure(amount)}`))
    : card("Maintenance", money(" a year"), answer.whole_spending ? figure(plan.maintenance_cost) : signed(Math.round(answer.yearly_cost)), make("span", { class: "change" }, `${answer.whole_spending ? `${signed(Math.round(answer.yearly_cost))} ` : ""}against today`));
  const places = [...work.flatMap((row) => (row.component === null ? [["nodes", row.from, row.investment], ["nodes", row.to, row.investment]] : [["components", row.component, row.investment ?? row.level]])),
    ...moves.flatMap((move) => [["components", move.close, "close"], ["components", move.open, "open instead"]])];
  const none = basis === "pays" ? "In total cost, no plan" : "No plan within these limits";
  const proof = gap === null || gap > 0.2 ? "This is the best plan that was found. There is no proof that it is near the best of all." : gap < 1e-6 ? `${none} is better.` : `${none} is more than ${figure(100 * gap, 2)}% better.`;
  const isApplied = state.steps.some((step, at) => step.label.startsWith("Carry out") && state.steps[at - 1].number === version);
  return [
    make("h2", {}, count ? [work.length && counted(work.length, isInvesting ? "investment" : "component") + (isInvesting ? "" : " with a new maintenance level"), moves.length && `${counted(moves.length, "open point")} to move`].filter(Boolean).join(", and ") : "Change nothing"),
    make("p", { class: "soft" }, proof, !isInvesting && state.steps.at(-1).planned && " Its figures count planned outages too, unlike those at the top."),
    make("div", { class: "cards" }, spent, indices().slice(0, 3).map(([key, name, unit]) => card(name, unit, shown(key, plan[key]), change(key, today[key], plan[key])))),
    !isCurrent && make("p", { class: "caution" }, isApplied ? "The plan is applied to the study. Undo takes it out again." : "The study has changed since this plan was made. Ask again, or undo the changes."),
    count > 0 && make("div", { class: "tools" },
      button("Apply to the study", () => act("apply_plan"), { class: "primary", disabled: !isCurrent }),
      button("Show on the diagram", () => showOnDiagram("The best plan", places)),
      rows.length > 0 && button("Save the list as CSV", () => saveCsv(columns, rows))),
    answer.notes.length > 0 && make("div", { class: "caution" }, answer.notes.map((note) => make("p", {}, note))),
    moves.length > 0 && table(["Close", "Open instead", named("Saves", money(" a year"))], moves.map((move) => [move.close, move.open, move.interruption_cost_saved]), 2),
    rows.length > 0 && table(columns.map(([name, unit]) => named(name, unit)), rows.slice(0, MOST_ROWS), texts),
    rows.length > MOST_ROWS && make("p", { class: "soft" }, `These are the ${MOST_ROWS} most valuable. The CSV file has all.`),
  ];
}

export async function showPlan(state) {
  const job = state.jobs.plan;
  if (job?.status === "done" && listed?.id !== job.id) listed = await view("work");
  if (job?.id !== shared.state.jobs.plan?.id) return;
  if (filledFor !== state.steps[0].number) {
    filledFor = state.steps[0].number;
    const asked = job?.question ?? { kind: state.has.investments || !state.has.levels ? "investments" : "maintenance", time_limit: 120, caps: true };
    form.elements.kind.value = asked.kind;
    showQuestion();
    for (const name of ["basis", "time_limit"]) form.elements[name].value = asked[name] ?? BASES[asked.kind][0][0];
    for (const name of ["open_points", "caps"]) form.elements[name].checked = Boolean(asked[name]);
    form.elements.budget.value = asked.amount ?? "";
  }
  showQuestion();
  const content = {
    running: () => [progressOf("plan", "Searching for the best plan"), make("p", { class: "soft" }, "You can go on working in the other views meanwhile.")],
    stopped: () => [make("p", { class: "empty" }, "The search was stopped. With a shorter time, it gives the best plan that it has found by then.")],
    failed: () => [make("p", { class: "refusal", role: "alert" }, job.answer.failure)],
    done: () => answerOf(job, state),
  }[job?.status] ?? (() => [make("p", { class: "empty" }, "Give a budget on the left. The plan will be listed here, with what it costs and what it saves.")]);
  fill(byId("answer"), ...content());
}

form.onchange = showQuestion;
form.onsubmit = (event) => {
  event.preventDefault();
  act("start", Object.fromEntries(new FormData(form)));
};
