"""The best radial state of an area, by branch and bound over its gates.

First it looks for a state that restores all, with few ties. Failing that it looks for the best. If that takes more than
its patience, it improves the best so far through one small window of blocks after another.
"""

from gridworth.arrays import Ints
from gridworth.flat import mix
from gridworth.jit import short_step, step
from gridworth.network.graph.tree import ROOT
from gridworth.network.restoration.bounds import NO_GATE, choose_gate, compare_with_best, survey
from gridworth.network.restoration.limits import BEST, CLOSED, FEW_BLOCKS, ITEMS, ORDER, WINDOW, Area, Flows, Search
from gridworth.network.restoration.loading import FITS, connect, disconnect, meshes_hold
from gridworth.network.restoration.nodes import SWITCH, TIE

# What a search is after: any state that restores all within reach, the best state, or each set of blocks that fits.
ALL, BEST_STATE, EACH_SET = range(3)
TOLERANCE = 0.01
LEAST_PATIENCE, EXACT_PATIENCE = 10**5, 2 * 10**8  # in steps of a few nanoseconds
_WINDOW_BLOCKS, _WINDOW_PATIENCE = 20, 30_000


@step
def choose_state(area: Area, flows: Flows, search: Search, patience: int) -> bool:
    """Feed the blocks of the best state. Returns whether it is proven to be the best, or within the tolerance."""
    count, blocks = search.counts, area.counts.blocks
    exact = area.counts.loaded <= FEW_BLOCKS
    patience = EXACT_PATIENCE if exact else patience
    count.closed = count.steps = 0
    open_window(area, search, True)
    goal, end, turn = ALL, patience // 4 + 40 * blocks * blocks, 0
    while True:
        exact_end = end if exact or turn > 1 else count.steps + patience // 16
        finished = explore(area, flows, search, goal, exact_end, end, search.lists[ORDER])
        turn += 1
        if goal == ALL and count.best < 0:
            goal, end = BEST_STATE, count.steps + patience // (2 if blocks < 3 * _WINDOW_BLOCKS else 16)
            continue
        for place in range(count.best):
            _close(area, flows, search, search.lists[BEST, place])
        proven = turn <= 2 and finished
        if proven or count.steps > patience:
            _complete(area, flows, search)
            return proven
        _choose_window(area, search, turn)
        end = count.steps + _WINDOW_PATIENCE


@step
def open_window(area: Area, search: Search, whole: bool) -> None:
    """List the free blocks, or with `whole` all of them, and their items."""
    count = search.counts
    count.window = count.window_items = 0
    for number in range(1, area.counts.blocks):
        area.block[number].free |= whole
        if area.block[number].free:
            search.lists[WINDOW, count.window] = number
            count.window += 1
    for index in range(count.items):
        if area.block[search.item[index].block].free:
            search.lists[ITEMS, count.window_items] = index
            count.window_items += 1
    count.steps += 4 * area.counts.blocks


@step
def explore(area: Area, flows: Flows, search: Search, goal: int, exact_end: int, end: int, marks: Ints) -> bool:
    """Search the window's states, and leave its blocks unfed. Returns whether it was done before the step `end`.

    The gates of the best state are left in BEST, whose length is -1 if ALL cannot be restored. EACH_SET marks the
    masks.
    """
    count, choices, order = search.counts, search.choice, search.lists[ORDER]
    depth, settled, stopped = 0, False, False
    if goal == ALL:
        count.best = -1
        _reach_all(area, search)
    elif count.best < 0:
        _record(area, search, 0)
    while True:
        gate, closes, last = NO_GATE, True, True
        if not stopped:
            gate = survey(area, search)
            if gate == NO_GATE:
                promise = (
                    1 if goal == EACH_SET else compare_with_best(area, search, TOLERANCE * (count.steps > exact_end))
                )
                if promise >= (goal != ALL):
                    gate, closes = choose_gate(area, search, goal == ALL)
                    last = False
                    if gate == NO_GATE and (not area.counts.meshed or meshes_hold(area, flows, False) == FITS):
                        settled, stopped = True, goal == ALL
                        if goal == EACH_SET:
                            marks[_mask(area, search)] = True
                        else:
                            _record(area, search, depth)
            # A first state is worth waiting for, though in a mesh none may be found.
            overdue = count.steps > end and (
                settled or goal == ALL or count.steps > end + _WINDOW_PATIENCE + 40 * count.window**2
            )
            stopped |= overdue
        if gate != NO_GATE:
            choice, depth = choices[depth], depth + 1
            choice.gate, choice.closed, choice.last = gate, closes, last
        while True:  # carry out the newest choice, or else go back to one that has another way
            if gate == NO_GATE:
                if depth == 0:
                    return not stopped or (goal == ALL and settled)
                choice = choices[depth - 1]
                area.arc[choice.gate].barred = False
                if choice.closed:
                    disconnect(area, order, choice.gate)
                if choice.last or stopped:
                    depth -= 1
                    continue
                choice.closed, choice.last = not choice.closed, True
            choice, gate = choices[depth - 1], NO_GATE
            area.arc[choice.gate].barred = not choice.closed
            count.steps += 8 + area.counts.buses * (area.counts.lowest > 0)
            if not choice.closed or connect(area, flows, order, choice.gate, count.frontier > 0) == FITS:
                break


@short_step
def _reach_all(area: Area, search: Search) -> None:
    """Take as the best every block that switching can reach."""
    queue, queued = search.lists[ORDER], 1
    queue[0] = 0
    while queued > 0:
        queued -= 1
        at = area.block[queue[queued]].first_gate
        while at >= 0:
            number, at = area.bus[area.arc[at].bus].block, area.arc[at].next_gate
            block = area.block[number]
            if block.free and not block.barred and not block.in_best:
                block.in_best, queue[queued], queued = True, number, queued + 1


@step
def _record(area: Area, search: Search, depth: int) -> None:
    count = search.counts
    count.best = 0
    for place in range(count.window):
        block = area.block[search.lists[WINDOW, place]]
        block.in_best = block.via >= 0
    for place in range(depth):
        search.lists[BEST, count.best] = search.choice[place].gate
        count.best += search.choice[place].closed


@short_step
def _mask(area: Area, search: Search) -> int:
    mask = 0
    for number in range(1, area.counts.blocks):
        mask |= area.block[number].mask if area.block[number].via >= 0 else 0
    return mask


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
                    found = _close(area, flows, search, gate)
                    if found != FITS or block.barred:
                        block.blocked_by, count.closed = block.blocked_by or found, count.closed - 1
                        disconnect(area, lists[ORDER], gate)
        for number in range(area.counts.blocks):
            area.block[number].free, area.block[number].feeds = False, area.block[number].loads > 0
        for place in range(count.closed - 1, -1, -1):
            gate = lists[CLOSED, place]
            block = area.block[_block_behind(area, gate)]
            area.block[_block_behind(area, gate ^ 1)].feeds |= block.feeds
            block.free = area.arc[gate].kind == TIE and not block.feeds
        _release(area, search)
