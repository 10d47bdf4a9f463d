"""Profiles: when each vertex is back, as steps along the order of the tree. What still waits has infinite hours."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Profile
from gridworth.network.graph.tree import ROOT

NOT_INTERRUPTED = -1.0


@short_step
def level_profile(vertex: Records, hours: float, profile: Profile) -> None:
    """Give every vertex the same hours."""
    first, last = profile.step[0], profile.step[1]
    first.start, first.hours, last.start, last.hours = ROOT, hours, vertex[ROOT].end, hours
    profile.counts.steps = 1


@step
def copy_profile(source: Profile, target: Profile) -> None:
    target.counts.steps = source.counts.steps
    for index in range(source.counts.steps + 1):
        target.step[index] = source.step[index]


@step
def settle(vertex: Records, bounds: Ints, bound_count: int, hours: float, profile: Profile) -> bool:
    """Give `hours` to all that waited and lies outside the bounds. Returns whether any load still waits.

    Infinite hours instead make all inside the bounds wait.
    """
    old, new = profile.spare, profile.step
    for index in range(profile.counts.steps + 1):
        old[index] = new[index]
    size, at, index, bound, count, waits = vertex[ROOT].end, 0, 0, 0, 0, False
    while at < size:
        next_bound = bounds[bound] if bound < bound_count else size
        until = min(old[index + 1].start, next_bound)
        changes = old[index].hours == np.inf if bound % 2 == 0 else hours == np.inf
        value = hours if changes else old[index].hours
        waits |= value == np.inf and vertex[at].first_load < vertex[until].first_load
        if count == 0 or new[count - 1].hours != value:
            new[count].start, new[count].hours = at, value
            count += 1
        index += old[index + 1].start == until
        bound += next_bound == until
        at = until
    new[count].start, profile.counts.steps = size, count
    return waits


@step
def hours_at(profile: Profile, v: int) -> float:
    low, high = 0, profile.counts.steps
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if profile.step[middle].start <= v else (low, middle)
    return float(profile.step[low].hours)
