"""What an optimisation returns, and the decision aids that are made from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, objects, to_frame
from gridworth.errors import GridworthError, did_you_mean
from gridworth.planning.policy.choices import Plan, pick
from gridworth.planning.policy.problem import Problem
from gridworth.results import Figures, Result
from gridworth.study import Study

TODAY = "today"


@dataclass(frozen=True, eq=False)
class Optimization(Result):
    """`plans` runs from the cheapest to the most reliable. Its figures come from the full model, with planned outages.

    Each plan has an `id`, its `levels` (component → level, changes only), and `labels` for the questions that it
    answers. `bound` is a proven lower limit of its `objective`. `unanimous` has the components whose level is the same
    in every plan, and `complete` tells whether the plans are proven to be the whole front.
    """

    today: Figures[float]
    plans: pd.DataFrame
    unanimous: Mapping[str, str]
    complete: bool
    method: str
    evaluations: int
    order: int
    notes: tuple[str, ...]
    _problem: Problem
    _options: list[Plan]

    def matrix(self) -> pd.DataFrame:
        """The level of each component that has a choice, in a column for each plan (Hilber 2008, table 4.2)."""
        levels = {str(number): level_names(self._problem, plan) for number, plan in enumerate(self._options, start=1)}
        return to_frame({"id": component_ids(self._problem), **levels}, copy=False)

    def work_list(self, plan: int | str | None = None) -> pd.DataFrame:
        """The changes of a plan, given by id or label, the most valuable first.

        The last three columns say what each change adds, with the plan's other changes made.
        """
        problem, options = self._problem, self._choose(plan)
        choices, study = problem.choices, problem.model.study
        changed = np.flatnonzero(options)
        rows, added = choices.component[changed], -problem.interruption_changes(options)[0, changed]
        cost = pick(problem.cost.linear, options)[changed]
        columns = {
            "component": study.column("components", "id")[rows],
            "kind": study.column("components", "kind")[rows],
        }
        columns |= {"feeder": problem.model.feeders.of_component[rows], "level": level_names(problem, options)[changed]}
        columns |= {"level_cost": pick(choices.preventive, options)[changed], "maintenance_cost": cost}
        frame = to_frame(columns | {"interruption_cost": added, "saving": -cost - added}, copy=False)
        return frame.sort_values("saving", ascending=False, kind="stable", ignore_index=True)

    def to_study(self, plan: int | str | None = None) -> Study:
        """The study with a plan carried out. It has no levels, since those were changes from the old today."""
        problem, options = self._problem, self._choose(plan)
        choices, study, changed = problem.choices, problem.model.study, np.flatnonzero(options)
        components, rows = study.tables["components"], choices.component[changed]

        def write(name: str, values: Floats) -> None:
            differs = values != np.nan_to_num(study.column("components", name)[rows])
            if differs.any():
                components.loc[rows[differs], name] = values[differs]

        factor = pick(choices.rate_factor, options)[changed]
        by_age = ~np.isnan(
            (study.column("components", "weibull_shape") + study.column("components", "installed"))[rows]
        )
        for name in ("failure_rate", "failure_rate_per_km"):
            write(name, study.column("components", name)[rows] * np.where(by_age, 1.0, factor))
        write(
            "calibration_factor", study.column("components", "calibration_factor")[rows] * np.where(by_age, factor, 1)
        )
        for name in ("temporary_rate", "temporary_rate_per_km"):
            write(name, study.column("components", name)[rows] * factor)
        write("repair_hours", np.nan_to_num(pick(choices.repair, options)[changed]))
        write("planned_rate", pick(choices.planned_rate, options)[changed])
        write("planned_hours", pick(choices.planned_hours, options)[changed])
        cost = pick(choices.preventive, options).sum()
        text = f"{len(rows):,} components have a new maintenance level, which changes the yearly cost by {cost:+,.2f}."
        said = [study.tables.get("assumptions"), pd.DataFrame({"subject": ["Maintenance policy"], "text": [text]})]
        return study.replace(components=components, levels=None, assumptions=pd.concat(said, ignore_index=True))

    def _choose(self, plan: int | str | None) -> Plan:
        named = {label: at for at, labels in enumerate(self.plans["labels"]) for label in labels}
        if plan is None and len(self._options) == 1:
            return self._options[0]
        if (isinstance(plan, Integral) or str(plan).isdecimal()) and 1 <= int(str(plan)) <= len(self._options):
            return self._options[int(str(plan)) - 1]
        if plan in named:
            return self._options[named[plan]]
        wrong = "Choose a plan." if plan is None else f"There is no plan '{plan}'.{did_you_mean(str(plan), named)}"
        raise GridworthError(f"{wrong} Give an id from 1 to {len(self._options)}{''.join(f', or {n}' for n in named)}.")


def component_ids(problem: Problem) -> Array:
    ids: Array = problem.model.study.column("components", "id")[problem.choices.component]
    return ids


def level_names(problem: Problem, plan: Plan) -> Array:
    names: Array = np.append(problem.model.study.column("levels", "id"), objects([TODAY]))
    return np.asarray(names[pick(problem.choices.level, plan)])
