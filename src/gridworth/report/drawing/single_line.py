"""A single-line diagram: supply runs from left to right, and the largest branch of each node runs straight on."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from gridworth.arrays import Floats, Ints
from gridworth.report.drawing.routes import STEP, Drawing, between_rows, elbow, ends_of
from gridworth.study import Study

_SHAPE = 1.9  # the width of a window over its height
_NARROWEST, _WIDEST = 1.4, 4.5  # a component's length, in rows
_GAP = 3  # between two sources' trees


@dataclass
class _Forest:
    """A tree for each source. By node: the one that supplies it or -1, its tree, and its place within that."""

    parent: Ints
    tree: Ints
    depth: Ints
    row: Ints


def single_line(study: Study) -> Drawing:
    start, end = ends_of(study)
    is_open = study.column("components", "normally_open")
    forest = _grow(_parents(study, start, end))
    nodes, length = _arrange(forest)
    turned = forest.depth[start] > forest.depth[end]
    near, far = np.where(turned, end, start), np.where(turned, start, end)
    routes = between_rows(nodes[near], nodes[far])

    # Of parallel components only one can stand in the tree; a closed one goes first.
    candidates = np.flatnonzero(forest.parent[far] == near)
    candidates = candidates[np.argsort(is_open[candidates], kind="stable")]
    in_tree = candidates[np.unique(far[candidates], return_index=True)[1]]
    # A parallel supply ends a row of its own, and joins the other just before the node that they share.
    joins = ~np.isin(near, forest.parent) & (forest.tree[near] == forest.tree[far])
    joins &= forest.depth[far] == forest.depth[near] + 1
    routes[joins, 1] = nodes[near[joins]]
    routes[joins, 2] = nodes[near[joins]] + (0.8 * length, 0)
    routes[in_tree] = elbow(nodes[near[in_tree]], nodes[far[in_tree]])

    bars, lowest = np.flatnonzero(start == end), nodes[:, 1].copy()
    np.maximum.at(lowest, near[in_tree], nodes[far[in_tree], 1])
    routes[bars, :2, 1] = nodes[near[bars], 1, None] - 0.3 * STEP
    routes[bars, 2:, 1] = lowest[near[bars], None] + 0.3 * STEP
    return Drawing(False, nodes, routes)


def _parents(study: Study, start: Ints, end: Ints) -> Ints:
    """The shortest ways from the sources. An open switch is passed only to reach what nothing else does."""
    count, is_open = len(study.topology.node_names), study.column("components", "normally_open")
    order = np.argsort(is_open, kind="stable")
    low, high = np.minimum(start, end)[order], np.maximum(start, end)[order]
    first = np.unique(low * count + high, return_index=True)[1]
    weights = np.where(is_open[order[first]], float(count), 1.0)
    graph = coo_array((weights, (low[first].astype(np.int32), high[first].astype(np.int32))), (count, count)).tocsr()
    part = connected_components(graph, directed=False)[1]
    parts, leaders = np.unique(part, return_index=True)
    roots = np.union1d(study.topology.source_node, leaders[~np.isin(parts, part[study.topology.source_node])])
    found = dijkstra(graph, directed=False, indices=roots, return_predecessors=True, min_only=True)[1]
    return np.asarray(np.maximum(found, -1), np.int64)


def _grow(parent: Ints) -> _Forest:
    """Each chain takes the first row that is free along all its length, and one step more for its last load."""
    count, above = len(parent), parent.tolist()
    children: list[list[int]] = [[] for _ in range(count + 1)]
    for node, own in enumerate(above):
        children[own].append(node)
    order, size = list(children[-1]), [1] * (count + 1)
    for node in order:
        order += children[node]
    for node in reversed(order):
        size[above[node]] += size[node]

    tree, depth, row = [0] * count, [0] * count, [0] * count
    for number, root in enumerate(children[-1]):
        free, waiting = [0] * (size[root] + 1), [root]
        while waiting:
            chain = [waiting.pop()]
            while below := children[chain[-1]]:
                chain.append(max(below, key=size.__getitem__))
                waiting += [child for child in reversed(below) if child != chain[-1]]
            first = 0 if chain[0] == root else depth[above[chain[0]]] + 1
            steps = slice(first, first + len(chain) + 1)
            own = max(free[steps])
            free[steps] = [own + 1] * (len(chain) + 1)
            for step, node in enumerate(chain, first):
                tree[node], depth[node], row[node] = number, step, own
    return _Forest(parent, np.array(tree), np.array(depth), np.array(row))


def _arrange(forest: _Forest) -> tuple[Floats, float]:
    """The nodes' places, with the trees in columns that fill a window; and the length of a component."""
    trees = forest.tree.max() + 1
    width, height = np.zeros(trees), np.zeros(trees)
    np.maximum.at(width, forest.tree, forest.depth + _GAP)
    np.maximum.at(height, forest.tree, forest.row + _GAP)
    tallest = max(height.max(), np.sqrt((width * height).sum() * _NARROWEST / _SHAPE))
    corner, left, top, right = np.zeros((trees, 2)), 0.0, 0.0, 0.0
    for tree in range(trees):
        if top + height[tree] / 2 > tallest:
            left, top = right, 0.0
        corner[tree] = left, top
        top, right = top + height[tree], max(right, left + width[tree])
    places = corner[forest.tree] + np.column_stack([forest.depth, forest.row])
    across, down = places.max(axis=0) + 1
    length = STEP * round(float(np.clip(_SHAPE * down / across, _NARROWEST, _WIDEST)), 1)
    return places * (length, STEP), length
