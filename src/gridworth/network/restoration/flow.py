"""The largest flow of power through the part of the network that a failure touches.

Power is in whole milliwatts, so that sums are exact. A *node* here is any vertex of that part. What hangs below it and
is not part counts as its demand.
"""

from typing import NamedTuple

from gridworth.arrays import Ints
from gridworth.flat import Records, record
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import locate
from gridworth.network.faults.workspace import Workspace, note_link
from gridworth.network.graph.tree import ROOT, Tree

UNLIMITED = 2**60

# `capacity` is that of the step from the parent. `power_before` sums the loads of all earlier vertices, and `priority`
# is the first row of the vertex's own. `mesh` numbers the sets of closed loops (else -1); one is `stressed` if its
# loops must share the load. `headroom_above` is the least spare capacity on the way to the source.
LIMIT = record(whole="capacity power_before priority mesh stressed headroom_above node")
NODE = record(whole="vertex dead demand need first_arc energised order arc want block next_in_block priority state")
ARC = record(whole="to next capacity spare saved link")  # arcs come in pairs: k ^ 1 runs the other way
COUNTS = record(whole="nodes arcs")


class Limits(NamedTuple):
    """The capacities, and one thread's scratch space for flows."""

    vertex: Records  # of LIMIT
    headroom: Ints  # of each link: the least spare capacity on its loop
    first_of_mesh: Ints  # the closed links of mesh k are mesh_link[first_of_mesh[k]:first_of_mesh[k + 1]]
    mesh_link: Ints
    counts: Records
    node: Records
    arc: Records


@short_step
def power_below(tree: Tree, limits: Limits, v: int) -> int:
    return int(limits.vertex[tree.vertex[v].end].power_before - limits.vertex[v].power_before)


@short_step
def node_of(limits: Limits, v: int) -> int:
    index = limits.vertex[v].node
    return int(index) if index < limits.counts[0].nodes and limits.node[index].vertex == v else -1


@step
def include(tree: Tree, limits: Limits, v: int) -> None:
    """Add v and its path to the root. The root must come first."""
    counts = limits.counts[0]
    while node_of(limits, v) < 0:
        limits.vertex[v].node, node = counts.nodes, limits.node[counts.nodes]
        counts.nodes += 1
        node.vertex, node.demand, node.first_arc = v, power_below(tree, limits, v), -1
        v = tree.vertex[v].parent


@step
def wire(tree: Tree, work: Workspace, limits: Limits, links: Ints, link_count: int) -> None:
    """Join the included nodes that are not out, along the tree and the given links."""
    counts = limits.counts[0]
    counts.arcs = 0
    for index in range(counts.nodes):
        limits.node[index].dead = locate(tree, work, limits.node[index].vertex) < 0
    for index in range(1, counts.nodes):
        v = limits.node[index].vertex
        parent = node_of(limits, tree.vertex[v].parent)
        limits.node[parent].demand -= power_below(tree, limits, v)
        if v < tree.first_dark or parent != ROOT:
            _add_arcs(limits, parent, index, limits.vertex[v].capacity, -1)
    limits.node[ROOT].demand = 0  # what hangs there has sources of its own
    for index in range(link_count):
        link = tree.link[links[index]]
        note_link(work, links[index])
        _add_arcs(limits, node_of(limits, link.near), node_of(limits, link.far), UNLIMITED, links[index])


@short_step
def _add_arcs(limits: Limits, a: int, b: int, capacity: int, link: int) -> None:
    counts = limits.counts[0]
    for _ in range(0 if limits.node[a].dead or limits.node[b].dead else 2):
        arc = limits.arc[counts.arcs]
        arc.to, arc.next, arc.capacity, arc.link = b, limits.node[a].first_arc, capacity, link
        limits.node[a].first_arc = counts.arcs
        counts.arcs += 1
        a, b = b, a


@step
def clear_flows(limits: Limits) -> None:
    """No power flows, and each energised node needs all of its demand."""
    for index in range(limits.counts[0].arcs):
        limits.arc[index].spare = limits.arc[index].capacity
    for index in range(limits.counts[0].nodes):
        node = limits.node[index]
        node.need = node.demand if node.energised else 0


@step
def search(limits: Limits) -> int:
    """Put the energised nodes that more power can reach in `order`, each with the `arc` to it. Returns how many."""
    nodes = limits.node
    for index in range(limits.counts[0].nodes):
        nodes[index].arc = -1
    nodes[0].order, count, done = ROOT, 1, 0
    while done < count:
        at = nodes[nodes[done].order].first_arc
        done += 1
        while at >= 0:
            arc = limits.arc[at]
            if arc.spare > 0 and arc.to != ROOT and nodes[arc.to].arc < 0 and nodes[arc.to].energised:
                nodes[arc.to].arc, nodes[count].order = at, arc.to
                count += 1
            at = arc.next
    return count


@step
def serve(work: Workspace, limits: Limits) -> bool:
    """Meet as much need as the arcs allow, along one tree of shortest paths after another.

    Returns whether all is met.
    """
    nodes, arcs = limits.node, limits.arc
    unmet = 0
    for index in range(limits.counts[0].nodes):
        unmet += nodes[index].need
    while unmet > 0:
        count = search(limits)
        work.now[0].effort += 1 + limits.counts[0].nodes // 2
        for index in range(count):
            nodes[nodes[index].order].want = nodes[nodes[index].order].need
        for index in range(count - 1, 0, -1):
            node = nodes[nodes[index].order]
            node.want = min(node.want, arcs[node.arc].spare)
            nodes[arcs[node.arc ^ 1].to].want += node.want
        if nodes[ROOT].want == 0:
            return False
        unmet -= nodes[ROOT].want
        for index in range(1, count):  # `want` is now what a node has left to pass on
            node = nodes[nodes[index].order]
            parent = nodes[arcs[node.arc ^ 1].to]
            given = min(node.want, parent.want)
            parent.want -= given
            arcs[node.arc].spare -= given
            arcs[node.arc ^ 1].spare += given
            kept = min(given, node.need)
            node.need -= kept
            node.want = given - kept
    return True
