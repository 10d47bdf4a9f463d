"""For every part of a diagram at once, the probability of an event among the *other* parts.

The parts before it lead to a node of one diagram, that node names a node of a second, and the parts after it decide
the event from there. One pass down the first and one up the second then serve all parts.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from gridworth.structure.decision_diagram import FAILS, WORKS, Chance, Chances, Diagram, Layer, outcome_chances, trace
from gridworth.structure.families import minimal_family


@dataclass(frozen=True, eq=False)
class Probe:
    before: Diagram
    entries: Sequence[Layer]  # for each part, and each node of its layer of `before`: a node of the next of `after`
    after: Sequence[Layer]
    outcome: int = 1

    def chances(self, chances: Sequence[Chances]) -> list[Chance]:
        reached = self.before.reach(chances)[:-1]
        values = outcome_chances(self.after, chances, self.outcome)[1:]
        return [
            (reach * value[entry]).sum(axis=0)
            for reach, entry, value in zip(reached, self.entries, values, strict=True)
        ]


def fails_anyway(diagram: Diagram) -> Probe:
    """The whole fails although the part works."""
    return Probe(diagram, [layer[:, WORKS] for layer in diagram.layers], diagram.layers, FAILS)


def is_critical(diagram: Diagram) -> Probe:
    """The whole works if, and only if, the part does.

    Both branches are followed as a pair. Subtracting their probabilities instead would lose a small difference.
    """
    arcs = [layer.tolist() for layer in diagram.layers]

    def pair(worse: int, better: int) -> Hashable:
        return 0 if worse == better else 1 if worse == FAILS and better == WORKS else (worse, better)

    def step(level: int, nodes: tuple[int, int]) -> tuple[Hashable, Hashable]:
        worse, better = arcs[level][nodes[0]], arcs[level][nodes[1]]
        return pair(worse[FAILS], better[FAILS]), pair(worse[WORKS], better[WORKS])

    after, entries = trace(len(arcs), step, lambda level: [pair(*both) for both in arcs[level - 1]] if level else ())
    return Probe(diagram, entries[1:], after)


def completes_cut(diagram: Diagram) -> Probe:
    """All the other members of some minimal cut that holds the part have failed.

    A state is the set of nodes, in the family of minimal cuts, that any choice among the failed parts leads to.
    """
    family = minimal_family(diagram, FAILS)
    taken = [layer[:, FAILS].tolist() for layer in family.layers]
    skipped = [layer[:, WORKS].tolist() for layer in family.layers]
    complete = _complete_nodes(skipped)
    open_sets: list[list[frozenset[int]]] = [[] for _ in taken]

    def branches(level: int, nodes: frozenset[int]) -> tuple[set[int], set[int]]:
        works = set(map(skipped[level].__getitem__, nodes))
        return works.union(map(taken[level].__getitem__, nodes)), works

    def still_open(level: int, nodes: set[int]) -> Hashable:
        return frozenset(nodes - {0, complete[level]}) or 0

    def step_before(level: int, nodes: frozenset[int]) -> tuple[Hashable, Hashable]:
        open_sets[level].append(nodes)
        fails, works = branches(level, nodes)
        return still_open(level + 1, fails), still_open(level + 1, works)

    def settled(level: int, nodes: set[int]) -> Hashable:
        nodes.discard(0)
        return 1 if complete[level] in nodes else frozenset(nodes) or 0

    def step_after(level: int, nodes: frozenset[int]) -> tuple[Hashable, Hashable]:
        fails, works = branches(level, nodes)
        return settled(level + 1, fails), settled(level + 1, works)

    def with_part(level: int) -> Iterable[Hashable]:
        if level:
            yield from (0, 0)
            yield from (settled(level, set(map(taken[level - 1].__getitem__, nodes))) for nodes in open_sets[level - 1])

    before, root = trace(len(taken), step_before, lambda level: () if level else (still_open(0, {family.root}),))
    after, entries = trace(len(taken), step_after, with_part)
    return Probe(Diagram(before, int(root[0][0])), entries[1:], after)


def _complete_nodes(skipped: list[list[int]]) -> list[int]:
    """The node of each layer at which a cut needs no more members, or -1."""
    nodes = [1]
    for arcs in reversed(skipped):
        nodes.append(arcs.index(nodes[-1], 2) if nodes[-1] in arcs[2:] else -1)
    return nodes[::-1]
