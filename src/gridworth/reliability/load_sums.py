"""Summing a model's terms for each load.

A term adds to a range of loads. A binary tree over the loads takes that in a few steps and, unlike running sums of
differences, never subtracts: a load that nothing interrupts gets exactly zero.
"""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records
from gridworth.jit import inner, short_step
from gridworth.reliability.durations import Slots, overlap_hours
from gridworth.reliability.worth import Worth, damage

# Columns of the sums; one for the damage per kW of each sector follows.
RATE, HOURS, MOMENTARY_RATE, MOMENTARY_HOURS, DAMAGE = range(5)


class LoadSums:
    def __init__(self, worth: Worth) -> None:
        self._curves, self._brief = worth.curves, worth.momentary_hours
        self._tree = np.zeros((2 * (len(worth.sums) - 1), DAMAGE + len(worth.curves)))

    def add(self, singles: Records, overlaps: Records, events: Slots, states: Slots) -> None:
        amount = np.zeros(self._tree.shape[1])
        _add_terms(singles, overlaps, *events[:3], *states[:3], self._curves, self._brief, amount, self._tree)

    def of_loads(self) -> Floats:
        """A row for each load."""
        tree, first = self._tree, 2
        while first < len(tree):
            level = tree[first : 2 * first]
            parents = tree[first // 2 : (first + len(level)) // 2]
            level[::2] += parents
            level[1::2] += parents
            first *= 2
        return tree[len(tree) // 2 :]


@inner
def _add_terms(
    singles: Records,
    overlaps: Records,
    event_start: Ints,
    rate: Floats,
    repair: Floats,
    state_start: Ints,
    out_share: Floats,
    out_repair: Floats,
    curves: Floats,
    brief: float,
    amount: Floats,
    tree: Floats,
) -> None:
    for index in range(len(singles)):
        single = singles[index]
        for slot in range(event_start[single.event], event_start[single.event + 1]):
            _count(curves, brief, single.probability * rate[slot], min(single.hours, repair[slot]), amount)
        _spend(amount, single.first_load, single.end_load, tree)
    for index in range(len(overlaps)):
        term = overlaps[index]
        for new in range(event_start[term.event], event_start[term.event + 1]):
            before = min(term.hours_alone, repair[new])
            for out in range(state_start[term.first_state], state_start[term.end_state]):
                after = overlap_hours(term.hours, out_repair[out], repair[new])[0]
                if after > before:
                    both = term.probability * out_share[out] * rate[new]
                    if before >= 0:
                        _count(curves, brief, -both, before, amount)
                    _count(curves, brief, both, after, amount)
        _spend(amount, term.first_load, term.end_load, tree)


@short_step
def _count(curves: Floats, brief: float, rate: float, hours: float, amount: Floats) -> None:
    column = MOMENTARY_RATE if hours <= brief else RATE
    amount[column] += rate
    amount[column + 1] += rate * hours
    for sector in range(len(curves)):
        amount[DAMAGE + sector] += rate * damage(curves, sector, hours)[0]


@short_step
def _spend(amount: Floats, first_load: int, end_load: int, tree: Floats) -> None:
    """Add `amount` to the range of loads, and clear it."""
    for column in range(len(amount)):
        left, right = first_load + len(tree) // 2, end_load + len(tree) // 2
        while left < right and amount[column] != 0:
            if left & 1:
                tree[left, column] += amount[column]
            if right & 1:
                tree[right - 1, column] += amount[column]
            left, right = (left + 1) >> 1, right >> 1
        amount[column] = 0.0
