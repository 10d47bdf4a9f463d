"""What may be done to which component, and when.

An option is one action on one component. A plan is one component's row of codes, option × months + month, in order of
time and padded with -1; months count from 0 here. A schedule is an array with one plan for each of `components`.
"""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridworth.arrays import Array, Floats, Ints
from gridworth.errors import GridworthError
from gridworth.planning.schedule.monitoring import monitoring_effects
from gridworth.study import Study
from gridworth.tables.findings import quoted

Flags = NDArray[np.bool_]

FOR_EVER = 10**6  # months
_MOST_HISTORIES, _MOST_ACTIONS = 4000, 120
_HOURS_OF_LONGEST_MONTH = 744


class Choices:
    """Arrays by option. Component i has the options start[i]:start[i + 1], and first among them those of its pins."""

    def __init__(self, study: Study) -> None:
        self.study, settings = study, study.settings
        self.months: int = settings["horizon_months"]
        self.fewest: int = settings["min_actions"]
        self.notes: list[str] = []
        component, self.row, self.allowed, self.required = _list_options(study)
        self.components, self.owner = np.unique(component, return_inverse=True)
        self.start = np.searchsorted(self.owner, np.arange(len(self.components) + 1))
        self.dated: Flags = self.required & (self.allowed.sum(axis=1) == 1)

        self.age_factor, self.repair_factor = self.of_action("age_factor"), self.of_action("repair_factor")
        self.hours, self.capacity = self.of_action("outage_hours"), self.of_action("capacity")
        self.months_out: Ints = np.ceil(self.hours / _HOURS_OF_LONGEST_MONTH).astype(np.int64)
        self.lasts: Ints = np.ceil(np.clip(12 * self.of_action("lasts_years") - 1e-9, 1, FOR_EVER)).astype(np.int64)
        length = np.nan_to_num(study.column("components", "length_km"))[component]
        self.cost = self.of_action("cost") + self.of_action("cost_per_km") * length

        inspections = self.of_action("inspections_per_year")
        wear_factor, self.remedies = monitoring_effects(study, component, self.row)
        self.monitors: Flags = inspections > 0
        self.temporary_factor = self.of_action("rate_factor")
        self.factor = self.temporary_factor * wear_factor
        self.yearly_cost = self.of_action("cost_per_year") + inspections * self.of_action("inspection_cost")
        self.yearly_cost += self.remedies * self.of_action("remedy_cost")
        # The months before the component may get the same action again, or a rival of it.
        self.pause: Ints = np.where((self.of_action("once") > 0) | self.monitors, self.lasts, 1)
        self.once: Flags = self.required | (self.pause == FOR_EVER)

        # The fewest actions that each component can have.
        pins = np.bincount(self.owner[self.required], minlength=len(self.components))
        self.duty: Ints = np.maximum(self.fewest, pins)
        self._check_counts()
        room = np.bincount(self.owner, np.where(self.once, 1, np.ceil(self.months / self.pause)))
        self.asked_most: int = min(settings["max_actions"], self.months, int(max(room.max(initial=1), self.fewest)))
        self.most = self._searchable(int(np.bincount(self.owner[~self.required]).max(initial=0)))

    def of_action(self, name: str) -> Floats:
        return np.asarray(self.study.column("actions", name)[self.row], dtype=float)

    @property
    def nothing(self) -> Ints:
        return np.full((len(self.components), max(self.most, 1)), -1)

    def actions(self, plans: Ints) -> tuple[Ints, Ints, Ints]:
        """For each action of the plans: its plan, option and month."""
        plan, slot = np.nonzero(plans >= 0)
        option, month = np.divmod(plans[plan, slot], self.months)
        return plan, option, month

    def are_rivals(self, one: Ints, other: Ints) -> Flags:
        """Watching for the same wear twice finds no more of it. Only pins can say that two look for different wear."""
        return self.monitors[one] & self.monitors[other] & ~(self.required[one] & self.required[other])

    def while_it_lasts(self, option: Ints, month: Ints, by_month: Floats) -> Floats:
        """The sum of `by_month` over the months in which an action is in force."""
        total = np.concatenate([[0.0], np.cumsum(by_month)])
        return np.asarray(total[np.minimum(month + self.lasts[option], len(by_month))] - total[month])

    def while_out(self, by_component: Array) -> Array:
        """[option, month]: the sum of [component, month] over the months in which the work keeps its component out."""
        own = by_component[self.owner]
        total = own * (self.months_out > 0)[:, None]
        for later in range(1, self.months_out.max(initial=0)):
            total[:, :-later] += own[:, later:] * (self.months_out > later)[:, None]
        return np.asarray(total)

    def prices(self, once: Floats, running: Floats) -> Floats:
        """[option, month]: what an action costs, if money counts `once` in its month and `running` while it lasts."""
        price: Floats = self.cost[:, None] * once
        runs = np.flatnonzero(self.yearly_cost)[:, None]
        price[runs[:, 0]] += self.yearly_cost[runs] / 12 * self.while_it_lasts(runs, np.arange(self.months), running)
        return price

    def name(self, position: int) -> str:
        return quoted(self.study.column("components", "id")[self.components[position]])

    def _check_counts(self) -> None:
        most = self.study.settings["max_actions"]
        for position in np.flatnonzero(self.duty > most)[:1]:
            raise GridworthError(
                f"In decisions, {self.name(position)} has {self.duty[position]} pins, but max_actions is "
                f"{most}. Remove a pin, or raise max_actions."
            )
        if len(self.duty) and self.fewest > self.months:
            raise GridworthError(
                f"min_actions is {self.fewest}, but horizon_months is {self.months}, "
                "and a component gets at most one action a month."
            )

    def _searchable(self, options: int) -> int:
        """The most actions on one component for which every combination can be tried."""
        most = min(self.asked_most, int(self.duty.max(initial=_MOST_ACTIONS)))
        while most > 1 and math.comb(options + most, most) > _MOST_HISTORIES:
            most -= 1
        reason = f"With {options} to choose from, at most {most} actions on one component can be searched"
        if most < self.duty.max(initial=0):
            raise GridworthError(f"{reason}, and min_actions or the pins ask for {self.duty.max()}.")
        if most < self.asked_most:
            self.notes.append(f"{reason}. The plan keeps to that, and so has no bound; lower max_actions to get one.")
        return most


def _list_options(study: Study) -> tuple[Ints, Ints, Flags, Flags]:
    """Each option's component, row of actions, allowed months, and whether it is a pin, which must be taken."""
    component, row = study.applicable("actions")

    def column(name: str) -> NDArray[np.float64]:
        return study.column("actions", name)[row]

    first, last = column("from_month")[:, None].astype(int), column("to_month")[:, None].astype(int)
    allowed = (np.arange(1, study.settings["horizon_months"] + 1) - first) % 12 <= (last - first) % 12
    pins = _apply_decisions(study, component, row, allowed)
    copies = np.array([option for option, _ in pins], int)

    monitors = column("inspections_per_year") > 0
    helps = (column("rate_factor") < 1) | (column("age_factor") < 1) | (column("repair_factor") < 1) | monitors
    kept = (helps | (study.settings["min_actions"] > 0)) & allowed.any(axis=1)
    kept[copies] &= ~monitors[copies] | np.isfinite(column("lasts_years")[copies])
    # A component that must have actions stays, also with no month for one, so that the conflict is told.
    kept |= (study.settings["min_actions"] > 0) & ~allowed.any(axis=1)
    source = np.concatenate([copies, np.flatnonzero(kept)])
    order = np.argsort(component[source], kind="stable")
    months = np.vstack([*(free for _, free in pins), allowed[kept]])
    return component[source[order]], row[source[order]], months[order], order < len(copies)


def _apply_decisions(study: Study, component: Ints, row: Ints, allowed: Flags) -> list[tuple[int, Flags]]:
    """Takes what is forbidden out of `allowed`. Returns each pin's option and months, the earliest first."""
    month, in_season = np.arange(1, allowed.shape[1] + 1), allowed.copy()
    ids, names = pd.Index(study.column("components", "id")), study.column("actions", "id")[row]
    pins: list[tuple[int, Flags]] = []
    dates: set[tuple[str, int]] = set()
    for rule in study.decisions.sort_values("decision", kind="stable").itertuples():  # "forbid" comes before "pin"
        at = np.arange(len(row))
        if rule.component:
            at = np.arange(*np.searchsorted(component, ids.get_loc(rule.component) + np.arange(2)))
        at = at[names[at] == rule.action] if rule.action else at
        last = rule.month if math.isnan(rule.last_month) else rule.last_month
        span = ~(month < rule.month) & ~(month > last)
        if rule.decision == "forbid":
            allowed[at] &= ~span
            continue
        free, what = span & allowed[at[0]], f"In decisions, {quoted(rule.action)} on {quoted(rule.component)}"
        if not (span & in_season[at[0]]).any():
            raise GridworthError(f"{what} is pinned outside its from_month and to_month. Change one of them.")
        if not free.any():
            raise GridworthError(f"{what} is both pinned and forbidden. Remove one of the rows.")
        if free.sum() == 1:
            if (date := (rule.component, int(month[free][0]))) in dates:
                raise GridworthError(
                    f"{what} is pinned to month {date[1]}, and so is another action on it. "
                    "A component gets at most one action a month."
                )
            dates.add(date)
        pins.append((at[0], free))
    return sorted(pins, key=lambda pin: int(pin[1].argmax()))
