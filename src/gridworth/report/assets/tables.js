// Tables that sort and filter. Only the visible rows are in the page.

import { element, format, range } from "./basics.js";

const FIRST_ROWS = 15;
const collator = new Intl.Collator("en", { numeric: true });

function cellText(table, key, row) {
  const value = table.columns[key][row];
  if (typeof value !== "number") return format(value);
  if (key === "year" || key === "id") return String(value);
  if (key === "chance" && value > 0.99) return "over 99";
  if (key === "payback_years") return format(value, 2);
  if (key === "gap" && value > 0 && value < 0.001) return "under 0.1";
  if (table.headings[key][1] === "%") return `${format(100 * value, 3)}`;
  if (key.endsWith("_error")) return format(Number(value.toPrecision(2)));
  const error = table.columns[`${key}_error`]?.[row];
  if (!(error > 0)) return format(value);
  const place = 10 ** (Math.floor(Math.log10(error)) - 1); // a simulated figure shows the digits that its error supports
  return format(Math.round(value / place) * place, 8);
}

export function showTable(holder, table) {
  const keys = Object.keys(table.columns);
  const count = table.columns[keys[0]].length;
  const isNumber = Object.fromEntries(keys.map((key) => [key, key !== "id" && table.columns[key].some((value) => typeof value === "number")]));
  const style = (key) => (isNumber[key] ? { class: "number" } : {});
  const [body, footer] = [element("tbody"), element("div", { class: "count" })];
  const filter = element("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the table" });
  let [order, shown] = [range(count), FIRST_ROWS];

  function fill() {
    const wanted = filter.value.trim().toLowerCase();
    const texts = keys.filter((key) => !isNumber[key]).map((key) => table.columns[key]);
    const rows = wanted ? order.filter((row) => texts.some((text) => String(text[row] ?? "").toLowerCase().includes(wanted))) : order;
    body.replaceChildren(...rows.slice(0, shown).map((row) => element("tr", {}, ...keys.map((key) => element("td", style(key), cellText(table, key, row))))));
    const rest = table.rows > count ? ` The workbook has all ${format(table.rows)}.` : "";
    footer.replaceChildren(count > FIRST_ROWS ? `${format(Math.min(shown, rows.length))} of ${format(rows.length)} rows.${rest}` : count ? "" : "None.");
    if (rows.length > shown) {
      const more = footer.appendChild(element("button", {}, "Show more"));
      more.onclick = () => { shown = Math.min(4 * shown, shown + 1000); fill(); };
    }
  }

  const headers = keys.map((key) => {
    const [title, unit] = table.headings[key];
    const header = element("th", { ...style(key), tabindex: 0, scope: "col" }, element("span", {}, title), element("small", {}, unit));
    header.onclick = () => {
      const before = header.getAttribute("aria-sort");
      const sign = (before ? before === "ascending" : isNumber[key]) ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const values = table.columns[key];
      const compare = isNumber[key] ? (a, b) => a - b : collator.compare;
      order = range(count).sort((a, b) => (values[a] === null) - (values[b] === null) || sign * compare(values[a], values[b]));
      fill();
    };
    header.onkeydown = (event) => event.key === "Enter" && header.click();
    return header;
  });
  filter.oninput = fill;
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...headers)), body);
  holder.replaceChildren(count > FIRST_ROWS && keys.some((key) => !isNumber[key]) ? filter : "", element("div", { class: "scroll" }, grid), footer);
  fill();
}

export function smallTable(titles, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell, column) => element(tag, column ? { class: "number" } : {}, format(cell, 3))));
  return element("table", {}, titles ? line("th", titles) : "", ...rows.map((row) => line("td", row)));
}

export function saveCsv(table, name) {
  const quoted = (value) => {
    if (typeof value !== "string") return value ?? "";
    return `"${(/^[=+\-@\t\r]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`; // no spreadsheet may run it
  };
  const keys = Object.keys(table.columns);
  const lines = [keys, ...range(table.rows).map((row) => keys.map((key) => table.columns[key][row]))];
  const file = new Blob(["\ufeff", lines.map((line) => line.map(quoted).join(",") + "\r\n").join("")], { type: "text/csv" });
  element("a", { href: URL.createObjectURL(file), download: name }).click();
}
