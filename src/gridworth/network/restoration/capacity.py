"""What capacities change: an overloaded part trips, and is then restored in switchable blocks as far as power reaches.

Power may take any path within each component's limit. Most failures move less load than every loop has to spare, and
never get past that test.
"""

import numpy as np

from gridworth.flat import sort
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import OPEN, locate, take_out
from gridworth.network.faults.chance import works
from gridworth.network.faults.workspace import BOUNDS, CLOSED, CURRENT, TIES, Workspace, forget, note_link
from gridworth.network.graph.tree import BY_SWITCHES, ROOT, Tree
from gridworth.network.restoration.flow import (
    UNLIMITED,
    Limits,
    clear_flows,
    include,
    node_of,
    power_below,
    search,
    serve,
    wire,
)
from gridworth.network.restoration.islands import is_supplied, tidy_bounds
from gridworth.network.restoration.profiles import hours_at

# The state of a block, kept in its first node.
OUT_OF_REACH, WITHIN_REACH, TOO_LARGE, SERVED = range(4)


@step
def limit_supply(tree: Tree, work: Workspace, limits: Limits, hours: float, at_the_instant: bool) -> None:
    """Correct the bounds of what has no supply for the capacities."""
    work.now[0].limited = _may_overload(tree, work, limits)
    if not work.now[0].limited:
        return
    _gather(tree, work, limits, hours, at_the_instant)
    if not serve_all(work, limits):
        if at_the_instant:
            trip_overloaded(limits)
        else:
            _restore_blocks(tree, work, limits, hours)
    bounds, count = work.lists[BOUNDS], 0
    for index in range(1, limits.counts[0].nodes):
        v = limits.node[index].vertex
        differs = limits.node[index].energised != limits.node[node_of(limits, tree.vertex[v].parent)].energised
        if differs and v < tree.first_dark:
            bounds[count], bounds[count + 1] = v, tree.vertex[v].end
            count += 2
    work.now[0].bounds = tidy_bounds(bounds, count)


@short_step
def _may_overload(tree: Tree, work: Workspace, limits: Limits) -> bool:
    now, moved, headroom = work.now[0], 0, UNLIMITED
    for index in range(now.pieces):
        top = work.piece[index].top
        above = locate(tree, work, tree.vertex[top].parent)
        if above > 0 and is_supplied(work, above):
            moved -= power_below(tree, limits, top)
        if limits.vertex[top].stressed:
            headroom = -1
    for index in range(1, now.islands):
        island = work.island[index]
        if island.loads > 0 and is_supplied(work, island.root):
            headroom = min(headroom, limits.headroom[island.via])
        if is_supplied(work, island.root):
            moved += power_below(tree, limits, island.root)
    now.moved = max(now.moved, moved)
    return headroom < moved


@step
def _gather(tree: Tree, work: Workspace, limits: Limits, hours: float, at_the_instant: bool) -> None:
    """Wire up the pieces, all that was interrupted, its usable ties, and every closed loop that these touch."""
    now, counts = work.now[0], limits.counts[0]
    counts.nodes = 0
    include(tree, limits, ROOT)
    for index in range(now.closed):
        include(tree, limits, tree.link[work.lists[CLOSED, index]].near)
    for index in range(now.pieces):
        piece = work.piece[index]
        include(tree, limits, piece.top)
        for at in range(tree.vertex[piece.top].first_end, tree.vertex[piece.end].first_end):
            if work.link[tree.ends[at].link].closed:
                include(tree, limits, tree.ends[at].vertex)
    for index in range(0 if at_the_instant else now.steps):
        if work.profile[CURRENT, index].hours >= 0:
            for v in range(work.profile[CURRENT, index].start, work.profile[CURRENT, index + 1].start):
                include(tree, limits, v)
    complete(tree, work, limits, hours)


@step
def complete(tree: Tree, work: Workspace, limits: Limits, hours: float) -> None:
    """Add what the included nodes lead to, and wire them."""
    now, links, link_count, index = work.now[0], work.lists[TIES], 0, 0
    while index < limits.counts[0].nodes:
        v = limits.node[index].vertex
        index += 1
        mesh, parent = limits.vertex[v].mesh, tree.vertex[v].parent
        if v >= tree.first_dark and parent == ROOT:
            for below in range(v, tree.vertex[v].end):
                include(tree, limits, below)
        if mesh >= 0 and limits.vertex[parent].mesh != mesh:
            for at in range(limits.first_of_mesh[mesh], limits.first_of_mesh[mesh + 1]):
                include(tree, limits, tree.link[limits.mesh_link[at]].near)
        for at in range(tree.vertex[v].first_end, tree.vertex[v + 1].first_end):
            end = tree.ends[at]
            link = tree.link[end.link]
            if not work.link[end.link].closed:
                if hours < 0 or (v < tree.first_dark and hours_at(work, v) < 0):
                    continue
                if link.hours > hours:
                    now.soonest = min(now.soonest, link.hours)
                    continue
                dead = locate(tree, work, v) < 0 or locate(tree, work, end.other) < 0
                if dead or not works(tree.vertex, work, link.near):
                    continue
            include(tree, limits, end.other)
            links[link_count] = end.link
            link_count += 1
    sort(links, link_count)
    distinct = 0
    for index in range(link_count):
        if distinct == 0 or links[index] != links[distinct - 1]:
            links[distinct] = links[index]
            distinct += 1
    wire(tree, work, limits, links, distinct)


@short_step
def _keep_connected(limits: Limits) -> None:
    """Of the energised nodes, keep those that the sources reach."""
    clear_flows(limits)
    search(limits)
    for index in range(1, limits.counts[0].nodes):
        limits.node[index].energised = limits.node[index].arc >= 0
    clear_flows(limits)


@step
def serve_all(work: Workspace, limits: Limits) -> bool:
    for index in range(limits.counts[0].nodes):
        limits.node[index].energised = True
    _keep_connected(limits)
    return serve(work, limits)


@step
def trip_overloaded(limits: Limits) -> None:
    """Drop all that lies behind the bottlenecks: the nodes that could pass power on to one that lacks some."""
    nodes, count, done = limits.node, 0, 0
    for index in range(limits.counts[0].nodes):
        if nodes[index].need > 0:
            nodes[index].energised, nodes[count].order = False, index
            count += 1
    while done < count:
        at = nodes[nodes[done].order].first_arc
        done += 1
        while at >= 0:
            arc = limits.arc[at]
            if nodes[arc.to].energised and limits.arc[at ^ 1].spare > 0:
                nodes[arc.to].energised, nodes[count].order = False, arc.to
                count += 1
            at = arc.next


@step
def _restore_blocks(tree: Tree, work: Workspace, limits: Limits, hours: float) -> None:
    """Keep what has supply. Then add blocks next to it that fit, those whose loads stand first in the table first."""
    nodes, count, arcs = limits.node, limits.counts[0].nodes, limits.counts[0].arcs
    _form_blocks(tree, work, limits, hours)
    nodes[ROOT].energised, nodes[ROOT].state = True, SERVED
    _reach_out(limits, ROOT)
    clear_flows(limits)
    serve(work, limits)
    for index in range(count):  # a block may need a switch that lies beyond it, as a second path
        nodes[index].energised |= nodes[nodes[index].block].priority == UNLIMITED
    while True:
        best = -1
        for index in range(count):
            if nodes[index].state == WITHIN_REACH and (best < 0 or nodes[index].priority < nodes[best].priority):
                best = index
        if best < 0:
            _keep_connected(limits)
            return
        for index in range(arcs):
            limits.arc[index].saved = limits.arc[index].spare
        _switch_block(limits, best, True)
        if serve(work, limits):
            for index in range(count):  # the block may open a second path to one that was too large
                nodes[index].state = WITHIN_REACH if nodes[index].state == TOO_LARGE else nodes[index].state
            nodes[best].state = SERVED
            _reach_out(limits, best)
        else:
            _switch_block(limits, best, False)
            nodes[best].state = TOO_LARGE
            for index in range(arcs):
                limits.arc[index].spare = limits.arc[index].saved


@short_step
def _form_blocks(tree: Tree, work: Workspace, limits: Limits, hours: float) -> None:
    """Chain up the waiting nodes between operable switches. Any other node is a block with no priority, and so free."""
    nodes, now = limits.node, work.now[0]
    for index in range(limits.counts[0].nodes):
        node = nodes[index]
        key = tree.barrier[BY_SWITCHES, node.vertex].key
        waits = key > hours and (node.vertex >= tree.first_dark or hours_at(work, node.vertex) == np.inf)
        node.block, node.next_in_block, node.priority = -1 if waits else index, -1, UNLIMITED
        node.energised, node.state = False, OUT_OF_REACH
        if waits:
            now.soonest = min(now.soonest, key)
    for first in range(limits.counts[0].nodes):
        index = last = first if nodes[first].block < 0 else -1
        while index >= 0:
            nodes[index].block = first
            nodes[first].priority = min(nodes[first].priority, limits.vertex[nodes[index].vertex].priority)
            at = nodes[index].first_arc
            while at >= 0:
                to = limits.arc[at].to
                if nodes[to].block < 0:
                    nodes[to].block, nodes[last].next_in_block, last = first, to, to
                at = limits.arc[at].next
            index = nodes[index].next_in_block


@short_step
def _switch_block(limits: Limits, index: int, on: bool) -> None:
    while index >= 0:
        node = limits.node[index]
        node.energised, node.need = on, node.demand if on else 0
        index = node.next_in_block


@step
def _reach_out(limits: Limits, index: int) -> None:
    """From an energised block, energise the free nodes, and mark the blocks that come within reach."""
    nodes, count, done = limits.node, 0, 0
    while index >= 0:
        nodes[count].order, count, index = index, count + 1, nodes[index].next_in_block
    while done < count:
        at = nodes[nodes[done].order].first_arc
        done += 1
        while at >= 0:
            node = nodes[limits.arc[at].to]
            is_free = nodes[node.block].priority == UNLIMITED
            if is_free and node.state != SERVED:
                node.energised, node.state, nodes[count].order = True, SERVED, limits.arc[at].to
                count += 1
            elif not is_free and nodes[node.block].state == OUT_OF_REACH:
                nodes[node.block].state = WITHIN_REACH
            at = limits.arc[at].next


@step
def shed_and_open_ties(tree: Tree, work: Workspace, limits: Limits) -> None:
    """After `limit_supply`: list just the links that the served load needs, and make pieces that keep the rest off."""
    now, nodes, count = work.now[0], limits.node, limits.counts[0].arcs
    if not now.limited:
        return
    moved = now.moved
    forget(work)
    now.moved = moved
    for index in range(count - 2, -1, -2):  # the slowest tie stands last
        arc, back = limits.arc[index], limits.arc[index + 1]
        if arc.link >= 0 and not work.link[arc.link].closed:
            arc.capacity = back.capacity = 0
            clear_flows(limits)
            if not serve(work, limits):
                arc.capacity = back.capacity = UNLIMITED
        if arc.link >= 0 and arc.capacity > 0:
            note_link(work, arc.link)
    _keep_connected(limits)
    for index in range(count):
        arc = limits.arc[index]
        if arc.capacity > 0 and nodes[limits.arc[index ^ 1].to].energised and not nodes[arc.to].energised:
            take_out(tree, work, nodes[arc.to].vertex, OPEN)
