"""Partial plans for a branch, and what each kind of step makes of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Array, Floats, Ints
from gridworth.planning.investments.offers import Plan
from gridworth.planning.investments.tree.contexts import LEAST_RATE, LEAST_WEIGHT, MOST_WHOLE
from gridworth.planning.investments.tree.loops import Loops, cut_off, no_loops, unite
from gridworth.planning.investments.tree.sifting import LOWER, ROOM, SCORE, SPENT, VALUE
from gridworth.planning.investments.tree.steps import Step, Steps, places


class Origin(NamedTuple):
    """Label i came from label `picks[i, k]` of `sources[k]`: an earlier origin, a step's options, or nothing."""

    sources: tuple["Origin | list[tuple[int, ...]] | None", ...]
    picks: Ints


@dataclass(eq=False)
class Labels:
    """A row for each partial plan. Its VALUE is the cost of its closed zones; LOWER also covers those it stands for."""

    figures: Floats
    rate: Floats
    weight: Floats
    key: Ints  # the option of each of the step's `keys`
    origin: Origin | None
    tolerance: float = 0.0  # that the last sifting needed
    loops: Loops | None = None  # where the step has `inner` ties

    def __len__(self) -> int:
        return len(self.figures)

    def take(self, rows: Array) -> "Labels":
        origin = self.origin and Origin(self.origin.sources, self.origin.picks[rows])
        arrays = self.figures[rows], self.rate[rows], self.weight[rows], self.key[rows]
        return Labels(*arrays, origin, self.tolerance, self.loops and self.loops.take(rows))

    def loops_of(self, rows: Ints) -> Loops:
        return self.loops.take(rows) if self.loops else no_loops(len(rows), self.rate.shape[1], 0)

    def plans(self, rows: Ints) -> list[Plan]:
        found: list[list[int]] = [[] for _ in rows]
        waiting = [(self.origin, rows)] if self.origin else []
        while waiting:
            origin, at = waiting.pop()
            for source, picks in zip(origin.sources, origin.picks[at].T, strict=True):
                if isinstance(source, Origin):
                    waiting.append((source, picks))
                elif source:
                    chosen = np.flatnonzero(picks)
                    for plan, option in zip(chosen.tolist(), picks[chosen].tolist(), strict=True):
                        found[plan] += source[option]
        return [frozenset(offers) for offers in found]


def concatenate(batches: list[Labels]) -> Labels:
    """Batches of one step, which share their sources."""
    origins = [batch.origin for batch in batches if batch.origin]
    loops = [batch.loops for batch in batches if batch.loops]
    return Labels(
        np.concatenate([batch.figures for batch in batches]),
        np.concatenate([batch.rate for batch in batches]),
        np.concatenate([batch.weight for batch in batches]),
        np.concatenate([batch.key for batch in batches]),
        Origin(origins[0].sources, np.concatenate([origin.picks for origin in origins])) if origins else None,
        max(batch.tolerance for batch in batches),
        Loops(*map(np.concatenate, zip(*loops, strict=True))) if loops else None,
    )


def at_leaf(step: Step) -> Labels:
    count = len(step.choice.offers) if step.choice else 1
    figures, options = np.zeros((count, SCORE + 1)), np.arange(count)[:, None]
    figures[:, ROOM] = step.room
    if step.choice:
        figures[:, SPENT], figures[:, VALUE], figures[:, LOWER] = (
            step.choice.spent,
            step.choice.value,
            step.choice.value,
        )
    rate = np.zeros((count, 1)) + (step.rate[0] if step.rates is None else step.rates)
    origin = Origin((step.choice.offers,), options) if step.choice and count > 1 else None
    weight, loops = np.zeros((count, 1)) + step.weight[0], no_loops(count, rate.shape[1], 1) if step.inner else None
    return Labels(figures, rate, weight, options[:, : len(step.keys)], origin, loops=loops)


def unchanged(step: Step) -> Labels:
    """The plan that changes nothing, with no value, for a part that time did not suffice for."""
    nothing = np.zeros((1, len(step.total)))
    return Labels(np.zeros((1, SCORE + 1)), nothing, nothing, np.zeros((1, len(step.keys)), np.int64), None)


def _tie_hours(steps: Steps, step: Step, key: Ints) -> Floats:
    """For each label, when the fastest tie out of the branch can be closed."""
    hours = np.full(len(key), step.sure_hours)
    for column, tie in enumerate(step.keys):
        if tie in step.ties:
            hours = np.minimum(hours, steps.ties[tie].hours[key[:, column]])
    return hours


def _usable(steps: Steps, step: Step, key: Ints, ties: Sequence[int]) -> Array:
    """As [label, channel, tie]: whether it has had time to close."""
    hours = np.zeros((len(key), 1, len(ties)))
    for at, tie in enumerate(ties):
        options = steps.ties[tie].hours
        hours[:, 0, at] = options[key[:, step.keys.index(tie)]] if tie in step.keys else options.min()
    return hours < steps.channels.end[:, None]


def joined(steps: Steps, step: Step, one: Labels, other: Labels, rows: Ints, most_spent: float) -> Labels:
    """Each of the `rows` of one with each label of the other that agrees on their ties, and can be paid for."""
    keys, other_keys = step.below[0].keys, step.below[1].keys
    fits = one.figures[rows, SPENT, None] + other.figures[:, SPENT] <= most_spent
    for tie in set(keys) & set(other_keys):
        fits &= one.key[rows, keys.index(tie), None] == other.key[:, other_keys.index(tie)]
    left, right = np.nonzero(fits)
    left = rows[left]
    figures = one.figures[left] + other.figures[right]
    figures[:, ROOM] = np.minimum(one.figures[left, ROOM], other.figures[right, ROOM])
    key = np.hstack([one.key[left], other.key[right]])[:, [(keys + other_keys).index(tie) for tie in step.keys]]
    weight = one.weight[left] + other.weight[right]
    loops = None
    if inner := step.below[0].inner + step.below[1].inner:
        loops, without_ties = unite(one.loops_of(left), other.loops_of(right), inner, step.inner)
        weight += without_ties
    if step.closes_loop:
        weight = np.where(_tie_hours(steps, step, key)[:, None] < steps.channels.end, weight, step.total)
    origin = Origin((one.origin, other.origin), np.column_stack([left, right])) if one.origin or other.origin else None
    rate, tolerance = one.rate[left] + other.rate[right], max(one.tolerance, other.tolerance)
    return Labels(figures, rate, weight, key, origin, tolerance, loops if step.inner else None)


def through_component(steps: Steps, step: Step, below: Labels) -> Labels:
    """Each label with each option. Arrays are [label, option, channel] until the end."""
    assert step.choice is not None
    channels, choice = steps.channels, step.choice
    count, options = len(below), len(choice.offers)
    hours = _tie_hours(steps, step, below.key)[:, None] + (0.0 if step.fits else np.inf)
    has_tie = (hours < channels.end)[:, None]
    rate, weight, loss = below.rate[:, None], below.weight[:, None], np.zeros((count, 1)) + choice.value
    stays_fed, loops = step.context[MOST_WHOLE] < 0, None
    if below.loops:
        is_safe = np.asarray(_usable(steps, step, below.key, sorted(step.ties.difference(step.inner))).any(axis=2))
        stays_fed = stays_fed & (is_safe[:, None] | ~step.may_loop)
        rows, option = np.divmod(np.arange(count * options), options)
        opens = np.asarray(channels.opens[choice.equipment].any(axis=1))
        usable = _usable(steps, step, below.key, step.inner)
        loops = cut_off(below.loops.take(rows), opens[option], usable[rows], is_safe[rows], step.total)
    for equipment in places(choice):
        closes, own, alone = channels.closes[equipment], channels.rate[equipment], channels.alone[equipment]
        if closes.any():
            loss += (rate * weight * closes).sum(axis=2)
            if channels.has_temporary:
                out = np.minimum(hours, channels.clearing[equipment])
                loss += rate[:, :, -1] * closes[:, -1] * channels.temporary_loss(step.totals, out)
            fed_back = channels.opens[equipment] & has_tie
            if own.any():  # a switch that has failed is dead on both sides; under a whole, that is counted there
                loss += (own * (weight - step.stranded) * (fed_back & stays_fed)).sum(axis=2)
            rate, weight = np.where(closes, 0.0, rate), np.where(fed_back, step.stranded, weight)
        rate = rate + own
        if alone.any():
            loss += (alone * np.where(has_tie, step.stranded, step.total)).sum(axis=2)
    figures = np.repeat(below.figures[:, None], options, axis=1)
    figures[:, :, SPENT] += choice.spent
    figures[:, :, VALUE : LOWER + 1] += loss[:, :, None]
    figures[:, :, ROOM] -= channels.devices[choice.equipment].sum(axis=1)
    origin, key = below.origin, below.key
    if options > 1:
        picks = np.column_stack(np.divmod(np.arange(count * options), options))
        origin, key = Origin((origin, choice.offers), picks), key[picks[:, 0]]
    rate, weight = (
        (array if array.shape[1] == options else np.repeat(array, options, axis=1)).reshape(count * options, -1)
        for array in (rate, weight)
    )
    return Labels(figures.reshape(count * options, -1), rate, weight, key, origin, below.tolerance, loops)


def at_source(steps: Steps, step: Step, below: Labels) -> Labels:
    out = np.minimum(_tie_hours(steps, step.below[0], below.key), step.clearing)
    loss = (below.rate * below.weight).sum(axis=1) + below.rate[:, -1] * steps.channels.temporary_loss(step.totals, out)
    labels = _closed(below, loss)
    labels.key = below.key[:, [step.below[0].keys.index(tie) for tie in step.keys]]
    labels.figures[:, ROOM] = 1 << 30
    return labels


def at_feeder_top(step: Step, labels: Labels) -> Labels:
    """What the station's faults and the feeder's first device cost, beyond the best that the station counts on."""
    context = step.context
    more_weight = (labels.weight - step.weight[0]) * (context[MOST_WHOLE] < 0)
    loss = (labels.rate - step.rate[0]) @ (step.weight[0] + context[LEAST_WEIGHT])
    return _closed(labels, loss + (more_weight * (labels.rate + context[LEAST_RATE])).sum(axis=1))


def _closed(labels: Labels, loss: Floats) -> Labels:
    figures, nothing = labels.figures.copy(), np.zeros_like(labels.rate)
    figures[:, VALUE : LOWER + 1] += loss[:, None]
    return Labels(figures, nothing, nothing, labels.key, labels.origin, labels.tolerance)
