// Figures, their changes, and small tables of them.

import { figure, make } from "../../report/assets/diagram-elements.js";
import { byId, shared } from "./server.js";

export const money = (more = "") => `${shared.state.currency || "money"}${more}`;
export const current = () => shared.state.steps.at(-1);
export const baseline = () => shared.state.steps.find((step) => step.number === shared.state.baseline);

/** Key, name, unit; the first six stand above every view. */
export const indices = () => [
  ["interruption_cost", "Customers' cost", money(" a year")],
  ["saifi", "SAIFI", "interruptions a year"],
  ["saidi", "SAIDI", "hours a year"],
  ["caidi", "CAIDI", "hours each time"],
  ["maifi", "MAIFI", "blinks a year"],
  ["eens_kwh", "Energy not supplied", "kWh a year"],
  ["aens_kwh", "AENS", "kWh a customer and year"],
  ["asai", "ASAI", "% of the time with supply"],
  ["asui", "ASUI", "% of the time without"],
];

export function shown(key, value) {
  if (value == null) return "–";
  return key === "asai" ? (100 * value).toFixed(5) : figure(key === "asui" ? 100 * value : value, 4);
}

export const differs = (before, now, share = 1e-9) => before != null && now != null && Math.abs(now - before) > share * Math.abs(before);
export const signed = (value, digits = 3) => (value > 0 ? "+" : "") + figure(value, Math.abs(value) < 1e-4 ? 1 : digits);

/** Less is better, but for ASAI. CAIDI rises when short interruptions go, so it is called neither. */
export function change(key, before, now) {
  if (!differs(before, now)) return make("span", { class: "change" }, before == null || now == null ? "–" : "no change");
  const share = before && key !== "asai" ? (100 * (now - before)) / before : null;
  const difference = (now - before) * (key === "asai" || key === "asui" ? 100 : 1);
  if (Math.abs(difference) < 1e-6 && Math.abs(now - before) < 1e-4 * before) return make("span", { class: "change" }, "next to no change");
  const percent = share == null ? null : make("span", {}, ` (${Math.abs(share) < 0.01 ? "<0.01" : signed(share, 2)}%)`);
  const judged = key === "caidi" ? "" : now < before !== (key === "asai") ? "better" : "worse";
  return make("span", { class: `change ${judged}` }, signed(difference), percent);
}

export function card(name, unit, value, ...below) {
  return make("div", { class: "card" }, make("div", {}, make("b", {}, name), " ", make("small", {}, unit)), make("strong", {}, value), below);
}

/** The cards above every view: of the current version, or of an `estimate` that it is about to replace. */
export function showIndices(estimate = null) {
  const [now, before] = [estimate ?? current().system, baseline()?.system];
  byId("indices").classList.toggle("estimate", Boolean(estimate));
  if (!now) return fill(byId("indices"), make("p", { class: "caution" }, "There are no results until the errors are mended. Choose an error on the right to go to its cell."));
  fill(byId("indices"), indices().slice(0, 6).map(([key, name, unit]) =>
    card(name, unit, (estimate ? "≈ " : "") + shown(key, now[key]), !estimate && current() === baseline() ? make("span", { class: "change" }, "as opened") : change(key, before[key], now[key]))));
}

export const named = (name, unit) => [name, unit && make("small", {}, unit)];

/** The first `texts` columns are text, and the others figures. */
export function table(headings, rows, texts = 1) {
  const cells = (tag, row) => make("tr", {}, row.map((cell, at) => make(tag, { class: at < texts ? null : "number" }, typeof cell === "number" ? figure(cell) : cell ?? "–")));
  return make("div", { class: "scroll" }, make("table", {}, headings && make("thead", {}, cells("th", headings)), make("tbody", {}, rows.map((row) => cells("td", row)))));
}

export const button = (text, onclick, attributes = {}) => make("button", { type: "button", onclick, ...attributes }, text);

/** Like replaceChildren, but for lists and for parts that are left out. The keyboard's focus stays within. */
export function fill(holder, ...children) {
  const [hadFocus, text] = [holder.contains(document.activeElement), document.activeElement.textContent];
  holder.replaceChildren(...make("div", {}, ...children).childNodes);
  if (!hadFocus || holder.contains(document.activeElement)) return;
  holder.tabIndex = -1;
  ([...holder.querySelectorAll("button:enabled")].find((each) => each.textContent === text) ?? holder).focus({ preventScroll: true });
}
