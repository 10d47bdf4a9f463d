"""States: the network while one cause is being repaired, with its last dead area out and the needed ties closed."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, record, records, sort, spans, starts_of, with_room
from gridworth.jit import kernel, layer, short_step, step
from gridworth.network.faults.chance import next_outcome, start_over
from gridworth.network.faults.response import AT_ONCE, IN_THE_END, restore, strike
from gridworth.network.faults.workspace import ALL_LOADS, CURRENT, LINKS, PIECE, Workspace, forget, keep_closed
from gridworth.network.graph.tree import Tree, on_loops
from gridworth.network.outages.effort import TooMuchWorkError
from gridworth.network.outages.events import PLANNED, TEMPORARY, Events
from gridworth.network.outages.model import MEMBER, Groups
from gridworth.network.restoration.capacity import shed_and_open_ties
from gridworth.network.restoration.flow import Limits

# Each `first_` field starts a range that ends at the next state's. `moved` is the power that its links carry.
STATE = record(whole="first_piece first_link first_bound moved")
# With `probability` the event leads to the state, if shortest < its repair time <= longest.
ENTRY = record(whole="event state", real="probability shortest longest")
FIRST_CUTOFF = 1e-12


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


def list_states(
    tree: Tree, events: Events, members: Groups, work: Workspace, limits: Limits | None, most_outcomes: int, effort: int
) -> tuple[States, Groups, np.ndarray]:
    """The states that can matter to a failure, their causes, and each event's unresolved probability."""
    on_loop = on_loops(tree, tree.link).astype(np.int64)
    state, piece, link, bounds, entry, unresolved = _find(tree, events, work, limits, on_loop, most_outcomes, effort)
    if work.now[0].effort > effort:
        raise TooMuchWorkError
    count = len(state) - 1
    position, owner = spans(members.start[entry["event"]], members.start[entry["event"] + 1])
    causes, entry = members.members[position], entry[owner]
    causes = records(
        MEMBER,
        cause=causes["cause"],
        share=causes["share"] * entry["probability"],
        shortest=entry["shortest"],
        longest=entry["longest"],
    )
    groups = Groups(starts_of(entry["state"], count), causes[np.argsort(entry["state"], kind="stable")])
    return _index(tree, state, piece, link, bounds), groups, unresolved


def no_states(tree: Tree) -> tuple[States, Groups]:
    nothing = np.zeros(0, np.int64)
    states = _index(tree, np.zeros(1, STATE), np.zeros(0, PIECE), nothing, nothing)
    return states, Groups(np.zeros(1, np.int64), np.zeros(0, MEMBER))


def _index(tree: Tree, state: Records, piece: Records, link: Ints, bounds: Ints) -> States:
    number = np.arange(len(state) - 1)
    user = np.repeat(number, np.diff(state["first_link"]))[np.argsort(link, kind="stable")]
    top_piece = np.argsort(piece["top"], kind="stable")
    top_state = np.repeat(number, np.diff(state["first_piece"]))[top_piece]
    first_user, first_top = starts_of(link, len(tree.link)), starts_of(piece["top"], len(tree.vertex))
    return States(state, piece, link, bounds, first_user, user, first_top, top_piece, top_state)


@kernel
def _find(
    tree: Tree, events: Events, work: Workspace, limits: Limits | None, on_loop: Ints, most_outcomes: int, effort: int
) -> tuple[Records, Records, Ints, Ints, Records, np.ndarray]:
    now, known = work.now[0], {0: 0}
    state, piece, entry = np.zeros(64, STATE), np.empty(64, PIECE), np.empty(64, ENTRY)
    link, bounds, unresolved = np.empty(64, np.int64), np.empty(64, np.int64), np.zeros(len(events.event))
    count = entries = 0
    now.focus = ALL_LOADS
    for event in range(len(events.event)):
        about = events.event[event]
        if about.mode == TEMPORARY or now.effort > effort:
            continue
        _choose_cutoff(tree, events, work, limits, event, most_outcomes)
        first_entry, more = entries, True
        while more:
            first_of_outcome = entries
            strike(tree, events, work, limits, event)
            hours = IN_THE_END if about.mode == PLANNED else AT_ONCE
            while hours < about.longest or hours == IN_THE_END:
                forget(work)
                restore(tree, events, work, limits, event, hours)
                later = now.soonest
                if limits is not None:
                    shed_and_open_ties(tree, work, limits)
                if later >= about.shortest and _matters(work, on_loop):
                    signature = _signature(work)
                    if signature not in known:
                        known[signature] = count
                        state = with_room(state, count + 2)
                        piece = with_room(piece, state[count].first_piece + now.pieces)
                        link = with_room(link, state[count].first_link + now.links)
                        bounds = with_room(bounds, state[count].first_bound + now.steps + 1)
                        _store(work, state, count, piece, link, bounds)
                        count += 1
                    entry = with_room(entry, entries + 1)
                    new = entry[entries]
                    new.event, new.state, new.longest = event, known[signature], later
                    new.shortest = hours if about.shortest <= hours < IN_THE_END else -np.inf
                    entries += 1
                hours = later
            entries = _weigh_entries(entry, first_entry, first_of_outcome, entries, now.probability)
            more = next_outcome(work, 0)
        unresolved[event] = now.unresolved
    start_over(work)
    last = state[count]
    return (
        state[: count + 1],
        piece[: last.first_piece],
        link[: last.first_link],
        bounds[: last.first_bound],
        entry[:entries],
        unresolved,
    )


@layer
def _choose_cutoff(
    tree: Tree, events: Events, work: Workspace, limits: Limits | None, event: int, most_outcomes: int
) -> None:
    """Raise the cutoff until the event has at most `most_outcomes`."""
    now, outcomes = work.now[0], 0
    now.cutoff, now.random = FIRST_CUTOFF, event
    start_over(work)
    while outcomes == 0 or next_outcome(work, 0):
        strike(tree, events, work, limits, event)
        while now.soonest < np.inf:
            restore(tree, events, work, limits, event, now.soonest)
        outcomes += 1
        if outcomes > most_outcomes:
            now.cutoff, outcomes = 10 * now.cutoff, 0
            start_over(work)
    start_over(work)
    now.random = event


@short_step
def _matters(work: Workspace, on_loop: Ints) -> bool:
    """A state that relies on no link and breaks no loop only takes loads away, and no failure gets worse by it."""
    matters = work.now[0].links > 0
    for index in range(work.now[0].pieces):
        matters |= on_loop[work.piece[index].top] != 0
    return bool(matters)


@step
def _signature(work: Workspace) -> int:
    """A 64-bit hash of the pieces, in any order, and the links."""
    now, total = work.now[0], 0
    for index in range(now.pieces):
        piece = work.piece[index]
        total += _mix(_mix(4 * piece.top + piece.role) + int(np.float64(piece.threshold).view(np.int64)))
    sort(work.lists[LINKS], now.links)
    for index in range(now.links):
        total = _mix(total + work.lists[LINKS, index])
    return total | 1


@short_step
def _mix(bits: int) -> int:
    for _ in range(3):
        bits = (bits ^ (bits >> 29 & 0x7FFFFFFFF)) * 0x2545F4914F6CDD1D + 1
    return bits


@step
def _store(work: Workspace, state: Records, count: int, piece: Records, link: Ints, bounds: Ints) -> None:
    now, new, following = work.now[0], state[count], state[count + 1]
    for index in range(now.pieces):
        piece[new.first_piece + index] = work.piece[index]
    for index in range(now.links):
        link[new.first_link + index] = work.lists[LINKS, index]
    end = new.first_bound
    for index in range(now.steps):
        if work.profile[CURRENT, index].hours == np.inf:
            bounds[end], bounds[end + 1] = work.profile[CURRENT, index].start, work.profile[CURRENT, index + 1].start
            end += 2
    new.moved = now.moved
    following.first_piece, following.first_link = new.first_piece + now.pieces, new.first_link + now.links
    following.first_bound = end


@step
def _weigh_entries(entry: Records, first_of_event: int, first: int, end: int, probability: float) -> int:
    """Give the entries from `first` on their probability, and merge them with the event's equal ones.

    Returns the end.
    """
    kept = first
    for index in range(first, end):
        new, twin = entry[index], first_of_event
        while twin < first and not (
            entry[twin].state == new.state
            and entry[twin].shortest == new.shortest
            and entry[twin].longest == new.longest
        ):
            twin += 1
        if twin < first:
            entry[twin].probability += probability
        else:
            new.probability = probability
            entry[kept] = new
            kept += 1
    return kept


@short_step
def enter_state(states: States, work: Workspace, state: int) -> None:
    """Put the network from normal into the state."""
    now, here, following = work.now[0], states.state[state], states.state[state + 1]
    now.held = following.first_piece - here.first_piece
    for index in range(now.held):
        work.piece[index] = states.piece[here.first_piece + index]
    for index in range(here.first_link, following.first_link):
        keep_closed(work, states.link[index])
