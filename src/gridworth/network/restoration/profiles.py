"""Profiles: when each vertex is back, as steps along the order of the tree. What still waits has infinite hours."""

import numpy as np

from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import BOUNDS, CURRENT, SPARE, Workspace
from gridworth.network.graph.tree import ROOT


@short_step
def level_profile(vertex: Records, work: Workspace, row: int, hours: float) -> None:
    """Give every vertex the same hours. A last step, at the end of the tree, closes each profile."""
    first, last = work.profile[row, 0], work.profile[row, 1]
    first.start, first.hours, last.start, last.hours = ROOT, hours, vertex[ROOT].end, hours


@short_step
def copy_profile(vertex: Records, work: Workspace, source: int, target: int) -> None:
    index = 0
    while index == 0 or work.profile[source, index - 1].start < vertex[ROOT].end:
        work.profile[target, index] = work.profile[source, index]
        index += 1


@step
def settle(vertex: Records, work: Workspace, hours: float) -> bool:
    """Give `hours` to all that waited and now has supply. Returns whether any load still waits."""
    now, old, new, bounds = work.now[0], work.profile[SPARE], work.profile[CURRENT], work.lists[BOUNDS]
    copy_profile(vertex, work, CURRENT, SPARE)
    size, at, index, bound, count, waits = vertex[ROOT].end, 0, 0, 0, 0, False
    while at < size:
        next_bound = bounds[bound] if bound < now.bounds else size
        until = min(old[index + 1].start, next_bound)
        value = hours if old[index].hours == np.inf and bound % 2 == 0 else old[index].hours
        waits |= value == np.inf and vertex[at].first_load < vertex[until].first_load
        if count == 0 or new[count - 1].hours != value:
            new[count].start, new[count].hours = at, value
            count += 1
        index += old[index + 1].start == until
        bound += next_bound == until
        at = until
    new[count].start, now.steps = size, count
    return waits


@short_step
def hours_at(work: Workspace, v: int) -> float:
    return hours_in(work, CURRENT, work.now[0].steps, v)


@short_step
def hours_in(work: Workspace, row: int, steps: int, v: int) -> float:
    low, high = 0, steps
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if work.profile[row, middle].start <= v else (low, middle)
    return float(work.profile[row, low].hours)
