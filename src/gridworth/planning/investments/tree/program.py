"""The dynamic program: labels go up through the steps of each part, and are sifted as they multiply."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridworth.arrays import Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.tree import labels as rules
from gridworth.planning.investments.tree.labels import Labels
from gridworth.planning.investments.tree.sifting import LOWER, ROOM, SCORE, SPENT, VALUE, sift
from gridworth.planning.investments.tree.steps import Step, Steps

ANY_PRICE = (0.0, math.inf)
MOST_KEYS = 512  # ways to choose the ties out of one branch
_BATCH = 200_000  # labels made at once
_COST_OF_A_LABEL = 40  # in comparisons


class GaveUpError(Exception):
    """The labels, the effort or the time did not suffice."""


@dataclass(frozen=True)
class Sieve:
    """Which labels are kept.

    All that may be best when money is worth something between the `prices`; with any price, that is the whole front.
    Of more than `width` for each key, near ones are merged; or, where `effort` is limited, the run gives up. With
    `within`, also those that come within so much of the best. With a `slack`, as a price and an amount, none that falls
    further behind at that price.
    """

    width: int
    most_spent: float = math.inf
    prices: tuple[float, float] = ANY_PRICE
    effort: float = math.inf
    within: float = 0.0
    slack: tuple[float, float] | None = None


class Program:
    """One run. `is_complete` stays true unless some choices of ties had to be left out."""

    def __init__(self, steps: Steps, sieve: Sieve, deadline: Deadline) -> None:
        self.steps, self.sieve, self.deadline = steps, sieve, deadline
        self.found: list[Labels] = []  # of the parts that are done
        self.is_complete, self._effort = True, min(sieve.effort, 2.0**62)
        self._mixer = np.random.default_rng(0).integers(
            1, 1 << 62, (len(steps.ties) + 1) * (len(steps.channels.end) + 1)
        )

    def run(self, progress: Callable[[float], None]) -> list[Labels]:
        """The plans of each part, with all zones closed."""
        found, done, size = self.found, 0, sum(map(len, self.steps.parts))
        for part in self.steps.parts:
            stack: dict[Step, Labels] = {}
            for step in part:
                if self.deadline.is_up():
                    raise GaveUpError
                stack[step] = self._take(step, [stack.pop(below) for below in step.below])
                if (done := done + 1) % 200 == 0:
                    progress(done / size)
            found.append(rules.at_feeder_top(part[-1], stack[part[-1]]))
        return found

    def _take(self, step: Step, below: list[Labels]) -> Labels:
        if step.kind == "leaf":
            labels = rules.at_leaf(step)
            return self._sifted(step, labels) if len(labels) > 1 else labels
        if step.kind == "source":
            return self._sifted(step, rules.at_source(self.steps, step, self._feasible(step.below[0], below[0])))
        if step.kind == "component":
            labels = rules.through_component(self.steps, step, below[0])
            return self._sifted(step, labels) if len(labels) > 1 else labels
        one, other = below
        stride, batches = max(_BATCH // (1 + len(step.inner)) // len(other), 1), []
        self._spend(len(one) * len(other) // _COST_OF_A_LABEL)
        for first in range(0, len(one), stride):
            rows = np.arange(first, min(first + stride, len(one)))
            batch = rules.joined(self.steps, step, one, other, rows, self.sieve.most_spent)
            if min(len(one), len(other)) == 1 and len(one) <= stride and len(batch):
                return batch
            if self.deadline.is_up():
                raise GaveUpError
            if len(batch):
                batches.append(self._sifted(step, batch))
        if not batches:
            raise GaveUpError
        return batches[0] if len(batches) == 1 else self._sifted(step, rules.concatenate(batches))

    def _spend(self, effort: int) -> None:
        self._effort -= effort
        if self._effort < 0:
            raise GaveUpError

    def _feasible(self, step: Step, labels: Labels) -> Labels:
        figures = labels.figures
        fits = (figures[:, SPENT] <= self.sieve.most_spent) & (figures[:, ROOM] >= step.devices_above[0])
        if not fits.any():  # at a price, all that was kept may be too dear
            raise GaveUpError
        return labels if fits.all() else labels.take(fits)

    def _sifted(self, step: Step, labels: Labels) -> Labels:
        sieve, labels = self.sieve, self._feasible(step, labels)
        self._spend(_COST_OF_A_LABEL * len(labels))
        figures, context = labels.figures, step.context
        # Room that no plan above can use makes no difference.
        figures[:, ROOM] = np.where(figures[:, ROOM] >= step.devices_above[1], 1 << 30, figures[:, ROOM])
        weight, rate = (context[0] + context[1]) / 2, (context[2] + context[3]) / 2
        figures[:, SCORE] = figures[:, VALUE] + (labels.rate * (labels.weight + weight)).sum(axis=1)
        figures[:, SCORE] += labels.weight @ rate
        if step.keys:
            labels = self._with_fewer_keys(labels)
        if sieve.slack:
            price, slack = sieve.slack
            labels = self._sift(step, labels, (price, price), -slack, len(labels))
        keys = len(np.unique(self._group(labels))) if step.keys or labels.loops else 1
        return self._sift(step, labels, sieve.prices, -sieve.within, sieve.width * keys)

    def _group(self, labels: Labels, by_loops: bool = True) -> Ints:
        """A number that labels share if they can be compared."""
        key = labels.key
        if by_loops and labels.loops:
            key = np.hstack([key, labels.loops.group.reshape(len(key), -1)])
        return key @ self._mixer[: key.shape[1]]

    def _with_fewer_keys(self, labels: Labels) -> Labels:
        """Of too many ways to choose the ties, keep those with the fewest changes and then the best."""
        groups, member = np.unique(self._group(labels, by_loops=False), return_inverse=True)
        if len(groups) <= MOST_KEYS:
            return labels
        if self.sieve.effort < math.inf:
            raise GaveUpError
        self.is_complete = False
        order = member[np.lexsort((labels.figures[:, SCORE], (labels.key > 0).sum(axis=1)))]
        first = np.sort(np.unique(order, return_index=True)[1])[: MOST_KEYS // 4]
        return labels.take(np.isin(member, order[first]))

    def _sift(self, step: Step, labels: Labels, prices: tuple[float, float], tolerance: float, most: int) -> Labels:
        group, spent = self._group(labels), labels.figures[:, SPENT]
        price = 0.0 if prices == ANY_PRICE else sum(prices) / 2
        score = labels.figures[:, SCORE] + price * spent
        order = np.lexsort((score, spent, group) if prices == ANY_PRICE else (spent, score, group))
        group, rate, weight = group[order], labels.rate[order], labels.weight[order]
        pending = labels.loops.pending[order] if labels.loops else np.zeros((0, 0, 0))
        size = float(np.abs(score).max())
        may_merge = self.sieve.effort == math.inf and tolerance == 0
        if may_merge and len(labels) > most:
            tolerance = labels.tolerance / 3
        while True:
            figures = labels.figures[order]
            figures[:, SCORE] = score[order]
            kept = np.empty(min(most, len(order)) if tolerance <= 2 * size else len(order), np.int64)
            count, used = sift(
                group, figures, rate, weight, pending, step.context, prices, float(tolerance), 1e-13 * size,
                kept, np.empty(len(kept)), int(self._effort),
            )  # fmt: skip
            self._spend(used)
            if count >= 0:
                break
            if not may_merge or self.deadline.is_up():
                raise GaveUpError
            tolerance = max(2 * tolerance, 1e-5 * size, 1e-300)
        result = labels.take(order[kept[:count]])
        result.figures[:, LOWER] = figures[kept[:count], LOWER]
        result.tolerance = max(tolerance, 0.0)
        return result
