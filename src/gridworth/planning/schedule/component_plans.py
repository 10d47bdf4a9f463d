"""Kernels that find the best plans for one component, by dynamic programming over what has been done to it so far.

A plan is a row of codes, option × months + month, in order of time and padded with -1. Months count from 0 here.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Floats, Ints
from gridworth.jit import kernel, step

Flags = NDArray[np.bool_]

WAIT = -1


class Histories(NamedTuple):
    """Every multiset of options that a component can have had. The first within[k] use the first k options."""

    within: Ints
    following: Ints  # [history, option]: the history after one more action, or -1 past max_actions
    parent: Ints
    last: Ints  # the option that leads here from the parent
    size: Ints
    leading: Ints  # how many of the first options are all in it


class Menu(NamedTuple):
    """Component i has the options start[i]:start[i + 1]. It must take the first required[i] of them."""

    start: Ints
    required: Ints
    forced: Flags  # [component, month]: a pin makes it act then
    factor: Floats
    capacity: Floats
    cost: Floats
    fewest: int
    most: int
    histories: Histories


class Limits(NamedTuple):
    window: int
    capacity: float
    budget: float


class Tariff(NamedTuple):
    """A plan costs the prices of its actions, and in each month the hazard times the product of the factors so far."""

    price: Floats  # [option, month]; infinite where the action is not allowed
    hazard: Floats  # [component, month]


class Tolls(NamedTuple):
    """What a unit of capacity and of money is charged in each month, for the sake of the limits."""

    capacity: Floats
    money: Floats


class Tables(NamedTuple):
    """The work space for one component."""

    price: Floats  # [option, month], with tolls
    factor: Floats  # of each history
    before: Floats  # [history, month]: the least cost from here on, before the month's decision
    after: Floats  # and after it


def work_space(menu: Menu) -> Tables:
    (histories, options), months = menu.histories.following.shape, menu.forced.shape[1]
    return Tables(
        np.empty((options, months)),
        np.empty(histories),
        np.empty((histories, months + 1)),
        np.empty((histories, months)),
    )


@step
def _add_tolls(menu: Menu, tariff: Tariff, tolls: Tolls, component: int, tables: Tables) -> None:
    first = menu.start[component]
    for option in range(first, menu.start[component + 1]):
        for month in range(len(tolls.money)):
            toll = menu.capacity[option] * tolls.capacity[month] + menu.cost[option] * tolls.money[month]
            tables.price[option - first, month] = tariff.price[option, month] + toll


@step
def _fill(menu: Menu, tariff: Tariff, component: int, tables: Tables) -> None:
    histories, first, months = menu.histories, menu.start[component], menu.forced.shape[1]
    options = menu.start[component + 1] - first
    price, factor, before, after = tables
    factor[0] = 1.0
    for history in range(1, histories.within[options]):
        factor[history] = factor[histories.parent[history]] * menu.factor[first + histories.last[history]]
    for history in range(histories.within[options] - 1, -1, -1):
        for month in range(months):
            before[history, month] = np.inf
        for option in range(options if histories.size[history] < menu.most else 0):
            following = histories.following[history, option]
            for month in range(months):
                before[history, month] = min(before[history, month], price[option, month] + after[following, month])
        complete = histories.size[history] >= menu.fewest and histories.leading[history] >= menu.required[component]
        value = before[history, months] = 0.0 if complete else np.inf
        for month in range(months - 1, -1, -1):
            value += factor[history] * tariff.hazard[component, month]
            after[history, month] = value
            value = before[history, month] if menu.forced[component, month] else min(value, before[history, month])
            before[history, month] = value


@kernel
def best_plans(
    menu: Menu, tariff: Tariff, tolls: Tolls, tables: Tables, slack: float, most: int
) -> tuple[Floats, Ints, Ints, Floats, float]:
    """For each component, its `most` best plans among those within `slack` of the very best, best first.

    Returns each component's least cost; the plans' components, the plans, and their excess over that least cost; and
    the least excess of any plan left out.
    Each plan follows the best decisions from where it turns off an earlier plan, so one costs one walk over the months.
    """
    components, months = menu.forced.shape
    least, left_out = np.empty(components), np.inf
    owner, plans = np.empty(components * most, np.int64), np.empty((components * most, menu.most), np.int64)
    excesses, found = np.empty(components * most), 0
    for component in range(components):
        _add_tolls(menu, tariff, tolls, component, tables)
        _fill(menu, tariff, component, tables)
        least[component], first, end = tables.before[0, 0], menu.start[component], found + most
        turns = [(0.0, -1, -1, WAIT, 0)]
        while len(turns) and found < end and least[component] < np.inf:
            excess, earlier, turn_month, turn, history = heapq.heappop(turns)
            owner[found], excesses[found] = component, excess
            for slot in range(menu.most):
                plans[found, slot] = plans[earlier, slot] if slot < menu.histories.size[history] else -1
            for month in range(max(turn_month, 0), months):
                chosen = turn if month == turn_month else WAIT - 1
                options = menu.start[component + 1] - first if menu.histories.size[history] < menu.most else 0
                for option in range(0 if menu.forced[component, month] else WAIT, options):
                    if month == turn_month:
                        break
                    more = _value(menu, tables, history, month, option) - tables.before[history, month]
                    if more == 0 and chosen < WAIT:
                        chosen = option
                    elif excess + more <= slack and more < np.inf and found + 1 < end:
                        heapq.heappush(turns, (excess + more, found, month, option, history))
                    else:
                        left_out = min(left_out, excess + more)
                if chosen > WAIT:
                    plans[found, menu.histories.size[history]] = (first + chosen) * months + month
                    history = menu.histories.following[history, chosen]
            found += 1
        if len(turns):
            left_out = min(left_out, turns[0][0])
    return least, owner[:found], plans[:found], excesses[:found], left_out


@step
def _value(menu: Menu, tables: Tables, history: int, month: int, option: int) -> float:
    if option == WAIT:
        return float(tables.after[history, month])
    return float(tables.price[option, month] + tables.after[menu.histories.following[history, option], month])


@kernel
def replan(
    menu: Menu,
    tariff: Tariff,
    tolls: Tolls,
    tables: Tables,
    limits: Limits,
    order: Ints,
    plans: Ints,
    placed: Flags,
) -> None:
    """Give each component of `order` in turn a plan that fits beside the others', where that is no worse than its own.

    Changes `plans` and `placed`. A component that is not placed has an empty plan, which does not count as its own.
    """
    months = menu.forced.shape[1]
    used = (np.zeros(months - limits.window + 1), np.zeros((months + 11) // 12))
    for component in range(len(plans)):
        _book(menu, limits, used, plans[component], 1.0)
    trial = np.empty(menu.most, np.int64)
    for component in order:
        _book(menu, limits, used, plans[component], -1.0)
        _add_tolls(menu, tariff, tolls, component, tables)
        own = _cost(menu, tariff, tables, component, plans[component]) if placed[component] else np.inf
        first = menu.start[component]
        for option in range(first, menu.start[component + 1]):
            for month in range(months):
                if not _fits(menu, limits, used, option, month):
                    tables.price[option - first, month] = np.inf
        _fill(menu, tariff, component, tables)
        if _walk(menu, tables, limits, used, component, trial) and _cost(menu, tariff, tables, component, trial) <= own:
            placed[component] = True
            for slot in range(menu.most):
                plans[component, slot] = trial[slot]
        _book(menu, limits, used, plans[component], 1.0)


@step
def _walk(menu: Menu, tables: Tables, limits: Limits, used: tuple[Floats, Floats], component: int, plan: Ints) -> bool:
    """Follow the best decisions that still fit. Of equal plans it takes the earlier, and no useless action."""
    first, months, history = menu.start[component], menu.forced.shape[1], 0
    for slot in range(menu.most):
        plan[slot] = -1
    complete = True
    for month in range(months):
        chosen, best = WAIT, np.inf if menu.forced[component, month] else tables.after[history, month]
        needed = menu.forced[component, month] or tables.before[history, months] > 0
        for option in range(menu.start[component + 1] - first if menu.histories.size[history] < menu.most else 0):
            value = _value(menu, tables, history, month, option)
            gains = tables.after[menu.histories.following[history, option], month] < tables.after[history, month]
            better = value < best or (value == best and chosen == WAIT and (needed or gains))
            if better and value < np.inf and _fits(menu, limits, used, first + option, month):
                chosen, best = option, value
        complete = complete and best < np.inf
        if chosen > WAIT:
            slot = menu.histories.size[history]
            plan[slot] = (first + chosen) * months + month
            _book(menu, limits, used, plan[slot : slot + 1], 1.0)
            history = menu.histories.following[history, chosen]
    _book(menu, limits, used, plan, -1.0)
    return complete


@step
def _cost(menu: Menu, tariff: Tariff, tables: Tables, component: int, plan: Ints) -> float:
    months, slot, factor, total = menu.forced.shape[1], 0, 1.0, 0.0
    for month in range(months):
        if slot < menu.most and plan[slot] >= 0 and plan[slot] % months == month:
            option = plan[slot] // months
            total += tables.price[option - menu.start[component], month]
            factor *= menu.factor[option]
            slot += 1
        total += factor * tariff.hazard[component, month]
    return total


@step
def _fits(menu: Menu, limits: Limits, used: tuple[Floats, Floats], option: int, month: int) -> bool:
    windows, years = used
    for window in range(max(0, month - limits.window + 1), min(month + 1, len(windows))):
        if windows[window] + menu.capacity[option] > limits.capacity:
            return False
    return bool(years[month // 12] + menu.cost[option] <= limits.budget)


@step
def _book(menu: Menu, limits: Limits, used: tuple[Floats, Floats], plan: Ints, sign: float) -> None:
    windows, years = used
    for code in plan:
        if code >= 0:
            option, month = divmod(code, menu.forced.shape[1])
            years[month // 12] += sign * menu.cost[option]
            for window in range(max(0, month - limits.window + 1), min(month + 1, len(windows))):
                windows[window] += sign * menu.capacity[option]
