"""States: the network while one cause is being repaired, with its last dead area out and the needed ties closed."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, mix, mix_hours, record, with_room
from gridworth.jit import kernel, short_step, step
from gridworth.network.faults.chance import next_outcome, start_over
from gridworth.network.faults.events import TEMPORARY, Events
from gridworth.network.faults.response import Engine, respond
from gridworth.network.faults.trip import IN_THE_END
from gridworth.network.faults.usage import keep_closed
from gridworth.network.faults.workspace import ALL_LOADS, Links, Pieces, Workspace

# Each `first_` field starts a range that ends at the next state's. `moved` is the power that its links carry, `share`
# that of the time in which it holds, and `loads` those below its pieces. `mesh` is as for an event, or STANDBY.
STATE = record(whole="first_piece first_link first_bound mesh", real="moved share loads")
# With `probability` the event leads to the state with this `signature`, if shortest < its repair time <= longest. The
# state's pieces, links and bounds end at these `numbers`, where those of the entry before do unless it has another.
ENTRY = record(whole="event signature pieces_end links_end bounds_end", real="probability shortest longest moved")
NUMBERS_OF_PIECE = 5
STANDBY = -1
NORMAL = -1  # in place of a state
_LEAST_CUTOFF = 1e-12


class States(NamedTuple):
    state: Records  # of STATE, and one more that ends all ranges
    piece: Records
    link: Ints  # the links that a state relies on; its ties among them are closed
    bounds: Ints  # of what has no supply
    first_user: Ints  # the states that rely on link k are user[first_user[k]:first_user[k + 1]]
    user: Ints
    first_top: Ints  # the pieces with tops from vertex v on start at top_piece[first_top[v]]
    top_piece: Ints
    top_state: Ints


@step
def cutoff_for(detail: np.record, rate: float) -> float:
    """The least probability of an outcome that is listed, for what happens so often."""
    return float(max(_LEAST_CUTOFF, detail.least_rate / rate if detail.least_rate else 0.0))


@step
def seed_of(events: Events, event: int) -> int:
    """For the event's draws: the same at every order, though the events are then numbered differently."""
    return int(4 * events.seed[events.event[event].first_seed].vertex + events.event[event].mode)


@kernel
def find_entries(
    engine: Engine, chosen: Ints, on_loop: Ints, detail: np.record, effort: int, unresolved: Floats
) -> tuple[Records, Floats]:
    """The states that the chosen events lead to, and their numbers. Stops at `effort`."""
    work, spent = engine.work, engine.work.pieces.counts
    entries, numbers = np.empty(64, ENTRY), np.empty(64)
    count = used = spent.effort = 0
    work.focus.vertex = ALL_LOADS
    for position in range(len(chosen)):
        index = chosen[position]
        event, first, first_number, outcomes = engine.events.event[index], count, used, 0
        if event.mode == TEMPORARY or spent.effort > effort:
            continue
        cutoff, began = cutoff_for(detail, event.rate), spent.effort
        while outcomes == 0 or next_outcome(work.chance, 0):
            if outcomes == 0:
                start_over(work.chance, seed_of(engine.events, index))
                work.chance.outcome.cutoff, count, used, began = cutoff, first, first_number, spent.effort
            first_of_outcome, repair, shortest = count, event.shortest, -np.inf
            while shortest < event.longest:
                respond(engine, index, repair)
                if _matters(work.pieces, work.links, on_loop):
                    room = NUMBERS_OF_PIECE * spent.pieces + work.links.counts.used + 2 * work.profile.counts.steps
                    entries, numbers = with_room(entries, count + 1), with_room(numbers, used + room)
                    new, count = entries[count], count + 1
                    new.event, new.shortest, new.longest = index, shortest, work.held.until
                    used = _store(work, new, numbers, used)
                shortest = np.inf if work.held.since == IN_THE_END else work.held.until
                repair = shortest * (1 + 1e-15) + 1e-300
            count, used = _weigh(entries, first, first_of_outcome, count, work.chance.outcome.probability)
            outcomes += 1
            if outcomes > 1 and spent.effort > began + detail.event_effort:
                cutoff, outcomes = max(100 * cutoff, 1e-4), 0
            elif outcomes > detail.outcomes_in_state:
                cutoff, outcomes = 10 * cutoff, 0
        unresolved[index] = work.chance.outcome.unresolved
    return entries[:count], numbers[:used]


@short_step
def _matters(pieces: Pieces, links: Links, on_loop: Ints) -> bool:
    """A state that relies on no link and breaks no loop only takes loads away, and no failure gets worse by it."""
    matters = links.counts.used > 0
    for index in range(pieces.counts.pieces):
        matters |= on_loop[pieces.piece[index].top] != 0
    return bool(matters)


@step
def _store(work: Workspace, entry: np.record, numbers: Floats, used: int) -> int:
    """Write the state that was held, and sign it with a hash of its pieces and links in any order. Returns the end."""
    signature = 0
    for index in range(work.pieces.counts.pieces):
        piece = work.pieces.piece[index]
        numbers[used], numbers[used + 1], numbers[used + 2] = piece.top, piece.end, piece.bounded_by
        numbers[used + 3], numbers[used + 4], used = piece.role, piece.threshold, used + NUMBERS_OF_PIECE
        signature ^= mix_hours(mix(piece.role, piece.top), piece.threshold)
    entry.pieces_end = used
    for index in range(work.links.counts.used):
        numbers[used], used, signature = work.links.used[index], used + 1, signature ^ mix(3, work.links.used[index])
    entry.links_end = used
    for index in range(work.profile.counts.steps):
        if work.profile.step[index].hours == np.inf:
            numbers[used], numbers[used + 1] = work.profile.step[index].start, work.profile.step[index + 1].start
            used += 2
    entry.bounds_end, entry.signature, entry.moved = used, signature, work.links.counts.moved
    return used


@step
def _weigh(entries: Records, first_of_event: int, first: int, end: int, probability: float) -> tuple[int, int]:
    """Give the entries from `first` on their probability, and merge the last with the event's equal ones.

    Returns how many entries and numbers are left.
    """
    for index in range(first, end):
        entries[index].probability = probability
    twin = first_of_event
    while end > first and twin < first:
        old, new = entries[twin], entries[end - 1]
        twin += 1
        if old.signature == new.signature and old.shortest == new.shortest and old.longest == new.longest:
            old.probability += probability
            end, twin = end - 1, first_of_event
    return end, entries[end - 1].bounds_end if end else 0


@short_step
def enter_state(states: States, state: int, pieces: Pieces, links: Links) -> None:
    """Put the network from normal into the state."""
    here, following = states.state[state], states.state[state + 1]
    pieces.counts.held = following.first_piece - here.first_piece
    for index in range(pieces.counts.held):
        pieces.piece[index] = states.piece[here.first_piece + index]
    for index in range(here.first_link, following.first_link):
        keep_closed(links, states.link[index])
