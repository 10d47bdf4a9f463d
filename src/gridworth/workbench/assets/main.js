// Puts the page together: the header, the indices, opening files, and which view is shown.

import { showComparison } from "./compare.js";
import { showDownloads } from "./downloads.js";
import { current, showIndices } from "./figures.js";
import { showNetwork } from "./network.js";
import { showPlan } from "./plan.js";
import { act, byId, load, onState, publish, shared, upload, warn } from "./server.js";
import { showTables } from "./tables.js";

const VIEWS = { network: showNetwork, tables: showTables, compare: showComparison, plan: showPlan, download: showDownloads };

function showHeader(state) {
  const changes = state.steps.length - 1;
  byId("name").textContent = byId("name").title = state.name;
  document.title = `${state.name}: Gridworth workbench`;
  byId("problem-count").textContent = state.errors || state.warnings || "";
  byId("problem-count").className = `count ${state.errors ? "error" : "warning"}`;
  byId("change-count").textContent = changes || "";
  Object.assign(byId("undo"), { disabled: !changes, title: changes ? `Undo: ${current().label}` : "" });
  Object.assign(byId("redo"), { disabled: !state.undone.length, title: state.undone.length ? `Redo: ${state.undone[0].label}` : "" });
  showIndices();
}

function show(state) {
  const isOpen = state.version !== null;
  const wanted = Object.hasOwn(VIEWS, location.hash.slice(1)) ? location.hash.slice(1) : "network";
  const name = !isOpen ? "start" : current().system || wanted === "compare" ? wanted : "tables";
  // The user stays with the tables once the last error is mended.
  if (isOpen && name !== wanted) history.replaceState(null, "", "#tables");
  for (const part of document.querySelectorAll(".needs-study, #indices")) part.hidden = !isOpen;
  for (const section of document.querySelectorAll("main > section")) section.hidden = section.id !== `view-${name}`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
    link.ariaDisabled = isOpen && !current().system && !["#tables", "#compare"].includes(link.hash) ? "true" : null;
  }
  byId("limit").textContent = `Up to ${state.upload.megabytes} MB, in up to ${state.upload.files} files.`;
  byId("files").accept = state.upload.suffixes.join(",");
  if (!isOpen) return;
  showHeader(state);
  VIEWS[name](state);
}

async function openFiles(files) {
  const { upload: limits, steps = [], kept = [] } = shared.state;
  if (!files.length) return;
  if (files.length > limits.files || files.reduce((sum, file) => sum + file.size, 0) > limits.megabytes * 1e6) {
    throw new Error(`The limit for an upload is ${limits.megabytes} MB, in at most ${limits.files} files. Name a larger study on the command line: gridworth serve STUDY`);
  }
  if (steps.length > 1 || kept.length) {
    byId("confirm").returnValue = "";
    byId("confirm").showModal();
    await new Promise((resolve) => byId("confirm").addEventListener("close", resolve, { once: true }));
    if (byId("confirm").returnValue !== "yes") return;
  }
  await upload(files);
  location.hash = "network";
}

/** A dropped folder stands for the files in it. */
async function droppedFiles({ items, files }) {
  const folder = items.length === 1 && items[0].webkitGetAsEntry?.();
  if (!folder?.isDirectory) return [...files];
  const entries = await new Promise((resolve, reject) => folder.createReader().readEntries(resolve, reject));
  const known = entries.filter((entry) => entry.isFile && !/^[.~]/.test(entry.name) && [...shared.state.upload.suffixes, ".dss"].some((suffix) => entry.name.toLowerCase().endsWith(suffix)));
  if (!known.length) throw new Error("The folder holds no study and no network file.");
  return Promise.all(known.map((entry) => new Promise((resolve, reject) => entry.file(resolve, reject))));
}

byId("choose").onclick = byId("open-another").onclick = () => byId("files").click();
byId("files").onchange = ({ target }) => openFiles([...target.files]).finally(() => (target.value = ""));
for (const example of byId("examples").children) example.onclick = () => act("example", { name: example.value });
byId("undo").onclick = () => act("undo");
byId("redo").onclick = () => act("redo");
byId("alert").lastElementChild.onclick = () => warn(null);

for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, async (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") await openFiles(await droppedFiles(event.dataTransfer));
  });
}
addEventListener("keydown", (event) => {
  const [key, { target }] = [event.key?.toLowerCase(), event];
  const isTyping = target.matches("input") && target.value !== target.defaultValue;
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isTyping || !shared.state?.version) return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
});
addEventListener("hashchange", () => shared.state && publish());
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  warn(event.reason.message);
});
onState(show);
load();
