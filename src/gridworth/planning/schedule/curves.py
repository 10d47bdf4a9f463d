"""The cost curves: the best schedule at each of many weights, from one search that keeps what it has learnt."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gridworth.planning.schedule.accounts import sweep_point
from gridworth.planning.schedule.advice import notes_on_study
from gridworth.planning.schedule.results import Sweep
from gridworth.planning.schedule.search import Progress, Search, Solution

_LONG_STEPS = 10


def whole_curves(search: Search, count: int, gap: float, progress: Progress) -> Sweep:
    """At `count` even steps from weight 1 to weight 0."""
    return _trace(search, [(count - 1 - step) / (count - 1) for step in _sweep_order(count)], (), gap, progress)


def curves_through(search: Search, known: Solution, weights: Iterable[float], gap: float, progress: Progress) -> Sweep:
    """At the weight of `known` and these, by the search that has just found it."""
    every = sorted(weights, reverse=True)
    below, above = [at for at in every if at < known.weight], [at for at in every if at > known.weight]
    return _trace(search, below + above, (known,), gap, progress)


def _trace(search: Search, weights: list[float], known: Iterable[Solution], gap: float, progress: Progress) -> Sweep:
    solved = {solution.weight: solution for solution in known}
    for done, weight in enumerate(weights, start=1):
        at, bound = sorted(solved), -np.inf
        if at and at[0] < weight < at[-1]:
            # The least objective is concave in the weight, so it lies above the line between two neighbours' bounds.
            bound = float(np.interp(weight, at, [solved[other].bound for other in at]))
        search.best = min([search.best, *(own.best for own in solved.values())], key=lambda best: best.value(weight))
        solved[weight] = search.solve(weight, gap, known_bound=bound if np.isfinite(bound) else -np.inf)
        if progress:
            progress(done / len(weights))
    # One weight's schedule may be better for another than its own. With the best of all, no curve turns back.
    objective, deadline, found = search.objective, search.deadline, [own.best for own in solved.values()]
    points = [
        sweep_point(objective, replace(own, best=min([own.best, *found], key=lambda c: c.value(own.weight))), deadline)
        for _, own in sorted(solved.items(), reverse=True)
    ]
    notes = (*notes_on_study(objective, search.planner), *deadline.notes)
    return Sweep(pd.DataFrame(points), objective.aim, objective.timeline.model.order, notes)


def _sweep_order(count: int) -> list[int]:
    """Down in long steps, so that each starts near the last. After each, the weights that it passed, by halving."""

    def between(low: int, high: int) -> list[int]:
        middle = (low + high) // 2
        return [middle, *between(low, middle), *between(middle, high)] if high - low > 1 else []

    ends = np.unique(np.linspace(0, count - 1, _LONG_STEPS + 1).round().astype(int)).tolist()
    return [0, *(step for low, high in pairwise(ends) for step in (high, *between(low, high)))]
