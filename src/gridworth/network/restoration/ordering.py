"""Of the ways to a best last state, the one that loses least, where the area has few blocks.

Each loaded block of the last step is a bit, and each step's states are the sets of bits that fit. Going back from the
last step, each set keeps the best of the later sets that hold it, as the hours for which that chain serves each bit.
"""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records
from gridworth.jit import step
from gridworth.network.restoration.limits import FEW_BLOCKS, Area, Chains, Search
from gridworth.network.restoration.worth import BY_NAME

_NONE = -1


@step
def give_bits(vertex: Records, dark: Ints, area: Area, search: Search, states: Records, chains: Chains) -> None:
    """Begin with the area of the last step, whose loads are back as `states` say."""
    count, best = chains.counts, chains.served[1, 0]
    count.bits = count.steps = 0
    for number in range(1, area.counts.blocks):
        area.block[number].mask = (area.block[number].loads > 0) << count.bits
        area.block[number].name = count.bits
        count.bits += area.block[number].loads > 0
    count.items = search.counts.items
    for index in range(count.items):
        chains.item[index] = search.item[index]
        chains.item[index].block = area.block[search.item[index].block].name
    for bound in range(0, len(dark), 2):
        for index in range(vertex[dark[bound]].first_load, vertex[dark[bound + 1]].first_load):
            state = states[index]
            state.bit = area.block[state.block].mask if state.block > 0 else 0
            if state.bit:
                best[area.block[state.block].name] = state.back < np.inf


@step
def add_step(chains: Chains, hours: float, later: float) -> None:
    """Put the step whose sets are marked in `fits` before those so far."""
    count, sets = chains.counts, 1 << chains.counts.bits
    new, old, following = (
        chains.served[count.steps % 2],
        chains.served[1 - count.steps % 2],
        chains.following[count.steps],
    )
    for bit in range(count.bits if count.steps else 0):
        for mask in range(sets):
            own, other = chains.best[mask], chains.best[mask | 1 << bit]
            if other != _NONE and own != other and (own == _NONE or _compare(chains, old[other], old[own], True) > 0):
                chains.best[mask] = other
    for mask in range(sets):
        following[mask] = chains.best[mask] if count.steps else mask
        stays = chains.fits[mask] and following[mask] != _NONE
        for bit in range(count.bits if stays else 0):
            served = (mask >> bit & 1) * 1.0
            new[mask, bit] = old[following[mask], bit] + served * (later - hours) if count.steps else served
        if stays and not count.steps:
            stays = _compare(chains, new[mask], old[0], False) >= 0
            for bit in range(count.bits):  # so that the ids of the last state go before those of the steps
                new[mask, bit] *= 1 + hours
        chains.best[mask], chains.fits[mask] = mask if stays else _NONE, False
    chains.hours[count.steps] = hours
    count.steps += 1


@step
def first_hours(chains: Chains) -> None:
    """Leave in `earliest` the hours of the step in which the best chain first serves each bit."""
    count, mask = chains.counts, _NONE
    served = chains.served[1 - count.steps % 2]
    for other in range(1 << count.bits):
        if chains.best[other] != _NONE and (mask == _NONE or _compare(chains, served[other], served[mask], True) > 0):
            mask = other
    for bit in range(FEW_BLOCKS):
        chains.earliest[bit] = np.inf
    for index in range(count.steps - 1, -1, -1):
        for bit in range(count.bits):
            if mask >> bit & 1:
                chains.earliest[bit] = min(chains.earliest[bit], chains.hours[index])
        mask = chains.following[index, mask]


@step
def _compare(chains: Chains, first: Floats, second: Floats, by_name: bool) -> int:
    """The sign of how much more the first hours serve than the second, by the first criterion that tells them apart."""
    more = size = 0.0
    for index in range(chains.counts.items):
        item = chains.item[index]
        if item.rank >= BY_NAME and not by_name:
            break
        difference = item.worth * (first[item.block] - second[item.block])
        more, size = more + difference, size + abs(difference)
        if index + 1 == chains.counts.items or chains.item[index + 1].rank != item.rank:
            if abs(more) > 1e-13 * size and abs(more) > 1e-9:
                return 1 if more > 0 else -1
            more = size = 0.0
    return 0
