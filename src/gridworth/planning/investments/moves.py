"""Small changes to a plan, and what each does in the full model."""

from collections.abc import Iterator
from typing import NamedTuple

from gridworth.planning.investments.full_model import FullModel
from gridworth.planning.investments.normal_state import STATION
from gridworth.planning.investments.offers import NOTHING, Offers, Plan
from gridworth.reliability.worth import SUMMED


class Move(NamedTuple):
    drops: Plan
    adds: Plan
    feeders: frozenset[int]

    def on(self, plan: Plan) -> Plan:
        return (plan - self.drops) | self.adds


def move(offers: Offers, drops: Plan = NOTHING, adds: Plan = NOTHING) -> Move:
    return Move(drops - adds, adds - drops, frozenset().union(*map(offers.feeders, drops ^ adds)))


def adding(offers: Offers, plan: Plan, position: int, drops: Plan = NOTHING) -> Move:
    """The move that adds an offer, and drops what stands in its way."""
    offer = offers[position]
    rivals = [other for other in offers.on_component.get(offer.component, ()) if other in plan]
    return move(offers, drops.union(o for o in rivals if offer.excludes(offers[o])), frozenset([position]))


def in_batches(moves: list[Move], together: bool) -> Iterator[list[Move]]:
    """Sets of moves that have no feeder in common, earlier moves first. One in a station is always alone."""
    batches: list[list[Move]] = []
    free: dict[int, int] = {}  # for each feeder, the first batch after its last move
    alone: list[list[list[Move]]] = [[]]  # what goes before each batch
    for one in moves:
        at = max(free.get(feeder, 0) for feeder in one.feeders)
        if not together or STATION in one.feeders:
            alone[-1].append([one])
            continue
        if at == len(batches):
            batches.append([])
            alone.append([])
        batches[at].append(one)
        free.update(dict.fromkeys(one.feeders, at + 1))
    for at, before in enumerate(alone):
        yield from before
        yield from batches[at : at + 1]


class Trials:
    """Measures moves: one at a time in a small network, and in a large one a move on each feeder at once."""

    def __init__(self, full: FullModel, together: bool) -> None:
        self.full, self.together = full, together
        self.changes: dict[Move, tuple[float, float]] = {}  # in what is spent, and in value
        self.plan = NOTHING
        self._measure = SUMMED.index(full.goal.measure)
        self._by_feeder: dict[int, float] | None = None

    def start_from(self, plan: Plan) -> None:
        """What was measured on feeders that have not changed still holds."""
        changed = move(self.full.offers, self.plan, plan).feeders
        holds = self.together and STATION not in changed
        kept = {one: to for one, to in self.changes.items() if holds and not one.feeders & (changed | {STATION})}
        if plan != self.plan:
            self.plan, self.changes, self._by_feeder = plan, kept, None

    def measure(self, batch: list[Move]) -> None:
        full, goal, plan = self.full, self.full.goal, self.plan
        if not self.together or STATION in batch[0].feeders:
            before, after = full.outcome(plan), full.outcome(batch[0].on(plan))
            self.changes[batch[0]] = after.spent - before.spent, after.value - before.value
            return
        self._by_feeder = self._by_feeder or self._values(plan)
        for one in batch:
            plan = one.on(plan)
        values = self._values(plan)
        for one in batch:
            signed = [(1, full.offers[o]) for o in one.adds] + [(-1, full.offers[o]) for o in one.drops]
            value = sum(values.get(feeder, 0) - self._by_feeder.get(feeder, 0) for feeder in one.feeders)
            value += sum(sign * goal.value_of(offer) for sign, offer in signed)
            self.changes[one] = sum(sign * goal.spent_on(offer) for sign, offer in signed), value

    def _values(self, plan: Plan) -> dict[int, float]:
        sums = self.full.by_feeder(plan)[0]
        return {feeder: self.full.goal.scale * float(measures[self._measure]) for feeder, measures in sums.items()}
