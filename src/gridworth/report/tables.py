"""The report's tables, for both the page and the workbook."""

from typing import NamedTuple

import pandas as pd

from gridworth.planning.policy.results import Optimization
from gridworth.reliability.assessment import costliest_first
from gridworth.report.analyses import Report
from gridworth.report.headings import heading
from gridworth.study import Study


class Table(NamedTuple):
    frame: pd.DataFrame
    yearly: bool = True  # whether its money is for a year


def first_plan(optimization: Optimization) -> int:
    """The id of the plan to present: the best for today's budget, or if that changes nothing, the best in all."""
    plans = optimization.plans
    labelled = (plans[[label in own for own in plans["labels"]]] for label in ("same_budget", "least_total_cost"))
    candidates = pd.concat(labelled)
    return int(candidates.sort_values("changes", key=lambda changes: changes == 0, kind="stable")["id"].iloc[0])


def caveats(study: Study, report: Report) -> list[tuple[str, str]]:
    """Subjects and texts of all that a reader must know: warnings, notes and the study's own assumptions."""
    rows = [("Warning", str(problem)) for problem in study.warnings] + [("Note", note) for note in report.notes]
    own = zip(study.column("assumptions", "subject"), study.column("assumptions", "text"), strict=True)
    return rows + [(subject[:1].upper() + subject[1:] or "Assumption", text) for subject, text in own]


def list_tables(study: Study, report: Report) -> dict[str, Table]:
    assessment, policy, simulation = report.assessment, report.optimization, report.simulation
    repeated = [f"interruption_cost_{index}" for index in ("hazard", "repair", "potential")]
    tables = {
        "System": Table(_system(study, report)),
        "Assumptions": Table(pd.DataFrame(caveats(study, report), columns=["subject", "text"])),
        "Feeders": Table(costliest_first(assessment.feeders)),
        "Loads": Table(costliest_first(assessment.loads)),
        "Components": Table(report.ranking.components.drop(columns=repeated)),
        "Kinds": Table(report.ranking.groups),
    }
    if policy:
        plans = policy.plans.drop(columns=["levels", "measure"]).astype({"id": object})
        plans["labels"] = [", ".join(labels).replace("_", " ") for labels in plans["labels"]]
        today = pd.DataFrame([{"id": "today", **policy.today}]).drop(columns="measure")
        tables["Plans"] = Table(pd.concat([today, plans], ignore_index=True))
        tables[f"Work list of plan {first_plan(policy)}"] = Table(policy.work_list(first_plan(policy)))
        tables["Levels by plan"] = Table(policy.matrix())
    if simulation:
        tables["Simulated percentiles"] = Table(simulation.percentiles)
        tables["Simulated years"] = Table(simulation.distributions)
        tables["Simulated loads"] = Table(simulation.loads)
        tables["Simulated components"] = Table(simulation.components)
    if report.schedule and report.sweep:
        tables["Schedule"] = Table(report.schedule.actions, yearly=False)
        tables["Schedule by year"] = Table(report.schedule.years, yearly=False)
        tables["Cost curves"] = Table(report.sweep.points.drop(columns="end_outage_cost"), yearly=False)
    return tables


def _system(study: Study, report: Report) -> pd.DataFrame:
    assessment, simulation = report.assessment, report.simulation
    columns = {"faults": dict(assessment.system)}
    if assessment.planned:
        columns["planned_outages"] = {key: value for key, value in assessment.planned.items() if key != "asai"}
    if simulation:
        estimates = {**simulation.system, **(simulation.yearly or {})}
        factor = {key: 100 if key.startswith("share_") else 1 for key in estimates}
        columns["simulated"] = {key: estimate.mean * factor[key] for key, estimate in estimates.items()}
        columns["simulated_error"] = {key: estimate.standard_error * factor[key] for key, estimate in estimates.items()}
    frame = pd.DataFrame(columns)
    titles, units = zip(*(heading(key, study.settings["currency"]) for key in frame.index), strict=True)
    frame.insert(0, "index", titles)
    frame.insert(1, "unit", units)
    return frame.reset_index(drop=True)
