"""An area's nodes and arcs: the paths to the root from what is out, and from the switches and ties to work."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import locate
from gridworth.network.faults.chance import may_work
from gridworth.network.faults.workspace import Chance, Links, Pieces
from gridworth.network.graph.tree import ALWAYS, BY_SWITCHES, ROOT, Tree
from gridworth.network.restoration.limits import Area, Ratings

# A node is DEAD, or DARK if it is to be restored, or else UNSEEN until it is found to be HEALTHY.
DEAD, DARK, UNSEEN, HEALTHY = range(4)
# An arc is a WIRE unless it can be opened: a normally closed SWITCH, a tie that is HELD closed, or an open TIE.
WIRE, SWITCH, HELD, TIE = range(4)


@short_step
def node_of(area: Area, v: int) -> int:
    index = area.node_of[v]
    return int(index) if index < area.counts.nodes and area.node[index].vertex == v else -1


@short_step
def lies_within(bounds: Ints, v: int) -> bool:
    low, high = 0, len(bounds)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if bounds[middle] <= v else (low, middle)
    return low % 2 == 1


@step
def _include(vertex: Records, count: np.record, nodes: Records, node_at: Ints, v: int) -> None:
    """Add v and its path to the root."""
    while not (node_at[v] < count.nodes and nodes[node_at[v]].vertex == v):
        node_at[v], node = count.nodes, nodes[count.nodes]
        count.nodes += 1
        node.vertex, node.first_arc, node.bus, node.block = v, -1, -1, -1
        v = vertex[v].parent


@step
def list_nodes(
    tree: Tree, ratings: Ratings, pieces: Pieces, chance: Chance, links: Links, dark: Ints, hours: float, area: Area
) -> None:
    """`dark` bounds what is to be restored, by switches that take at most `hours`."""
    vertex, limit, count, nodes, at = (
        tree.vertex,
        ratings.vertex[area.counts.level],
        area.counts,
        area.node,
        area.node_of,
    )
    count.nodes = 0
    _include(vertex, count, nodes, at, ROOT)
    for index in range(pieces.counts.pieces + links.counts.held):
        held = index - pieces.counts.pieces
        _include(vertex, count, nodes, at, pieces.piece[index].top if held < 0 else tree.link[links.held[held]].near)
    for bound in range(0, len(dark), 2):
        v, end = dark[bound], dark[bound + 1]
        for index in range(limit[v].first_switch, limit[end].first_switch):
            if tree.barrier[BY_SWITCHES, ratings.switch[index]].key <= hours:
                _include(vertex, count, nodes, at, ratings.switch[index])
        for index in range(vertex[v].first_end, vertex[end].first_end):
            _include(vertex, count, nodes, at, tree.ends[index].vertex)
        while v < end:
            _include(vertex, count, nodes, at, v)
            v = vertex[v].end

    index = 0
    while index < count.nodes:  # what these lead to
        node, v = nodes[index], nodes[index].vertex
        index += 1
        node.state = DEAD if locate(tree, pieces, v) < 0 else DARK if lies_within(dark, v) else UNSEEN
        node.active, node.reactive = limit[v].active, limit[v].reactive
        mesh, parent = limit[v].mesh, vertex[v].parent
        if v >= tree.first_dark and parent == ROOT:
            for below in range(v, vertex[v].end):
                _include(vertex, count, nodes, at, below)
        if mesh >= 0 and limit[parent].mesh != mesh:
            for place in range(ratings.first_of_mesh[mesh], ratings.first_of_mesh[mesh + 1]):
                _include(vertex, count, nodes, at, tree.link[ratings.mesh_link[place]].near)
        for place in range(vertex[v].first_end, vertex[v + 1].first_end):
            end = tree.ends[place]
            is_dark = node.state == DARK or (node.state == UNSEEN and v >= tree.first_dark)
            if links.link[end.link].closed or (is_dark and _can_close(tree, chance, end.link, hours)):
                _include(vertex, count, nodes, at, end.other)
    _list_arcs(tree, limit, chance, links, hours, area)


@short_step
def _can_close(tree: Tree, chance: Chance, link: int, hours: float) -> bool:
    return bool(tree.link[link].hours <= hours) and may_work(tree.vertex, chance, tree.link[link].near)


@step
def _list_arcs(tree: Tree, limit: Records, chance: Chance, links: Links, hours: float, area: Area) -> None:
    area.counts.arcs = 0
    for index in range(1, area.counts.nodes):
        node, v = area.node[index], area.node[index].vertex
        parent = area.node_of[tree.vertex[v].parent]
        area.node[parent].active -= limit[v].active
        area.node[parent].reactive -= limit[v].reactive
        if node.state == DEAD:
            continue
        if area.node[parent].state != DEAD and (v < tree.first_dark or parent != ROOT):
            operable = limit[v].first_switch < limit[v + 1].first_switch and tree.barrier[BY_SWITCHES, v].key <= hours
            _add_arcs(area.counts, area.node, area.arc, parent, index, SWITCH if operable else WIRE, -1)
        for place in range(tree.vertex[v].first_end, tree.vertex[v + 1].first_end):
            link, other = tree.ends[place].link, node_of(area, tree.ends[place].other)
            if tree.link[link].near != v or other < 0 or area.node[other].state == DEAD:
                continue
            kind = WIRE if tree.link[link].hours == ALWAYS else HELD if links.link[link].closed else TIE
            if kind != TIE or _can_close(tree, chance, link, hours):
                _add_arcs(area.counts, area.node, area.arc, index, other, kind, link)
    area.node[ROOT].active = area.node[ROOT].reactive = 0.0  # what hangs there has sources of its own


@short_step
def _add_arcs(count: np.record, nodes: Records, arcs: Records, a: int, b: int, kind: int, link: int) -> None:
    for side in range(2):
        arc = arcs[count.arcs]
        arc.to, arc.next, arc.kind, arc.link, arc.barred = b, nodes[a].first_arc, kind, link, False
        arc.downward = side == 0 and link < 0
        nodes[a].first_arc = count.arcs
        count.arcs += 1
        a, b = b, a
