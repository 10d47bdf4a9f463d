"""The minimal cuts or paths of a diagram, held as another diagram, so that they are counted without being listed.

`side` is FAILS for cuts and WORKS for paths. A family ends at 1 exactly where the parts on that side form one of its
sets.
"""

from collections.abc import Hashable, Iterator, Sequence

from gridworth.structure.decision_diagram import Diagram, unfold


def minimal_family(diagram: Diagram, side: int) -> Diagram:
    """A set is minimal when it brings the outcome about and none of its *rivals*, with one member less, does."""
    chosen = [layer[:, side].tolist() for layer in diagram.layers]
    passed = [layer[:, 1 - side].tolist() for layer in diagram.layers]
    last = len(chosen) - 1

    def state(level: int, node: int, rivals: set[int]) -> Hashable:
        if node == 1 - side or node in rivals or side in rivals:
            return 0
        rivals.discard(1 - side)
        return 1 if level == last else (node, frozenset(rivals))

    def step(level: int, before: tuple[int, frozenset[int]]) -> tuple[Hashable, Hashable]:
        node, rivals = before
        take, skip = chosen[level], passed[level]
        taken = state(level, take[node], {skip[node], *map(take.__getitem__, rivals)})
        skipped = state(level, skip[node], set(map(skip.__getitem__, rivals)))
        return (skipped, taken) if side else (taken, skipped)

    return unfold(len(chosen), step, (diagram.root, frozenset()))


def count_sets(family: Diagram, side: int, weights: Sequence[int]) -> int:
    """The sum, over the sets, of the product of their members' weights."""
    counts = [0, 1]
    for layer, weight in zip(reversed(family.layers), reversed(weights), strict=True):
        counts = [counts[arcs[side]] * weight + counts[arcs[1 - side]] for arcs in layer.tolist()]
    return counts[family.root]


def members(family: Diagram, side: int) -> list[bool]:
    """Whether each part is in any set."""
    return [bool(layer[2:, side].any()) for layer in family.layers]


def list_sets(family: Diagram, side: int) -> Iterator[tuple[int, ...]]:
    """Each set, as the positions of its parts."""
    layers = [layer.tolist() for layer in family.layers]
    pending: list[tuple[int, int, tuple[int, ...]]] = [(0, family.root, ())]
    while pending:
        level, node, taken = pending.pop()
        if node == 0:
            continue
        if level == len(layers):
            yield taken
        else:
            arcs = layers[level][node]
            pending += (level + 1, arcs[1 - side], taken), (level + 1, arcs[side], (*taken, level))
