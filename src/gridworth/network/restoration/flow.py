"""Whether the paths of a closed mesh can share its load: the largest flow through its buses.

Each bus is two nodes, one to enter and one to leave by, with its rating between them. Node 0 is the supply.
"""

import math

import numpy as np

from gridworth.jit import short_step, step
from gridworth.network.graph.tree import ROOT
from gridworth.network.restoration.limits import Area, Flows
from gridworth.network.restoration.nodes import SWITCH

_ROUNDING = 1e-7  # of the load


@step
def meshes_carry(area: Area, flows: Flows, hopeful: bool, every_bus: bool) -> bool:
    """With `hopeful`, the buses that may yet be fed conduct too.

    With `every_bus`, radial paths are part of the flow.
    """
    buses, nodes = area.bus, flows.node
    flows.counts.nodes, flows.counts.arcs, nodes[0].first_arc, nodes[0].need = 1, 0, -1, 0.0
    for index in range(area.counts.buses):
        bus, block = buses[index], area.block[buses[index].block]
        conducts = index == ROOT or bus.via >= 0 or (hopeful and block.free and not block.barred)
        bus.place = flows.counts.nodes if conducts and (bus.meshed or every_bus) else -1
        if bus.place >= 0:
            flows.counts.nodes += 2
            nodes[bus.place].first_arc = nodes[bus.place + 1].first_arc = -1
            nodes[bus.place].need, nodes[bus.place + 1].need = 0.0, bus.active_flow if bus.via >= 0 else 0.0
    total = 0.0
    for index in range(area.counts.buses):
        bus = buses[index]
        if bus.place < 0:
            continue
        _add_arc(flows, bus.place, bus.place + 1, _rating(bus))
        in_flow = bus.via >= 0 and buses[bus.parent].place >= 0 and (every_bus or area.arc[bus.via].kind <= SWITCH)
        if in_flow:
            nodes[buses[bus.parent].place + 1].need -= bus.active_flow if bus.parent != ROOT else 0.0
        if index == ROOT or (bus.via >= 0 and not in_flow):
            _add_arc(flows, 0, bus.place, np.inf)
        total, at = max(total, bus.active_flow if bus.via >= 0 else 0.0), bus.first_arc
        while at >= 0:
            other = buses[area.arc[at].bus]
            shares = area.arc[at].kind <= SWITCH and (bus.part == other.part or _is_open(area, at))
            if other.place >= 0 and (shares or (every_bus and other.via == at)):
                _add_arc(flows, bus.place + 1, other.place, np.inf)
            at = area.arc[at].next_of_bus
    return _serve(flows) <= _ROUNDING * total


@short_step
def _is_open(area: Area, arc: int) -> bool:
    """Whether a bus at either end is yet to be fed."""
    a, b = area.arc[arc].bus, area.arc[arc ^ 1].bus
    return bool((a != ROOT and area.bus[a].via < 0) or (b != ROOT and area.bus[b].via < 0))


@short_step
def _rating(bus: np.record) -> float:
    if bus.mesh_rating >= 0 and bus.meshed:
        return float(bus.mesh_rating)
    active = bus.active_flow + 1.0 if bus.via >= 0 else 1.0
    reactive = bus.reactive_flow if bus.via >= 0 else 0.0
    return float(min(bus.active_rating, bus.apparent_rating * active / math.sqrt(active**2 + reactive**2)))


@step
def _add_arc(flows: Flows, a: int, b: int, spare: float) -> None:
    for _ in range(2):
        arc = flows.arc[flows.counts.arcs]
        arc.to, arc.next, arc.spare = b, flows.node[a].first_arc, spare
        flows.node[a].first_arc = flows.counts.arcs
        flows.counts.arcs += 1
        a, b, spare = b, a, 0.0


@short_step
def _serve(flows: Flows) -> float:
    """Meet as much need as the arcs allow, along one tree of shortest paths after another. Returns what is unmet."""
    nodes, arcs = flows.node, flows.arc
    while True:
        unmet = 0.0
        for index in range(flows.counts.nodes):
            nodes[index].arc, nodes[index].want = -1, nodes[index].need
            unmet += nodes[index].need
        nodes[0].order, count, done = 0, 1, 0
        while done < count:
            at = nodes[nodes[done].order].first_arc
            done += 1
            while at >= 0:
                arc = arcs[at]
                if arc.spare >= 0.5 and arc.to != 0 and nodes[arc.to].arc < 0:
                    nodes[arc.to].arc, nodes[count].order = at, arc.to
                    count += 1
                at = arc.next
        for index in range(count - 1, 0, -1):
            node = nodes[nodes[index].order]
            node.want = min(node.want, arcs[node.arc].spare)
            nodes[arcs[node.arc ^ 1].to].want += node.want
        if nodes[0].want < 0.5:
            return unmet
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


@step
def trip_overloaded(flows: Flows, area: Area) -> None:
    """After a flow through every bus: unfeed all behind the bottlenecks, which could pass power on to what
    lacks some.
    """
    nodes, count, done = flows.node, 0, 0
    for index in range(flows.counts.nodes):
        nodes[index].cut = nodes[index].need >= 0.5
        nodes[count].order = index
        count += nodes[index].cut
    while done < count:
        at = nodes[nodes[done].order].first_arc
        done += 1
        while at >= 0:
            arc = flows.arc[at]
            if not nodes[arc.to].cut and flows.arc[at ^ 1].spare >= 0.5:
                nodes[arc.to].cut, nodes[count].order = True, arc.to
                count += 1
            at = arc.next
    for index in range(1, area.counts.buses):
        bus = area.bus[index]
        if bus.place >= 0 and nodes[bus.place + 1].cut:
            bus.via = -1
