"""Results and plans as layers for the GIS."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.files import expanded
from gridworth.importance import rank
from gridworth.importers.gis import beside, require_libraries
from gridworth.reliability import assess
from gridworth.results import Result, plain
from gridworth.study import Study
from gridworth.tables.findings import Findings
from gridworth.tables.paths import read_bytes
from gridworth.tables.reading import read_file
from gridworth.tables.schema import Column, Table

Plan: TypeAlias = Result | pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str]

_WORK = Table(
    "plan",
    "A list of work.",
    (Column("component", "text", "Where it is done."), Column("investment", "text", "Names a new tie.")),
)
_DESCRIPTION = ["id", "kind", "type", "length_km", "normally_open"]


@dataclass(frozen=True, eq=False)
class Layers(Result):
    """`layers` has the number of features in each layer that was written to `path`."""

    path: str
    layers: Mapping[str, int]
    notes: tuple[str, ...]


def layers(
    study: Study,
    path: str | os.PathLike[str],
    plan: Plan | None = None,
    *,
    map: str | os.PathLike[str] | None = None,
    crs: str | None = None,
    order: int = 2,
) -> Layers:
    """Write a GeoPackage with each load's indices, each component's importance and, if one is given, a plan.

    `plan` is a result of `optimize`, `schedule` or `invest`, or its JSON or CSV file, or any frame with a column
    `component`. Shapes come from `map`, which the import wrote, by default beside the study. With no map, lines run
    straight between the study's nodes, whose coordinate system is `crs`.
    """
    require_libraries()
    from gridworth.importers.gis.shapes import Shapes
    from gridworth.importers.gis.writing import check_target, write_layers

    target = expanded(path)
    usual = beside(study.path, "map.gpkg") if study.path else None
    source = expanded(map) if map else usual if usual and usual.exists() else None
    if source and target.resolve() == source.resolve():
        raise GridworthError(f"Cannot write {target}: it is the map that is read. Choose another name.")
    check_target(target)
    shapes = Shapes(study, source, crs)
    work = None if plan is None else _work(plan, study)
    assessment, ranking = assess(study, order), rank(study, order=order, all_measures=True)
    figures = ranking.components.drop(columns=_DESCRIPTION[1:], errors="ignore")
    frames = shapes.of_components(study.components[_DESCRIPTION].merge(figures, "left", on="id"), "id")
    frames["loads"] = shapes.of_loads(assessment.loads)
    if work is not None:
        frames |= {f"plan_{name}": frame for name, frame in shapes.of_components(work, "component").items()}
    write_layers(target, frames, shapes.crs)
    notes = [
        *assessment.notes,
        *shapes.notes,
        *(["The plan holds no work."] if work is not None and work.empty else []),
    ]
    return Layers(str(path), {name: len(frame) for name, frame in frames.items()}, tuple(notes))


def _work(plan: Plan, study: Study) -> pd.DataFrame:
    """A row for each piece of work, with its `component`, or the `from` and `to` of a new tie."""
    if isinstance(plan, str | os.PathLike) and Path(plan).suffix.lower() == ".json":
        try:
            plan = json.loads(read_bytes(Path(plan), "plan"))
        except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
            raise GridworthError(f"Cannot read the plan: it is not JSON as --json prints it ({error}).") from None
    elif isinstance(plan, str | os.PathLike):
        plan = _read_work_list(plan)
    work = plan if isinstance(plan, pd.DataFrame) else pd.DataFrame(list(_rows(plain(plan))), dtype=object)
    if not len(work):
        return pd.DataFrame({"component": []}, dtype=object)
    if "component" not in work:
        raise GridworthError("The plan has no column component.")
    work = work.assign(component=work["component"].fillna("").astype(str))
    if unknown := sorted(set(work["component"]) - {"", *study.column("components", "id")}):
        raise GridworthError(f"The plan is not of this study, which has no component '{unknown[0]}'.")
    if "investment" in work and "from" not in work and (work["component"] == "").any():
        ties = study.investments[study.investments["from"] != ""].drop_duplicates("id").set_index("id")
        work = work.assign(**{end: work["investment"].map(ties[end]) for end in ("from", "to")})
    return work


def _read_work_list(path: str | os.PathLike[str]) -> pd.DataFrame:
    findings = Findings()
    raw = read_file(Path(path), _WORK, findings)
    findings.finish()
    frame = pd.DataFrame(dict(zip(raw.headers, raw.columns, strict=True)))
    for name in frame.columns.difference(_WORK.names):
        with suppress(ValueError, TypeError):
            frame[name] = pd.to_numeric(frame[name])
    return frame


def _rows(result: Any) -> Iterator[dict[str, Any]]:
    """The work of a schedule, or that of each plan of an optimiser."""
    if not isinstance(result, dict) or not result.keys() & {"plans", "actions"}:
        raise GridworthError("The plan must be a result of optimize, schedule or invest: it has no plans or actions.")
    try:
        yield from (dict(action) for action in result.get("actions", ()))
        for number, plan in enumerate(result.get("plans", ()), 1):
            about = {"plan": plan.get("id", number)} | (
                {"labels": ", ".join(plan["labels"])} if "labels" in plan else {}
            )
            changes = [{"component": id, "level": level} for id, level in plan.get("levels", {}).items()]
            yield from (about | row for row in (*changes, *plan.get("investments", ())))
    except (TypeError, ValueError, AttributeError):
        raise GridworthError("The plan is not as optimize, schedule or invest prints it with --json.") from None
