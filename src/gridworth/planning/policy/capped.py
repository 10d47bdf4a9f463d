"""The best plan under several limits, such as a budget with caps on SAIFI and SAIDI.

Each limit gets a price, which a small linear program over the plans seen so far sets. The best plan at those prices
gives a bound, and the moves that lose least at them go to an integer program.
"""

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.highs import new_solver
from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.constrained import Constrained
from gridworth.planning.policy.goal import Cap, Goal
from gridworth.planning.policy.integer_program import CLOSE_ENOUGH, FEW_MOVES
from gridworth.planning.policy.limited import OutOfReachError
from gridworth.planning.policy.polynomial import Polynomial, moves_from, weighted_sum
from gridworth.planning.policy.problem import Proposal
from gridworth.planning.policy.tradeoff import Tradeoff

_PRICINGS = 100
_HIGHEST_PRICE = 1e5  # with the objective and each limited figure in units of its whole range
_SIZES = (2 * FEW_MOVES, 500, 3000)  # moves in each integer program


def best_capped(tradeoff: Tradeoff, goal: Goal, free: Proposal) -> Proposal:
    """`free` is the answer without the caps. Raises OutOfReachError if no plan is found that keeps all limits."""
    objective, limits, today = goal.objective(tradeoff), goal.limits(tradeoff), tradeoff.today.plan
    seen, bound, baseline = [free.plan, today], free.bound, objective.value(today)
    base, level, least = today, -np.inf, np.zeros(tradeoff.offered.shape)
    if len(moves_from(today, tradeoff.offered).option) > FEW_MOVES:
        base, level, least = _price(tradeoff, objective, limits, seen)
        bound = max(bound, level)
    fitting = [plan for plan in seen if all(cap.holds(plan) for cap in limits)]
    best, moves = min(fitting, key=objective.value, default=None), moves_from(base, tradeoff.offered)
    nearest = np.argsort(least[moves], kind="stable")
    gap = 0.0 if len(nearest) <= _SIZES[0] else CLOSE_ENOUGH
    for size in _SIZES:
        value = np.inf if best is None else objective.value(best)
        if bound == np.inf or (gap and value - bound <= gap * abs(baseline - bound)):
            break
        # A plan with a move that is left out cannot cost less than `outside`.
        outside = level + float(least[moves][nearest[size]]) if size < len(nearest) else np.inf
        near = Constrained(tradeoff, base, moves.take(np.sort(nearest[:size])))
        best, inside = near.solve(goal, best, abs(baseline - bound), gap)
        bound = max(bound, min(inside, outside))
        if outside == np.inf or (best is not None and inside < outside):
            break
    if best is None:
        raise OutOfReachError(tradeoff.point(free.plan), proven=bound == np.inf)
    return free._replace(plan=best, bound=min(bound, objective.value(best)))


def _price(
    tradeoff: Tradeoff, objective: Polynomial, limits: list[Cap], seen: list[Plan]
) -> tuple[Plan, float, Floats]:
    """The best plan at the best prices, the bound that they prove, and the least that each option adds to that.

    The plans that are met on the way are added to `seen`.
    """
    today, offered, count = tradeoff.today.plan, tradeoff.offered, len(limits)
    figures = [objective, *(cap.figure for cap in limits)]
    unit = np.array([abs(figure.changes(today) * offered).max(axis=0).sum() or 1.0 for figure in figures])
    origin = np.array([objective.value(today), *(cap.ceiling for cap in limits)])
    solver, rows = new_solver(), np.arange(count + 1, dtype=np.int32)
    solver.addRows(count + 1, np.append(np.full(count, -np.inf), 1.0), np.append(np.zeros(count), 1.0), 0, [], [], [])
    for row in range(count):  # a limit can be bought off at the highest price, so there is always a solution
        solver.addCol(_HIGHEST_PRICE, 0, np.inf, 1, rows[row : row + 1], np.array([-1.0]))
    nothing, added = Polynomial.additive(0.0, np.zeros(offered.shape)), 0
    best: tuple[float, Plan, Polynomial] | None = None
    for _ in range(_PRICINGS):
        for plan in seen[added:]:
            column = (np.array([figure.value(plan) for figure in figures]) - origin) / unit
            solver.addCol(column[0], 0, np.inf, count + 1, rows, np.append(column[1:], 1.0))
        added = len(seen)
        solver.run()
        prices = np.maximum(-np.array(solver.getSolution().row_dual[:count]), 0) * unit[0] / unit[1:]
        priced = weighted_sum([1.0, *prices], figures)
        corner = Tradeoff(priced, nothing, offered, today, tradeoff.deadline).solve(1.0, seen[-1])
        level = corner.bound - float(prices @ origin[1:])
        if best is None or level > best[0]:
            best = level, corner.point.plan, priced
        mixed = origin[0] + solver.getObjectiveValue() * unit[0]
        is_known = any((corner.point.plan == plan).all() for plan in seen)
        seen.append(corner.point.plan)
        if is_known or mixed - best[0] <= 1e-7 * unit[0] or tradeoff.deadline.is_up():
            break
    assert best is not None
    level, plan, priced = best
    highest = (
        objective.value(today)
        - objective.least_changes(today, offered, -1.0).min(axis=0, where=offered, initial=0).sum()
    )
    return plan, np.inf if level > highest + 1e-6 * unit[0] else level, priced.least_changes(plan, offered)
