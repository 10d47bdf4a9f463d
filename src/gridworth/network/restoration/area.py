"""Reducing an area's nodes to buses, between which a limit may bind, and blocks, between which a switch can open.

A feeder of hundreds of components becomes a few buses on the healthy side, and one for each block on the dark side.
"""

import math

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Pieces
from gridworth.network.graph.tree import ROOT
from gridworth.network.restoration.limits import Area
from gridworth.network.restoration.nodes import DARK, HEALTHY, HELD, SWITCH, TIE, UNSEEN, WIRE, node_of


@step
def spare_power(rated: np.record, active: float, reactive: float, ratio: float) -> float:
    """The active power that can be added to this flow, if `ratio` times as much reactive power comes with it."""
    return float(min(rated.active_rating - active, spare_apparent(rated.apparent_rating, active, reactive, ratio)))


@short_step
def spare_apparent(rating: float, active: float, reactive: float, ratio: float) -> float:
    """The same within a rating of apparent power."""
    if rating == np.inf:
        return np.inf
    along, across = active + ratio * reactive, reactive - ratio * active
    square = max((1 + ratio * ratio) * rating**2 - across * across, 0.0)
    return (math.sqrt(square) - along) / (1 + ratio * ratio)


@step
def form_buses(vertex: Records, limit: Records, pieces: Pieces, area: Area) -> None:
    """The healthy buses come first, each after the one that feeds it, and with their normal flows."""
    count, nodes = area.counts, area.node
    healthy = _find_healthy(area)
    total, least_ratio, most_ratio = 0.0, np.inf, 0.0
    for index in range(count.nodes):
        node = nodes[index]
        if node.state == DARK and node.active > 0:
            ratio = node.reactive / node.active
            total, least_ratio, most_ratio = total + node.active, min(least_ratio, ratio), max(most_ratio, ratio)
    count.least_ratio, count.buses, count.blocks, count.ordered = min(least_ratio, most_ratio), 0, 1, healthy
    _clear_block(area.block[0])

    largest = 0.0  # the most that can enter the dark part at one place
    for place in range(healthy):
        index = area.order[place]
        node, own = nodes[index], limit[nodes[index].vertex]
        above = nodes[area.arc[node.parent ^ 1].to] if place else node
        node.room, node.apparent_above = (above.room, above.apparent_above) if place else (total, np.inf)
        active, reactive = node.active_flow + node.room, node.reactive_flow + node.room * most_ratio
        node.special = _binds(own, active, reactive, node.apparent_above)
        if node.special and own.mesh < 0:
            spare = spare_power(own, node.active_flow, node.reactive_flow, count.least_ratio)
            node.room, node.apparent_above = (
                max(min(node.room, spare), 0.0),
                min(node.apparent_above, own.apparent_rating),
            )
        apart = place == 0 or area.arc[node.parent].kind == HELD or (above.special and limit[above.vertex].mesh >= 0)
        _place(vertex, limit, pieces, area, index, -1 if apart or node.special else above.bus, 0)
        at = node.first_arc
        while at >= 0:
            largest = max(largest, node.room if nodes[area.arc[at].to].state != HEALTHY else 0.0)
            at = area.arc[at].next
    _form_blocks(vertex, limit, pieces, area, largest, largest * most_ratio)
    _chain_arcs(area)
    _mark_meshes(area)


@step
def _find_healthy(area: Area) -> int:
    """Order what has supply from the root down, along the tree where that is whole, and sum its flows."""
    nodes, arcs, order = area.node, area.arc, area.order
    nodes[ROOT].state, nodes[ROOT].parent, order[0] = HEALTHY, -1, ROOT
    count, along_tree, along_links = 1, 0, 0
    while along_links < count:
        by_links = along_tree == count
        at = nodes[order[along_links if by_links else along_tree]].first_arc
        along_links, along_tree = along_links + by_links, along_tree + (not by_links)
        while at >= 0:
            node = nodes[arcs[at].to]
            if node.state == UNSEEN and arcs[at].kind != TIE and (arcs[at].link >= 0) == by_links:
                node.state, node.parent, order[count] = HEALTHY, at, arcs[at].to
                node.active_flow, node.reactive_flow = node.active, node.reactive
                count += 1
            at = arcs[at].next
    nodes[ROOT].active_flow = nodes[ROOT].reactive_flow = 0.0
    for place in range(count - 1, 0, -1):
        node = nodes[order[place]]
        above = nodes[arcs[node.parent ^ 1].to]
        above.active_flow += node.active_flow
        above.reactive_flow += node.reactive_flow
    return count


@step
def _binds(own: np.record, active: float, reactive: float, apparent_above: float) -> bool:
    """Whether the vertex can limit a flow of at most this, which a rating upstream holds to `apparent_above`."""
    if own.resistance > 0 or own.reactance > 0 or own.gain != 1 or own.holds > 0:
        return True
    if own.mesh >= 0:
        return bool(min(own.active_rating, own.apparent_rating) < np.inf)
    too_apparent = own.apparent_rating < apparent_above and own.sure_rating**2 < active**2 + reactive**2
    return bool(own.active_rating < active or too_apparent)


@short_step
def _clear_block(block: np.record) -> None:
    block.first_gate, block.via, block.last_lot, block.name = -1, -1, -1, 2**31 - 1
    block.gates = block.loads = block.barred = block.in_best = block.free = block.mask = block.meshed = 0
    block.reached = block.taken = block.blocked_by = 0
    block.active = block.reactive = 0.0


@step
def _place(vertex: Records, limit: Records, pieces: Pieces, area: Area, index: int, at: int, block: int) -> None:
    """Put the node on a bus, which is a new one where `at` is -1."""
    node, v = area.node[index], area.node[index].vertex
    own, node.bus, node.block = limit[v], area.counts.buses if at < 0 else at, block
    bus = area.bus[node.bus]
    if at < 0:
        area.counts.buses += 1
        bus.vertex, bus.block, bus.first_arc, bus.degree, bus.seen, bus.filling = v, block, -1, 0, 0, 0
        bus.via, bus.parent, bus.entry, bus.part = -1, -1, -1, 0
        if block == 0 and index != ROOT:
            bus.via, bus.parent = node.parent, area.node[area.arc[node.parent ^ 1].to].bus
            bus.part = node.bus if area.arc[node.parent].kind == HELD else area.bus[bus.parent].part
        bus.active_rating = own.active_rating if node.special else np.inf
        bus.apparent_rating = own.apparent_rating if node.special else np.inf
        bus.sure_rating = own.sure_rating if node.special else np.inf
        bus.mesh_rating = own.mesh_rating if own.mesh >= 0 else -1.0
        bus.active = bus.reactive = bus.own_active_loss = bus.own_reactive_loss = bus.own_need = 0.0
        bus.active_flow, bus.reactive_flow = node.active_flow, node.reactive_flow
        share = own.share
        for piece in range(pieces.counts.pieces if own.mesh >= 0 else 0):
            if limit[pieces.piece[piece].top].mesh == own.mesh:  # the other paths may be gone
                share = max(share, 1.0)
        bus.resistance, bus.reactance = own.resistance * share, own.reactance * share
        bus.gain, bus.holds, bus.faces_down = own.gain, own.holds, own.faces_down
    bus.active += node.active
    bus.reactive += node.reactive
    area.block[block].active += node.active
    area.block[block].reactive += node.reactive
    if area.counts.lowest > 0 and index != ROOT:
        bus.own_need, child = max(bus.own_need, own.floor), v + 1
        while child < vertex[v].end:
            if node_of(area, child) < 0:
                bus.own_active_loss += limit[child].active_loss
                bus.own_reactive_loss += limit[child].reactive_loss
                bus.own_need = max(bus.own_need, limit[child].need)
            child = vertex[child].end


@step
def _form_blocks(vertex: Records, limit: Records, pieces: Pieces, area: Area, active: float, reactive: float) -> None:
    """Go on from the healthy nodes to all that switching can reach. No flow there exceeds `active` and `reactive`."""
    count, nodes, arcs, order = area.counts, area.node, area.arc, area.order
    scanned = 0
    while scanned < count.ordered:
        gate = nodes[order[scanned]].first_arc
        scanned += 1
        while gate >= 0:
            at, done, block = gate, count.ordered, count.blocks
            gate = arcs[gate].next
            if nodes[arcs[at].to].block >= 0:
                continue
            count.blocks += 1
            _clear_block(area.block[block])
            while True:  # through the block's wires
                node, before = nodes[arcs[at].to], nodes[arcs[at ^ 1].to]
                is_first = count.ordered == done and before.block != block
                if node.block < 0 and (is_first or arcs[at].kind == WIRE):
                    node.special = _binds(limit[node.vertex], active, reactive, np.inf)
                    apart = is_first or node.special or before.special
                    _place(vertex, limit, pieces, area, arcs[at].to, -1 if apart else before.bus, block)
                    order[count.ordered] = arcs[at].to
                    count.ordered += 1
                at = -1 if is_first else arcs[at].next
                while at < 0 and done < count.ordered:
                    at, done = nodes[order[done]].first_arc, done + 1
                if at < 0:
                    break


@step
def _chain_arcs(area: Area) -> None:
    for index in range(area.counts.arcs):
        arc = area.arc[index]
        start, end = area.node[area.arc[index ^ 1].to], area.node[arc.to]
        arc.bus = end.bus
        if start.bus == end.bus or min(start.bus, end.bus) < 0 or (arc.kind == TIE and start.block == end.block):
            continue
        bus, block = area.bus[start.bus], area.block[start.block]
        arc.next_of_bus, bus.first_arc = bus.first_arc, index
        bus.degree += arc.kind <= SWITCH
        if start.block != end.block:
            arc.next_gate, block.first_gate = block.first_gate, index
            block.gates += 1


@step
def _mark_meshes(area: Area) -> None:
    """The buses that are left when ends are peeled off the normally closed network are those whose paths can share."""
    count, buses = area.counts, area.bus
    for first in range(count.buses):
        index = first
        while buses[index].degree == 1:
            buses[index].degree, at = 0, buses[index].first_arc
            while area.arc[at].kind > SWITCH or buses[area.arc[at].bus].degree == 0:
                at = area.arc[at].next_of_bus
            index = area.arc[at].bus
            buses[index].degree -= 1
    count.meshed = 0
    for index in range(count.buses):
        bus = buses[index]
        bus.meshed = bus.degree > 0
        area.block[bus.block].meshed |= bus.meshed
        count.meshed += bus.meshed
        if bus.meshed:  # its flow along the tree is not its own, so its current is taken at the lowest voltage
            bus.apparent_rating, bus.sure_rating = bus.sure_rating, np.inf


@step
def list_unsupplied(vertex: Records, first_dark: int, area: Area, bounds: Ints) -> int:
    """Write where supply ends and begins again, unsorted, from which buses are fed. Returns how many bounds."""
    count = 0
    for index in range(1, area.counts.nodes):
        v = area.node[index].vertex
        if v < first_dark and _is_fed(area, index) != _is_fed(area, area.node_of[vertex[v].parent]):
            bounds[count], bounds[count + 1] = v, vertex[v].end
            count += 2
    return count


@short_step
def _is_fed(area: Area, index: int) -> bool:
    bus = area.node[index].bus
    return bool(bus == ROOT or (bus > 0 and area.bus[bus].via >= 0))
