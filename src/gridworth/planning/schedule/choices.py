"""What may be done to which component and when, and what a plan takes of the limits."""

import math
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.planning.schedule.component_plans import (
    Flags,
    Histories,
    Limits,
    Menu,
    Tariff,
    Tolls,
    best_plans,
    replan,
    work_space,
)
from gridworth.study import Study
from gridworth.tables.findings import quoted

# Sums such as 0.1 + 0.2 must fit a limit of 0.3.
ROUNDING = 1 + 1e-10

_MOST_HISTORIES = 4000


class Offers(NamedTuple):
    bound: float  # Lagrangian: no schedule within the limits costs less
    owner: Ints
    plans: Ints
    excess: Floats  # a schedule that holds the plan costs at least this much more than the bound
    left_out: float  # the same for any plan that is not here


class Choices:
    """The options of the components that have any. A schedule is an array with one plan for each of `components`."""

    def __init__(self, study: Study) -> None:
        self.study, settings = study, study.settings
        self.months: int = settings["horizon_months"]
        self.notes: list[str] = []
        component, row, allowed, required, pinned = self._options()
        self.components, self.owner = np.unique(component, return_inverse=True)
        self.action_row, self.allowed, self.required, self.pinned = row, allowed, required, pinned
        start = np.searchsorted(self.owner, np.arange(len(self.components) + 1))
        forced = np.zeros((len(self.components), self.months), bool)
        np.logical_or.at(forced, self.owner[pinned.any(axis=1)], pinned[pinned.any(axis=1)])
        required_count = np.bincount(self.owner[required], minlength=len(self.components))
        # The fewest actions that each component can have.
        self.duty = np.maximum(settings["min_actions"], required_count + forced.sum(axis=1))
        self._check_counts()
        widest = int(np.diff(start).max(initial=0))
        self.asked_most = min(settings["max_actions"], self.months)
        most = self._searchable(widest)
        length = np.nan_to_num(study.column("components", "length_km"))[component]
        self.menu = Menu(
            start,
            required_count,
            forced,
            study.column("actions", "rate_factor")[row],
            study.column("actions", "capacity")[row],
            study.column("actions", "cost")[row] + study.column("actions", "cost_per_km")[row] * length,
            settings["min_actions"],
            most,
            _histories(widest, most),
        )
        self._tables = work_space(self.menu)
        self.set_limits(settings["window_capacity"], settings["yearly_budget"])

    def set_limits(self, capacity: float, budget: float) -> None:
        """Sets `limits`, and a row for each window and year, as the share of it that a unit in each month takes."""
        menu, month, window = self.menu, np.arange(self.months), min(self.study.settings["window_months"], self.months)
        self.open = self.allowed & ((menu.capacity <= capacity * ROUNDING) & (menu.cost <= budget * ROUNDING))[:, None]
        sizes = menu.capacity[self.open.any(axis=1)]
        if math.isfinite(capacity) and sizes.any() and (sizes == np.round(sizes)).all():
            # Actions of sizes 2 and 4 cannot fill a window of 7, and a bound that knows it is tighter.
            step = float(np.gcd.reduce(sizes.astype(np.int64)))
            capacity = step * math.floor(capacity * ROUNDING / step)
        self.limits = Limits(window, capacity * ROUNDING, budget * ROUNDING)
        since = month - np.arange(self.months - window + 1)[:, None]
        windows = ((since >= 0) & (since < window)) / capacity if 0 < capacity < math.inf else since[:0] * 0.0
        in_year = month // 12 == np.arange(month[-1] // 12 + 1)[:, None]
        years = in_year / budget if 0 < budget < math.inf else in_year[:0] * 0.0
        self.rows = sparse.csr_array(np.block([[windows, 0 * windows], [0 * years, years]]))

    @property
    def nothing(self) -> Ints:
        return np.full((len(self.components), self.menu.most), -1)

    def tolls(self, duals: Floats) -> Tolls:
        both = self.rows.T @ duals
        return Tolls(both[: self.months], both[self.months :])

    def best(self, tariff: Tariff, duals: Floats, most: int = 1, slack: float = math.inf) -> Offers:
        """Each component's best plans, when it pays `duals` for its share of the limits instead of keeping to them."""
        least, owner, plans, excess, left_out = best_plans(
            self.menu, tariff, self.tolls(duals), self._tables, slack, most
        )
        return Offers(float(least.sum() - duals.sum()), owner, plans, excess, left_out)

    def replan(self, tariff: Tariff, duals: Floats, order: Ints, schedule: Ints, placed: Flags) -> None:
        replan(self.menu, tariff, self.tolls(duals), self._tables, self.limits, order, schedule, placed)

    def actions(self, plans: Ints) -> tuple[Ints, Ints, Ints]:
        """For each action of the plans: its plan, option and month."""
        plan, slot = np.nonzero(plans >= 0)
        option, month = np.divmod(plans[plan, slot], self.months)
        return plan, option, month

    def usage(self, plans: Ints) -> sparse.csc_array:
        """[row, plan]: the share of each limit that each plan takes."""
        plan, option, month = self.actions(plans)
        amounts = np.concatenate([self.menu.capacity[option], self.menu.cost[option]])
        at = (np.concatenate([month, month + self.months]), np.concatenate([plan, plan]))
        return (self.rows @ sparse.csr_array((amounts, at), shape=(2 * self.months, len(plans)))).tocsc()

    def total_usage(self, plans: Ints) -> Floats:
        _, option, month = self.actions(plans)
        by_month = [np.bincount(month, amount[option], self.months) for amount in (self.menu.capacity, self.menu.cost)]
        total: Floats = self.rows @ np.concatenate(by_month)
        return total

    def fits(self, plans: Ints) -> bool:
        return bool((self.total_usage(plans) <= ROUNDING**2).all())

    def factors(self, schedule: Ints) -> Floats:
        """[component, month]: the product of the factors so far."""
        steps = np.ones((len(schedule), self.months))
        component, option, month = self.actions(schedule)
        steps[component, month] = self.menu.factor[option]
        return np.asarray(np.cumprod(steps, axis=1))

    def costs(self, tariff: Tariff, owner: Ints, plans: Ints) -> Floats:
        """What each plan costs, with no tolls."""
        remaining = np.cumsum(tariff.hazard[:, ::-1], axis=1)[:, ::-1]
        total, factor = remaining[owner, 0], np.ones(len(plans))
        for codes in plans.T:
            at = np.flatnonzero(codes >= 0)
            option, month = np.divmod(codes[at], self.months)
            change = factor[at] * (self.menu.factor[option] - 1)
            total[at] += tariff.price[option, month] + change * remaining[owner[at], month]
            factor[at] *= self.menu.factor[option]
        return np.asarray(total)

    def total_cost(self, tariff: Tariff, schedule: Ints) -> float:
        return float(self.costs(tariff, np.arange(len(schedule)), schedule).sum())

    def name(self, position: int) -> str:
        return quoted(self.study.column("components", "id")[self.components[position]])

    def _options(self) -> tuple[Ints, Ints, Flags, Flags, Flags]:
        """Each option's component, row of actions, allowed months, whether it is required, and its pinned months."""
        study, month = self.study, np.arange(1, self.months + 1)
        component, row = study.applicable("actions")
        ids, names = pd.Index(study.column("components", "id")), study.column("actions", "id")[row]
        allowed, pinned = np.ones((len(row), self.months), bool), np.zeros((len(row), self.months), bool)
        floating: list[tuple[int, Flags]] = []
        decisions = study.decisions.sort_values("decision", kind="stable")  # what is forbidden is known before any pin
        for rule in decisions.itertuples():
            at = np.arange(len(row))
            if rule.component:
                at = np.arange(*np.searchsorted(component, ids.get_loc(rule.component) + np.arange(2)))
            at = at[names[at] == rule.action] if rule.action else at
            last = rule.month if math.isnan(rule.last_month) else rule.last_month
            span = ~(month < rule.month) & ~(month > last)
            if rule.decision == "forbid":
                allowed[at] &= ~span
                continue
            free = span & allowed[at[0]]
            what = f"{quoted(rule.action)} on {quoted(rule.component)}"
            if not free.any():
                raise GridworthError(f"In decisions, {what} is both pinned and forbidden. Remove one of the rows.")
            if span.sum() > 1:
                floating.append((at[0], free))
            elif (pinned[component == component[at[0]]] & span).any():
                raise GridworthError(
                    f"In decisions, {what} is pinned to month {month[span][0]}, and so is another action on it. "
                    "A component gets at most one action a month."
                )
            else:
                pinned[at[0]] |= span
        for option in np.flatnonzero(pinned.any(axis=1)):
            allowed[component == component[option]] &= ~pinned[option]
            allowed[option] |= pinned[option]
        # A pin whose month is free becomes an option of its own, which the component must take.
        copies = np.array([option for option, _ in floating], int)
        spans = [free & ~pinned[component == component[option]].any(axis=0) for option, free in floating]
        useful = (study.column("actions", "rate_factor")[row] < 1) | (study.settings["min_actions"] > 0)
        kept = np.flatnonzero(useful | pinned.any(axis=1))
        source = np.concatenate([copies, kept])
        order = np.argsort(component[source], kind="stable")
        required = order < len(copies)
        allowed = np.vstack([*spans, allowed[kept]])[order]
        return (
            component[source[order]],
            row[source[order]],
            allowed,
            required,
            pinned[source[order]] & ~required[:, None],
        )

    def _check_counts(self) -> None:
        settings = self.study.settings
        for position in np.flatnonzero(self.duty > settings["max_actions"])[:1]:
            raise GridworthError(
                f"In decisions, {self.name(position)} has {self.duty[position]} pins, but max_actions is "
                f"{settings['max_actions']}. Remove a pin, or raise max_actions."
            )
        if len(self.duty) and settings["min_actions"] > self.months:
            raise GridworthError(
                f"min_actions is {settings['min_actions']}, but horizon_months is {self.months}, "
                "and a component gets at most one action a month."
            )

    def _searchable(self, options: int) -> int:
        """The most actions on one component for which every combination can be tried."""
        most: int = self.asked_most
        while most > 1 and math.comb(options + most, most) > _MOST_HISTORIES:
            most -= 1
        reason = f"With {options} actions to choose from, at most {most} on one component can be searched"
        if most < self.duty.max(initial=0):
            raise GridworthError(f"{reason}, and min_actions or the pins ask for {self.duty.max()}.")
        if most < self.asked_most:
            self.notes.append(f"{reason}. The plan keeps to that, and so has no bound; lower max_actions to get one.")
        return most


@cache
def _histories(options: int, most: int) -> Histories:
    every = [held for size in range(most + 1) for held in combinations_with_replacement(range(options), size)]
    every.sort(key=lambda held: (held[-1:], len(held)))
    number = {held: at for at, held in enumerate(every)}
    following = [[number.get(tuple(sorted((*held, option))), -1) for option in range(options)] for held in every]
    return Histories(
        within=np.array([math.comb(width + most, most) for width in range(options + 1)]),
        following=np.array(following, np.int64).reshape(len(every), options),
        parent=np.array([number[held[:-1]] for held in every]),
        last=np.array([held[-1] if held else 0 for held in every]),
        size=np.array([len(held) for held in every]),
        leading=np.array([min(set(range(options + 1)) - set(held)) for held in every]),
    )
