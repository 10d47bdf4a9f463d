// Following a plan or a report that is being made.

import { make } from "../../report/assets/diagram-elements.js";
import { button } from "./figures.js";
import { onState, progress, publish, shared, stop } from "./server.js";

let timer = 0;
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
const statuses = (jobs) => JSON.stringify(Object.values(jobs).map(({ id, status }) => [id, status]));

function update(holder, { share, seconds }) {
  if (share) holder.querySelector("progress").value = share;
  holder.querySelector("span").textContent = `${share ? `${Math.round(100 * share)}% · ` : ""}${clock(seconds)}`;
}

function take(jobs) {
  const isNews = statuses(jobs) !== statuses(shared.state.jobs);
  shared.state.jobs = jobs;
  if (isNews) return publish();
  for (const holder of document.querySelectorAll("[data-job]")) if (jobs[holder.dataset.job]) update(holder, jobs[holder.dataset.job]);
  follow();
}

function follow() {
  clearTimeout(timer);
  if (Object.values(shared.state.jobs).some(({ status }) => status === "running")) timer = setTimeout(async () => take(await progress()), 400);
}

onState(follow);

export function progressOf(slot, text) {
  const holder = make("div", { class: "progress", "data-job": slot }, make("b", {}, text), make("progress", { max: 1, "aria-label": text }), make("span", { class: "soft" }), button("Stop", async () => take(await stop(slot))));
  update(holder, shared.state.jobs[slot]);
  return holder;
}
