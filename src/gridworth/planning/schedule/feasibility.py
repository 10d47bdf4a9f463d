"""A first schedule that keeps every limit, or the reason why there is none."""

import copy
import math

import highspy
import numpy as np
from scipy import sparse

from gridworth.arrays import Ints
from gridworth.errors import GridworthError
from gridworth.planning.highs import add_rows, new_solver
from gridworth.planning.schedule.choices import ROUNDING, Choices
from gridworth.planning.schedule.component_plans import Tariff

_SECONDS_TO_DECIDE = 30.0


class _UndecidedError(Exception):
    """The search gave up, with neither a schedule nor a proof that there is none."""


def first_schedule(choices: Choices) -> Ints:
    """Does only what pins and min_actions demand. Raises `GridworthError` with the limits that conflict."""
    settings = choices.study.settings
    capacity, budget = settings["window_capacity"], settings["yearly_budget"]
    crew = f"window_capacity ({capacity:,.10g} in any {choices.limits.window} months)"
    money = f"yearly_budget ({budget:,.10g})"
    pins = choices.menu.required.any() or choices.menu.forced.any()
    demands = [f"min_actions ({choices.menu.fewest})"] * (choices.menu.fewest > 0) + ["the pins in decisions"] * int(
        pins
    )
    demand = " and ".join(demands)
    both = " and ".join(text for text, limit in ((crew, capacity), (money, budget)) if limit < math.inf)
    try:
        schedule, reason = _search(choices)
        if schedule is not None:
            return schedule
        for name, limits in (
            ("what decisions forbids", (math.inf, math.inf)),
            (crew, (capacity, math.inf)),
            (money, (math.inf, budget)),
        ):
            alone = copy.copy(choices)
            alone.set_limits(*limits)
            schedule, detail = _search(alone)
            if schedule is None:
                raise GridworthError(f"No schedule meets {demand} within {name}{detail}. Ease one of them.")
    except _UndecidedError:
        raise GridworthError(
            f"No schedule was found that meets {demand} within {both}, though one may exist. Ease one of them."
        ) from None
    raise GridworthError(f"No schedule meets {demand} within both {both}{reason}; either alone can be kept. Ease one.")


def _search(choices: Choices) -> tuple[Ints | None, str]:
    """A schedule; or None and, where there is a simple one, the reason as the end of a sentence."""
    bound = np.flatnonzero(choices.duty)
    if not len(bound):
        return choices.nothing, ""
    if reason := _plain_conflict(choices):
        return None, f": {reason}"
    menu, limits = choices.menu, choices.limits
    windows, years = choices.months / limits.window, choices.months / 12
    crew, money = menu.capacity / (limits.capacity * windows or 1), menu.cost / (limits.budget * years or 1)
    freedom = np.bincount(choices.owner, choices.open.sum(axis=1)) * ~menu.forced.any(axis=1)
    for share in (crew + money, crew, money):
        least = np.minimum.reduceat(share, menu.start[:-1])
        order = bound[np.lexsort((-least[bound], freedom[bound], menu.required[bound] == 0, freedom[bound] > 0))]
        schedule, placed = choices.nothing, choices.duty == 0
        choices.replan(_tariff(choices, share), np.zeros(choices.rows.shape[0]), order, schedule, placed)
        if placed.all():
            return schedule, ""
    return _integer_program(choices), ""


def _tariff(choices: Choices, amounts: np.ndarray) -> Tariff:
    return Tariff(np.where(choices.open, amounts[:, None], np.inf), np.zeros(choices.menu.forced.shape))


def _plain_conflict(choices: Choices) -> str:
    menu, limits, zero = choices.menu, choices.limits, np.zeros(choices.rows.shape[0])
    offers = choices.best(_tariff(choices, menu.cost), zero)
    for position in np.setdiff1d(np.arange(len(choices.components)), offers.owner)[:1]:
        return f"{choices.name(position)} cannot get the actions that it must have"
    option, month = np.nonzero(choices.pinned)
    crew, money = np.bincount(month, menu.capacity[option], choices.months), np.bincount(month // 12, menu.cost[option])
    in_window = np.convolve(crew, np.ones(limits.window), "valid")
    for first in np.flatnonzero(in_window > limits.capacity)[:1]:
        return f"the pins of months {first + 1} to {first + limits.window} take {in_window[first]:,.10g}"
    for year in np.flatnonzero(money > limits.budget)[:1]:
        return f"the pins of year {year + 1} cost {money[year]:,.10g}"
    least = choices.best(_tariff(choices, menu.capacity), zero).bound
    for verb, needed, limit, length in (
        ("take", least, limits.capacity, limits.window),
        ("cost", offers.bound, limits.budget, 12),
    ):
        if needed > (total := limit * math.ceil(choices.months / length)):
            return f"the actions {verb} at least {needed:,.10g}, and the horizon has room for {total / ROUNDING:,.10g}"
    return ""


def _integer_program(choices: Choices) -> Ints | None:
    """Decides the hard cases, with a variable for each option and month."""
    months = choices.months
    option, month = np.nonzero(choices.open & (choices.duty > 0)[choices.owner, None])
    owner, count, components = choices.owner[option], len(option), len(choices.components)
    solver = new_solver(time_limit=_SECONDS_TO_DECIDE, mip_feasibility_tolerance=1e-9)
    solver.addCols(count, np.zeros(count), choices.pinned[option, month].astype(float), np.ones(count), 0, [], [], [])
    solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))

    def constrain(row: Ints, lower: np.ndarray, upper: np.ndarray) -> None:
        add_rows(solver, lower, upper, sparse.csr_array((np.ones(count), (row, np.arange(count))), (len(lower), count)))

    constrain(owner, choices.duty, choices.duty)
    constrain(option, choices.required.astype(float), np.full(len(choices.owner), np.inf))
    constrain(owner * months + month, np.zeros(components * months), np.ones(components * months))
    usage = choices.usage((option * months + month)[:, None]).tocsr()
    add_rows(solver, np.full(usage.shape[0], -np.inf), np.ones(usage.shape[0]), usage)
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise _UndecidedError
    taken = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
    taken = taken[np.lexsort((month[taken], owner[taken]))]
    schedule, slot = choices.nothing, np.arange(len(taken)) - np.searchsorted(owner[taken], owner[taken])
    schedule[owner[taken], slot] = option[taken] * months + month[taken]
    return schedule
