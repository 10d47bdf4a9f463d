// The view of the tables: each problem at its cell, where it can be mended.

import { counted, figure, make } from "../../report/assets/diagram-elements.js";
import { button, fill } from "./figures.js";
import { act, byId, placeOf, shared, view } from "./server.js";

const USUAL = ["components", "loads", "sources"];
let [page, opened] = [null, null];

/** `where` has a start, a row or a text to find. `focus` is [row, column's name or position], where row 0 is the heading. */
async function turnTo(name, where, focus) {
  const before = page;
  page = await view("table", { name, ...where });
  if (before?.name !== name || before.start !== page.start) byId("grid").scrollTo(0, 0);
  const held = byId("grid").contains(document.activeElement) && document.activeElement.matches("input") ? document.activeElement : null;
  const typed = held && held.value !== held.defaultValue ? held.value : null;
  if (held) held.onchange = held.onblur = null; // a cell that is replaced while it is typed in would be sent half finished
  showGrid();
  showTools();
  const cell = focus ? cellAt(focus[0] ?? page.found, focus[1]) : held && cellAt(Number(held.dataset.row), Number(held.dataset.column));
  cell?.focus();
  if (cell && focus) cell.scrollIntoView({ block: "center", inline: "center" });
  if (cell && !focus && typed !== null) cell.value = typed;
  else cell?.select();
}

function cellAt(row, column) {
  const position = typeof column === "number" ? column : page.columns.findIndex(({ name, heading }) => name === column || heading === column);
  const find = (number) => byId("grid").querySelector(`input[data-row="${number}"][data-column="${Math.max(position, 0)}"]`);
  return find(row) ?? find(0);
}

/** A problem whose column the table lacks, or that is of a whole row, stands at the row's number. */
function problemsByCell() {
  const found = new Map();
  for (const problem of shared.state.problems.filter(({ table }) => table === page.name)) {
    const column = page.columns.findIndex(({ name, heading }) => name === problem.column || heading === problem.column);
    const isHeading = problem.row === null || (page.start === 0 && problem.row < (page.rows[0] ?? Infinity));
    const key = `${isHeading ? 0 : problem.row} ${column}`;
    found.set(key, [...(found.get(key) ?? []), problem]);
  }
  return found;
}

function showGrid() {
  const [problems, table] = [problemsByCell(), page.name];
  const at = (row, column) => problems.get(`${row} ${column}`) ?? [];
  const cell = (tag, row, column, text) => {
    const [{ heading, meaning, unit }, own] = [page.columns[column], at(row, column)];
    const input = make("input", { value: text, size: Math.min(Math.max(text.length + 1, 5), 60), "data-row": row, "data-column": column, "aria-label": row ? `${heading}, row ${row}` : `Heading ${column + 1}`, "aria-invalid": own[0]?.severity === "error" && "true", "aria-describedby": "cell-note", spellcheck: "false", autocomplete: "off" });
    input.onchange = () => {
      if (input.value === input.defaultValue) return;
      input.defaultValue = input.value;
      act(row ? "cell" : "heading", { table, row, column, text: input.value });
    };
    input.onblur = () => input.isConnected && input.onchange?.();
    input.onfocus = () => fill(byId("cell-note"), [...own, ...at(row, -1)].map(({ message, severity }) => make("span", { class: severity }, `${message} `)), make("span", { class: "soft" }, meaning ? `${heading}: ${meaning}` : `${heading} is your own column: it is kept, and not used.`));
    return make(tag, { class: own[0]?.severity, title: own.map(({ message }) => message).join("\n") || null }, input, !row && unit && make("small", {}, unit));
  };
  const line = (row, texts, isNew) => make("tr", {},
    make("th", { class: at(row, -1)[0]?.severity, scope: "row" }, isNew ? "new" : row), texts.map((text, column) => cell("td", row, column, text)),
    make("td", {}, !isNew && button("×", () => act("remove_row", { table, row }), { class: "close", "aria-label": `Remove row ${row}`, title: `Remove row ${row}` })));
  const isLast = page.start + page.rows.length >= page.sizes[table];
  byId("grid").replaceChildren(make("table", {},
    make("thead", {}, make("tr", {}, make("th", {}, "row"), page.columns.map(({ heading }, column) => cell("th", 0, column, heading)), make("th"))),
    make("tbody", {}, page.rows.map((row, index) => line(row, page.cells[index])), isLast && line(page.next_row, page.columns.map(() => ""), true))));
  fill(byId("cell-note"), make("span", { class: "soft" }, "Click a cell and type. Enter takes the change, and Escape drops it."));
}

function menu(text, pairs, take) {
  return pairs.length > 0 && make("select", { "aria-label": text, onchange: ({ target }) => take(target.value) }, make("option", { value: "" }, `${text}…`), pairs.map(([value, title]) => make("option", { value, title }, value)));
}

function showTools() {
  const { name, sizes, start, rows, page_size: size } = page;
  const severityOf = (table) => shared.state.problems.find((problem) => problem.table === table)?.severity;
  const isListed = (table) => sizes[table] || table === name || USUAL.includes(table) || severityOf(table);
  const tab = (table) => button([table, " ", make("span", { class: `count ${severityOf(table) ?? ""}` }, shared.state.problems.filter((problem) => problem.table === table).length || "")], () => turnTo(table, {}), { "aria-pressed": String(table === name) });
  fill(byId("table-names"), Object.keys(sizes).filter(isListed).map(tab), menu("Add a table", Object.keys(sizes).filter((table) => !isListed(table)).map((table) => [table]), (table) => turnTo(table, {})));
  const find = make("input", { type: "search", placeholder: "Find, and press Enter", "aria-label": "Find in the table" });
  find.onkeydown = async ({ key }) => {
    if (key !== "Enter") return;
    await turnTo(name, { start, find: find.value }, [null, 0]);
    if (page.found === null) fill(byId("cell-note"), `No cell of ${name} holds that text.`);
  };
  const addColumn = async (text) => {
    const column = page.columns.length;
    await act("heading", { table: name, column, text });
    await turnTo(name, { start }, [rows[0], column]);
  };
  fill(byId("table-tools"), find, menu("Add a column", Object.entries(page.absent), addColumn),
    make("span", { class: "soft spacer" }, rows.length ? `${figure(start + 1)} to ${figure(start + rows.length)} of ${counted(sizes[name], "row")}` : "No rows yet"),
    button("Previous", () => turnTo(name, { start: start - size }), { disabled: !start }),
    button("Next", () => turnTo(name, { start: start + size }), { disabled: start + size >= sizes[name] }));
}

const goTo = ({ table, row, column }) => turnTo(table, { row: row ?? 0 }, [row ?? 0, column]);

function showProblems({ problems, errors, warnings, assumptions }) {
  const item = (problem) => make(problem.table ? "button" : "div", { class: `problem ${problem.severity}`, onclick: () => problem.table && goTo(problem) }, make("b", {}, placeOf(problem)), problem.message);
  const counts = [errors && counted(errors, "error"), warnings && counted(warnings, "warning")].filter(Boolean);
  fill(byId("problems"),
    make("h2", {}, counts.join(" and ") || "No problems"),
    make("p", { class: "soft" }, errors ? "Errors must be mended. Some show only when others are gone." : warnings ? "The study can be used. Warnings are of things that may not be as you meant." : "Every table was read and checked."),
    problems.map(item), problems.length < errors + warnings && make("p", { class: "soft" }, `These are the first ${problems.length}.`),
    assumptions.length > 0 && make("h3", {}, "What the study assumes"), assumptions.slice(0, 100).map(({ subject, text }) => make("p", { class: subject === "warning" ? "caution" : null }, make("b", {}, `${subject}: `), text)));
}

export function showTables(state) {
  showProblems(state);
  if (opened === state.steps[0].number && page) return page.version === state.version || turnTo(page.name, { start: page.start });
  opened = state.steps[0].number;
  const first = state.problems.find(({ table, severity }) => table && severity === "error");
  return first ? goTo(first) : turnTo("components", {});
}

byId("grid").addEventListener("keydown", ({ key, target }) => {
  if (!target.matches("input")) return;
  if (key === "Escape") target.value = target.defaultValue;
  if (key === "Enter") target.onchange();
  if (key !== "ArrowUp" && key !== "ArrowDown") return;
  const column = [...byId("grid").querySelectorAll(`input[data-column="${target.dataset.column}"]`)];
  column[column.indexOf(target) + (key === "ArrowUp" ? -1 : 1)]?.focus();
});
