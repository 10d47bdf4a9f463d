"""How long the interruptions of a term last, for given repair times."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, records
from gridworth.jit import inner, short_step
from gridworth.network.outages.model import SINGLE, Groups


class Slots(NamedTuple):
    """The members of each group that share a repair time, added up. Group g has the slots start[g]:start[g + 1]."""

    start: Ints
    weight: Floats
    repair: Floats
    of_member: Ints  # -1 where the member's repair time puts it outside the group


def fill_slots(groups: Groups, weight: Floats, repair: Floats) -> Slots:
    size = len(groups.members)
    slots = Slots(np.zeros(len(groups.start), np.int64), np.zeros(size), np.empty(size), np.empty(size, np.int64))
    _fill(groups.start, groups.members, weight, repair, *slots)
    return slots


@inner
def _fill(
    first: Ints, members: Records, weight: Floats, repair: Floats, start: Ints, sums: Floats, times: Floats, slot: Ints
) -> None:
    count = 0
    for group in range(len(first) - 1):
        for index in range(first[group], first[group + 1]):
            member = members[index]
            hours = repair[member.cause]
            slot[index] = -1
            if member.shortest < hours <= member.longest:
                if count == start[group] or times[count - 1] != hours:
                    times[count] = hours
                    count += 1
                sums[count - 1] += member.share * weight[member.cause]
                slot[index] = count - 1
        start[group + 1] = count


def as_singles(cuts: Records, rate: Floats, hours: Floats) -> tuple[Records, Slots]:
    """Cuts of three as events of their own, each with its rate and duration, so that they need no kernel."""
    number = np.arange(len(cuts) + 1)
    ranges = {name: cuts[name] for name in ("first_load", "end_load")}
    singles = records(SINGLE, event=number[:-1], hours=np.inf, probability=1.0, **ranges)
    return singles, Slots(number, rate, hours, number[:-1])


@short_step
def overlap_hours(hours: float, repair_out: float, repair_new: float) -> tuple[float, float, float]:
    """min(T, rᵢrⱼ/(rᵢ+rⱼ)), and its slopes in rᵢ and rⱼ."""
    if repair_out == 0 or repair_new == 0:
        return 0.0, 1.0 if repair_new else 0.0, 1.0 if repair_out else 0.0
    part = 1 / (1 + repair_out / repair_new)  # in this form rⱼ may be infinite
    if hours < repair_out * part:
        return hours, 0.0, 0.0
    return repair_out * part, part * part, (1 - part) * (1 - part)
