"""Dynamic programming over a few moves: every undominated way to combine them that is nearly optimal at a scale.

Components are decided one at a time. A partial plan carries what each later move would add to it, so interactions are
exact. It is dropped when no completion can be good enough, or when another is no worse under every completion.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.policy.choices import Mask

_RIVALS = 3  # how many neighbours a partial plan is compared with; more would only drop more
_MOST_CELLS = 10_000_000
# Work counts in table cells. These are what a step and a partial plan take apart from their cells.
_STEP_WORK, _PLAN_WORK = 4000, 12


class Core(NamedTuple):
    """Moves, with those of one component side by side, in the order in which to decide them."""

    component: Ints
    cost: Floats
    changes: Ints  # what the move adds to the number of changes from today
    alone: Floats
    pairs: Floats  # dense
    triples: Ints
    triple_value: Floats

    def take(self, moves: Ints) -> "Core":
        number = np.full(len(self.cost), -1)
        number[moves] = np.arange(len(moves))
        triples = number[self.triples]
        inside = (triples >= 0).all(axis=1)
        own = self.component[moves], self.cost[moves], self.changes[moves], self.alone[moves]
        return Core(
            *own, self.pairs.take(moves, axis=0).take(moves, axis=1), triples[inside], self.triple_value[inside]
        )


class Combinations(NamedTuple):
    """Sorted by cost, with falling measure. Both are changes from making no move."""

    made: Mask  # [combination, move]
    cost: Floats
    measure: Floats
    work: float


class _Partial(NamedTuple):
    """Partial plans, one to a row."""

    made: Mask
    sums: Floats  # the columns are cost, measure, and the number of changes
    adds: Floats  # to the measure, by each undecided move that an earlier one affects

    def take(self, rows: Ints) -> "_Partial":
        return _Partial(self.made.take(rows, axis=0), self.sums.take(rows, axis=0), self.adds.take(rows, axis=0))


def combine(
    core: Core, scale: float, slack: float, rounding: tuple[float, float], effort: float
) -> Combinations | None:
    """The undominated combinations with scale × measure + cost ≤ slack; None if that takes more work than `effort`.

    Measures and costs within their `rounding` count as equal. Of equal combinations, that with fewest changes is kept.
    """
    search, size = _Search(core, scale, slack, rounding), len(core.cost)
    plans = _Partial(np.zeros((1, size), bool), np.zeros((1, 3)), core.alone[search.affected][None])
    bound, work = np.array([-np.inf]), 0.0
    for step in range(len(search.start) - 1):
        plans, grew = search.branch(plans, bound, step)
        if grew:
            cells = len(plans.sums) * (plans.adds.shape[1] + size / 32 + _PLAN_WORK)
            work += cells + _STEP_WORK + len(core.triples)
            if work > effort or cells > _MOST_CELLS:
                return None
            plans, bound = search.prune(plans, step + 1)
    plans = search.prune(plans, len(search.start) - 1)[0]
    return Combinations(plans.made, plans.sums[:, 0], plans.sums[:, 1], work)


class _Search:
    """Step k decides the moves start[k]:start[k + 1]. Only `affected` moves have a column in `_Partial.adds`."""

    def __init__(self, core: Core, scale: float, slack: float, rounding: tuple[float, float]) -> None:
        self.core, self.scale, self.slack, size = core, scale, slack, len(core.cost)
        self.rounding = np.maximum(rounding[::-1], 1e-150)
        firsts = np.diff(core.component, prepend=-1) != 0
        self.start, step_of = np.append(np.flatnonzero(firsts), size), np.cumsum(firsts) - 1
        self.triples = np.sort(core.triples, axis=1)
        later_pairs = core.pairs * (step_of > step_of[:, None])
        is_affected = np.zeros(len(self.start), bool)
        is_affected[step_of[later_pairs.any(axis=0)]] = is_affected[step_of[self.triples[:, 2]]] = True
        self.affected = np.flatnonzero(is_affected[step_of])
        self.first_column = np.searchsorted(self.affected, self.start)
        self.component_columns = np.flatnonzero(firsts[self.affected])
        self.pairs = later_pairs[:, self.affected]
        self.sums = np.column_stack([core.cost, core.alone, core.changes])
        # `floor` is a move's cost, less the most that its interactions with later moves can gain.
        relief = np.bincount(self.triples[:, 1], np.minimum(core.triple_value, 0), size).astype(float)
        if len(self.affected):
            relief += np.minimum(np.minimum.reduceat(self.pairs, self.component_columns, axis=1), 0).sum(axis=1)
        self.floor = core.cost + scale * relief
        best = np.zeros(len(self.start))
        np.minimum.at(best, step_of, scale * core.alone + self.floor)
        self.unaffected_rest = np.cumsum(np.where(is_affected, 0.0, best)[::-1])[::-1]

    def branch(self, plans: _Partial, bound: Floats, step: int) -> tuple[_Partial, bool]:
        """Each plan as it is, and with each of the step's moves that it can afford. Whether there are any such."""
        first, end, column = self.start[step], self.start[step + 1], self.first_column[step + 1]
        width = column - self.first_column[step]
        own = plans.adds[:, :width] if width else self.core.alone[first:end]
        option, parent = np.nonzero((bound[:, None] + (self.scale * own + self.floor[first:end]) <= self.slack).T)
        plans = _Partial(plans.made, plans.sums, plans.adds[:, width:])
        if not len(parent):
            return plans, False
        count, move, sums = len(bound), first + option, self.sums[first + option]
        if width:
            sums[:, 1] = own[parent, option]
        plans = plans.take(np.concatenate([np.arange(count), parent]))
        plans.made[count + np.arange(len(move)), move] = True
        plans.sums[count:] += sums
        plans.adds[count:] += self.pairs[move, column:]
        if len(self.triples):
            for at in np.flatnonzero((first <= self.triples[:, 1]) & (self.triples[:, 1] < end)):
                earlier, middle, later = self.triples[at]
                both = plans.made[:, earlier] & plans.made[:, middle]
                plans.adds[:, np.searchsorted(self.affected, later) - column] += both * self.core.triple_value[at]
        return plans, True

    def prune(self, plans: _Partial, step: int) -> tuple[_Partial, Floats]:
        """The plans that are worth going on with from `step`, by cost, and the least that each can come to."""
        column = self.first_column[step]
        groups = self.component_columns[self.component_columns >= column] - column
        bound = plans.sums[:, 0] + self.scale * plans.sums[:, 1] + self.unaffected_rest[step]
        if len(groups):
            least = self.scale * plans.adds + self.floor[self.affected[column:]]
            bound += np.minimum(np.minimum.reduceat(least, groups, axis=1), 0).sum(axis=1)
        rows = np.flatnonzero(bound <= self.slack)
        sums = plans.sums[rows]
        cost, measure = np.rint(sums[:, :2] / self.rounding).T
        order = np.lexsort((sums[:, 2], measure, cost))
        rows, measure = rows[order], measure[order]
        is_stair = np.ones(len(rows), bool)
        is_stair[1:] = measure[1:] < np.minimum.accumulate(measure)[:-1]
        if not len(groups):
            return plans.take(rows[is_stair]), bound[rows[is_stair]]

        unsettled = self._unsettled(step)
        for turn in range(_RIVALS + 1):
            # The first rival is the most reliable plan that is no dearer; the others are the next cheaper ones.
            position = np.arange(len(rows))
            rival = position - turn if turn else np.maximum.accumulate(position * is_stair)
            at = np.flatnonzero((rival >= 0) & (rival < position) & (measure[np.maximum(rival, 0)] <= measure))
            if not len(at):
                continue
            row, other = rows[at], rows[rival[at]]
            affordable = least[row] <= (self.slack - bound[row])[:, None]
            loss = np.maximum.reduceat((plans.adds[other] - plans.adds[row]) * affordable, groups, axis=1)
            lead = plans.sums[row, 1] - plans.sums[other, 1] - np.maximum(loss, 0).sum(axis=1)
            if unsettled is not None:
                lead -= (plans.made[row] != plans.made[other]) @ unsettled
            kept = np.ones(len(rows), bool)
            kept[at] = lead < -self.rounding[1]
            rows, measure = rows[kept], measure[kept]
        return plans.take(rows), bound[rows]

    def _unsettled(self, step: int) -> Floats | None:
        """For each decided move, the size of its triples with two undecided ones."""
        if not len(self.triples):
            return None
        is_open = self.triples[:, 1] >= self.start[step]
        return np.bincount(self.triples[is_open, 0], abs(self.core.triple_value[is_open]), len(self.floor)).astype(
            float
        )
