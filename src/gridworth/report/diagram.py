"""The page's diagram, with the figures and switching plans that a click shows."""

from typing import Any

import numpy as np

from gridworth.arrays import positions_in
from gridworth.reliability.switching import Restoration
from gridworth.report.analyses import Report
from gridworth.report.drawing import diagram
from gridworth.report.packing import columns_of, rounded
from gridworth.results import plain
from gridworth.study import Study

_MOST_NAMED_LOADS = 1_000_000  # in all switching plans together, which keeps them to a few megabytes


def diagram_data(study: Study, report: Report) -> dict[str, Any]:
    parts = study.components[["id", "repair_hours"]].assign(failure_rate=study.failure_rate)
    parts = parts.merge(report.ranking.components[["id", "hazard", "potential"]], on="id", how="left")
    loads = report.assessment.loads[["failure_rate", "outage_hours", "interruption_cost"]]
    causes = report._details.causes
    return {
        "drawing": diagram(study).to_dict(),
        "parts": columns_of(parts.drop(columns="id")),
        "loads": columns_of(loads),
        "causes": causes and [[own.ids.tolist(), rounded(own.rates, 3), rounded(own.hours, 3)] for own in causes],
        **_switching(study, report._details.switching),
    }


def _switching(study: Study, restorations: list[Restoration]) -> dict[str, Any]:
    """Components between the same switches share a plan, which is stored once."""
    plans: list[dict[str, Any]] = []
    numbers: dict[int, int] = {}
    plan_of, named = np.full(len(study.failure_rate), -1), 0
    rows = positions_in(study.column("components", "id"), np.array([own.component for own in restorations], object))
    load_row = {name: row for row, name in enumerate(study.column("loads", "id"))}
    general = set(restorations[0].notes).intersection(*(own.notes for own in restorations)) if restorations else set()
    for row, own in zip(rows, restorations, strict=True):
        if id(own.steps) not in numbers and named < _MOST_NAMED_LOADS:
            numbers[id(own.steps)], named = len(plans), named + len(own.interrupted)
            plans.append(_packed(own, load_row) | {"notes": [note for note in own.notes if note not in general]})
        plan_of[row] = numbers.get(id(own.steps), -1)
    return {"plans": plans, "plan_of": plan_of.tolist()}


def _packed(plan: Restoration, load_row: dict[str, int]) -> dict[str, Any]:
    """With loads as their rows, and those that wait for one reason together. `details.js` unpacks it."""
    steps = [dict(zip(plan.steps, values, strict=True)) for values in plan.steps.to_numpy(object).tolist()]
    steps = [plain(step | {"restored": []}) | {"restored": [load_row[n] for n in step["restored"]]} for step in steps]
    waiting: dict[tuple[str, str | None], list[int]] = {}
    for name, reason, limit in zip(*(plan.reasons[key].tolist() for key in ("id", "reason", "limit")), strict=True):
        waiting.setdefault((reason, limit if isinstance(limit, str) else None), []).append(load_row[name])
    return {"steps": steps, "waiting": [[*why, loads] for why, loads in waiting.items()]}
