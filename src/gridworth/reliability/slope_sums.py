"""Summing a model's terms for the system, with the slope of every measure in every rate and repair time.

At a kink, such as a repair that takes as long as the switching, the slope is that of a shorter repair.
"""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records
from gridworth.jit import inner, short_step
from gridworth.reliability.durations import Slots, overlap_hours
from gridworth.reliability.worth import SUMMED, Measures, Worth, interruption

MEASURES = len(SUMMED)
BY_RATE, BY_REPAIR = 0, 1


def value_slots(singles: Records, overlaps: Records, events: Slots, states: Slots, worth: Worth) -> list[Floats]:
    """For the events and the states, as [slot, BY_RATE or BY_REPAIR, measure]: what a unit of the slot's weight adds
    to the measures, and the slope of that in its repair time.
    """
    values = [np.zeros((slots.start[-1], 2, MEASURES)) for slots in (events, states)]
    _add_terms(singles, overlaps, *events[:3], *states[:3], worth, *values)
    return values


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
    worth: Worth,
    of_event: Floats,
    of_state: Floats,
) -> None:
    for index in range(len(singles)):
        single = singles[index]
        for slot in range(event_start[single.event], event_start[single.event + 1]):
            value, slope = interruption(worth, single.first_load, single.end_load, min(single.hours, repair[slot]))
            _add(of_event, slot, single.probability, value, 1.0 if repair[slot] <= single.hours else 0.0, slope)
    for index in range(len(overlaps)):
        term = overlaps[index]
        for new in range(event_start[term.event], event_start[term.event + 1]):
            # Where the interruption grows, switching ended it before: so `before` has no slope in a repair time.
            before = min(term.hours_alone, repair[new])
            was = interruption(worth, term.first_load, term.end_load, before)[0]
            for out in range(state_start[term.first_state], state_start[term.end_state]):
                after, by_out, by_new = overlap_hours(term.hours, out_repair[out], repair[new])
                if after > before:
                    now, slope = interruption(worth, term.first_load, term.end_load, after)
                    value = now[0] - was[0], now[1] - was[1], now[2] - was[2], now[3] - was[3], now[4] - was[4]
                    _add(of_event, new, term.probability * out_share[out], value, by_new, slope)
                    _add(of_state, out, term.probability * rate[new], value, by_out, slope)


@short_step
def _add(sums: Floats, slot: int, weight: float, value: Measures, by_repair: float, slope: Measures) -> None:
    for measure in range(MEASURES):
        sums[slot, BY_RATE, measure] += weight * value[measure]
        sums[slot, BY_REPAIR, measure] += weight * by_repair * slope[measure]


@inner
def spread_to_causes(
    members: Records,
    of_member: Ints,
    of_slot: Floats,
    rate: Floats,
    weight: Floats,
    weight_slope: Floats,
    stretch: Floats,
    slopes: Floats,
) -> None:
    """Add to `slopes`, as [cause, BY_RATE or BY_REPAIR, measure]. A cause gives its slot `weight` times its rate, and
    `stretch` times its repair time. `weight_slope` is in that repair time.
    """
    for index in range(len(members)):
        slot, cause, share = of_member[index], members[index].cause, members[index].share
        by_rate, by_weight = share * weight[cause], share * rate[cause] * weight_slope[cause]
        by_hours = by_rate * rate[cause] * stretch[cause]
        for measure in range(MEASURES if slot >= 0 else 0):
            value = of_slot[slot, BY_RATE, measure]
            slopes[cause, BY_RATE, measure] += by_rate * value
            slopes[cause, BY_REPAIR, measure] += by_weight * value + by_hours * of_slot[slot, BY_REPAIR, measure]
