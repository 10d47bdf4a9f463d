"""The best plan within a budget, or the cheapest that meets a target.

A search over scales finds the two corners of the convex hull that the limit lies between. The line through them is a
bound. The plans near that line are then searched, until the bound meets the best plan or is close enough.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.integer_program import CLOSE_ENOUGH, FEW_MOVES, IntegerProgram
from gridworth.planning.policy.neighbourhood import Neighbourhood
from gridworth.planning.policy.polynomial import Moves, Polynomial, moves_from
from gridworth.planning.policy.problem import Proposal
from gridworth.planning.policy.tradeoff import LARGEST_CORE, Corner, Point, Tradeoff

_EFFORT, _QUICK_EFFORT = 3e7, 2e6
_FIRST_SLACK = 1 / 64
_CLOSE_IF_QUICK = 3e-3
_MOST_MOVES = 5000  # for the integer program


class Limit(NamedTuple):
    """At most `most` of the cost, which is a budget; or else of the measure, which is a target."""

    most: float
    on_cost: bool

    def limited(self, point: Point) -> float:
        return point.cost if self.on_cost else point.measure

    def objective(self, point: Point) -> float:
        return point.measure if self.on_cost else point.cost

    def parts(self, tradeoff: Tradeoff) -> tuple[Polynomial, Polynomial]:
        """The objective, and what is limited."""
        return (tradeoff.measure, tradeoff.cost) if self.on_cost else (tradeoff.cost, tradeoff.measure)

    def ceiling(self, tradeoff: Tradeoff) -> float:
        """The limit, with room for rounding."""
        return self.most + (tradeoff.cost_tolerance if self.on_cost else tradeoff.measure_tolerance)


class OutOfReachError(Exception):
    """No plan was found that keeps the limits; `proven` if there is none."""

    def __init__(self, nearest: Point, proven: bool = False) -> None:
        self.nearest, self.proven = nearest, proven


def best_within(tradeoff: Tradeoff, limit: Limit, quickly: bool = False) -> Proposal:
    """Raises OutOfReachError if no plan keeps the limit. `quickly` settles for a small gap where the rest is slow."""
    return _Search(tradeoff, limit, quickly).run()


class _Search:
    def __init__(self, tradeoff: Tradeoff, limit: Limit, quickly: bool) -> None:
        self.tradeoff, self.limit, self.ceiling = tradeoff, limit, limit.ceiling(tradeoff)
        self.quickly = quickly
        ends = tradeoff.cheapest, tradeoff.most_reliable
        self.inside, self.outside = ends if limit.on_cost else ends[::-1]
        self.best, self.bound = self.inside.point, -np.inf
        self.large = tradeoff.offered.sum() > LARGEST_CORE

    def run(self) -> Proposal:
        tradeoff, limit = self.tradeoff, self.limit
        if not self._fits(self.best):
            if not self._fits(tradeoff.today):
                raise OutOfReachError(self.best, proven=not self.inside.doubt)
            self.best = tradeoff.today
        self._offer(tradeoff.today)
        if self._fits(self.outside.point):
            doubt = self.outside.doubt / (self.outside.scale if limit.on_cost else 1.0)
            return Proposal(
                self.outside.point.plan, limit.objective(self.outside.point) - doubt, on_cost=not limit.on_cost
            )
        corner = self._narrow_down()
        if not self._is_done:
            self._search_near(corner)
        return Proposal(self.best.plan, min(self.bound, limit.objective(self.best)), on_cost=not limit.on_cost)

    def _fits(self, point: Point) -> bool:
        return self.limit.limited(point) <= self.ceiling

    def _offer(self, point: Point) -> None:
        limit, tradeoff = self.limit, self.tradeoff
        gain = limit.objective(self.best) - limit.objective(point)
        rounding = tradeoff.measure_tolerance if limit.on_cost else tradeoff.cost_tolerance
        spare = limit.limited(self.best) - limit.limited(point)
        if abs(spare) <= self.ceiling - limit.most:
            spare = float(np.count_nonzero(self.best.plan) - np.count_nonzero(point.plan))
        if self._fits(point) and (gain > rounding or (gain >= -rounding and spare > 0)):
            self.best = point

    def _prove(self, corner: Corner, slack: float) -> None:
        """No plan that is better than the best so far lies within `slack` of the corner."""
        level, scale, most = corner.point.at(corner.scale) + slack, corner.scale, self.limit.most
        self.bound = max(self.bound, (level - most) / scale if self.limit.on_cost else level - scale * most)

    def _needed_slack(self, corner: Corner) -> float:
        """How far from the corner a plan can lie that is as good as the best."""
        measure, cost = (self.best.measure, self.ceiling) if self.limit.on_cost else (self.ceiling, self.best.cost)
        return corner.scale * measure + cost - corner.point.at(corner.scale)

    @property
    def _gain(self) -> float:
        return abs(self.limit.objective(self.tradeoff.today) - self.bound)

    def _is_within(self, gap: float) -> bool:
        return self.limit.objective(self.best) - self.bound <= gap * self._gain < np.inf

    @property
    def _is_done(self) -> bool:
        """Small problems are solved to the end."""
        return (self.large and self._is_within(CLOSE_ENOUGH)) or self.tradeoff.deadline.is_up()

    def _narrow_down(self) -> Corner:
        tradeoff, corner = self.tradeoff, self.inside
        while True:
            cheaper, dearer = sorted((self.inside.point, self.outside.point), key=lambda point: point.cost)
            if (found := tradeoff.between(cheaper, dearer)) is None:
                self._prove(self.outside, -self.outside.doubt)
                return corner
            corner, is_new = found, tradeoff.is_new(found, cheaper, dearer)
            self._prove(corner, -corner.doubt)
            self._offer(corner.point)
            if is_new:
                self.inside, self.outside = (
                    (corner, self.outside) if self._fits(corner.point) else (self.inside, corner)
                )
            self._fill_up()
            if not is_new or self._is_done:
                return corner

    def _fill_up(self) -> None:
        """From the corner inside the limit, make as many of the moves toward the one outside as fit, the best first."""
        plan, goal = self.inside.point.plan, self.outside.point.plan
        differing = np.flatnonzero(plan != goal)
        moves = Moves(goal[differing].astype(np.int64), differing)
        gain, price = (part.changes(plan)[moves] for part in self.limit.parts(self.tradeoff))
        order = np.argsort(gain / np.maximum(price, 1e-300), kind="stable")
        room = self.ceiling - self.limit.limited(self.inside.point)
        for _ in range(3):  # together the moves may take more room than they do alone
            point = self.tradeoff.point(moves.take(order[_packed(price[order], room)]).made(plan))
            if self._fits(point):
                return self._offer(point)
            room -= 1.5 * (self.limit.limited(point) - self.ceiling)

    def _search_near(self, corner: Corner) -> None:
        near = Neighbourhood(self.tradeoff, corner, self._needed_slack(corner))
        slack = _FIRST_SLACK * self._needed_slack(corner)
        effort = min(_EFFORT, _QUICK_EFFORT) if self.quickly else _EFFORT
        while not self._is_done:
            slack = min(slack, self._needed_slack(corner), near.reach)
            if (found := near.search(slack, effort - near.work)) is None:
                break
            fitting = np.flatnonzero((found.cost if self.limit.on_cost else found.measure) <= self.ceiling)
            if len(fitting):
                self._offer(self.tradeoff.point(found.point(fitting[-1 if self.limit.on_cost else 0]).plan))
            if slack >= self._needed_slack(corner):
                self.bound = self.limit.objective(self.best)
                return
            self._prove(corner, slack)
            if slack >= near.reach:
                break
            slack *= 2
        moves = moves_from(corner.point.plan, near.allowed)
        is_close = len(moves.option) > FEW_MOVES and self._is_within(_CLOSE_IF_QUICK if self.quickly else CLOSE_ENOUGH)
        if not is_close and not self._is_done and 0 < len(moves.option) <= _MOST_MOVES:
            self._solve_program(corner.point, moves)

    def _solve_program(self, start: Point, moves: Moves) -> None:
        objective, limited = (part.expand(start.plan, moves) for part in self.limit.parts(self.tradeoff))
        tie_break = limited.alone / (abs(limited.alone).max() or 1.0) + 0.01 * moves.changes(start.plan)
        program = IntegerProgram(moves.component, objective, [limited], tie_break)
        room = np.array([self.ceiling - self.limit.limited(start)])
        made = self.best.plan[moves.component] == moves.option
        outcome = program.solve(room, self.tradeoff.deadline.part(1 / 4), made, CLOSE_ENOUGH * self._gain)
        self.bound = max(self.bound, self.limit.objective(start) + outcome.bound)
        if outcome.made is not None:
            self._offer(self.tradeoff.point(moves.take(outcome.made).made(start.plan)))


def _packed(price: Floats, room: float) -> list[int]:
    taken = []
    for position, amount in enumerate(price.tolist()):
        if amount <= room:
            taken.append(position)
            room -= amount
    return taken
