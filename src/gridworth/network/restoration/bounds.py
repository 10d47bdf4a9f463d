"""What a partly decided state of an area can still come to, and which gate to decide next.

A *leaf* is a block with one gate. Once the other blocks are decided, the leaves are a knapsack within nested limits,
whose fractional answer is nearly the true one. So the others are decided first.
"""

import math

import numpy as np

from gridworth.jit import short_step, step
from gridworth.network.graph.tree import ROOT
from gridworth.network.restoration.area import spare_apparent, spare_power
from gridworth.network.restoration.limits import FRONTIER, ITEMS, ORDER, PATH, QUEUE, WINDOW, Area, Search
from gridworth.network.restoration.nodes import SWITCH
from gridworth.network.restoration.voltage import pass_down

NO_GATE = -1


@short_step
def _is_leaf(block: np.record) -> bool:
    return bool(block.gates == 1 and not block.meshed)


@short_step
def holder_of(area: Area, feeder: int) -> int:
    """The bus whose room all that this one feeds must share."""
    return int(area.bus[feeder].entry) if area.bus[feeder].block else feeder


@step
def survey(area: Area, search: Search) -> int:
    """List the gates that could close next, mark the blocks within reach, and pool the room for them.

    Returns a gate that can only help and need not be decided, or NO_GATE.
    """
    count, lists, buses, arcs = search.counts, search.lists, area.bus, area.arc
    count.stamp += 1
    count.steps += 4 * count.window
    count.frontier = count.path = queued = 0
    root = buses[ROOT]
    root.seen, root.room, root.wanted, root.open = count.stamp, np.inf, 0.0, 0.0
    root.voltage, root.slope = np.inf, 0.0
    for place in range(count.window):
        number = lists[WINDOW, place]
        block = area.block[number]
        at = block.first_gate if block.via < 0 and not block.barred else -1
        while at >= 0:
            gate, feeder, at = at ^ 1, arcs[at].bus, arcs[at].next_gate
            if arcs[gate].barred or (feeder != ROOT and buses[feeder].via < 0):
                continue
            if buses[feeder].seen != count.stamp:
                _find_room(area, search, feeder)
            if block.active > buses[feeder].room:
                continue
            if block.loads == 0 and block.gates <= 2 and (arcs[gate].kind <= SWITCH or not block.meshed):
                return int(gate)
            holder = holder_of(area, feeder)
            if _is_leaf(block):
                buses[feeder].wanted += block.active
                block.holder = holder
            else:
                buses[feeder].wanted = buses[holder].open = np.inf
                lists[FRONTIER, count.frontier], block.holder = gate, -1
                count.frontier += 1
                if block.reached != count.stamp:
                    lists[QUEUE, queued], queued = number, queued + 1
            block.reached = count.stamp
    while queued > 0:
        queued -= 1
        at = area.block[lists[QUEUE, queued]].first_gate
        while at >= 0:
            number, at = buses[arcs[at].bus].block, arcs[at].next_gate
            block = area.block[number]
            if block.free and block.via < 0 and not block.barred and block.reached != count.stamp:
                block.reached, block.holder, lists[QUEUE, queued] = count.stamp, -1, number
                queued += 1
    for place in range(count.path - 1, -1, -1):
        bus = buses[lists[PATH, place]]
        buses[bus.parent].wanted += min(bus.wanted, bus.room)
        buses[bus.parent].open += min(bus.open, bus.room)
    count.steps += 3 * count.path
    return NO_GATE


@short_step
def _find_room(area: Area, search: Search, index: int) -> None:
    """The most power that can be added at each bus on the way to this one. A mesh is taken to carry any."""
    count, depth = search.counts, 0
    while area.bus[index].seen != count.stamp:
        search.lists[ORDER, depth], index, depth = index, area.bus[index].parent, depth + 1
    while depth > 0:
        depth -= 1
        bus, search.lists[PATH, count.path] = area.bus[search.lists[ORDER, depth]], search.lists[ORDER, depth]
        count.path += 1
        bus.seen, bus.room, bus.wanted, bus.open = count.stamp, area.bus[bus.parent].room, 0.0, 0.0
        if not bus.meshed:
            spare = spare_power(bus, bus.active_flow, bus.reactive_flow, area.counts.least_ratio)
            bus.room = max(min(bus.room, spare + 1.0), 0.0)
        if area.counts.lowest > 0:
            bus.room = max(min(bus.room, _room_by_voltage(area, bus) + 1.0), 0.0)


@step
def _room_by_voltage(area: Area, bus: np.record) -> float:
    """The most power that the voltage, and the current at that voltage, allow. Leaves the bus's voltage and slope."""
    above, ratio, forward = area.bus[bus.parent], area.counts.least_ratio, area.arc[bus.via].downward == bus.faces_down
    per_power, room = 2 * (bus.resistance + ratio * bus.reactance), np.inf
    bus.voltage, bus.slope = pass_down(bus, forward, above.voltage, above.slope, per_power)
    if bus.slope > 0 and bus.need > 0:
        needed = pass_down(bus, forward, bus.need, 0.0, 0.0)[0]
        room = (bus.voltage - needed) / bus.slope
    if bus.sure_rating < np.inf:
        rating = bus.apparent_rating * math.sqrt(max(bus.voltage if bus.parent == ROOT else above.voltage, 0.0))
        near = spare_apparent(rating, bus.active_flow + bus.active_loss, bus.reactive_flow + bus.reactive_loss, ratio)
        room = min(room, max(near, spare_apparent(bus.sure_rating, bus.active_flow, bus.reactive_flow, ratio)))
    return float(room)


@step
def compare_with_best(area: Area, search: Search, tolerance: float) -> int:
    """After `survey`: 1 if the state may yet beat the best by more than `tolerance`, 0 if at most equal it, else -1."""
    count, place = search.counts, 0
    while place < count.window_items:
        count.filling += 1
        rank, best, most = search.item[search.lists[ITEMS, place]].rank, 0.0, 0.0
        pool, open_pool = area.bus[ROOT].wanted, area.bus[ROOT].open
        while place < count.window_items and search.item[search.lists[ITEMS, place]].rank == rank:
            item, place = search.item[search.lists[ITEMS, place]], place + 1
            block = area.block[item.block]
            best += item.worth if block.in_best else 0.0
            if block.via >= 0:
                most += item.worth
            elif block.reached == count.stamp:
                taken, is_open = min(item.active, pool), block.holder < 0 or area.bus[block.holder].open == np.inf
                taken = min(taken, open_pool) if is_open else taken
                if block.holder >= 0:
                    bus = area.bus[block.holder]
                    bus.left = bus.left if bus.filling == count.filling else bus.room
                    taken = min(taken, bus.left)
                    bus.filling, bus.left = count.filling, bus.left - taken
                pool, open_pool = pool - taken, open_pool - taken * is_open
                block.taken = count.filling if taken == item.active else 0
                most += item.worth * (taken / item.active)
        most = math.floor(most + 1e-3)
        if most != best:
            count.steps += 2 * place
            return 1 if most > best * (1 + tolerance) else -1
    count.steps += 2 * place
    return 0


@step
def room_left(area: Area, search: Search, gate: int) -> float:
    """After `compare_with_best`: what is left for the gate's part, if it takes the block and the leaves worth
    taking.
    """
    feeder, block = area.arc[gate ^ 1].bus, area.block[area.bus[area.arc[gate].bus].block]
    holder, at, filling = area.bus[holder_of(area, feeder)], block.first_gate, search.counts.filling
    left = min(area.bus[feeder].room, holder.left if holder.filling == filling else np.inf, 1e17) - block.active
    while at >= 0:
        other, at = area.block[area.bus[area.arc[at].bus].block], area.arc[at].next_gate
        left -= other.active if _is_leaf(other) and other.taken == filling and other.via < 0 else 0.0
    return float(left)


@step
def choose_gate(area: Area, search: Search, thrifty: bool) -> tuple[int, bool]:
    """The gate to decide next, or NO_GATE, and whether to try it closed first.

    Parts grow where most room is left. A `thrifty` search instead closes a tie only where no part can grow.
    """
    count, chosen, highest, closes = search.counts, NO_GATE, -np.inf, True
    for place in range(count.frontier):
        gate = search.lists[FRONTIER, place]
        left = room_left(area, search, gate)
        fits = left >= 0 or area.block[area.bus[area.arc[gate].bus].block].loads == 0
        score = left + 2e17 * (fits and area.arc[gate].kind <= SWITCH) if thrifty else left
        if score > highest:
            chosen, highest, closes = gate, score, fits
    for place in range(count.window_items if chosen == NO_GATE else 0):
        block = area.block[search.item[search.lists[ITEMS, place]].block]
        if block.via < 0 and block.reached == count.stamp:
            return block.first_gate ^ 1, True
    return chosen, closes
