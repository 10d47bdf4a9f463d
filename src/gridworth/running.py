"""The main job: every analysis of a study and one programme of work, written as a page and a workbook."""

import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gridworth.errors import GridworthError, did_you_mean
from gridworth.files import expanded, scratch_folder
from gridworth.importance.components import Ranking, rank_model
from gridworth.importance.leading_causes import leading_causes
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.deadline import Deadline
from gridworth.planning.programme import make_programme
from gridworth.reliability.assessment import assess_model
from gridworth.reliability.switching import switching_plans
from gridworth.report.analyses import Details, Report
from gridworth.report.page import render_page
from gridworth.report.tables import list_tables
from gridworth.report.workbook import write_workbook
from gridworth.simulation import Simulation
from gridworth.simulation.running import simulate_model
from gridworth.study import Study

if TYPE_CHECKING:
    from gridworth.records import History

Progress = Callable[[float], None]

PAGE, WORKBOOK = "report.html", "results.xlsx"
OPTIONAL = ("investments", "policy", "schedule", "simulation")
_SIMULATED_FAILURES, _FEWEST_YEARS, _MOST_YEARS = 5e5, 200, 10**6
_HUGE, _PLANS_OF_HUGE = 25_000, 1500  # components
_MADE_UP = (
    "The study's assumptions call its costs placeholders, so this programme is no advice yet. Put in your own costs, "
    "and then delete those rows of the table assumptions."
)


def run(
    study: Study,
    output: str | os.PathLike[str],
    *,
    order: int = 2,
    skip: Collection[str] = (),
    progress: Progress | None = None,
    time_limit: float | None = None,
    history: "History | None" = None,
) -> Report:
    """Write `report.html` and `results.xlsx` into the folder `output`.

    `skip` may hold investments, policy, schedule and simulation. The searches share `time_limit` seconds, by default
    120. With a `history` of an outage log, the report also shows the past.
    """
    skip, folder = [skip] if isinstance(skip, str) else skip, expanded(output)
    for part in set(skip) - set(OPTIONAL):
        raise GridworthError(f"Only {', '.join(OPTIONAL)} can be skipped, not '{part}'.{did_you_mean(part, OPTIONAL)}")
    seconds = Deadline(time_limit).seconds
    _check_folder(folder, study)
    report = _analyse(build_model(study, order), skip, seconds, history, progress or (lambda share: None))
    tables = list_tables(study, report)
    page = render_page(study, report, tables)
    with scratch_folder(folder / WORKBOOK) as scratch:
        (scratch / PAGE).write_text(page, encoding="utf-8")
        write_workbook(tables, study.settings["currency"], scratch / WORKBOOK)
        for name in (WORKBOOK, PAGE):  # the workbook is the one that a spreadsheet may hold open
            (scratch / name).replace(folder / name)
    return report


def _analyse(
    model: OutageModel, skip: Collection[str], seconds: float, history: "History | None", progress: Progress
) -> Report:
    assessment, ranking = assess_model(model), rank_model(model, by="kind", all_measures=True)
    details = _details(model, ranking, lambda share: progress(0.15 * share))
    simulation = None if "simulation" in skip else _simulate(model, lambda share: progress(0.15 + 0.15 * share))
    plans = make_programme(model, assessment, skip, Deadline(seconds), lambda share: progress(0.3 + 0.7 * share))
    notes = [note for part in (assessment, plans.programme, simulation, history) if part for note in part.notes]
    notes += [_MADE_UP] * (len(plans.programme.items) > 0 and _has_made_up_costs(model.study))
    return Report(
        assessment,
        ranking,
        plans.optimization,
        simulation,
        plans.schedule,
        plans.sweep,
        tuple(dict.fromkeys(notes)),
        plans.programme,
        plans.investment,
        history,
        plans.policy,
        details,
    )


def _has_made_up_costs(study: Study) -> bool:
    """As an import says of the prices and levels that it fills in."""
    said = zip(study.column("assumptions", "subject"), study.column("assumptions", "text"), strict=True)
    return any(subject == "costs" and "placeholder" in text for subject, text in said)


def _simulate(model: OutageModel, progress: Progress) -> Simulation:
    years = np.clip(_SIMULATED_FAILURES / (model.causes.rate.sum() or 1), _FEWEST_YEARS, _MOST_YEARS)
    return simulate_model(model, int(float(f"{years:.0e}")), 1, progress)


def _details(model: OutageModel, ranking: Ranking, progress: Progress) -> Details:
    """In a huge network only the costliest components get their switching plan, or the page could not be mailed."""
    ids = model.study.column("components", "id")
    chosen = list(dict.fromkeys([*ranking.components["id"], *ids]))
    if len(ids) > _HUGE:
        chosen = chosen[:_PLANS_OF_HUGE]
    return Details(switching_plans(model.study, chosen, progress), leading_causes(model))


def _check_folder(folder: Path, study: Study) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir():
        raise GridworthError(f"Cannot write into {folder}: {nearest} is a file. Give the name of a folder.")
    for target in (folder / PAGE, folder / WORKBOOK):
        if os.path.isdir(target):
            raise GridworthError(f"Cannot write {target}: it is a folder.")
        if study.path and os.path.exists(target) and study.path.exists() and target.samefile(study.path):
            raise GridworthError(f"Cannot write {target}: it is the study itself. Choose another folder.")
