"""Walking through the outcomes of devices that may stick and ties that may be unusable.

A failure is followed again and again. Each time the choices on the trail are replayed, and new ones first go the way in
which the device works. Where a branch would be less likely than `cutoff`, the choice is drawn instead, so no
probability is lost; `unresolved` sums the probability that may then lie on the wrong outcome. An infinite cutoff draws
every choice.
"""

import numpy as np

from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Workspace

UNDECIDED, WORKS, FAILS = range(3)


@short_step
def works(vertex: Records, work: Workspace, v: int) -> bool:
    """Whether the device at v trips, or the tie with the spare node v can be used."""
    probability = vertex[v].probability
    if probability >= 1 or probability <= 0:
        return bool(probability > 0)
    if work.mark[v].choice == UNDECIDED:
        _choose(work.now, work.trail, work.mark, v, probability)
    return bool(work.mark[v].choice == WORKS)


@step
def _choose(state: Records, trail: Records, mark: Records, v: int, probability: float) -> None:
    now = state[0]
    entry = trail[now.trail]
    now.trail += 1
    entry.vertex, entry.other_probability = v, 0.0
    mark[v].choice = WORKS
    if now.probability * min(probability, 1 - probability) >= now.cutoff:
        entry.other_probability = now.probability * (1 - probability)
        now.probability *= probability
    elif _uniform(now.random, v) < probability:
        now.unresolved += now.probability * (1 - probability)
    else:
        mark[v].choice = FAILS
        now.unresolved += now.probability * probability


@short_step
def _uniform(seed: int, v: int) -> float:
    """The SplitMix64 generator. With one seed a device behaves alike, in whichever order the devices are asked."""
    bits = (np.uint64(seed) * np.uint64(2**32 + 15) + np.uint64(v)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@short_step
def next_outcome(work: Workspace, depth: int) -> bool:
    """Turn to the next outcome that shares the first `depth` choices. If there is none, only those remain."""
    now = work.now[0]
    while now.trail > depth:
        entry = work.trail[now.trail - 1]
        if entry.other_probability > 0:
            now.probability, entry.other_probability = entry.other_probability, 0.0
            work.mark[entry.vertex].choice = FAILS
            now.random += 2**24
            return True
        work.mark[entry.vertex].choice = UNDECIDED
        now.trail -= 1
    return False


@short_step
def start_over(work: Workspace) -> None:
    """Undo every choice."""
    now = work.now[0]
    for index in range(now.trail):
        work.mark[work.trail[index].vertex].choice = UNDECIDED
    now.trail, now.probability, now.unresolved = 0, 1.0, 0.0
