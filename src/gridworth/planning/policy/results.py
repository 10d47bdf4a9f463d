"""What an optimisation returns, and the decision aids that are made from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, Ints, objects, to_frame
from gridworth.errors import GridworthError, did_you_mean
from gridworth.planning.policy.choices import Plan, pick
from gridworth.planning.policy.problem import Problem
from gridworth.planning.questions import TODAY
from gridworth.reliability.worth import COST
from gridworth.results import Figures, Result
from gridworth.study import Study

__all__ = ["TODAY", "Optimization", "component_ids", "level_names"]


@dataclass(frozen=True, eq=False)
class Optimization(Result):
    """`plans` runs from the cheapest to the most reliable. Its figures come from the full model, with planned outages.

    Each plan has an `id`, its `levels` (component → level, changes only), and `labels` for the questions that it
    answers. `bound` is a proven lower limit of its `objective`. `unanimous` has the components whose level is the same
    in every plan, and `complete` tells whether the plans are proven to be the whole front. Without `whole_spending`
    the maintenance and total costs lack some of today's spending, and only their changes from today mean anything.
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
    whole_spending: bool = False

    def beside_today(self) -> pd.DataFrame:
        """The table for people to read: today, with the id 0, and then every plan.

        It has `maintenance_cost` and `total_cost` where the study holds the `whole_spending`, and else their changes
        from today, `maintenance_change` and `total_change`.
        """
        names = ["maintenance_cost", "interruption_cost", "total_cost", "saifi", "saidi"]
        names += [] if self._problem.mix[COST] else ["measure"]
        table = pd.DataFrame({name: np.append(self.today[name], self.plans[name]) for name in names})
        table.insert(0, "id", np.arange(len(table)))
        table["changes"], table["gap"] = np.append(0, self.plans["changes"]), np.append(np.nan, self.plans["gap"])
        table["beats_today"] = np.append(False, self.plans["beats_today"])
        table["labels"] = [TODAY, *map(", ".join, self.plans["labels"])]
        if self.whole_spending:
            return table
        changes = {"maintenance_cost": "maintenance_change", "total_cost": "total_change"}
        return table.assign(**{name: table[name] - self.today[name] for name in changes}).rename(columns=changes)

    def loads(self, plan: int | str | None = None) -> pd.DataFrame:
        """Each load's yearly figures under a plan beside today's, with planned outages. Who loses most comes first."""
        problem, study = self._problem, self._problem.model.study
        before, after = (
            problem.evaluator.loads(*problem.choices.causes(problem.model, options))
            for options in (problem.choices.today, self._choose(plan))
        )
        columns = {name: study.column("loads", name) for name in ("id", "customers")}
        for name in ("interruption_cost", "failure_rate", "outage_hours"):
            columns |= {f"today_{name}": getattr(before, name), name: getattr(after, name)}
        change = after.interruption_cost - before.interruption_cost
        change[abs(change) <= 1e-10 * before.interruption_cost] = 0.0
        frame = to_frame(columns, copy=True)
        frame.insert(4, "cost_change", change)
        return frame.sort_values("cost_change", ascending=False, kind="stable", ignore_index=True)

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
        if choices.has_spending:
            for name, values in _spending_under(study, rows, pick(choices.level, options)[changed]).items():
                write(name, values)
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
        if len(self._options) == 1 and not named:
            raise GridworthError(f"{wrong} This question has one answer, so leave the plan out.")
        raise GridworthError(f"{wrong} Give an id from 1 to {len(self._options)}{''.join(f', or {n}' for n in named)}.")


def _spending_under(study: Study, rows: Ints, level: Ints) -> dict[str, Floats]:
    """The preventive spending of components at new levels. Where either part would be negative, the two become one."""
    fixed, per_km = (
        np.nan_to_num(study.column("components", own)[rows]) + study.column("levels", change)[level]
        for own, change in (("preventive_cost", "cost_per_year"), ("preventive_cost_per_km", "cost_per_km_year"))
    )
    apart = (fixed >= 0) & (per_km >= 0)
    whole = np.maximum(fixed + per_km * np.nan_to_num(study.column("components", "length_km")[rows]), 0)
    return {"preventive_cost": np.where(apart, fixed, whole), "preventive_cost_per_km": np.where(apart, per_km, 0.0)}


def component_ids(problem: Problem) -> Array:
    ids: Array = problem.model.study.column("components", "id")[problem.choices.component]
    return ids


def level_names(problem: Problem, plan: Plan) -> Array:
    names: Array = np.append(problem.model.study.column("levels", "id"), objects([TODAY]))
    return np.asarray(names[pick(problem.choices.level, plan)])
