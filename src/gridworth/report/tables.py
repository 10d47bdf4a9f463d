"""The report's tables, for both the page and the workbook."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridworth.planning.policy.results import Optimization
from gridworth.planning.programme.results import INVESTMENTS
from gridworth.planning.schedule.results import Schedule
from gridworth.reliability.assessment import costliest_first
from gridworth.report.analyses import Report
from gridworth.report.headings import heading
from gridworth.report.names import STEPS, plan_names, stage_names
from gridworth.report.policy_data import spread_plans
from gridworth.study import Study

TRIAL = "Trial with made-up prices"
_LEVELS, _MOST_LEVELS, _PLANS = 6_000, 150_000, 30  # in the sheet of levels by plan, which is slow to write


class Table(NamedTuple):
    frame: pd.DataFrame
    yearly: bool = True  # whether its money is for a year
    hidden: tuple[str, ...] = ()  # columns that programs read, and that would mislead a person


def first_plan(optimization: Optimization) -> int:
    """The plan whose work list has a sheet: the best for today's budget, or if that changes nothing, in all."""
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
    assessment, simulation, schedule = report.assessment, report.simulation, report.schedule
    repeated = [f"interruption_cost_{index}" for index in ("hazard", "repair", "potential")]
    tables = {
        "System": Table(_system(study, report)),
        "Assumptions": Table(pd.DataFrame(caveats(study, report), columns=["subject", "text"])),
        **programme_tables(study, report),
        "Feeders": Table(costliest_first(assessment.feeders)),
        "Loads": Table(costliest_first(assessment.loads)),
        "Components": Table(report.ranking.components.drop(columns=repeated)),
        "Kinds": Table(report.ranking.groups),
    }
    if report.investment and report.programme:
        work = report.investment.work_list()
        work = work.assign(loads_gaining=[", ".join(loads) for loads in work["loads_gaining"]])
        tables[TRIAL if report.programme.placeholders else "Investments"] = Table(work)
    if report._policy:
        tables |= _policy(study, report, report._policy)
    if simulation:
        tables["Simulated percentiles"] = Table(simulation.percentiles)
        tables["Simulated years"] = Table(simulation.distributions)
        tables["Simulated loads"] = Table(simulation.loads)
        tables["Simulated components"] = Table(simulation.components)
    if schedule and report.sweep:
        tables["Schedule"] = Table(schedule.actions, yearly=False)
        tables["Schedule by year"] = Table(schedule.years, yearly=False)
        tables["Schedule by month"] = Table(schedule.months, yearly=False)
        tables["Cost curves"] = Table(report.sweep.points.drop(columns="end_outage_cost"), yearly=False)
        tables["Failure rates by year"] = Table(_rates_by_year(schedule))
        if len(schedule.monitoring):
            tables["Monitoring"] = Table(schedule.monitoring)
    if history := report.history:
        parts = {"year": history.years, "month": history.months, "feeder": history.feeders, "cause": history.causes}
        tables |= {f"History by {name}": Table(frame) for name, frame in parts.items() if len(frame)}
        tables["Major event days"] = Table(history.major_event_days)
    return tables


def programme_tables(study: Study, report: Report) -> dict[str, Table]:
    programme = report.programme
    if programme is None or not len(programme.steps):
        return {}

    def named(frame: pd.DataFrame) -> Table:
        return Table(frame.assign(step=frame["step"].map(STEPS)).dropna(axis=1, how="all" if len(frame) else "any"))

    stages = programme.stages.assign(stage=stage_names(study, programme.stages)).drop(columns="year")
    return {
        "Programme": named(programme.steps),
        "Programme indices": Table(stages),
        "Programme work": named(programme.work.drop(columns="components").rename(columns={"sure": "sure_items"})),
        "Programme items": named(programme.items),
    }


def plans_table(study: Study, report: Report, policy: Optimization) -> pd.DataFrame:
    """Today and every plan, by name. Its totals may lack some spending, so it also has the changes from today."""
    plans = policy.plans.drop(columns=["levels", "measure"]).astype({"id": object})
    plans["labels"] = [", ".join(labels).replace("_", " ") for labels in plans["labels"]]
    today = pd.DataFrame([{"id": "today", **policy.today}]).drop(columns="measure")
    table, programme = pd.concat([today, plans], ignore_index=True), report.programme
    invested = programme is not None and INVESTMENTS in set(programme.stages["stage"])
    table["plan"] = plan_names(policy, study.settings["currency"], invested)
    for name in ("maintenance", "total"):
        table[f"{name}_change"] = table[f"{name}_cost"] - policy.today[f"{name}_cost"]
    if programme and programme.policy_chances:
        table["chance"] = pd.Series(programme.policy_chances)
    return table


def _policy(study: Study, report: Report, policy: Optimization) -> dict[str, Table]:
    hidden = () if policy.whole_spending else ("maintenance_cost", "total_cost", "objective", "bound")
    matrix = policy.matrix()
    shown = spread_plans(policy, int(np.clip(_PLANS * len(matrix), _LEVELS, _MOST_LEVELS)) // max(len(matrix), 1))
    return {
        "Plans": Table(plans_table(study, report, policy), hidden=hidden),
        f"Work list of plan {first_plan(policy)}": Table(policy.work_list(first_plan(policy))),
        "Levels by plan": Table(matrix[["id", *map(str, shown)]]),
    }


def _rates_by_year(schedule: Schedule) -> pd.DataFrame:
    rates, months = schedule.failure_rates(), schedule.years["months"].to_numpy()
    means = np.add.reduceat(rates.iloc[:, 1:].to_numpy(float), np.cumsum(months) - months, axis=1) / months
    return rates[["component"]].join(pd.DataFrame(means, columns=schedule.years["year"].astype(str).tolist()))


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
    if assessment.intervals is not None:
        columns |= {f"interval_{end}": assessment.intervals.set_index("id")[end].to_dict() for end in ("low", "high")}
    frame = pd.DataFrame(columns)
    titles, units = zip(*(heading(key, study.settings["currency"]) for key in frame.index), strict=True)
    frame.insert(0, "index", titles)
    frame.insert(1, "unit", units)
    return frame.reset_index(drop=True)
