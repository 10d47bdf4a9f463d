"""Branches whose ties lead back into the same tree, where the fault may have reached their far side too.

The branches that hang below a label's open zone form *groups*, joined by ties. A group is fed back if a tie leaves it
for a place that the fault does not reach. That is known only higher up, so until then its weight is *pending*.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Array, Floats, Ints

DEAD, SAFE = -1, -2  # a tie's end in the open zone, or not closed in time; and in a group that is surely fed


class Loops(NamedTuple):
    """As [label, channel, tie]. A group is named by the position of its first tie, where its weight stands too."""

    group: Ints
    pending: Floats

    def take(self, rows: Array) -> "Loops":
        return Loops(self.group[rows], self.pending[rows])


def no_loops(labels: int, channels: int, ties: int) -> Loops:
    return Loops(np.full((labels, channels, ties), DEAD, np.int16), np.zeros((labels, channels, ties)))


def cut_off(loops: Loops, opens: Array, usable: Array, is_safe: Array, total: Floats) -> Loops:
    """Where a switch `opens`, all below it is one group, with the ties that are `usable`."""
    first = usable.argmax(axis=2)[..., None]
    group = np.where(usable, np.where(is_safe[..., None], SAFE, first), DEAD).astype(np.int16)
    pending = np.where(group == np.arange(group.shape[2]), total[:, None], 0.0)
    return Loops(np.where(opens[..., None], group, loops.group), np.where(opens[..., None], pending, loops.pending))


def unite(one: Loops, other: Loops, ties: tuple[int, ...], left: tuple[int, ...]) -> tuple[Loops, Floats]:
    """`ties` are those of both, and `left` those that still lead out. Also gives the weight that now has none."""
    shifted = np.where(other.group >= 0, other.group + one.group.shape[2], other.group)
    group, pending = np.concatenate([one.group, shifted], 2), np.concatenate([one.pending, other.pending], 2)
    for at, tie in enumerate(ties):
        if (first := ties.index(tie)) < at:
            ends = group[..., [first, at]]
            joins = (ends != DEAD).all(axis=2, keepdims=True)
            group = np.where(joins & (group == ends.max(2, keepdims=True)), ends.min(2, keepdims=True), group)
    united, is_cut_off = no_loops(len(group), group.shape[1], len(left)), group >= 0
    out = group[..., [ties.index(tie) for tie in left]]
    for at in range(len(left)):
        own = out[..., at, None]
        members = is_cut_off & (group == own)
        united.pending[..., at] = (pending * members).sum(axis=2)
        united.group[..., at] = np.where(own[..., 0] >= 0, (out == own).argmax(axis=2), own[..., 0])
        is_cut_off &= ~members
    return united, (pending * is_cut_off).sum(axis=2)
