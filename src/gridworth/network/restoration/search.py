"""Branch and bound over the gates of a window: the blocks of an area that are free, while the others stay."""

from gridworth.arrays import Ints
from gridworth.jit import short_step, step
from gridworth.network.restoration.bounds import NO_GATE, choose_gate, compare_with_best, survey
from gridworth.network.restoration.limits import BEST, ITEMS, ORDER, WINDOW, Area, Flows, Search
from gridworth.network.restoration.loading import FITS, connect, disconnect, meshes_hold

# What a search is after: any state that restores all within reach, the best state, or each set of blocks that fits.
ALL, BEST_STATE, EACH_SET = range(3)
TOLERANCE = 0.01
EXACT_PATIENCE = 2 * 10**8  # in steps of a few nanoseconds
WINDOW_PATIENCE = 30_000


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
                            marks[_mask(area)] = True
                        else:
                            _record(area, search, depth)
            # A first state is worth waiting for, though in a mesh none may be found.
            overdue = count.steps > end and (
                settled or goal == ALL or count.steps > end + WINDOW_PATIENCE + 40 * count.window**2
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
def _mask(area: Area) -> int:
    mask = 0
    for number in range(1, area.counts.blocks):
        mask |= area.block[number].mask if area.block[number].via >= 0 else 0
    return mask
