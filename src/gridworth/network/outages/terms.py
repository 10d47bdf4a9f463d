"""Turning events into terms: what each does alone, and what it adds in each state that can make it worse."""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, record, with_room
from gridworth.jit import kernel, short_step, step
from gridworth.network.faults.chance import next_outcome, start_over
from gridworth.network.faults.response import respond
from gridworth.network.faults.workspace import ALL_LOADS, ALONE, ANY_LOAD, CURRENT, Workspace, back_to_normal, forget
from gridworth.network.graph.tree import ROOT, Tree
from gridworth.network.outages.events import PLANNED, Events
from gridworth.network.outages.model import NOT_INTERRUPTED, OVERLAP, SINGLE
from gridworth.network.outages.partners import FOUND, find_partners
from gridworth.network.outages.states import FIRST_CUTOFF, States, enter_state
from gridworth.network.restoration.flow import Limits
from gridworth.network.restoration.profiles import copy_profile, level_profile

ROW = record(whole="first_load end_load term", real="hours_alone hours probability")
NORMAL = -1  # in place of a state
TOO_MANY = -1
MOST_OUTCOMES_ALONE = 4096
_OUTCOMES_BEFORE_FOCUS = 24  # up to here it is cheaper to decide the ties for all loads at once


def make_rows(tree: Tree) -> Records:
    """Room for the rows of one event in one state, and for those in the state before."""
    return np.empty((2, 8 * tree.vertex["first_load"][-1] + 16 * MOST_OUTCOMES_ALONE), ROW)


@kernel
def find_terms(
    tree: Tree,
    events: Events,
    states: States,
    work: Workspace,
    limits: Limits | None,
    chosen: Ints,
    rows: Records,
    partners: Ints,
    out_share: Floats,
    most_outcomes: tuple[int, int],
    effort: int,
) -> tuple[Records, Records, Floats]:
    """The single and overlap terms of the chosen events, and the unresolved probability of each. Stops at `effort`.

    `most_outcomes` are those of an event alone, and in one state.
    """
    now = work.now[0]
    singles, overlaps, unresolved = np.empty(64, SINGLE), np.empty(64, OVERLAP), np.zeros(len(chosen))
    single_count = overlap_count = 0
    for position, event in enumerate(chosen):
        if now.effort > effort:
            break
        forget(work)
        now.cutoff, now.random = FIRST_CUTOFF, event
        level_profile(tree.vertex, work, ALONE, NOT_INTERRUPTED)
        count, certain = _list_rows(tree, events, states, work, limits, event, NORMAL, False, most_outcomes[0], rows[0])
        unresolved[position] = now.unresolved
        planned = events.event[event].mode == PLANNED
        singles = with_room(singles, single_count + count)
        for row in rows[0, :count]:
            if row.hours == np.inf or not planned:  # a planned outage begins when all switching is done
                term = singles[single_count]
                term.event, term.first_load, term.end_load = event, row.first_load, row.end_load
                term.hours, term.probability = row.hours, row.probability
                single_count += 1
        if planned or len(out_share) == 0:
            continue

        copy_profile(tree.vertex, work, CURRENT, ALONE)
        found, side, count_before, state_before = (
            find_partners(tree, events, states, work, limits, event, partners),
            0,
            0,
            -2,
        )
        for state in partners[FOUND, :found]:
            if now.effort > effort:
                break
            count, _ = _list_rows(
                tree, events, states, work, limits, event, state, not certain, most_outcomes[1], rows[side]
            )
            unresolved[position] += now.unresolved * out_share[state]
            if overlap_count + count > len(overlaps):
                overlaps = with_room(overlaps, overlap_count + count)
            before = rows[1 - side, : count_before if state == state_before + 1 else 0]
            overlap_count = _add_overlaps(event, state, rows[side, :count], before, overlaps, overlap_count)
            side, count_before, state_before = 1 - side, count, state
    return singles[:single_count].copy(), overlaps[:overlap_count].copy(), unresolved


@short_step
def _same(a: np.record, b: np.record) -> bool:
    return bool(
        a.first_load == b.first_load
        and a.end_load == b.end_load
        and a.hours == b.hours
        and a.hours_alone == b.hours_alone
    )


@step
def _add_overlaps(event: int, state: int, rows: Records, before: Records, overlaps: Records, count: int) -> int:
    """A row that the state before has too extends that one's term."""
    for row in rows:
        row.term = -1
        for other in before[:64]:
            if other.term >= 0 and _same(row, other) and row.probability == other.probability:
                row.term, other.term = other.term, -1
                break
        if row.term < 0:
            row.term, term = count, overlaps[count]
            term.event, term.first_state, term.first_load, term.end_load = event, state, row.first_load, row.end_load
            term.hours_alone, term.hours, term.probability = row.hours_alone, row.hours, row.probability
            count += 1
        overlaps[row.term].end_state = state + 1
    return count


@step
def _list_rows(
    tree: Tree,
    events: Events,
    states: States,
    work: Workspace,
    limits: Limits | None,
    event: int,
    state: int,
    with_alone: bool,
    most_outcomes: int,
    rows: Records,
) -> tuple[int, bool]:
    """What the event adds in the state, over all outcomes. Returns how many rows, and whether no chance was involved.

    With `with_alone` the event is also followed alone in each outcome; otherwise the profile ALONE holds for all.
    """
    now, size = work.now[0], tree.vertex[ROOT].end
    everyone, may_focus = ALL_LOADS, True
    if limits is not None:  # loads compete for capacity, so every tie matters to all of them
        may_focus = False
    count, outcomes, certain, focused = 0, 0, True, 0
    first_row, depth, probability = 0, 0, 1.0
    start_over(work)
    now.focus = everyone
    while True:
        now.hinged = False
        if with_alone:
            respond(tree, events, work, limits, event)
            copy_profile(tree.vertex, work, CURRENT, ALONE)
        if state != NORMAL:
            enter_state(states, work, state)
        respond(tree, events, work, limits, event)
        back_to_normal(work)
        certain &= now.trail == 0 and not now.hinged

        if now.hinged:  # go through the loads range by range, so that ties of other ranges do not multiply the outcomes
            depth, probability, now.focus_end = now.trail, now.probability, 0
        else:
            count = _compare(tree, states, work, state, rows, first_row if now.focus >= 0 else 0, count)
            outcomes, focused = (outcomes, focused + 1) if now.focus >= 0 else (outcomes + 1, 0)
            begins_to_focus = may_focus and outcomes > _OUTCOMES_BEFORE_FOCUS
            if begins_to_focus or count == TOO_MANY or max(outcomes, focused) > most_outcomes:
                if begins_to_focus:
                    everyone, may_focus = ANY_LOAD, False
                else:
                    now.cutoff *= 10
                now.focus, count, outcomes, focused = everyone, 0, 0, 0
                start_over(work)
                continue
            if now.focus >= 0:
                if next_outcome(work, depth):
                    continue
                for index in range(first_row, count):
                    rows[index].end_load = tree.vertex[now.focus_end].first_load
        if now.hinged or now.focus >= 0:
            now.focus = _next_with_load(tree.vertex, now.focus_end)
            now.focus_end, now.probability, first_row, focused = size, probability, count, 0
            if now.focus < size:
                continue
            outcomes += 1
        now.focus = everyone
        if not next_outcome(work, 0):
            return count, certain


@short_step
def _next_with_load(vertex: Records, v: int) -> int:
    """The first vertex from v on that has a load, or the end of the tree."""
    low, high = v, len(vertex)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if vertex[middle].first_load == vertex[v].first_load else (low, middle)
    return low


@step
def _compare(tree: Tree, states: States, work: Workspace, state: int, rows: Records, first: int, count: int) -> int:
    """Add rows for the loads in focus that are out longer than alone, and not through the state. Returns the count.

    A row equal to an earlier one, from `first` on, adds its probability to that.
    """
    now, size, earlier = work.now[0], tree.vertex[ROOT].end, count
    current, alone = work.profile[CURRENT], work.profile[ALONE]
    first_bound = bound = last_bound = 0
    if state != NORMAL:
        first_bound, last_bound = states.state[state].first_bound, states.state[state + 1].first_bound
    at, a, b, bound = 0, 0, 0, first_bound
    while at < size:
        next_bound = states.bounds[bound] if bound < last_bound else size
        until = min(current[a + 1].start, alone[b + 1].start, next_bound)
        if at <= now.focus < until:
            now.focus_end = min(now.focus_end, until)
        if current[a].hours > alone[b].hours and (bound - first_bound) % 2 == 0:
            first_load, end_load = tree.vertex[at].first_load, tree.vertex[until].first_load
            if now.focus >= 0:
                first_load = tree.vertex[now.focus].first_load
                end_load = first_load + 1 if at <= now.focus < until else first_load
            if first_load < end_load:
                if count == len(rows):
                    return TOO_MANY
                row, last = rows[count], rows[max(count - 1, 0)]
                row.first_load, row.end_load, row.probability = first_load, end_load, now.probability
                row.hours_alone, row.hours = alone[b].hours, current[a].hours
                touches = count > earlier and last.end_load == first_load
                if touches and last.hours == row.hours and last.hours_alone == row.hours_alone:
                    last.end_load = end_load
                else:
                    count += 1
        a += current[a + 1].start == until
        b += alone[b + 1].start == until
        bound += next_bound == until
        at = until
    return _merge_rows(rows, max(first, earlier - 1024), earlier, count)


@short_step
def _merge_rows(rows: Records, first: int, first_new: int, end: int) -> int:
    kept = first_new
    for index in range(first_new, end):
        twin = first
        while twin < first_new and not _same(rows[twin], rows[index]):
            twin += 1
        if twin < first_new:
            rows[twin].probability += rows[index].probability
        else:
            rows[kept] = rows[index]
            kept += 1
    return kept
