"""Kernels that sum a model's terms for each load.

A term adds to a range of loads. A binary tree over the loads takes that in a few steps and, unlike running sums of
differences, never subtracts: a load that nothing interrupts gets exactly zero.
"""

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import Records
from gridworth.jit import kernel, short_step, step
from gridworth.network.outages.model import Terms
from gridworth.reliability.durations import Slots, fill_slots, overlap_hours, triple_shape
from gridworth.reliability.worth import Worth, damage
from gridworth.units import HOURS_PER_YEAR

# Columns of the sums; one for the damage per kW of each sector follows.
RATE, HOURS, MOMENTARY_RATE, MOMENTARY_HOURS, DAMAGE = range(5)


@kernel
def sum_for_loads(terms: Terms, worth: Worth, rate: Floats, repair: Floats, out_share: Floats, alone: bool) -> Floats:
    """A row for each load. `out_share` is each cause's λr/8760; with `alone` false only overlaps are summed."""
    loads = len(worth.sums) - 1
    tree = np.zeros((2 * loads, DAMAGE + len(worth.damage_cost)))
    amount = np.zeros(tree.shape[1])
    events = fill_slots(terms.events, rate, repair)
    if alone:
        _add_singles(terms.singles, events, worth, amount, tree)
        _add_triples(terms.triples, rate, repair, worth, amount, tree)
    _add_overlaps(terms.overlaps, events, fill_slots(terms.states, out_share, repair), worth, amount, tree)
    for node in range(2, 2 * loads):
        for column in range(tree.shape[1]):
            tree[node, column] += tree[node >> 1, column]
    return tree[loads:]


@step
def _add_singles(singles: Records, events: Slots, worth: Worth, amount: Floats, tree: Floats) -> None:
    for index in range(len(singles)):
        term = singles[index]
        for slot in range(events.start[term.event], events.start[term.event + 1]):
            _count(worth, term.probability * events.weight[slot], min(term.hours, events.repair[slot]), amount)
        _spend(amount, term.first_load, term.end_load, tree)


@step
def _add_overlaps(overlaps: Records, events: Slots, states: Slots, worth: Worth, amount: Floats, tree: Floats) -> None:
    for index in range(len(overlaps)):
        term = overlaps[index]
        for new in range(events.start[term.event], events.start[term.event + 1]):
            before = min(term.hours_alone, events.repair[new])
            for out in range(states.start[term.first_state], states.start[term.end_state]):
                after = overlap_hours(term.hours, states.repair[out], events.repair[new])[0]
                if after > before:
                    rate = term.probability * states.weight[out] * events.weight[new]
                    _lengthen(worth, rate, before, after, amount)
        _spend(amount, term.first_load, term.end_load, tree)


@step
def _add_triples(triples: Records, rate: Floats, repair: Floats, worth: Worth, amount: Floats, tree: Floats) -> None:
    for index in range(len(triples)):
        term = triples[index]
        pairs, hours = triple_shape(repair[term.first], repair[term.second], repair[term.third])
        _count(
            worth, rate[term.first] * rate[term.second] * rate[term.third] * pairs / HOURS_PER_YEAR**2, hours, amount
        )
        _spend(amount, term.first_load, term.end_load, tree)


@short_step
def _count(worth: Worth, rate: float, hours: float, amount: Floats) -> None:
    column = MOMENTARY_RATE if hours <= worth.momentary_hours else RATE
    amount[column] += rate
    amount[column + 1] += rate * hours
    for sector in range(len(worth.damage_cost)):
        amount[DAMAGE + sector] += rate * damage(worth, sector, hours)[0]


@short_step
def _lengthen(worth: Worth, rate: float, before: float, after: float, amount: Floats) -> None:
    if before >= 0:
        _count(worth, -rate, before, amount)
    _count(worth, rate, after, amount)


@short_step
def _spend(amount: Floats, first_load: int, end_load: int, tree: Floats) -> None:
    """Add `amount` to the range of loads, and clear it."""
    left, right = first_load + len(tree) // 2, end_load + len(tree) // 2
    while left < right:
        if left & 1:
            for column in range(len(amount)):
                tree[left, column] += amount[column]
        if right & 1:
            for column in range(len(amount)):
                tree[right - 1, column] += amount[column]
        left, right = (left + 1) >> 1, right >> 1
    for column in range(len(amount)):
        amount[column] = 0.0
