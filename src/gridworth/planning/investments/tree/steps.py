"""The network as steps from its leaves up to its sources. Each step has the ranges that its results can lie in."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gridworth.arrays import Array, Floats, Ints
from gridworth.planning.investments.tree.channels import usual_hours
from gridworth.planning.investments.tree.choices import WIRE, Choice, Choices
from gridworth.planning.investments.tree.stranded import Stranded

ANY_NUMBER = 1 << 30  # of protective devices


@dataclass(eq=False)
class Step:
    """A *leaf* is a load, a busbar or one end of a tie. A *join* unites two branches at a node, a *component* carries a
    branch up to the next node, and a *source* closes all its zones. Pairs hold the least and the most over all plans.
    """

    kind: Literal["leaf", "join", "component", "source"]
    below: tuple["Step", ...]
    totals: Floats  # of the loads below, by price
    total: Floats  # the same by channel
    rate: Floats  # [least or most, channel] of the faults in the open zone
    weight: Floats  # [least or most, channel] of the loads that wait while that zone is dead
    ties: frozenset[int] = frozenset()  # those that lead out of the branch
    keys: tuple[int, ...] = ()  # the ties that a plan chooses here, and must choose alike at their other ends
    sure_hours: float = math.inf  # of the fastest tie out that is not chosen here
    tie_hours: tuple[float, float] = (math.inf, math.inf)  # of the fastest of all
    choice: Choice | None = None
    rates: Floats | None = None  # a leaf's, as [option, channel]
    room: int = ANY_NUMBER  # for protective devices above a leaf
    clearing: float = 0.0  # a source's, after a temporary fault
    closes_loop: bool = False  # whether a join unites the two ends of a tie
    part: "Step | None" = None  # the feeder that a leaf stands for, which is solved apart
    fits: bool = True  # whether the ties out of a component's branch have room for all its load
    stranded: Floats | float = 0.0  # the weight that they surely have no room for, by channel
    inner: tuple[int, ...] = ()  # those of the ties whose groups are followed: see loops.py
    settles: bool = False  # whether a join unites the two ends of one of those
    context: Floats = field(init=False)
    may_loop: Array = field(init=False)  # by channel: whether the open zone may reach such a join
    devices_above: tuple[int, int] = (0, 0)


class Steps:
    """`parts` lists the steps of each part, its top last. With `apart` each feeder and each source has its own."""

    def __init__(self, choices: Choices, apart: bool, inner: frozenset[int] = frozenset()) -> None:
        self._inner = inner
        self.choices, self.channels, self.ties = choices, choices.channels, choices.ties
        offers, state = choices.offers, choices.offers.state
        self._nothing = np.zeros(self.channels.of_loads.shape[1])
        self._zeros = np.zeros((2, len(self.channels.end)))
        self._one_ended: set[int] = set()
        # Groups that are followed count all their weight, and a guide has its own idea of the room.
        stranded = Stranded(choices) if offers.is_rated and choices.spare is None and not inner else None
        branches, tops, feeders = self._leaves(), [], []
        for node in reversed(state.order):
            step = self._join_all(branches.pop(node, []))
            if choices.is_root[node]:
                clearing = offers.study.settings["reclose_hours"] or usual_hours(offers.study)
                tops.append(self._source(step, 0.0 if state.meshed[node] else clearing))
                tops[-1].devices_above = (state.devices[node],) * 2
                continue
            fits = choices.spare is None or choices.spare.suffices(node, step.ties)
            waits = stranded.weight(node, step.ties) if stranded and step.ties else 0.0
            step = self._component(step, choices.of_node[node], fits, waits)
            if apart and state.feeder[node] == node and choices.surely_trips(node):
                feeders.append(step)
                step = self._stand_in(step)
            branches.setdefault(state.parent[node], []).append(step)
        if choices.unseen:
            tops.append(self._join_all([self._leaf(choice=choice) for choice in choices.unseen]))
        # Sources that only give a back-feed come first, so that their ties are settled as the others are joined.
        tops.sort(key=lambda top: bool(top.totals.any()))
        self.parts = [_in_order(top) for top in ([*tops, *feeders] if apart else [self._join_all(tops)])]

    def _leaves(self) -> dict[int, list[Step]]:
        offers, channels, state = self.choices.offers, self.channels, self.choices.offers.state
        totals = np.zeros((len(state.depth), len(self._nothing)))
        np.add.at(totals, offers.study.topology.load_node, channels.of_loads)
        leaves = {node: [self._leaf(totals[node])] for node in state.load_nodes}
        for node, limit in offers.limits.items():
            leaves[node][0].room = limit
        for node, choice in self.choices.busbars:
            equipment = choice.equipment[:, 1]
            # Out by itself, a busbar surely takes its own loads with it. The branches might all be fed back.
            value = choice.value + channels.alone[equipment] @ channels.weights(totals[node])
            alone = Choice(choice.offers, choice.spent, value, choice.equipment)
            leaves.setdefault(node, []).append(self._leaf(choice=alone, rates=channels.rate[equipment]))
        for index, tie in enumerate(self.ties):
            live = [(end, node) for end, node in enumerate(tie.ends) if state.depth[node] >= 0]
            line, switch = (channels.rate[equipment] for equipment in tie.choice.equipment.T)
            free = Choice([()] * len(tie.hours), 0 * tie.choice.spent, 0 * tie.choice.value, tie.choice.equipment)
            if len(live) < 2:
                self._one_ended.add(index)
            if not live:
                leaves.setdefault(state.order[0], []).append(self._leaf(choice=tie.choice))
            for count, (end, node) in enumerate(live):
                rates = line * (end == 0) + switch * (count == 0 or self._are_protected_apart(tie.ends))
                leaf = self._leaf(choice=free if count else tie.choice, rates=rates)
                self._set_ties(leaf, frozenset([index]), (index,) if len(tie.hours) > 1 else ())
                leaves.setdefault(node, []).append(leaf)
        return leaves

    def _are_protected_apart(self, ends: tuple[int, int]) -> bool:
        """Whether a fault at both ends of a tie costs no less than one at each."""
        return all(any(map(self.choices.surely_trips, path)) for path in self.choices.offers.state.paths(*ends))

    def _leaf(self, totals: Floats | None = None, choice: Choice | None = None, rates: Floats | None = None) -> Step:
        totals = self._nothing if totals is None else totals
        total = self.channels.weights(totals)
        rate = self._zeros if rates is None else np.array([rates.min(axis=0), rates.max(axis=0)])
        return Step("leaf", (), totals, total, rate, self._zeros + total, choice=choice, rates=rates)

    def _set_ties(self, step: Step, ties: frozenset[int], keys: tuple[int, ...]) -> None:
        step.ties, step.keys, step.inner = ties, keys, tuple(sorted(ties & self._inner))
        step.sure_hours = min((self.ties[tie].hours.min() for tie in ties.difference(keys)), default=math.inf)
        least, most = (
            [step.sure_hours, *(pick(self.ties[tie].hours) for tie in keys if tie in ties)] for pick in (min, max)
        )
        step.tie_hours = min(least), min(most)

    def _join_all(self, steps: list[Step]) -> Step:
        joined = steps[0] if steps else self._leaf()
        for step in steps[1:]:
            joined = self._join(joined, step)
        return joined

    def _join(self, one: Step, other: Step) -> Step:
        step = Step(
            "join", (one, other), one.totals + other.totals, one.total + other.total, one.rate + other.rate,
            one.weight + other.weight, closes_loop=not one.ties.isdisjoint(other.ties),
        )  # fmt: skip
        if one.ties or other.ties:
            keys = tuple(tie for tie in one.keys + other.keys if tie not in one.keys or tie not in other.keys)
            self._set_ties(step, one.ties ^ other.ties, keys)
        if step.closes_loop:  # with no tie out, all waits
            step.weight = np.where(np.array(step.tie_hours)[:, None] < self.channels.end, step.weight, step.total)
            step.settles = not self._inner.isdisjoint(one.ties & other.ties)
        if step.settles:
            step.weight[1] = step.total
        return step

    def _component(self, below: Step, choice: Choice, fits: bool, stranded: Floats | float) -> Step:
        channels, (rate, weight) = self.channels, (below.rate[:, None], below.weight[:, None])
        has_tie = (np.array(below.tie_hours)[:, None] < channels.end)[:, None] & fits
        for equipment in places(choice):
            rate = np.where(channels.closes[equipment], 0.0, rate) + channels.rate[equipment]
            weight = np.where(channels.opens[equipment] & has_tie, stranded, weight)
        return Step(
            "component", (below,), below.totals, below.total, _range(rate), _range(weight), below.ties, below.keys,
            below.sure_hours, below.tie_hours, choice, fits=fits, stranded=stranded, inner=below.inner,
        )  # fmt: skip

    def _source(self, below: Step, clearing: float) -> Step:
        step = Step("source", (below,), below.totals, self._zeros[0], self._zeros, self._zeros, clearing=clearing)
        self._set_ties(step, below.ties - self._one_ended, tuple(t for t in below.keys if t not in self._one_ended))
        return step

    def _stand_in(self, top: Step) -> Step:
        """A leaf that is as good as the feeder can be. The feeder pays for what it falls short of that."""
        step = Step("leaf", (), top.totals, top.total, top.rate[[0, 0]], top.weight[[0, 0]], part=top)
        self._set_ties(step, top.ties, ())
        return step


def places(choice: Choice) -> list[Ints]:
    """The equipment of each option, for each place where any option has some."""
    return [equipment for equipment in choice.equipment.T if (equipment != WIRE).any()]


def _range(pairs: Floats) -> Floats:
    return np.array([pairs[0].min(axis=0), pairs[1].max(axis=0)])


def _in_order(top: Step) -> list[Step]:
    """Each step after those below it, and a branch finished before the next is begun."""
    order, waiting = [], [top]
    while waiting:
        order.append(waiting.pop())
        waiting += order[-1].below
    return order[::-1]
