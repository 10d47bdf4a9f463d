"""The plan of one step as a row of numbers, and the memory of plans: faults that leave the same area share one.

After its header a plan has the bounds of what has no supply, the links that it uses, and the vertices that it opens.
"""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Islands, Links
from gridworth.network.graph.tree import ROOT, Tree
from gridworth.network.restoration.area import list_unsupplied
from gridworth.network.restoration.islands import is_supplied, tidy_bounds
from gridworth.network.restoration.limits import ORDER, Area, Memory, Search
from gridworth.network.restoration.nodes import HELD, SWITCH, WIRE

# Where each list ends; whether the area was the whole dark part and had few blocks; whether a block was barred; whether
# the search gave up.
BOUNDS_END, LINKS_END, END, SMALL, RESTRICTED, UNPROVEN, HEADER = range(7)


@step
def plan_of_islands(islands: Islands, links: Links, plan: Ints) -> None:
    """The supply that was found with no regard to limits."""
    end = HEADER
    for index in range(islands.counts.bounds):
        plan[end], end = islands.bounds[index], end + 1
    plan[BOUNDS_END] = end
    for index in range(1, islands.counts.islands):
        island = islands.island[index]
        if is_supplied(islands, island.root) and (island.loads > 0 or links.link[island.via].closed):
            plan[end], end = island.via, end + 1
    plan[LINKS_END] = plan[END] = end
    plan[SMALL] = plan[RESTRICTED] = plan[UNPROVEN] = False


@step
def plan_of_area(tree: Tree, limit: Records, area: Area, plan: Ints) -> None:
    """The blocks as they are fed. Those that are shed are cut off on all sides, so that they stay off."""
    bounds = plan[HEADER:]
    end = plan[BOUNDS_END] = HEADER + tidy_bounds(bounds, list_unsupplied(tree.vertex, tree.first_dark, area, bounds))
    for listing_links in (True, False):
        for index in range(0, area.counts.arcs, 2):
            arc, a, b = area.arc[index], area.arc[index ^ 1].bus, area.arc[index].bus
            if min(a, b) < 0:
                continue
            first, second = area.bus[a], area.bus[b]
            fed = int(a == ROOT or first.via >= 0) + int(b == ROOT or second.via >= 0)
            in_use = first.via == index ^ 1 or second.via == index
            in_use |= fed == 2 and arc.kind <= SWITCH and first.part == second.part
            if listing_links:
                plan[end], end = arc.link, end + (arc.link >= 0 and (in_use or (fed == 2 and arc.kind == WIRE)))
            elif first.block != second.block and not in_use:
                borders_shed = _is_shed(area, first) != _is_shed(area, second)
                v = area.node[arc.to].vertex
                plan[end] = (
                    tree.link[arc.link].near if arc.link >= 0 else tree.vertex[v].parent if limit[v].is_node else v
                )
                end += borders_shed or (fed > 0 and arc.kind <= HELD)
        plan[LINKS_END if listing_links else END] = end


@short_step
def _is_shed(area: Area, bus: np.record) -> bool:
    return bool(bus.via < 0 and area.block[bus.block].loads > 0)


@step
def note_obstacles(vertex: Records, dark: Ints, area: Area, search: Search, states: Records) -> None:
    """Tell each dark load what keeps it off: the limit that its block, or the nearest on the way to it, would
    exceed.
    """
    queue, queued, done = search.lists[ORDER], 0, 0
    for number in range(1, area.counts.blocks):
        queue[queued] = number
        queued += area.block[number].via < 0 and area.block[number].blocked_by != 0
    while done < queued:
        block, done = area.block[queue[done]], done + 1
        at = block.first_gate
        while at >= 0:
            number, at = area.bus[area.arc[at].bus].block, area.arc[at].next_gate
            if number > 0 and area.block[number].via < 0 and area.block[number].blocked_by == 0:
                area.block[number].blocked_by, queue[queued], queued = block.blocked_by, number, queued + 1
    for bound in range(0, len(dark), 2):
        for index in range(vertex[dark[bound]].first_load, vertex[dark[bound + 1]].first_load):
            if states[index].kept and states[index].block > 0:
                states[index].blocked_by = states[index].blocked_by or area.block[states[index].block].blocked_by


@step
def recall(memory: Memory, key: int, plan: Ints) -> bool:
    slot = memory.slot[key % len(memory.slot)]
    if slot.key != key or slot.start < memory.counts.written - len(memory.numbers):
        return False
    start = slot.start % len(memory.numbers)
    for index in range(memory.numbers[start + END]):
        plan[index] = memory.numbers[start + index]
    return True


@step
def remember(memory: Memory, key: int, plan: Ints) -> None:
    """The numbers are a ring, in which the newest plans overwrite the oldest."""
    size, slot = len(memory.numbers), memory.slot[key % len(memory.slot)]
    if plan[END] > size:
        return
    if memory.counts.written % size + plan[END] > size:
        memory.counts.written += size - memory.counts.written % size
    slot.key, slot.start = key, memory.counts.written
    for index in range(plan[END]):
        memory.numbers[slot.start % size + index] = plan[index]
    memory.counts.written += plan[END]
