"""The load that a vertex's outage leaves one more outage from being cut off, where that other was harmless before."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Floats, Ints
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.searches import NONE, ROOT, dominators, sums_above
from gridworth.structure.supply_graph import Supply

MOST_STEPS = 1_500_000_000


def exposed(supply: Supply, behind: Floats, progress: Callable[[float], None] | None) -> Floats:
    """`behind` has a row of weights for each vertex: those of the loads that it dominates. So has the result."""
    can_fail = np.bincount(supply.of_component, minlength=supply.size) > 0
    outages = np.flatnonzero(can_fail & supply.is_meshed)
    _, first, chain = np.unique(_chains(supply)[outages], return_index=True, return_inverse=True)
    tried = outages[first]
    steps = np.bincount(supply.block[supply.is_meshed], minlength=supply.size)[supply.block[tried]]
    if (total := int(steps.sum())) > MOST_STEPS:
        raise TooComplexError("The network is too large a mesh to check every pair of outages. Study a part of it.")
    at_risk = np.zeros((len(tried), behind.shape[1]))
    block, done = NONE, 0
    for at in np.argsort(supply.block[tried], kind="stable").tolist():
        if supply.block[tried[at]] != block:
            block = int(supply.block[tried[at]])
            vertices, graph = supply.mesh(block)
            counted, weights = can_fail[vertices].astype(np.int64), behind[vertices]
            counted[ROOT] = 0
        tree, _ = dominators(graph, int(supply.place[tried[at]]), NONE)
        at_risk[at] = weights[sums_above(tree, counted)[0] > 0].sum(axis=0)
        done += steps[at]
        if progress:
            progress(float(done / total))
    result = np.zeros_like(behind)
    # The loads along a chain are at risk from all its outages but that of their own busbar, which cuts them off.
    result[outages] = at_risk[chain] + (behind[tried][chain] - behind[outages])
    return result


def _chains(supply: Supply) -> Ints:
    """A label for each vertex, shared along a stretch of a mesh with no branch: any outage there opens the same way."""
    first, second, block = supply.first, supply.second, supply.block
    within = block[first] == block[second]
    degree = np.zeros(supply.size, np.int64)
    for end, other in ((first, second), (second, first)):
        degree += np.bincount(end[within | (supply.tree.parent[end] == other)], minlength=supply.size)
    passes = degree == 2
    passes[supply.of_source] = False
    joined = within & passes[first] & passes[second]
    links = coo_array((np.ones(joined.sum()), (first[joined], second[joined])), (supply.size, supply.size))
    labels: Ints = connected_components(links, directed=False)[1]
    return labels
