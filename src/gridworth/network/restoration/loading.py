"""Feeding a block through a gate, and whether the ratings and the voltage allow it: on a tree, sums along paths."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.graph.tree import ROOT
from gridworth.network.restoration.flow import meshes_carry
from gridworth.network.restoration.limits import Area, Flows
from gridworth.network.restoration.nodes import SWITCH
from gridworth.network.restoration.voltage import pass_up

# What a check finds, unless it is the vertex of a rating that is exceeded.
FITS, LOW_VOLTAGE = 0, -1


@short_step
def _is_over(bus: np.record) -> bool:
    active, reactive = bus.active_flow, bus.reactive_flow
    return bool(active > bus.active_rating or active * active + reactive * reactive > bus.apparent_rating**2)


@step
def connect(area: Area, flows: Flows, order: Ints, gate: int, hopeful: bool) -> int:
    """Feed the block behind the gate, whether or not it fits. Returns what the check finds; see `meshes_hold`."""
    buses, arcs = area.bus, area.arc
    number, feeder = buses[arcs[gate].bus].block, arcs[gate ^ 1].bus
    block, entry = area.block[number], buses[feeder].entry if buses[feeder].block else arcs[gate].bus
    block.via, order[0], count, done, found = gate, gate, 1, 0, FITS
    buses[arcs[gate].bus].via = gate
    while done < count:
        via, done = order[done], done + 1
        index, bus = arcs[via].bus, buses[arcs[via].bus]
        bus.parent, bus.entry, at = arcs[via ^ 1].bus, entry, bus.first_arc
        bus.part = index if arcs[via].kind > SWITCH else buses[bus.parent].part
        bus.active_flow, bus.reactive_flow = bus.active, bus.reactive
        while at >= 0:
            other = buses[arcs[at].bus]
            if other.block == number and other.via < 0 and arcs[at].kind <= SWITCH:
                other.via, order[count], count = at, at, count + 1
            at = arcs[at].next_of_bus
    index = feeder
    while count > 0 or index > ROOT:  # up through the block, and on to the source
        if count > 0:
            count -= 1
            bus = buses[arcs[order[count]].bus]
            if count > 0:
                buses[bus.parent].active_flow += bus.active_flow
                buses[bus.parent].reactive_flow += bus.reactive_flow
        else:
            bus, index = buses[index], buses[index].parent
            bus.active_flow += block.active
            bus.reactive_flow += block.reactive
        if found == FITS and not bus.meshed and _is_over(bus):
            found = bus.vertex
        if area.counts.lowest > 0 and not refresh_voltage(buses, arcs, area.counts.lowest, bus) and found == FITS:
            found = bus.for_current or LOW_VOLTAGE
    if block.active == 0:
        return FITS
    return meshes_hold(area, flows, hopeful) if found == FITS and area.counts.meshed else int(found)


@step
def disconnect(area: Area, order: Ints, gate: int) -> None:
    """Undo `connect`. What the block fed must have gone before it."""
    buses, arcs = area.bus, area.arc
    number, index = buses[arcs[gate].bus].block, arcs[gate ^ 1].bus
    block = area.block[number]
    block.via, order[0], count = -1, arcs[gate].bus, 1
    while count > 0:
        count -= 1
        bus = buses[order[count]]
        bus.via, at = -1, bus.first_arc
        while at >= 0:
            if buses[arcs[at].bus].via == at:
                order[count], count = arcs[at].bus, count + 1
            at = arcs[at].next_of_bus
    while index > ROOT:
        bus, index = buses[index], buses[index].parent
        bus.active_flow -= block.active
        bus.reactive_flow -= block.reactive
        if area.counts.lowest > 0:
            refresh_voltage(buses, arcs, area.counts.lowest, bus)


@step
def meshes_hold(area: Area, flows: Flows, hopeful: bool) -> int:
    """A bus in a mesh may be over its rating on the tree, if other paths take the rest; `hopeful` counts on
    those to come.
    """
    for index in range(1, area.counts.buses):
        bus = area.bus[index]
        if bus.meshed and bus.via >= 0 and _is_over(bus):
            return FITS if meshes_carry(area, flows, hopeful, False) else int(bus.vertex)
    return FITS


@step
def refresh_voltage(buses: Records, arcs: Records, lowest: float, bus: np.record) -> bool:
    """Work out the voltage that the bus needs, from those that it feeds. Returns whether any supply could give that."""
    bus.active_loss, bus.reactive_loss, at = bus.own_active_loss, bus.own_reactive_loss, bus.first_arc
    bus.need, bus.for_current = bus.own_need, 0
    while at >= 0:
        child = buses[arcs[at].bus]
        if child.via == at:
            bus.active_loss += child.active_loss
            bus.reactive_loss += child.reactive_loss
            if child.need > bus.need:
                bus.need, bus.for_current = child.need, child.for_current
        at = arcs[at].next_of_bus
    _limit_current(bus)
    pass_up(bus, 1.0, arcs[bus.via].downward == bus.faces_down, bus.active_flow, bus.reactive_flow, lowest)
    _limit_current(bus)  # a tap makes the two sides differ
    return bool(bus.need < np.inf)


@short_step
def _limit_current(bus: np.record) -> None:
    """A flow near the rating needs the voltage at which its current, with that of the losses, is the rated one."""
    if bus.active_flow**2 + bus.reactive_flow**2 > bus.sure_rating**2:
        active, reactive = bus.active_flow + bus.active_loss, bus.reactive_flow + bus.reactive_loss
        need = (active * active + reactive * reactive) / bus.apparent_rating**2
        if need > bus.need:
            bus.need, bus.for_current = need, bus.vertex


@step
def healthy_part_holds(area: Area, flows: Flows) -> bool:
    """Whether all that is fed as it stands is within its limits. This also prepares the voltages for `connect`."""
    holds = True
    for index in range(area.counts.buses - 1, 0, -1):
        bus = area.bus[index]
        if bus.via >= 0:
            holds &= bool(bus.meshed) or not _is_over(bus)
            if area.counts.lowest > 0:
                holds &= refresh_voltage(area.bus, area.arc, area.counts.lowest, bus)
    return holds and meshes_hold(area, flows, False) == FITS
