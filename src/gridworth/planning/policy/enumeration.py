"""Dynamic programming over a few moves: every undominated way to combine them that is nearly optimal at a scale.

Components are decided one at a time. A partial plan carries what each later move would add to it, so interactions are
exact. It is dropped when no completion can be good enough, or when another is no worse under every completion.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.jit import kernel, step
from gridworth.planning.policy.choices import Mask

_RIVALS = 6  # how many neighbours of each kind a partial plan is compared with; more would only drop more
_MOST_CELLS = 30_000_000


class Core(NamedTuple):
    """Moves, with those of one component side by side, in the order in which to decide them."""

    component: Ints
    cost: Floats
    alone: Floats
    pairs: Floats  # dense
    triples: Ints
    triple_value: Floats

    def take(self, moves: Ints) -> "Core":
        number = np.full(len(self.cost), -1)
        number[moves] = np.arange(len(moves))
        triples = number[self.triples]
        inside = (triples >= 0).all(axis=1)
        pairs = self.pairs.take(moves, axis=0).take(moves, axis=1)
        return Core(
            self.component[moves],
            self.cost[moves],
            self.alone[moves],
            pairs,
            triples[inside],
            self.triple_value[inside],
        )


class Combinations(NamedTuple):
    """Sorted by cost, with falling measure. Both are changes from making no move."""

    made: Mask  # [combination, move]
    cost: Floats
    measure: Floats
    work: float


def combine(core: Core, scale: float, slack: float, tolerance: float, effort: float) -> Combinations | None:
    """The undominated combinations with scale × measure + cost ≤ slack; None if that takes more work than `effort`.

    Measures that differ by no more than `tolerance` count as equal.
    """
    size = len(core.cost)
    start = np.append(np.flatnonzero(np.diff(core.component, prepend=-1)), size)
    triples = np.sort(core.triples, axis=1)
    order = np.argsort(triples[:, 1])
    triples, triple_value = triples[order], core.triple_value[order]
    triple_start = np.searchsorted(triples[:, 1], np.arange(size + 1))
    table = np.empty((int(min(_MOST_CELLS, effort) // (size + 8)) + 1, size))
    table[0] = core.alone
    floor = core.cost + scale * _most_relief(core.pairs, start, triples, triple_value)
    rows, cost, measure, work = _search(
        table, start, core.cost, floor, core.pairs, triples, triple_start, triple_value, scale, slack, tolerance, effort
    )
    return Combinations(table[rows] > 0, cost, measure, work) if work <= effort else None


def _most_relief(pairs: Floats, start: Ints, triples: Ints, triple_value: Floats) -> Floats:
    """For each move, the most that its interactions with later moves can lower the measure."""
    if not len(pairs):
        return np.zeros(0)
    with_component = np.minimum(np.minimum.reduceat(pairs, start[:-1], axis=1), 0)
    later = start[:-1] > np.arange(len(pairs))[:, None]
    relief: Floats = (with_component * later).sum(axis=1)
    return relief + np.bincount(triples[:, 1], np.minimum(triple_value, 0), len(pairs))


@kernel
def _search(
    table: Floats,
    start: Ints,
    move_cost: Floats,
    floor: Floats,
    pairs: Floats,
    triples: Ints,
    triple_start: Ints,
    triple_value: Floats,
    scale: float,
    slack: float,
    tolerance: float,
    effort: float,
) -> tuple[Ints, Floats, Floats, float]:
    """A row of `table` is a partial plan: 1 or 0 for each decided move, and for the others what they would add."""
    capacity, size = table.shape
    cost, measure, bound, key = np.empty(capacity), np.empty(capacity), np.empty(capacity), np.empty(capacity)
    live, fresh = np.empty(capacity, np.int64), np.empty(capacity, np.int64)
    free, stairs = np.empty(capacity, np.int64), np.empty(capacity, np.int64)
    unsettled = np.empty(size)
    live[0], cost[0], measure[0], bound[0] = 0, 0.0, 0.0, -np.inf
    live_count, free_count, used, work = 1, 0, 1, 0.0
    for stage in range(len(start) - 1):
        first, end = start[stage], start[stage + 1]
        count = 0
        for at in range(live_count):
            parent = live[at]
            for move in range(first, end):
                if bound[parent] + scale * table[parent, move] + floor[move] > slack:
                    continue
                if free_count:
                    free_count -= 1
                    child = free[free_count]
                elif used < capacity:
                    child, used = used, used + 1
                else:
                    return live[:0], cost[:0], measure[:0], np.inf
                cost[child], measure[child] = cost[parent] + move_cost[move], measure[parent] + table[parent, move]
                _branch(table[parent], table[child], move, first, end, pairs[move])
                for triple in range(triple_start[move], triple_start[move + 1]):
                    table[child, triples[triple, 2]] += table[child, triples[triple, 0]] * triple_value[triple]
                fresh[count] = child
                count += 1
                work += size + triple_start[move + 1] - triple_start[move]
            for move in range(first, end):
                table[parent, move] = 0.0
            fresh[count] = parent
            count += 1
        work += count * (size - end + 40) + len(triples)
        if work > effort:
            break

        for at in range(count):
            row = fresh[at]
            bound[row] = scale * measure[row] + cost[row] + _best_rest(table[row], floor, start, stage + 1, scale)
            key[at] = cost[row] + 1e-13 * scale * measure[row]  # by cost, and then by measure
        open_moves = _weigh_open_triples(triples, triple_value, triple_start[end], end, unsettled)
        live_count = steps = 0
        for at in np.argsort(key[:count], kind="mergesort"):
            row = fresh[at]
            room, beaten = slack - bound[row], bound[row] > slack
            for turn in range(2 * _RIVALS):
                rivals, position = (live, live_count - 1 - turn // 2) if turn & 1 else (stairs, steps - 1 - turn // 2)
                if position >= 0 and not beaten:
                    rival = rivals[position]
                    lead = measure[row] - measure[rival] + tolerance
                    beaten = _keeps_lead(
                        table[rival], table[row], lead, floor, start, stage + 1, scale, room, unsettled[:open_moves]
                    )
            if beaten:
                free[free_count] = row
                free_count += 1
                continue
            live[live_count] = row
            live_count += 1
            if steps == 0 or measure[row] < measure[stairs[steps - 1]]:
                stairs[steps] = row
                steps += 1
    for at in range(live_count):
        key[at], bound[at] = cost[live[at]], measure[live[at]]
    return live[:live_count], key[:live_count], bound[:live_count], work


@step
def _branch(parent: Floats, child: Floats, move: int, first: int, end: int, pairs: Floats) -> None:
    for column in range(first):
        child[column] = parent[column]
    for column in range(first, end):
        child[column] = 1.0 if column == move else 0.0
    for column in range(end, len(parent)):
        child[column] = parent[column] + pairs[column]


@step
def _best_rest(row: Floats, floor: Floats, start: Ints, stage: int, scale: float) -> float:
    total = 0.0
    for later in range(stage, len(start) - 1):
        best = 0.0
        for move in range(start[later], start[later + 1]):
            best = min(best, scale * row[move] + floor[move])
        total += best
    return total


@step
def _weigh_open_triples(triples: Ints, value: Floats, first_open: int, decided: int, unsettled: Floats) -> int:
    """Sums, for each decided move, its triples with two undecided ones. Returns how many moves must be looked at."""
    count = 0
    for move in range(decided):
        unsettled[move] = 0.0
    for triple in range(first_open, len(triples)):
        if triples[triple, 0] < decided:
            unsettled[triples[triple, 0]] += abs(value[triple])
            count = decided
    return count


@step
def _keeps_lead(
    rival: Floats,
    row: Floats,
    lead: float,
    floor: Floats,
    start: Ints,
    stage: int,
    scale: float,
    room: float,
    unsettled: Floats,
) -> bool:
    """Whether the rival's lead in the measure outlasts every completion that the row has room for."""
    for move in range(len(unsettled)):
        if rival[move] != row[move]:
            lead -= unsettled[move]
    for later in range(stage, len(start) - 1):
        if lead < 0:
            return False
        worst = 0.0
        for move in range(start[later], start[later + 1]):
            if scale * row[move] + floor[move] <= room:
                worst = max(worst, rival[move] - row[move])
        lead -= worst
    return lead >= 0
