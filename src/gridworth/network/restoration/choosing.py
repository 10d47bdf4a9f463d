"""The best radial state of an area.

First it looks for a state that restores all, with few ties. Failing that it looks for the best. If that takes more than
its patience, it improves the best so far through one small window of blocks after another.
"""

from gridworth.flat import mix
from gridworth.jit import short_step, step
from gridworth.network.graph.tree import ROOT
from gridworth.network.restoration.bounds import NO_GATE, compare_with_best, holder_of, room_left, survey
from gridworth.network.restoration.limits import BEST, CLOSED, FEW_BLOCKS, FRONTIER, ITEMS, ORDER, Area, Flows, Search
from gridworth.network.restoration.loading import FITS, connect, disconnect
from gridworth.network.restoration.nodes import SWITCH, TIE
from gridworth.network.restoration.search import ALL, BEST_STATE, EXACT_PATIENCE, WINDOW_PATIENCE, explore, open_window

_WINDOW_BLOCKS = 20
_LARGE = 3 * _WINDOW_BLOCKS


@step
def choose_state(area: Area, flows: Flows, search: Search, patience: int) -> bool:
    """Feed the blocks of the best state. Returns whether it is proven to be the best, or within the tolerance."""
    count, blocks = search.counts, area.counts.blocks
    exact = area.counts.loaded <= FEW_BLOCKS
    patience, descent = EXACT_PATIENCE if exact else patience, 10 * blocks * blocks
    count.closed = count.steps = 0
    open_window(area, search, True)
    goal, end, turn, proven = ALL, patience // 4 + descent, 0, False
    if blocks > _LARGE and patience < 2 * descent:
        goal, turn, proven = BEST_STATE, 2, _grow(area, flows, search)
    while turn < 2 or not (proven or count.steps > patience):
        if turn >= 2:
            _choose_window(area, search, turn)
            end = count.steps + WINDOW_PATIENCE
        exact_end = end if exact or turn >= 2 else count.steps + patience // 16
        proven = explore(area, flows, search, goal, exact_end, end, search.lists[ORDER]) and turn < 2
        if goal == ALL and count.best < 0:
            goal, turn, end = BEST_STATE, 1, count.steps + (patience // 16 if blocks > _LARGE else patience * 3 // 4)
            continue
        for place in range(count.best):
            _close(area, flows, search, search.lists[BEST, place])
        turn = max(turn + 1, 2)
    _complete(area, flows, search)
    return proven


@step
def _grow(area: Area, flows: Flows, search: Search) -> bool:
    """A quick first state of a large area: all parts grow at once while there is room, and then take their leaves.

    Ties are closed only once the normal supply can grow no further. Returns whether every block is fed.
    """
    count, lists, with_ties = search.counts, search.lists, False
    while True:
        before, gate = count.closed, survey(area, search)
        if gate != NO_GATE:
            _close(area, flows, search, gate)
            continue
        compare_with_best(area, search, 0.0)
        for place in range(count.frontier):
            gate = lists[FRONTIER, place]
            holder, block = area.bus[holder_of(area, area.arc[gate ^ 1].bus)], area.block[_block_behind(area, gate)]
            is_tie = area.arc[gate].kind == TIE or area.bus[area.arc[gate ^ 1].bus].part > 0
            may_grow = block.via < 0 and holder.seen == count.stamp and (with_ties or not is_tie)
            fits = may_grow and (block.loads == 0 or room_left(area, search, gate) >= 0)
            if fits and _try(area, flows, search, gate) == FITS:
                holder.seen = 0  # its room is known again after the next survey
        if count.closed == before:
            if with_ties:
                break
            with_ties = True
    feeds_all = True
    for place in range(count.window_items):
        block = area.block[search.item[lists[ITEMS, place]].block]
        if block.via < 0 and block.reached == count.stamp and block.holder >= 0:
            _try(area, flows, search, block.first_gate ^ 1)
        feeds_all &= block.via >= 0 or block.barred != 0
    return feeds_all


@step
def _try(area: Area, flows: Flows, search: Search, gate: int) -> int:
    """Close the gate if its block fits and is not barred. Returns what the check found."""
    found = _close(area, flows, search, gate)
    if found != FITS or area.block[_block_behind(area, gate)].barred:
        search.counts.closed -= 1
        disconnect(area, search.lists[ORDER], gate)
    return found


@step
def _close(area: Area, flows: Flows, search: Search, gate: int) -> int:
    search.lists[CLOSED, search.counts.closed] = gate
    search.counts.closed += 1
    return connect(area, flows, search.lists[ORDER], gate, False)


@short_step
def _block_behind(area: Area, gate: int) -> int:
    return int(area.bus[area.arc[gate].bus].block)


@step
def _choose_window(area: Area, search: Search, turn: int) -> None:
    """Free the blocks around one or two that are picked at random, the first of them unfed if that can be."""
    blocks, queue, size = area.counts.blocks, search.lists[ORDER], 0
    for number in range(blocks):
        area.block[number].free = False
    for seed in range(1 + turn % 2):
        number, done = 1 + mix(turn, seed) % (blocks - 1), size
        for again in range(0 if seed else 4):
            number = number if area.block[number].via < 0 else 1 + mix(turn, 2 + again) % (blocks - 1)
        if not area.block[number].free:
            area.block[number].free, queue[size], size = True, number, size + 1
        while done < size < _WINDOW_BLOCKS * (1 + seed) // (1 + turn % 2):
            at, done = area.block[queue[done]].first_gate, done + 1
            while at >= 0:
                number, at = _block_behind(area, at), area.arc[at].next_gate
                if number > 0 and not area.block[number].free:
                    area.block[number].free, queue[size], size = True, number, size + 1
    _release(area, search)
    open_window(area, search, False)


@step
def _release(area: Area, search: Search) -> None:
    """Unfeed the free blocks and all that they feed, which becomes free too. Their gates go from CLOSED to BEST."""
    count, lists, kept = search.counts, search.lists, 0
    count.best = 0
    for number in range(1, area.counts.blocks):
        area.block[number].in_best = area.block[number].via >= 0
    for place in range(count.closed):
        gate = lists[CLOSED, place]
        block = area.block[_block_behind(area, gate)]
        block.free |= area.block[_block_behind(area, gate ^ 1)].free
        lists[BEST, count.best] = lists[CLOSED, kept] = gate
        count.best, kept = count.best + block.free, kept + 1 - block.free
    count.closed = kept
    for place in range(count.best - 1, -1, -1):
        disconnect(area, lists[ORDER], lists[BEST, place])


@step
def _complete(area: Area, flows: Flows, search: Search) -> None:
    """Feed what else fits, note why the rest does not, and leave no tie closed that feeds no load."""
    count, lists = search.counts, search.lists
    for highest in (TIE, SWITCH):
        place = -1
        while place < count.closed:
            at = area.block[_block_behind(area, lists[CLOSED, place]) if place >= 0 else ROOT].first_gate
            place += 1
            while at >= 0:
                gate, block, at = at, area.block[_block_behind(area, at)], area.arc[at].next_gate
                wanted = area.arc[gate].kind <= highest and (highest == TIE or block.loads == 0)
                if wanted and _block_behind(area, gate) > 0 and block.via < 0:
                    found = _try(area, flows, search, gate)
                    block.blocked_by = block.blocked_by or found
        for number in range(area.counts.blocks):
            area.block[number].free, area.block[number].feeds = False, area.block[number].loads > 0
        for place in range(count.closed - 1, -1, -1):
            gate = lists[CLOSED, place]
            block = area.block[_block_behind(area, gate)]
            area.block[_block_behind(area, gate ^ 1)].feeds |= block.feeds
            block.free = area.arc[gate].kind == TIE and not block.feeds
        _release(area, search)
