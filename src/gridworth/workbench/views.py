"""What the page is shown, in the types that JSON has."""

import math
from bisect import bisect_left
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

import gridworth as gw
from gridworth.workbench.asking import Fields, as_asked, optional_number, row_of, text
from gridworth.workbench.edits import edited
from gridworth.workbench.equipment import equipment
from gridworth.workbench.opening import MOST_FILES, MOST_MEGABYTES, SUFFIXES
from gridworth.workbench.session import Session, Version
from gridworth.workbench.supply import Supply

Json = dict[str, Any]
ROWS_ON_A_PAGE = 50
_MOST_PROBLEMS = 500
_SLOW_SECONDS = 0.3
_OF_LOADS = ("failure_rate", "outage_hours", "interruption_cost")


def finite(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {name: finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def state(session: Session) -> Json:
    limits = {"upload": {"megabytes": MOST_MEGABYTES, "files": MOST_FILES, "suffixes": SUFFIXES}}
    if session.is_empty:
        return limits | {"version": None}
    current, baseline = session.current, session.baseline
    steps, study, assessment = [_step(version) for version in current.line], current.study, current.assessment
    return limits | {
        "version": current.number,
        "name": (study or current.cells).name,
        "currency": study.settings["currency"] if study else "",
        "steps": steps,
        "undone": [_step(version) for version in reversed(session.undone)],
        "baseline": baseline and baseline.number,
        "kept": [{"name": name, "steps": [_step(step) for step in last.line]} for name, last in session.kept.items()],
        "problems": [asdict(problem) for problem in current.problems[:_MOST_PROBLEMS]],
        "errors": sum(problem.severity == "error" for problem in current.problems),
        "warnings": sum(problem.severity != "error" for problem in current.problems),
        "is_slow": current.seconds > _SLOW_SECONDS,
        "notes": assessment.notes if assessment else (),
        "assumptions": study.assumptions.to_dict("records") if study else [],
        "has": {name: bool(study and len(study.column(name, "id"))) for name in ("investments", "levels")},
    }


def _step(version: Version) -> Json:
    assessment = version.assessment
    step = {name: getattr(version, name) for name in ("number", "label", "cost", "yearly_cost")}
    return step | {
        "system": assessment and finite(dict(assessment.system)),
        "planned": finite(dict(assessment.planned)) if assessment and assessment.planned else None,
    }


def estimate(session: Session, fields: Fields) -> Json:
    """The indices after a change that is not yet made, with overlapping faults as they are. That is far quicker."""
    current = session.current
    changed = gw.assess(edited(current.usable, fields).study, order=1)
    current.estimated = as_asked(fields), changed
    before, after = current.single_faults.system, changed.system
    now = (current.assessment or current.single_faults).system
    system = {name: now[name] + after[name] - before[name] for name in now}
    return dict(finite(system | {"caidi": system["saidi"] / system["saifi"] if system["saifi"] > 0 else None}))


def network(session: Session, fields: Fields) -> Json:
    """The diagram, with each load's figures now and at the baseline."""
    current, baseline = session.current, session.baseline
    if not current.assessment or not baseline or not baseline.assessment:
        raise gw.GridworthError("The study has errors. Mend them under Tables first.")
    now = current.assessment.loads
    before = baseline.assessment.loads.set_index("id").reindex(now["id"])
    return {
        "version": current.number,
        "diagram": current.diagram.to_dict(),
        "loads": {name: _numbers(now[name]) for name in _OF_LOADS} | {"feeder": now["feeder"].tolist()},
        "loads_before": {name: _numbers(before[name]) for name in _OF_LOADS},
        "touched": list(dict.fromkeys(name for version in current.line for name in version.touched)),
        "equipment": equipment(current.usable),
    }


def ranking(session: Session, fields: Fields) -> Json:
    """In the study's order of rows. It takes as long as the indices, so it is made beside other work."""
    current = session.current
    ranked = current.ranking.components.set_index("id").reindex(current.usable.column("components", "id"))
    columns = {name: _numbers(ranked[name]) for name in ("potential", "hazard", "saidi_potential", "failure_rate")}
    return columns | {"version": current.number}


def _numbers(values: pd.Series) -> list[float | None]:
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in values.tolist()]


def component(session: Session, fields: Fields) -> Json:
    study = session.current.usable
    row, supply = row_of(study, "components", text(fields, "id")), Supply(study)
    names = ("id", "kind", "type", "length_km", "repair_hours", "switching_hours", "normally_open")
    about = {name: study.column("components", name)[row] for name in names} | {"failure_rate": study.failure_rate[row]}
    others = supply.other_open_points(row) if about["normally_open"] else []
    return dict(finite(about | {"ends": supply.ends(row), "other_open_points": others}))


def switching(session: Session, fields: Fields) -> Json:
    return gw.restore(session.current.usable, text(fields, "id")).to_dict()


def feeders(session: Session, fields: Fields) -> Json:
    """Each feeder now and at the baseline. One whose open point has moved has other customers."""
    versions = {"before": session.baseline, "now": session.current}
    return {
        when: finite(version.assessment.feeders.to_dict("records")) if version and version.assessment else []
        for when, version in versions.items()
    }


def table(session: Session, fields: Fields) -> Json:
    """The page of a table that begins at the position `start`, or that holds a `row` number or the text to `find`."""
    cells, name = session.current.cells, text(fields, "name")
    rows, start = cells.row_numbers(name), int(optional_number(fields, "start") or 0)
    found = optional_number(fields, "row")
    if wanted := text(fields, "find").strip().lower():
        texts = cells.texts(name).map(str.lower)
        holds = [(texts == wanted).any(axis=1), texts.map(lambda cell: wanted in cell).any(axis=1)]
        found = next((int(texts.index[each][0]) for each in holds if each.any()), None)
    if found is not None:
        start = bisect_left(rows, found)
    start = max(min(start, len(rows) - 1), 0) // ROWS_ON_A_PAGE * ROWS_ON_A_PAGE
    page = cells.texts(name, start, start + ROWS_ON_A_PAGE)
    return {
        "version": session.current.number,
        "name": name,
        "sizes": cells.sizes,
        "columns": cells.columns(name).to_dict("records"),
        "absent": cells.absent_columns(name),
        "start": start,
        "page_size": ROWS_ON_A_PAGE,
        "found": found,
        "next_row": cells.next_row(name),
        "rows": page.index.tolist(),
        "cells": page.to_numpy().tolist(),
    }
