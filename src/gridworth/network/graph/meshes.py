"""The closed meshes of the normal state."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.network.graph.tree import ALWAYS, ROOT, Tree, on_loops


def mesh_numbers(tree: Tree) -> Ints:
    """A number for each vertex whose step from its parent is on a closed loop, shared by loops that touch; else -1."""
    links, parent = tree.link[tree.link["hours"] == ALWAYS], tree.vertex["parent"][:-1]
    if not len(links):
        return np.full(len(parent), -1)
    from scipy.sparse import coo_array  # a radial network is spared the import
    from scipy.sparse.csgraph import connected_components

    on_loop = on_loops(tree, links)
    steps = np.flatnonzero(on_loop & (parent != ROOT))
    ends = np.append(steps, links["near"]), np.append(parent[steps], links["far"])
    graph = coo_array((np.ones(len(ends[0])), ends), (len(parent), len(parent)))
    return np.where(on_loop, connected_components(graph, directed=False)[1], -1).astype(np.int64)
