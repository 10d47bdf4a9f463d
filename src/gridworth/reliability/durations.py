"""How long the interruptions of a term last, for given repair times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.jit import kernel, short_step
from gridworth.network.outages.model import Groups


class Slots(NamedTuple):
    """The members of each group that share a repair time, added up. Group g has the slots start[g]:start[g + 1]."""

    start: NDArray[np.int64]
    weight: NDArray[np.float64]
    repair: NDArray[np.float64]
    of_member: NDArray[np.int64]  # -1 where the member's repair time puts it outside the group


@kernel
def fill_slots(groups: Groups, weight: NDArray[np.float64], repair: NDArray[np.float64]) -> Slots:
    size = len(groups.members)
    slots = Slots(np.zeros(len(groups.start), np.int64), np.zeros(size), np.empty(size), np.empty(size, np.int64))
    count = 0
    for group in range(len(groups.start) - 1):
        for index in range(groups.start[group], groups.start[group + 1]):
            member = groups.members[index]
            hours = repair[member.cause]
            if not member.shortest < hours <= member.longest:
                slots.of_member[index] = -1
                continue
            if count == slots.start[group] or slots.repair[count - 1] != hours:
                slots.repair[count] = hours
                count += 1
            slots.weight[count - 1] += member.share * weight[member.cause]
            slots.of_member[index] = count - 1
        slots.start[group + 1] = count
    return slots


@short_step
def overlap_hours(hours: float, repair_out: float, repair_new: float) -> tuple[float, float, float]:
    """min(T, rᵢrⱼ/(rᵢ+rⱼ)), and its slopes in rᵢ and rⱼ."""
    if repair_out == 0 or repair_new == 0:
        return 0.0, 1.0 if repair_new else 0.0, 1.0 if repair_out else 0.0
    part = 1 / (1 + repair_out / repair_new)  # in this form rⱼ may be infinite
    if hours < repair_out * part:
        return hours, 0.0, 0.0
    return repair_out * part, part * part, (1 - part) * (1 - part)


@short_step
def triple_shape(first: float, second: float, third: float) -> tuple[float, float]:
    """For three repair times: the product Π rᵢ · Σ 1/rᵢ, which gives the cut's rate, and its mean duration."""
    pairs = first * second + first * third + second * third
    return pairs, first * second * third / pairs if pairs > 0 else 0.0
