"""Closing the gap in a small network: assess every plan that the tree model cannot rule out."""

import math
from collections.abc import Iterator

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.full_model import FullModel, has_time
from gridworth.planning.investments.offers import NOTHING, Offers, Plan
from gridworth.planning.investments.tree.relaxation import Relaxation
from gridworth.planning.investments.tree.sifting import SPENT, VALUE

_WORK = 2_000_000  # plans x (components + the fixed cost of an assessment)
_FIXED_COST = 400


def close(full: FullModel, relaxation: Relaxation, share: float, deadline: Deadline, up_to: float = math.inf) -> bool:
    """Whether the best of what `full` then knows is proven best; for the front, at every budget `up_to` so much.

    Nothing is begun that would take more than `share` of the allowed work, or half the time that is left.
    """
    goal, most = full.goal, int(share * _WORK) // (len(full.offers.ids) + _FIXED_COST)
    best = full.best()
    most_spent = best.spent if goal.kind == "target" and goal.allows(best.spent, best.value) else goal.most_spent
    most_spent = min(most_spent, up_to * (1 + 1e-12))
    if relaxation.is_bound and (front := relaxation.front) is not None:
        spent, value = front.figures[:, SPENT], front.figures[:, VALUE] + full.fixed_value
        slack = (_to_beat(full, spent) - value)[spent <= most_spent].max()
        labels = relaxation.within(max(slack, 0) + 1e-9 * value.max(), most_spent, deadline)
        if labels is None:
            return False
        spent, value = labels.figures[:, SPENT], labels.figures[:, VALUE] + full.fixed_value
        rows = np.flatnonzero(_may_win(full, spent, value))
        if len(rows) > most:
            return False
        plans, spent, value = labels.plans(rows), spent[rows], value[rows]
    else:
        plans = []
        for plan in every_plan(full.offers, math.inf if goal.kind == "scale" else most_spent):
            if len(plans) == most:
                return False
            plans.append(plan)
        spent = np.array([sum(goal.spent_on(full.offers[offer]) for offer in plan) for plan in plans], float)
        value = np.full(len(plans), -np.inf)
    # Overlaps only add to the value, and with ratings they take most of the time.
    quick = full.on_single_failures if relaxation.is_bound and full.offers.is_rated else full
    each = full.seconds if goal.kind == "front" else quick.seconds  # much of a front is near enough to need both
    if each * sum(plan not in full.known for plan in plans) > deadline.left / 2:
        return False
    for at in np.lexsort((spent, value) if goal.kind in ("budget", "scale") else (value, spent)):
        if plans[at] not in full.known and _may_win(full, spent[at : at + 1], value[at : at + 1])[0]:
            if not has_time(deadline, full.seconds):
                return False
            if not full.offers.too_many_devices(plans[at]):
                value[at] = quick.outcome(plans[at]).value
                if _may_win(full, spent[at : at + 1], value[at : at + 1])[0]:
                    full.outcome(plans[at])
    return True


def _known(full: FullModel) -> Floats:
    return np.array([(outcome.spent, outcome.value) for outcome in full.known.values()]).T


def _to_beat(full: FullModel, spent: Floats) -> Floats:
    """The value that a plan of each cost must be below, to be of any use."""
    goal, (costs, values) = full.goal, _known(full)
    if goal.kind == "target":
        return np.full(len(spent), goal.limit)
    if goal.kind != "front":
        return np.full(len(spent), values[costs <= goal.most_spent].min())
    order = np.argsort(costs)
    return np.minimum.accumulate(values[order])[np.searchsorted(costs[order], spent * (1 + 1e-12), side="right") - 1]


def _may_win(full: FullModel, spent: Floats, value: Floats) -> np.ndarray:
    to_beat = _to_beat(full, spent)
    if full.goal.kind != "target":
        return np.asarray(value < to_beat - 1e-11 * to_beat)
    costs, values = _known(full)
    cheapest = costs[values <= full.goal.limit * (1 + 1e-12)].min(initial=math.inf)
    return np.asarray((value <= to_beat * (1 + 1e-11)) & (spent < cheapest * (1 - 1e-12)))


def every_plan(offers: Offers, most_cost: float) -> Iterator[Plan]:
    waiting = [(NOTHING, 0.0, 0)]
    while waiting:
        plan, cost, first = waiting.pop()
        yield plan
        for position in range(first, len(offers)):
            offer = offers[position]
            if cost + offer.cost <= most_cost and not any(offer.excludes(offers[other]) for other in plan):
                waiting.append((plan | {position}, cost + offer.cost, position + 1))
