"""A first schedule that keeps every limit, or the reason why there is none."""

import math

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.flat import spans
from gridworth.planning.deadline import Deadline
from gridworth.planning.highs import add_rows, is_infeasible, new_solver, solve
from gridworth.planning.schedule.component_plans import Planner, Steps
from gridworth.planning.schedule.improvement import place
from gridworth.planning.schedule.limits import ROUNDING, Limits

_MANY = 500  # components, which take many rounds to place if all want the first free month
_LEAST_SECONDS = 5.0  # with no first schedule there is nothing to give, so it gets these whatever the time limit


class _UndecidedError(Exception):
    """The search gave up, with neither a schedule nor a proof that there is none."""


def first_schedule(limits: Limits, planner: Planner, deadline: Deadline) -> Ints:
    """Does only what pins and min_actions demand. Raises `GridworthError` with the limits that conflict."""
    choices, settings = limits.choices, limits.choices.study.settings
    capacity, budget, backups = settings["window_capacity"], settings["yearly_budget"], limits.backups
    demands = ((f"min_actions ({choices.fewest})", choices.fewest), ("the pins in decisions", choices.required.any()))
    demand = " and ".join(text for text, holds in demands if holds)
    none = sparse.csr_array(backups.shape, dtype=bool)
    alone = {
        f"window_capacity ({capacity:,.10g} in any {limits.window} months)": capacity < math.inf
        and (none, capacity, math.inf),
        f"yearly_budget ({budget:,.10g})": budget < math.inf and (none, math.inf, budget),
        "the rule that backups are never out in the same month": backups.nnz > 0 and (backups, math.inf, math.inf),
    }
    single = {name: terms for name, terms in alone.items() if terms}
    together, deadline = " and ".join(single), Deadline(max(deadline.left, _LEAST_SECONDS))
    try:
        schedule, reason = _search(limits, planner, deadline)
        if schedule is not None:
            return schedule
        own = "what decisions forbids and the actions' months"
        own += " and column once" * bool((choices.pause[~choices.monitors] > 1).any())
        own += ", with one monitoring action at a time" * bool(choices.monitors.any())
        for name, terms in ({own: (none, math.inf, math.inf)} | single).items():
            schedule, detail = _search(Limits(choices, *terms), planner, deadline)
            if schedule is None:
                raise GridworthError(f"No schedule meets {demand} within {name}{detail}. Ease one of them.")
    except _UndecidedError:
        raise GridworthError(
            f"No schedule was found in time that meets {demand} within {together}, though one may exist. "
            "Ease one of them, or raise the time limit."
        ) from None
    raise GridworthError(
        f"No schedule meets {demand} within {together} together{reason}; each alone can be kept. Ease one."
    )


def _search(limits: Limits, planner: Planner, deadline: Deadline) -> tuple[Ints | None, str]:
    """A schedule; or None and, where there is a simple one, the reason as the end of a sentence."""
    choices = limits.choices
    bound = np.flatnonzero(choices.duty)
    if not len(bound):
        return choices.nothing, ""
    free = [np.zeros((len(family.members), family.size)) for family in planner.families]
    if reason := _plain_conflict(limits, planner, free):
        return None, f": {reason}"
    windows, years = choices.months / limits.window, choices.months / 12
    crew, money = choices.capacity / (limits.capacity * windows or 1), choices.cost / (limits.budget * years or 1)
    freedom = np.minimum.reduceat(np.where(choices.required, limits.open.sum(axis=1), 10**6), choices.start[:-1])
    for share, spread in ((crew + money, len(bound) > _MANY), (crew + money, False), (crew, False), (money, False)):
        least = np.minimum.reduceat(share, choices.start[:-1])
        price = share[:, None] + 1e-12 * (1 + spread * np.random.default_rng(0).random(limits.open.shape))
        order = bound[np.lexsort((-least[bound], freedom[bound]))]
        if (schedule := place(limits, planner, free, price, choices.nothing, order)) is not None:
            return schedule, ""
    return _integer_program(limits, deadline), ""


def _plain_conflict(limits: Limits, planner: Planner, free: Steps) -> str:
    choices = limits.choices

    def least(amounts: Floats) -> Floats:
        return planner.offers(free, np.where(limits.open, amounts[:, None], np.inf)).least

    costs = least(choices.cost)
    for position in np.flatnonzero(np.isinf(costs))[:1] if planner.stride == 1 else ():
        return f"{choices.name(position)} cannot get the actions that it must have"
    option, month = np.nonzero(choices.allowed & choices.dated[:, None])
    crew, money = (
        np.bincount(month, choices.capacity[option], choices.months),
        np.bincount(month // 12, choices.cost[option]),
    )
    in_window = np.convolve(crew, np.ones(limits.window), "valid")
    for first in np.flatnonzero(in_window > limits.capacity * ROUNDING)[:1]:
        return f"the pins of months {first + 1} to {first + limits.window} take {in_window[first]:,.10g}"
    for year in np.flatnonzero(money > limits.budget * ROUNDING)[:1]:
        return f"the pins of year {year + 1} cost {money[year]:,.10g}"
    out = np.zeros((len(choices.components), choices.months), bool)
    out[limits.outages((option * choices.months + month)[:, None])[1:]] = True
    for one, when in np.argwhere(out & (limits.backups @ out))[:1]:
        other = next(at for at in limits.backups[[one]].indices if out[at, when])
        both = "both pinned to" if choices.months_out[option].max() == 1 else "pinned so that both are out in"
        return f"{choices.name(one)} and {choices.name(other)} are {both} month {when + 1}"
    for verb, needed, limit, length in (
        ("take", least(choices.capacity).sum(), limits.capacity, limits.window),
        ("cost", costs.sum(), limits.budget, 12),
    ):
        if planner.stride == 1 and needed > (total := limit * math.ceil(choices.months / length)) * ROUNDING:
            return f"the actions {verb} at least {needed:,.10g}, and the horizon has room for {total:,.10g}"
    return ""


def _integer_program(limits: Limits, deadline: Deadline) -> Ints | None:
    """Decides the hard cases, with a variable for each option and month."""
    choices, months = limits.choices, limits.choices.months
    option, month = np.nonzero(limits.open & (choices.duty > 0)[choices.owner, None])
    owner, count, components = choices.owner[option], len(option), len(choices.components)
    solver = new_solver(mip_feasibility_tolerance=1e-9)
    solver.addCols(count, np.zeros(count), np.zeros(count), np.ones(count), 0, [], [], [])
    solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))

    def sums(row: Ints, rows: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(count), (row, np.arange(count))), (rows, count))

    def at_most_one(matrix: sparse.csr_array) -> None:
        add_rows(solver, np.full(matrix.shape[0], -np.inf), np.ones(matrix.shape[0]), matrix)

    add_rows(solver, choices.duty.astype(float), choices.duty.astype(float), sums(owner, components))
    add_rows(
        solver, choices.required.astype(float), np.where(choices.once, 1, np.inf), sums(option, len(choices.owner))
    )
    at_most_one(sums(owner * months + month, components * months))
    when, column = spans(month, np.minimum(month + choices.pause[option], months))
    same = np.unique(
        ((owner * (choices.row.max() + 1) + choices.row[option])[column] * months + when), return_inverse=True
    )[1]
    at_most_one(sparse.csr_array((np.ones(len(column)), (same, column)), (same.max(initial=0) + 1, count)))
    # A component's pins share the place that one other monitoring action fills.
    pins = np.bincount(choices.owner[choices.monitors & choices.required], minlength=components)
    share = choices.monitors / np.where(choices.required, np.maximum(pins, 1)[choices.owner], 1)
    at = (owner[column] * months + when, column)
    at_most_one(sparse.csr_array((share[option[column]], at), (components * months, count)))
    alone = (option * months + month)[:, None]
    at_most_one(limits.usage(alone))
    column, component, when = limits.outages(alone)
    out = sparse.csr_array((np.ones(len(column)), (component * months + when, column)), (components * months, count))
    one, other = (
        (side[:, None] * months + np.arange(months)).ravel() for side in sparse.triu(limits.backups).nonzero()
    )
    at_most_one(out[one] + out[other])
    if not solve(solver, deadline, integer=True):
        if is_infeasible(solver):
            return None
        raise _UndecidedError
    taken = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
    taken = taken[np.lexsort((month[taken], owner[taken]))]
    schedule, slot = choices.nothing, np.arange(len(taken)) - np.searchsorted(owner[taken], owner[taken])
    schedule[owner[taken], slot] = option[taken] * months + month[taken]
    return schedule
