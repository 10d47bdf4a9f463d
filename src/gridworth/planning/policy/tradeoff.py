"""The trade between a measure of reliability and the maintenance cost, and its best plan at one scale."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.policy.choices import Mask, Plan, pick
from gridworth.planning.policy.enumeration import Core, combine
from gridworth.planning.policy.integer_program import IntegerProgram
from gridworth.planning.policy.polynomial import Expansion, Polynomial, moves_from

ROUNDING = 1e-12  # figures that differ by this share of their size are equal
LARGEST_CORE = 600  # moves
_TIE_BREAK = 1e-11  # the weight, at either end of the front, of the objective that only breaks ties
_DESCENTS = 50
_NARROWINGS = 20
_BLOCK_EFFORT = 2e7


class Point(NamedTuple):
    plan: Plan
    measure: float
    cost: float

    def at(self, scale: float) -> float:
        return scale * self.measure + self.cost


class Corner(NamedTuple):
    """The best plan found at a scale. No plan's objective is lower by more than `doubt`."""

    point: Point
    scale: float
    doubt: float

    @property
    def bound(self) -> float:
        return self.point.at(self.scale) - self.doubt


class Tradeoff:
    def __init__(self, measure: Polynomial, cost: Polynomial, offered: Mask, today: Plan, deadline: Deadline) -> None:
        self.measure, self.cost, self.offered, self.deadline = measure, cost, offered, deadline
        self.today = self.point(today)
        measure_range, cost_range = (
            float(abs(part.changes(today) * offered).max(axis=0).sum()) for part in (measure, cost)
        )
        self.typical_scale = (cost_range or 1.0) / (measure_range or 1.0)
        self.measure_tolerance = ROUNDING * (abs(self.today.measure) or measure_range)
        self.cost_tolerance = ROUNDING * max(abs(self.today.cost), cost_range)

    def within(self, offered: Mask) -> "Tradeoff":
        """The same, with other options on offer."""
        if (offered == self.offered).all():
            return self
        return Tradeoff(self.measure, self.cost, offered, self.today.plan, self.deadline)

    def point(self, plan: Plan) -> Point:
        return Point(plan, self.measure.value(plan), self.cost.value(plan))

    def tolerance(self, scale: float) -> float:
        return scale * self.measure_tolerance + self.cost_tolerance

    @cached_property
    def cheapest(self) -> Corner:
        return self.solve(self.typical_scale * _TIE_BREAK)

    @cached_property
    def most_reliable(self) -> Corner:
        return self.solve(self.typical_scale / _TIE_BREAK)

    def between(self, cheaper: Point, dearer: Point) -> Corner | None:
        """The best plan at the scale at which two plans are equally good; None if they do not trade at all."""
        gain, price = cheaper.measure - dearer.measure, dearer.cost - cheaper.cost
        if gain <= self.measure_tolerance or price <= self.cost_tolerance:
            return None
        return self.solve(price / gain, cheaper.plan)

    def is_new(self, corner: Corner, cheaper: Point, dearer: Point) -> bool:
        """Whether the corner lies between the two plans, and below the line that joins them."""
        below = corner.point.at(corner.scale) < cheaper.at(corner.scale) - self.tolerance(corner.scale)
        return below and cheaper.cost < corner.point.cost < dearer.cost

    def solve(self, scale: float, start: Plan | None = None) -> Corner:
        """Descend to a local optimum, rule out the options that can never improve on it, and search what remains."""
        plan = self._descend(scale, self.today.plan if start is None else start)
        allowed, least = self.narrow(plan, scale, -1e-3 * self.cost_tolerance)
        moves, doubt = moves_from(plan, allowed), 0.0
        if len(moves.option) and self.deadline.is_up():
            doubt = -float(np.where(allowed, least, 0.0).min(axis=0).sum())
        elif len(moves.option):
            part = self.measure.expand(plan, moves)
            alone = scale * part.alone + self.cost_changes(plan)[moves]
            objective = Expansion(alone, scale * part.pairs, part.triples, scale * part.triple_value)
            made, changes, least = np.zeros(len(alone), bool), moves.changes(plan), least[moves]
            for block, piece in _blocks(moves.component, objective, np.argsort(least, kind="stable")):
                made[block], block_doubt = self._solve_block(
                    moves.component[block], changes[block], piece, least[block]
                )
                doubt += block_doubt
            plan = moves.take(made).made(plan)
        return Corner(self.point(plan), scale, doubt)

    def narrow(self, plan: Plan, scale: float, slack: float) -> tuple[Mask, Floats]:
        """The options that may add less than `slack` to the objective in place of the plan's, and the least they add.

        An option that is never cheaper nor more reliable than the plan's is ruled out as well.
        """
        allowed, cost = self.offered, self.cost_changes(plan)
        own = np.arange(len(allowed))[:, None] == plan
        for _ in range(_NARROWINGS):
            measure = self.measure.least_changes(plan, allowed)
            least = scale * measure + cost
            before, allowed = allowed, own | (allowed & (least <= slack) & ((measure < 0) | (cost < 0)))
            if allowed.sum() in (before.sum(), len(plan)):
                break
        return allowed, least

    def cost_changes(self, plan: Plan) -> Floats:
        changes: Floats = self.cost.linear - pick(self.cost.linear, plan)
        return changes

    def _descend(self, scale: float, plan: Plan) -> Plan:
        """Make all moves that pay alone; where together they do not, the better half of them, and so on."""
        for _ in range(_DESCENTS):
            change = np.where(self.offered, scale * self.measure.changes(plan) + self.cost_changes(plan), 0.0)
            gain = change.min(axis=0)
            movers = np.flatnonzero(gain < -1e-3 * self.cost_tolerance)
            if not len(movers):
                break
            movers = movers[np.argsort(gain[movers], kind="stable")]
            value = self.point(plan).at(scale)
            while True:
                trial = plan.copy()
                trial[movers] = change[:, movers].argmin(axis=0)
                if len(movers) == 1 or self.point(trial).at(scale) < value:
                    break
                movers = movers[: len(movers) // 2]
            plan = trial
        return plan

    def _solve_block(self, component: Ints, changes: Ints, objective: Expansion, least: Floats) -> tuple[Mask, float]:
        """The best moves of a block, and by how much other moves may be better."""
        size = len(component)
        none, bound = np.zeros(size, bool), float(least.sum())
        if size <= LARGEST_CORE and not self.deadline.is_up():
            dense = objective.pairs.toarray()
            core = Core(component, np.zeros(size), changes, objective.alone, dense, *objective[2:])
            found = combine(core, 1.0, 0.0, (1e-15 * abs(objective.alone).max(), 1.0), _BLOCK_EFFORT)
            if found is not None:
                return (found.made[-1] if len(found.cost) and found.measure[-1] < 0 else none), 0.0
        if self.deadline.is_up():
            return none, -bound
        program = IntegerProgram(component, objective)
        outcome = program.solve(np.zeros(0), self.deadline.part(1 / 4), none)
        made = none if outcome.made is None else outcome.made
        value = objective.alone @ made + made @ (objective.pairs @ made.astype(float)) / 2
        value += objective.triple_value @ made[objective.triples].all(axis=1)
        if value >= 0:
            made, value = none, 0.0
        return made, 0.0 if outcome.optimal and program.faithful else max(float(value) - max(bound, outcome.bound), 0.0)


def _blocks(component: Ints, whole: Expansion, priority: Ints) -> list[tuple[Ints, Expansion]]:
    """The groups of moves that do not affect one another, each with its part of the expansion."""
    size, pairs = len(component), whole.pairs.tocoo()
    siblings = np.flatnonzero(np.diff(component) == 0)
    first = np.concatenate([pairs.row, siblings, whole.triples[:, 0], whole.triples[:, 0]])
    second = np.concatenate([pairs.col, siblings + 1, whole.triples[:, 1], whole.triples[:, 2]])
    count, label = connected_components(sparse.csr_array((np.ones(len(first)), (first, second)), shape=(size, size)))
    order = side_by_side(component, priority)
    order = order[np.argsort(label[order], kind="stable")]
    starts, position = np.searchsorted(label[order], np.arange(count + 1)), np.argsort(order)
    sorted_pairs, triple_label = whole.pairs[order][:, order], label[whole.triples[:, 0]]
    blocks = []
    for number in range(count):
        span, inside = slice(starts[number], starts[number + 1]), triple_label == number
        triples = position[whole.triples[inside]] - span.start
        piece = Expansion(whole.alone[order[span]], sorted_pairs[span, span], triples, whole.triple_value[inside])
        blocks.append((order[span], piece))
    return blocks


def side_by_side(component: Ints, priority: Ints) -> Ints:
    """The moves `priority`, in that order, except that each component's follow its first."""
    _, first, group = np.unique(component[priority], return_index=True, return_inverse=True)
    return priority[np.argsort(first[group], kind="stable")]
