"""The best schedule for a tariff: prices for the limits by column generation, then a dive to whole plans."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.component_plans import Flags, Tariff
from gridworth.planning.schedule.integer_program import Program

_ASCENT_STEPS = 60
_MOST_ROUNDS = 100
_PLANS_EACH = 6
_SMOOTHING = 0.5  # the share of the best prices so far in those tried next; the program's own swing widely
_SHARE_OF_GAP = 0.1  # that inexact prices may take; the rest is for making plans whole
_WHOLE = 1e-6


class Goal(NamedTuple):
    """How near to the bound is near enough."""

    baseline: float
    gap: float

    def allowance(self, bound: float) -> float:
        return max(self.gap, 1e-9) * abs(self.baseline - bound)

    def is_met(self, value: float, bound: float) -> bool:
        return bound > -np.inf and value - bound <= max(self.allowance(bound), 1e-12 * abs(value))


@dataclass(frozen=True, eq=False)
class Relaxation:
    bound: float  # of the tariff's cost
    duals: Floats  # the prices that prove it
    program: Program | None  # None where the limits cost nothing
    best: Ints  # the optimum in that case, else the start


def relax(choices: Choices, tariff: Tariff, goal: Goal, start: Ints, duals: Floats) -> Relaxation:
    """The Lagrangian bound. `start` keeps the limits; `duals` are a guess, or zeros."""
    zero = np.zeros_like(duals)
    free = choices.best(tariff, zero)
    scale = (choices.total_cost(tariff, start) - free.bound) / len(start)
    if choices.fits(free.plans):
        return Relaxation(free.bound, zero, None, free.plans)
    if scale * len(start) <= 1e-12 * abs(free.bound):
        return Relaxation(free.bound, zero, None, start)
    duals = duals if duals.any() else _ascend(choices, tariff, scale)
    program = Program(choices, tariff, start, scale, presolve="off")
    offers = choices.best(tariff, duals, _PLANS_EACH, _slack(duals, start))
    program.add(offers.owner, offers.plans)
    program.add(np.arange(len(start)), _complete(choices, tariff, duals, start, np.zeros(len(start), bool), start))
    bound, duals = (offers.bound, duals) if offers.bound > free.bound else (free.bound, zero)
    for _ in range(_MOST_ROUNDS):
        if not program.solve() or program.value() - bound <= _SHARE_OF_GAP * goal.allowance(bound):
            break
        own = program.duals()
        for trial in (_SMOOTHING * duals + (1 - _SMOOTHING) * own, own):
            offers = choices.best(tariff, trial, 2, _slack(trial, start))
            if offers.bound > bound:
                bound, duals = offers.bound, trial
            if program.add(offers.owner, offers.plans):
                break
        else:
            break
    return Relaxation(bound, duals, program, start)


def _slack(duals: Floats, schedule: Ints) -> float:
    return float(duals.sum()) / len(schedule) * 0.05


def _ascend(choices: Choices, tariff: Tariff, scale: float) -> Floats:
    """Rough prices. With many components the dual function is smooth enough for a quasi-Newton method."""
    unit = scale * len(choices.components) / choices.rows.shape[0]

    def descent(point: Floats) -> tuple[float, Floats]:
        offers = choices.best(tariff, point * unit)
        return -offers.bound / unit, 1 - choices.total_usage(offers.plans)

    start = np.zeros(choices.rows.shape[0])
    options = {"maxfun": _ASCENT_STEPS, "maxcor": 30, "ftol": 0}
    found = minimize(descent, start, jac=True, method="L-BFGS-B", bounds=[(0, None)] * len(start), options=options)
    duals: Floats = found.x * unit
    return duals


def dive(choices: Choices, tariff: Tariff, relaxation: Relaxation) -> Ints:
    """A schedule that keeps the limits: the largest fraction of a plan is made whole, again and again."""
    program, start = relaxation.program, relaxation.best
    if program is None:
        return start
    offers = choices.best(tariff, relaxation.duals, _PLANS_EACH, _slack(relaxation.duals, start))
    program.add(offers.owner, offers.plans)
    idle = np.flatnonzero(choices.duty == 0)
    program.add(idle, choices.nothing[idle])
    schedule, placed, last = choices.nothing, np.zeros(len(start), bool), -1
    for _ in range(4 * program.limit_count + 20):
        if not program.solve():
            if last < 0:
                break
            program.solver.changeColBounds(last, 0, 0)
            last = -1
            continue
        shares = program.shares()
        whole = shares > 1 - _WHOLE
        schedule, placed = choices.nothing, np.zeros(len(start), bool)
        schedule[program.owner[whole]], placed[program.owner[whole]] = program.plans[whole], True
        if placed.all():
            break
        last = int(np.argmax(np.where(whole | (program.plans[:, 0] < 0), 0, shares)))
        program.solver.changeColBounds(last, 1, 1)
    if not choices.fits(schedule):
        return start
    return _complete(choices, tariff, relaxation.duals, schedule, placed, start)


def _complete(choices: Choices, tariff: Tariff, duals: Floats, schedule: Ints, placed: Flags, fallback: Ints) -> Ints:
    """Place the components that have no plan, then use up what room is left."""
    schedule = np.where(placed[:, None], schedule, -1)
    order = np.argsort(-tariff.hazard.sum(axis=1), kind="stable")
    choices.replan(tariff, duals, order[~placed[order]], schedule, placed)
    return polish(choices, tariff, schedule) if placed.all() else fallback


def polish(choices: Choices, tariff: Tariff, schedule: Ints) -> Ints:
    """Let each component in turn, the costliest first, take a better plan that fits."""
    schedule, order = schedule.copy(), np.argsort(-tariff.hazard.sum(axis=1), kind="stable")
    choices.replan(tariff, np.zeros(choices.rows.shape[0]), order, schedule, np.ones(len(schedule), bool))
    return schedule
