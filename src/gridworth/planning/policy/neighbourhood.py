"""The plans near a corner of the convex hull, among which are those that no scale reaches."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.choices import Mask
from gridworth.planning.policy.enumeration import Core, combine
from gridworth.planning.policy.polynomial import Moves, moves_from
from gridworth.planning.policy.tradeoff import LARGEST_CORE, Corner, Point, Tradeoff, side_by_side


class Neighbourhood:
    """The plans whose objective, at the corner's scale, exceeds the corner's by at most `widest`.

    A plan that dominates one of them is one of them too. So what is undominated here is undominated everywhere, as long
    as the slack is within `reach`, beyond which moves were left out to keep the search small.
    """

    def __init__(self, tradeoff: Tradeoff, corner: Corner, widest: float) -> None:
        self._tradeoff, self._corner = tradeoff, corner
        self._margin = corner.doubt + tradeoff.tolerance(corner.scale)
        plan = corner.point.plan
        self.allowed, least = tradeoff.narrow(plan, corner.scale, widest + self._margin)
        moves = moves_from(plan, self.allowed)
        nearest = np.argsort(least[moves], kind="stable")
        self.reach = np.inf
        if len(nearest) > LARGEST_CORE:
            self.reach = float(least[moves][nearest[LARGEST_CORE]]) - 2 * self._margin
        self._moves = moves.take(nearest[:LARGEST_CORE])
        self._least = least[self._moves]
        part = tradeoff.measure.expand(plan, self._moves)
        cost = tradeoff.cost_changes(plan)[self._moves]
        own = self._moves.component, cost, self._moves.changes(plan)
        self._core = Core(*own, part.alone, part.pairs.toarray(), part.triples, part.triple_value)
        self.work = 0.0

    def slack_for(self, moves: int) -> float:
        """The slack within which about this many moves come into question."""
        return float(self._least[moves]) if moves < len(self._least) else np.inf

    def search(self, slack: float, effort: float) -> "Found | None":
        """The undominated plans within `slack`; None if that takes more than `effort`."""
        tradeoff, (point, scale, _) = self._tradeoff, self._corner
        # Dear moves go first: few partial plans can afford them, so the search stays narrow for long.
        order = side_by_side(self._moves.component, np.flatnonzero(self._least <= slack + self._margin)[::-1])
        limit = slack + tradeoff.tolerance(scale)
        rounding = tradeoff.measure_tolerance / 10, tradeoff.cost_tolerance / 10
        found = combine(self._core.take(order), scale, limit, rounding, effort)
        self.work += effort if found is None else found.work
        if found is None:
            return None
        return Found(point, self._moves.take(order), found.made, point.measure + found.measure, point.cost + found.cost)


class Found:
    """Plans as moves from a corner, sorted by cost."""

    def __init__(self, corner: Point, moves: Moves, made: Mask, measure: Floats, cost: Floats) -> None:
        self._corner, self._moves, self._made = corner, moves, made
        self.measure, self.cost = measure, cost

    def point(self, at: int) -> Point:
        plan = self._moves.take(self._made[at]).made(self._corner.plan)
        return Point(plan, float(self.measure[at]), float(self.cost[at]))
