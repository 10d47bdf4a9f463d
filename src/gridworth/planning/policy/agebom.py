"""AGEBOM, the papers' steepest descent (Hilber 2008, 4.2.2): a leap, then single steps, then the next scale."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.choices import Plan, pick
from gridworth.planning.policy.oracles import Analysis


def agebom(oracle: Analysis, scales: Sequence[float]) -> Iterator[Plan]:
    """The plan at each scale. Each search begins where the last one ended."""
    problem = oracle.problem
    plan = problem.choices.today
    measure, cost = estimate_changes(oracle, plan)
    for scale in scales:
        seen, leap = {plan.tobytes()}, True
        while len(plan):
            change = np.where(problem.choices.offered, scale * measure + cost, 0.0)
            gain = change.min(axis=0)
            movers = np.flatnonzero(gain < 0) if leap else gain.argmin(keepdims=True)
            following = plan.copy()
            following[movers] = change[:, movers].argmin(axis=0)
            # Estimates from a simulation are noisy, and can lead round in a circle.
            if gain.min() >= 0 or following.tobytes() in seen or (problem.deadline.is_up() and not leap):
                break
            plan, leap = following, False
            seen.add(plan.tobytes())
            measure, cost = estimate_changes(oracle, plan)
        yield plan


def estimate_changes(oracle: Analysis, plan: Plan) -> tuple[Floats, Floats]:
    """What each option would change in the measure, by the indices, and in the cost; as [option, component]."""
    problem, choices = oracle.problem, oracle.problem.choices
    (by_rate, by_repair), owned = oracle.slopes(plan), choices.owner >= 0
    rate, repair = choices.causes(problem.model, plan)
    measure = np.zeros(choices.offered.shape)
    for option in range(len(measure)):
        new_rate, new_repair = choices.causes(problem.model, choices.today + option)
        with np.errstate(invalid="ignore", divide="ignore"):  # no repair time, or no rate, has no slope
            longer = np.nan_to_num((new_repair - repair) * by_repair * new_rate / rate, posinf=0, neginf=0)
        measure[option] = np.bincount(choices.owner[owned], ((new_rate - rate) * by_rate + longer)[owned], len(plan))
    return measure, problem.cost.linear - pick(problem.cost.linear, plan)
