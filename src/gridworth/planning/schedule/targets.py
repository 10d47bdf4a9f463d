"""Targets for the last year's SAIFI and SAIDI: as true limits, or met by the report's search for a weight."""

import math
from dataclasses import replace

from gridworth.arrays import Ints
from gridworth.errors import GridworthError
from gridworth.planning.deadline import Deadline
from gridworth.planning.questions import keeps_to
from gridworth.planning.schedule.component_plans import Planner
from gridworth.planning.schedule.objective import Goal, Objective
from gridworth.planning.schedule.search import Progress, Search, Solution

_STEPS, _HALVINGS = 10, 8


def schedule_within(
    objective: Objective, planner: Planner, caps: dict[str, float], start: Ints, gap: float, deadline: Deadline
) -> Ints:
    """A schedule that meets the caps. Each index in turn is lowered until it does, within the caps before it."""
    met: dict[str, float] = {}
    for name, cap in caps.items():
        goal = Goal(tuple(map(objective.last_year, (name, *met))), 0.0, tuple(met.values()))
        if not keeps_to(objective.assess(goal.measures, start).figures[0], cap):
            search = Search(objective, objective.limits, planner, goal, start, deadline)
            lowest = search.solve(0.0, gap, enough=cap)
            if gap and lowest.bound <= cap < lowest.best.figures[0]:
                lowest = search.solve(0.0, 0.0, known_bound=lowest.bound, enough=cap)
            if not keeps_to(lowest.best.figures[0], cap):
                raise GridworthError(f"{_refusal(name, cap, met, lowest, deadline)} {_ease(objective)}")
            start = lowest.best.schedule
        met[name] = cap
    return start


def _refusal(name: str, cap: float, met: dict[str, float], lowest: Solution, deadline: Deadline) -> str:
    reached, target = lowest.best.figures[0], f"the target of {_in_words({name: cap})} in the last year"
    target += f" together with {_in_words(met)}" if met else ""
    best = f"the lowest reached is {_in_words({name: reached})}"
    if lowest.bound > cap:
        proof = "" if lowest.bound >= reached * (1 - 1e-5) else f", and none can be below {lowest.bound:.5g}"
        return f"No schedule meets {target}: {best}{proof}."
    more_time = " A longer time limit may find one." if deadline.ran_out else ""
    return f"No schedule was found that meets {target}, though one may exist: {best}.{more_time}"


def _ease(objective: Objective) -> str:
    settings = objective.choices.study.settings
    limits = [name for name in ("window_capacity", "yearly_budget") if math.isfinite(settings[name])]
    return f"Raise the target, add actions, or raise {' or '.join([*limits, 'max_actions'])}."


def search_weight(search: Search, caps: dict[str, float], gap: float, progress: Progress) -> Solution:
    """The report's outer loop: down from weight 1 in steps, then halving the step in which the targets were met."""
    measures, tried = tuple(map(search.objective.last_year, caps)), 0
    lowest = dict.fromkeys(caps, math.inf)

    def attempt(weight: float) -> Solution | None:
        nonlocal tried
        solution, tried = search.solve(weight, gap), tried + 1
        if progress:
            progress(tried / (_STEPS + _HALVINGS + 2))
        reached = search.objective.assess(measures, solution.best.schedule).figures
        lowest.update({name: min(lowest[name], figure) for name, figure in zip(caps, reached, strict=True)})
        return solution if all(map(keeps_to, reached, caps.values())) else None

    too_high = 1.0
    for step in range(_STEPS, -1, -1):
        if met := attempt(step / _STEPS):
            break
        too_high = step / _STEPS
    else:
        raise GridworthError(
            f"No weight meets the target of {_in_words(caps)} in the last year: the lowest reached is "
            f"{_in_words(lowest)}. Without the search for a weight, a schedule may still meet it."
        )
    low = met.weight
    for _ in range(_HALVINGS if low < 1 else 0):
        middle = round((low + too_high) / 2, 4)
        if solution := attempt(middle):
            low, met = middle, min(solution, met, key=lambda found: found.best.action_cost)
        else:
            too_high = middle
    return replace(met, rounds=tried)


def _in_words(figures: dict[str, float]) -> str:
    return " and ".join(f"{name.upper()} {value:.5g}" for name, value in figures.items())
