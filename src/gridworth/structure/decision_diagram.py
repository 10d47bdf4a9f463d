"""Binary decision diagrams in layers: layer k decides part k, and every arc leads to the next layer.

A diagram is unfolded from a state machine, so its size follows the number of different states and not the number of
paths. Probabilities are sums of products with no subtraction, and so keep their relative accuracy however small.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Floats
from gridworth.errors import GridworthError

# The columns of a layer, and also its first two nodes, at which the outcome is settled.
FAILS, WORKS = 0, 1

MAX_LAYER_STATES = 60_000
MAX_STATES = 1_500_000

Layer: TypeAlias = NDArray[np.int32]
Chance: TypeAlias = Any  # a probability, or an array that holds one for each of several cases
Chances: TypeAlias = tuple[Chance, Chance]  # of failing and of working: neither is found as one minus the other
Step: TypeAlias = Callable[[int, Any], tuple[Hashable, Hashable]]


class TooComplexError(GridworthError):
    """An exact answer would take more time or memory than anyone would wait for."""

    def __init__(self, message: str = "The structure is too densely meshed to be solved exactly.") -> None:
        super().__init__(message)


@dataclass(frozen=True, eq=False)
class Diagram:
    """`layers[k][node]` holds the nodes of the next layer that follow when part k fails, and when it works."""

    layers: Sequence[Layer]
    root: int

    def reach(self, chances: Sequence[Chances]) -> list[Floats]:
        """The probability of arriving at each node, for every layer and for the end."""
        here = np.zeros((len(self.layers[0]), *np.shape(chances[0][FAILS])))
        here[self.root] = 1.0
        reached = [here]
        for layer, (fails, works) in zip(self.layers, chances, strict=True):
            following = np.zeros((layer.max() + 1, *here.shape[1:]))
            np.add.at(following, layer[:, FAILS], here * fails)
            np.add.at(following, layer[:, WORKS], here * works)
            reached.append(here := following)
        return reached


def outcome_chances(layers: Sequence[Layer], chances: Sequence[Chances], outcome: int) -> list[Floats]:
    """The probability of ending at `outcome` from each node, for every layer and for the end."""
    here = np.zeros((2, *np.shape(chances[0][FAILS])))
    here[outcome] = 1.0
    values = [here]
    for layer, (fails, works) in zip(reversed(layers), reversed(chances), strict=True):
        values.append(here := here[layer[:, FAILS]] * fails + here[layer[:, WORKS]] * works)
    return values[::-1]


def trace(depth: int, step: Step, starts: Callable[[int], Iterable[Hashable]]) -> tuple[list[Layer], list[Layer]]:
    """Follow a state machine from the states that `starts` gives for each level, from 0 to `depth`.

    `step(level, state)` gives the states after that level's part fails and works. The states 0 and 1 are final.
    Returns the layers, and for each level the nodes of its starting states.
    """
    layers: list[Layer] = []
    entries: list[Layer] = []
    nodes: dict[Hashable, int] = {0: 0, 1: 1}
    total = 0
    for level in range(depth + 1):
        entries.append(np.array([nodes.setdefault(state, len(nodes)) for state in starts(level)], dtype=np.int32))
        if level == depth:
            break
        total += len(nodes)
        if len(nodes) > MAX_LAYER_STATES or total > MAX_STATES:
            raise TooComplexError
        states, nodes = list(nodes)[2:], {0: 0, 1: 1}
        arcs = [nodes.setdefault(after, len(nodes)) for state in states for after in step(level, state)]
        layers.append(np.array([0, 0, 1, 1, *arcs], dtype=np.int32).reshape(-1, 2))
    return layers, entries


def unfold(depth: int, step: Step, start: Hashable) -> Diagram:
    """The smallest diagram of a state machine that is in a final state after `depth` parts."""
    layers, entries = trace(depth, step, lambda level: () if level else (start,))
    merged = np.arange(2, dtype=np.int32)
    for level in reversed(range(depth)):
        nodes: dict[tuple[int, ...], int] = {}
        merged = np.array([nodes.setdefault(tuple(arcs), len(nodes)) for arcs in merged[layers[level]].tolist()])
        layers[level] = np.array(list(nodes), dtype=np.int32)
    return Diagram(layers, int(merged[entries[0][0]]))


def at_least(needed: int, parts: int) -> Diagram:
    """The diagram that works when `needed` of its parts do."""

    def state(missing: int, left: int) -> Hashable:
        return WORKS if missing <= 0 else FAILS if missing > left else (missing,)

    def step(level: int, before: tuple[int]) -> tuple[Hashable, Hashable]:
        return state(before[0], parts - level - 1), state(before[0] - 1, parts - level - 1)

    return unfold(parts, step, state(needed, parts))
