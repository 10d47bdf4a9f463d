"""The study's capacities on the tree, and what they leave to spare in the normal state."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Ints
from gridworth.flat import starts_of
from gridworth.jit import kernel
from gridworth.network.faults.workspace import Workspace, make_workspace
from gridworth.network.graph.tree import ALWAYS, ROOT, Layout, Tree, on_loops
from gridworth.network.restoration.capacity import complete, serve_all, trip_overloaded
from gridworth.network.restoration.flow import ARC, COUNTS, LIMIT, NODE, UNLIMITED, Limits, include, node_of
from gridworth.network.restoration.islands import NO_TIES
from gridworth.study import Study

_PER_KW = 1e6
_MARGIN = 1e-3  # kW; so that a load which fits exactly still does after rounding
_MOST_KW = 1e11


def has_capacities(study: Study) -> bool:
    return any(np.isfinite(study.column(table, "capacity_kw")).any() for table in ("components", "sources"))


def set_limits(study: Study, layout: Layout, load_factor: float) -> tuple[Limits, list[str]]:
    """The limits, and the ids of what is overloaded with nothing out.

    That is taken to carry its normal load, no more.
    """
    tree, size = layout.tree, len(layout.zone)
    vertex = np.zeros(size + 1, LIMIT)
    wired = layout.far_node >= 0
    owner = np.append(layout.component[wired], layout.source)
    kw = np.append(study.column("components", "capacity_kw")[wired], study.column("sources", "capacity_kw"))
    limited = kw < _MOST_KW
    vertex["capacity"] = vertex["priority"] = UNLIMITED
    vertex["capacity"][owner[limited]] = (kw[limited] + _MARGIN) * _PER_KW
    stated = vertex["capacity"][owner]

    # Even a load of no power must be reached.
    power = np.maximum(study.column("loads", "average_kw")[layout.load_order] * load_factor * _PER_KW, 1).astype(
        np.int64
    )
    vertex["power_before"] = np.append(0, np.cumsum(power))[tree.vertex["first_load"]]
    np.minimum.at(vertex["priority"], layout.load_vertex, layout.load_order)
    normal = vertex["power_before"][tree.vertex["end"][:-1]] - vertex["power_before"][:-1]

    closed = np.flatnonzero(tree.link["hours"] == ALWAYS)
    mesh, capacity = _number_meshes(tree, closed), vertex["capacity"][:-1]
    np.maximum(capacity, np.where(mesh < 0, normal, 0), out=capacity)
    stressed = np.isin(mesh, mesh[normal > capacity])
    vertex["mesh"][:-1], vertex["stressed"][:-1] = mesh, stressed
    link_mesh = mesh[tree.link["near"][closed]]
    headroom = _find_headroom(tree, vertex, np.where(stressed, -1, capacity - normal))
    limits = for_one_thread(tree, vertex, headroom, starts_of(link_mesh, size), closed[np.argsort(link_mesh)])
    if stressed.any():
        work, capacity = make_workspace(tree), limits.vertex["capacity"]
        while len(bottlenecks := _find_bottlenecks(tree, work, limits, np.flatnonzero(stressed))):
            capacity[bottlenecks] += capacity[bottlenecks] // 100
    ids = np.append(study.column("components", "id")[wired], study.column("sources", "id"))
    return limits, list(ids[limits.vertex["capacity"][owner] > stated])


def for_one_thread(tree: Tree, vertex: np.ndarray, headroom: Ints, first_of_mesh: Ints, mesh_link: Ints) -> Limits:
    """Limits with scratch space of their own."""
    scratch = np.zeros(1, COUNTS), np.empty(len(vertex), NODE), np.empty(2 * (len(vertex) + len(tree.link)), ARC)
    return Limits(vertex.copy(), headroom, first_of_mesh, mesh_link, *scratch)


def _number_meshes(tree: Tree, closed: Ints) -> Ints:
    """A number for each vertex whose step from its parent is on a closed loop, shared by loops that touch; else -1."""
    links, parent = tree.link[closed], tree.vertex["parent"][:-1]
    on_loop = on_loops(tree, links)
    steps = np.flatnonzero(on_loop & (parent != ROOT))
    ends = np.append(steps, links["near"]), np.append(parent[steps], links["far"])
    graph = coo_array((np.ones(len(ends[0])), ends), (len(parent), len(parent)))
    return np.where(on_loop, connected_components(graph, directed=False)[1], -1).astype(np.int64)


@kernel
def _find_headroom(tree: Tree, vertex: np.ndarray, spare: Ints) -> Ints:
    vertex[ROOT].headroom_above = UNLIMITED
    for v in range(1, len(spare)):
        vertex[v].headroom_above = min(spare[v], vertex[tree.vertex[v].parent].headroom_above)
    headroom = np.full(len(tree.link), UNLIMITED)
    for index, link in enumerate(tree.link):
        for v in (link.near, link.far):
            while v != link.fork:
                headroom[index] = min(headroom[index], spare[v])
                v = tree.vertex[v].parent
    return headroom


@kernel
def _find_bottlenecks(tree: Tree, work: Workspace, limits: Limits, stressed: Ints) -> Ints:
    limits.counts[0].nodes = 0
    include(tree, limits, ROOT)
    for v in stressed:
        include(tree, limits, v)
    complete(tree, work, limits, NO_TIES)
    found, count = np.empty(len(stressed), np.int64), 0
    if not serve_all(work, limits):
        trip_overloaded(limits)
        for v in stressed:
            if (
                limits.node[node_of(limits, v)].energised
                != limits.node[node_of(limits, tree.vertex[v].parent)].energised
            ):
                found[count], count = v, count + 1
    return found[:count]
