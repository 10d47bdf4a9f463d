"""Kernels that sum a model's terms for the system, with the slope of every measure in every rate and repair time.

At a kink, such as a repair that takes as long as the switching, the slope is that of a shorter repair.
"""

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import Records
from gridworth.jit import kernel, short_step, step
from gridworth.network.outages.model import Terms
from gridworth.reliability.durations import Slots, fill_slots, overlap_hours, triple_shape
from gridworth.reliability.worth import SUMMED, Measures, Worth, interruption
from gridworth.units import HOURS_PER_YEAR

MEASURES = len(SUMMED)
BY_RATE, BY_REPAIR = 0, 1


@kernel
def sum_with_slopes(
    terms: Terms, worth: Worth, rate: Floats, repair: Floats, out_share: Floats
) -> tuple[Floats, Floats]:
    """The measures, and their slopes as [cause, BY_RATE or BY_REPAIR, measure]."""
    events, states = fill_slots(terms.events, rate, repair), fill_slots(terms.states, out_share, repair)
    # For each slot and unit of its weight: what it adds to the measures, and the slope of that in its repair time.
    of_event, of_state = np.zeros((events.start[-1], 2, MEASURES)), np.zeros((states.start[-1], 2, MEASURES))
    _add_singles(terms.singles, events, worth, of_event)
    _add_overlaps(terms.overlaps, events, states, worth, of_event, of_state)

    total, slopes = np.zeros(MEASURES), np.zeros((len(rate), 2, MEASURES))
    _spread_events(terms.events.members, events, of_event, rate, total, slopes)
    _spread_states(terms.states.members, states, of_state, rate, repair, slopes)
    _add_triples(terms.triples, worth, rate, repair, total, slopes)
    return total, slopes


@short_step
def _add(sums: Floats, row: int, part: int, factor: float, measures: Measures) -> None:
    sums[row, part, 0] += factor * measures[0]
    sums[row, part, 1] += factor * measures[1]
    sums[row, part, 2] += factor * measures[2]
    sums[row, part, 3] += factor * measures[3]
    sums[row, part, 4] += factor * measures[4]


@short_step
def _minus(a: Measures, b: Measures) -> Measures:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4]


@step
def _add_singles(singles: Records, events: Slots, worth: Worth, of_event: Floats) -> None:
    for index in range(len(singles)):
        term = singles[index]
        for slot in range(events.start[term.event], events.start[term.event + 1]):
            value, slope = interruption(worth, term.first_load, term.end_load, min(term.hours, events.repair[slot]))
            _add(of_event, slot, BY_RATE, term.probability, value)
            if events.repair[slot] <= term.hours:
                _add(of_event, slot, BY_REPAIR, term.probability, slope)


@step
def _add_overlaps(
    overlaps: Records, events: Slots, states: Slots, worth: Worth, of_event: Floats, of_state: Floats
) -> None:
    for index in range(len(overlaps)):
        term = overlaps[index]
        for new in range(events.start[term.event], events.start[term.event + 1]):
            # Where the interruption grows, switching ended it before: so `before` has no slope in a repair time.
            before = min(term.hours_alone, events.repair[new])
            value_before = interruption(worth, term.first_load, term.end_load, before)[0]
            weight_new = term.probability * events.weight[new]
            for out in range(states.start[term.first_state], states.start[term.end_state]):
                after, by_out, by_new = overlap_hours(term.hours, states.repair[out], events.repair[new])
                if after > before:
                    value, slope = interruption(worth, term.first_load, term.end_load, after)
                    excess, weight_out = _minus(value, value_before), term.probability * states.weight[out]
                    _add(of_event, new, BY_RATE, weight_out, excess)
                    _add(of_event, new, BY_REPAIR, weight_out * by_new, slope)
                    _add(of_state, out, BY_RATE, weight_new, excess)
                    _add(of_state, out, BY_REPAIR, weight_new * by_out, slope)


@step
def _spread_events(
    members: Records, events: Slots, of_event: Floats, rate: Floats, total: Floats, slopes: Floats
) -> None:
    for index in range(len(members)):
        slot, cause, share = events.of_member[index], members[index].cause, members[index].share
        for measure in range(MEASURES if slot >= 0 else 0):
            total[measure] += share * rate[cause] * of_event[slot, BY_RATE, measure]
            slopes[cause, BY_RATE, measure] += share * of_event[slot, BY_RATE, measure]
            slopes[cause, BY_REPAIR, measure] += share * rate[cause] * of_event[slot, BY_REPAIR, measure]


@step
def _spread_states(
    members: Records, states: Slots, of_state: Floats, rate: Floats, repair: Floats, slopes: Floats
) -> None:
    for index in range(len(members)):
        slot, cause, share = states.of_member[index], members[index].cause, members[index].share / HOURS_PER_YEAR
        for measure in range(MEASURES if slot >= 0 else 0):
            value, slope = of_state[slot, BY_RATE, measure], of_state[slot, BY_REPAIR, measure]
            slopes[cause, BY_RATE, measure] += share * repair[cause] * value
            slopes[cause, BY_REPAIR, measure] += share * rate[cause] * (value + repair[cause] * slope)


@step
def _add_triples(triples: Records, worth: Worth, rate: Floats, repair: Floats, total: Floats, slopes: Floats) -> None:
    for index in range(len(triples)):
        term = triples[index]
        a, b, c = term.first, term.second, term.third
        pairs, hours = triple_shape(repair[a], repair[b], repair[c])
        value, slope = interruption(worth, term.first_load, term.end_load, hours)
        product = rate[a] * rate[b] * rate[c] / HOURS_PER_YEAR**2
        for measure in range(MEASURES):
            total[measure] += product * pairs * value[measure]
        for _ in range(3):
            _add(slopes, a, BY_RATE, rate[b] * rate[c] * pairs / HOURS_PER_YEAR**2, value)
            _add(slopes, a, BY_REPAIR, product * (repair[b] + repair[c]), value)
            if pairs > 0:
                _add(slopes, a, BY_REPAIR, product * (repair[b] * repair[c]) ** 2 / pairs, slope)
            a, b, c = b, c, a
