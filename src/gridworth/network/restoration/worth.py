"""What each block of an area is worth, as items in the order in which restoration counts them."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.restoration.limits import FEW_BLOCKS, MEASURES, Area, Search
from gridworth.network.restoration.nodes import node_of

BY_NAME = 2**30  # the rank of the criteria that only settle ties: one for each block, by its loads' first id


@short_step
def is_barred(state: np.record, hours: float) -> bool:
    """Whether the load may not come back in the step at `hours`."""
    return bool(not state.kept or state.earliest > hours)


@step
def list_items(
    vertex: Records, loads: Records, dark: Ints, hours: float, states: Records, area: Area, search: Search
) -> bool:
    """Put each dark load in its block. Returns whether a block that switching can reach is barred."""
    items, count, restricted = search.item, 0, False
    before = owner = area.counts.loaded = 0
    for bound in range(0, len(dark), 2):
        for index in range(vertex[dark[bound]].first_load, vertex[dark[bound + 1]].first_load):
            load, v = loads[index], loads[index].vertex
            while node_of(area, v) < 0 and v > before:  # what is higher up is on the way of the load before
                v = vertex[v].parent
            owner, before = owner if node_of(area, v) < 0 else node_of(area, v), load.vertex
            number = states[index].block = area.node[owner].block
            if number <= 0:
                continue
            block = area.block[number]
            area.counts.loaded += block.loads == 0
            block.loads, block.name, block.mask = (
                block.loads + 1,
                min(block.name, load.name),
                block.mask | states[index].bit,
            )
            if is_barred(states[index], hours):
                block.barred = restricted = True
            if block.last_lot < 0 or items[block.last_lot].rank != MEASURES * load.rank:
                block.last_lot, count = count, count + MEASURES
                for measure in range(MEASURES):
                    item = items[block.last_lot + measure]
                    item.block, item.rank, item.worth, item.active = number, MEASURES * load.rank + measure, 0.0, 0.0
            for measure in range(MEASURES):
                items[block.last_lot + measure].worth += load.worth[measure]
                items[block.last_lot + measure].active += load.active

    # Among many blocks the choice is not exact, so only what each load counts for first can matter.
    exact, kept, counted = area.counts.loaded <= FEW_BLOCKS, 0, False
    for index in range(count):
        counted &= index % MEASURES > 0
        if items[index].worth > 0 and (exact or not counted):
            items[kept], kept, counted = items[index], kept + 1, True
    for number in range(1, area.counts.blocks if exact else 0):
        if area.block[number].loads:
            item, kept = items[kept], kept + 1
            item.block, item.rank, item.worth, item.active = number, BY_NAME + area.block[number].name, 1.0, 1.0
    search.counts.items = kept
    _sort(items, kept)
    return restricted


@short_step
def _sort(items: Records, count: int) -> None:
    """By rank, and then by the most worth for the power.

    This is Shell's sort, with the place after the last as spare.
    """
    gap = 1
    for index in range(count):
        items[index].density = items[index].worth / items[index].active
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            items[count], place, rank, density = items[index], index, items[index].rank, items[index].density
            while place >= gap:
                other = items[place - gap]
                if other.rank < rank or (other.rank == rank and other.density >= density):
                    break
                items[place] = items[place - gap]
                place -= gap
            items[place] = items[count]
        gap //= 3
