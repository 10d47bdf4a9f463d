"""Putting the worksheet together."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.results import Result
from gridworth.study import Study
from gridworth.study.costs import prices_interruptions
from gridworth.study.periods import mean_factor
from gridworth.tables.reading import Source
from gridworth.toolbox._words import listed
from gridworth.toolbox.rcm.effects import cause_effects
from gridworth.toolbox.rcm.measures import level_tasks, with_measures
from gridworth.toolbox.rcm.own_modes import SHARE_ROUNDING, read_own_modes
from gridworth.toolbox.rcm.standalone import standalone_modes
from gridworth.toolbox.rcm.study_modes import study_modes

_FAILURE = ["id", "kind", "function", "failure", "failure_rate"]
_EFFECT = ["loads", "customers", "kw", "hours"]
_COST = ["interruption_cost", "corrective_cost", "yearly_cost"]
_TASK = ["task", "rate_factor", "task_cost"]
_COLUMNS = [*_FAILURE, *_EFFECT, *_COST, "failure_class", *_TASK, "saving", "pays", "measure", "reason"]


@dataclass(frozen=True)
class Worksheet(Result):
    """`modes` has a row for each component and failure mode, the dearest first.

    - The failure: id, kind, function, failure, failure_rate.
    - The mean effect of one failure: loads, customers, kw, hours.
    - A year's interruption_cost and corrective_cost, and their sum, yearly_cost.
    - The decision: failure_class, task, rate_factor, task_cost, saving, pays (None with no task), measure, reason.

    `measures` has each measure's id, number of modes, and their yearly_cost.
    """

    modes: pd.DataFrame
    measures: pd.DataFrame
    notes: tuple[str, ...]


def worksheet(study: Study | None = None, *, failure_modes: Source | None = None, order: int = 2) -> Worksheet:
    """The failure modes of a study, with those of the table `failure_modes`, and the measure against each.

    With no study, the table gives each failure's rate and costs itself.
    """
    if study is None:
        return _without_network(failure_modes)
    own, own_notes = (None, ()) if failure_modes is None else read_own_modes(failure_modes, study)
    model = build_model(study, order)
    modes = study_modes(study, model.causes)
    if own is not None:
        modes = _with_own(modes, own)
    modes = modes[modes["rate"] > 0].sort_values("cause", kind="stable", ignore_index=True)
    effects = cause_effects(model).iloc[modes["cause"]].reset_index(drop=True)
    effects[~modes["interrupts"]] = 0
    modes = modes.join(effects[_EFFECT]).assign(failure_rate=modes["rate"] * mean_factor(study))
    modes["interruption_cost"] = modes["failure_rate"] * effects["cost"]
    modes["corrective_cost"] = modes["failure_rate"] * modes["repair_cost"]
    modes["yearly_cost"] = modes["interruption_cost"] + modes["corrective_cost"]

    tasks, other_levels = level_tasks(study)
    modes = _with_best_level(modes, tasks)
    return _decided(modes, (*model.notes, *own_notes, *_notes(study, modes, other_levels)))


def _without_network(failure_modes: Source | None) -> Worksheet:
    if failure_modes is None:
        raise GridworthError("Give a study, a table of failure modes with --failure-modes, or both.")
    modes = standalone_modes(failure_modes)
    unpriced = modes["failure"][modes["yearly_cost"].isna()]
    note = f"These lack a failure_rate or any cost, so their class alone decides the measure: {listed(unpriced)}."
    return _decided(modes, (note,) if len(unpriced) else ())


def _decided(modes: pd.DataFrame, notes: tuple[str, ...]) -> Worksheet:
    modes = with_measures(modes)
    modes = modes.sort_values("yearly_cost", ascending=False, kind="stable", ignore_index=True)
    measures = modes.groupby("measure").agg(modes=("id", "size"), yearly_cost=("yearly_cost", "sum"))
    return Worksheet(modes[_COLUMNS], measures.rename_axis("id").reset_index(), notes)


def _with_own(modes: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The user's modes, and what their shares leave of the study's."""
    left = 1 - np.bincount(own["cause"], own["share"], minlength=len(modes))
    left[left < SHARE_ROUNDING] = 0
    rest = modes.assign(
        rate=modes["rate"] * left,
        share=modes["share"] * left,
        failure=modes["failure"].where(left == 1, "Other failures"),
    )
    base = modes.iloc[own["cause"]].reset_index(drop=True)
    function = own["function"].where(own["function"] != "", base["function"])
    own = own.assign(id=base["id"], kind=base["kind"], function=function, assumed=False)
    return pd.concat([own, rest], ignore_index=True) if len(own) else rest


def _with_best_level(modes: pd.DataFrame, tasks: pd.DataFrame) -> pd.DataFrame:
    """A level acts on all of a component's failures, so it is a task only for a mode that stands for them all."""
    whole = modes[(modes["share"] == 1) & modes["rate_factor"].isna() & (modes["task"] == "")]
    offers = whole[["cause", "yearly_cost"]].reset_index(names="mode").merge(tasks, on="cause")
    gain = offers["yearly_cost"] * (1 - offers["rate_factor"]) - offers["task_cost"]
    best = offers.loc[gain.groupby(offers["mode"]).idxmax()].set_index("mode")
    modes = modes.copy()
    for column in _TASK:
        modes.loc[best.index, column] = best[column]
    # A level that lowers the rate shows that upkeep helps, whatever was assumed for the kind.
    modes["predictable"] |= modes.index.isin(best.index) & modes["assumed"] & ~modes["detectable"]
    return modes


def _notes(study: Study, modes: pd.DataFrame, other_levels: bool) -> Iterator[str]:
    if not prices_interruptions(study):
        yield "The loads put no price on interruptions, so only repairs count in what pays. Give them a cost_per_kwh."
    if modes["assumed"].any():
        yield "Whether a failure is predictable and detectable is assumed from its kind. Set it with --failure-modes."
    if other_levels:
        yield "Levels that change repair times or planned outages are left to gridworth optimize."
    if sound := int((~study.components["id"].isin(modes["id"])).sum()):
        yield f"Components that never fail in the study have no row: {sound:,} of {len(study.failure_rate):,}."
