// The view of the files that can be taken away.

import { make } from "../../report/assets/diagram-elements.js";
import { button, fill } from "./figures.js";
import { progressOf } from "./jobs.js";
import { act, byId } from "./server.js";

const file = (name, text, isMain) => make("a", { href: `download/${name}`, download: true, class: `button ${isMain ? "primary" : ""}` }, text);

export function showDownloads({ version, jobs: { report } }) {
  fill(byId("study-files"), file("study.xlsx", "Study as a workbook", true), file("study.zip", "Study as CSV files, zipped"));
  const isCurrent = report?.version === version;
  if (report?.status === "running") return fill(byId("report-files"), progressOf("report", "Making the report"));
  if (isCurrent && report.status === "done") return fill(byId("report-files"), make("div", { class: "tools" }, file("report.html", "Report", true), file("results.xlsx", "Workbook of results")));
  fill(byId("report-files"),
    isCurrent && report.status === "failed" && make("p", { class: "refusal", role: "alert" }, report.answer.failure),
    !isCurrent && report?.status === "done" && make("p", { class: "caution" }, "The study has changed since the last report was made."),
    make("div", { class: "tools" }, button("Make the report", () => act("start", { kind: "report" }), { class: "primary" })));
}
