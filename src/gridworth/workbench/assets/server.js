// Talking to the server, which holds all the state. The page keeps only the last copy of it.

import { make } from "../../report/assets/diagram-elements.js";

export const byId = (id) => document.getElementById(id);
export const shared = { state: null };
const listeners = [];
const GONE = "The workbench does not answer. If it was ended, start it again with gridworth serve and open the new address.";
const STILL = "Still calculating. The first time after installing takes a minute or two…";
let [queue, waiting] = [Promise.resolve(), 0];

export const onState = (listener) => listeners.push(listener);

export function publish(state = shared.state) {
  shared.state = state;
  for (const listener of listeners) listener(state);
}

export const placeOf = ({ table, row, column }) => [table, row && `row ${row}`, column].filter(Boolean).join(", ");

async function ask(address, options) {
  const response = await fetch(address, options).catch(() => Promise.reject(new Error(GONE)));
  if (response.ok) return response.json();
  const { problems } = await response.json().catch(() => ({}));
  if (response.status === 409) publish(await ask("state"));
  const errors = problems?.filter((problem) => problem.severity === "error").slice(0, 5);
  const told = errors?.map((problem) => [placeOf(problem), problem.message].filter(Boolean).join(": ")).join("\n");
  throw new Error(told ?? (response.status === 403 ? GONE : "That went wrong inside the workbench; its terminal shows why. Your changes are kept."));
}

export function warn(message) {
  byId("alert").hidden = !message;
  byId("alert").firstElementChild.replaceChildren(make("p", {}, message ?? ""));
}

/** Requests go one after another, so each action names the version that the one before it made. */
function inTurn(words, work) {
  waiting += 1;
  byId("busy").textContent = words;
  const slow = setTimeout(() => (byId("busy").textContent = STILL), 8000);
  const done = queue.then(work).finally(() => {
    clearTimeout(slow);
    if (!(waiting -= 1)) byId("busy").textContent = "";
  });
  queue = done.catch(() => {});
  return done;
}

export const load = () => inTurn("Calculating…", async () => publish(await ask("state")));
export const view = (name, fields = {}) => inTurn("Calculating…", () => ask(`view/${name}?${new URLSearchParams(fields)}`));
export const ranking = () => ask("ranking");
export const progress = () => ask("progress");
export const stop = (slot) => ask("stop", { method: "POST", body: JSON.stringify({ slot }) });

export const act = (name, fields = {}) => inTurn("Calculating…", async () => {
  const state = await ask(`do/${name}`, { method: "POST", body: JSON.stringify({ version: shared.state.version, ...fields }) });
  warn(null);
  publish(state);
});

export const upload = (files) => inTurn("Reading and calculating…", async () => {
  const listed = JSON.stringify(files.map((file) => [file.name, file.size]));
  const state = await ask(`upload?${new URLSearchParams({ files: listed })}`, { method: "POST", body: new Blob(files) });
  warn(null);
  publish(state);
});
