"""What one event adds in one state, as rows of loads, summed over the outcomes of its devices and ties."""

from typing import NamedTuple

import numpy as np

from gridworth.flat import Records, one, record
from gridworth.jit import short_step, step
from gridworth.network.faults.chance import next_outcome, start_over
from gridworth.network.faults.response import NOT_HELD, Engine, respond
from gridworth.network.faults.usage import back_to_normal
from gridworth.network.faults.workspace import ALL_LOADS, ANY_LOAD, Profile, make_profile
from gridworth.network.graph.tree import ROOT, Tree
from gridworth.network.outages.states import NORMAL, States, enter_state, seed_of
from gridworth.network.restoration.profiles import copy_profile

ROW = record(whole="first_load end_load term", real="hours_alone hours probability")
_ROWS_OF_OUTCOMES = 2**16
_OUTCOMES_BEFORE_FOCUS = 24  # up to here it is cheaper to decide the ties for all loads at once
_TOO_MANY = -1


class Case(NamedTuple):
    """The `event` in the `state`. `alone` is its profile with nothing else out, unless that `varies` by outcome.

    It may have `most_outcomes`, and take `most_effort` for them; in the share `unproven` of them a search gave up. With
    `may_focus` the loads do not compete for power.
    """

    about: np.record
    alone: Profile


def make_case(tree: Tree) -> Case:
    return Case(
        one(whole="event state varies may_focus most_outcomes most_effort", real="unproven"), make_profile(tree)
    )


def make_rows(tree: Tree) -> Records:
    """Room for the rows of one event in one state, and for those in the state before."""
    return np.empty((2, 8 * tree.vertex["first_load"][-1] + _ROWS_OF_OUTCOMES), ROW)


@step
def list_rows(engine: Engine, states: States, case: Case, cutoff: float, rows: Records) -> int:
    """Returns how many rows.

    Where the outcomes are too many the loads are taken range by range, or the cutoff raised.
    """
    about, work = case.about, engine.work
    by_ranges, count = False, _TOO_MANY
    while count == _TOO_MANY:
        start_over(work.chance, seed_of(engine.events, about.event))
        work.chance.outcome.cutoff, began = cutoff, work.pieces.counts.effort
        most = (
            about.most_outcomes
            if by_ranges or not about.may_focus
            else min(about.most_outcomes, _OUTCOMES_BEFORE_FOCUS)
        )
        count, outcomes, about.unproven = 0, 0, 0.0
        while count != _TOO_MANY and (outcomes == 0 or next_outcome(work.chance, 0)):
            work.focus.vertex, work.focus.undecided = ANY_LOAD if by_ranges else ALL_LOADS, False
            work.held.gave_up = False
            _follow(engine, states, case)
            about.unproven += work.held.gave_up * work.chance.outcome.probability
            if work.focus.undecided:
                count = _add_by_ranges(engine, states, case, rows, count)
            else:
                count = _compare(engine, states, case, rows, 0, count)
            outcomes += 1
            if outcomes > 1 and work.pieces.counts.effort > began + about.most_effort:
                count, cutoff = _TOO_MANY, max(10 * cutoff, 1e-5)
            count = _TOO_MANY if outcomes > most else count
        if by_ranges or not about.may_focus:
            cutoff *= 10
        by_ranges = about.may_focus != 0
    about.varies |= about.state == NORMAL and (
        outcomes > 1 or work.focus.undecided != 0 or work.chance.outcome.unresolved > 0
    )
    return count


@step
def _follow(engine: Engine, states: States, case: Case) -> None:
    if case.about.state != NORMAL:
        if case.about.varies:
            respond(engine, case.about.event, NOT_HELD)
            copy_profile(engine.work.profile, case.alone)
        enter_state(states, case.about.state, engine.work.pieces, engine.work.links)
    respond(engine, case.about.event, NOT_HELD)
    back_to_normal(engine.work.pieces, engine.work.links)


@step
def _add_by_ranges(engine: Engine, states: States, case: Case, rows: Records, count: int) -> int:
    """Go through the loads range by range, so that the ties of other ranges do not multiply the outcomes."""
    vertex, chance, focus = engine.tree.vertex, engine.work.chance, engine.work.focus
    depth, probability, focus.vertex = chance.outcome.depth, chance.outcome.probability, _next_with_load(vertex, 0)
    while focus.vertex < vertex[ROOT].end:
        focus.end, chance.outcome.probability, first, outcomes = vertex[ROOT].end, probability, count, 0
        while outcomes == 0 or next_outcome(chance, depth):
            _follow(engine, states, case)
            count, outcomes = _compare(engine, states, case, rows, first, count), outcomes + 1
            if count == _TOO_MANY or outcomes > case.about.most_outcomes:
                return _TOO_MANY
        for index in range(first, count):
            rows[index].end_load = vertex[focus.end].first_load
        focus.vertex = _next_with_load(vertex, focus.end)
    return count


@step
def _next_with_load(vertex: Records, v: int) -> int:
    """The first vertex from v on that has a load, or the end of the tree."""
    low, high = v, len(vertex)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if vertex[middle].first_load == vertex[v].first_load else (low, middle)
    return low


@short_step
def _compare(engine: Engine, states: States, case: Case, rows: Records, first: int, count: int) -> int:
    """Add rows for the loads in focus that are out longer than alone, and not through the state. Returns the count.

    A row equal to an earlier one, from `first` on, adds its probability to that.
    """
    work, state = engine.work, case.about.state
    lost = states.bounds[states.state[max(state, 0)].first_bound : states.state[state + 1].first_bound]
    end = _add_rows(
        engine.tree.vertex,
        work.profile.step,
        case.alone.step,
        lost,
        work.chance.outcome.probability,
        work.focus,
        rows,
        count,
    )
    return _TOO_MANY if end == _TOO_MANY else _merge_rows(rows, max(first, count - 1024), count, end)


@step
def _add_rows(
    vertex: Records,
    current: Records,
    alone: Records,
    lost: Records,
    probability: float,
    focus: np.record,
    rows: Records,
    count: int,
) -> int:
    size, earlier, at, a, b, bound = vertex[ROOT].end, count, 0, 0, 0, 0
    while at < size:
        next_bound = lost[bound] if bound < len(lost) else size
        until = min(current[a + 1].start, alone[b + 1].start, next_bound)
        if at <= focus.vertex < until:
            focus.end = min(focus.end, until)
        if current[a].hours > alone[b].hours and bound % 2 == 0:
            first_load, end_load = vertex[at].first_load, vertex[until].first_load
            if focus.vertex >= 0:
                first_load = vertex[focus.vertex].first_load
                end_load = first_load + 1 if at <= focus.vertex < until else first_load
            if first_load < end_load:
                if count == len(rows):
                    return _TOO_MANY
                row, last = rows[count], rows[max(count - 1, 0)]
                row.first_load, row.end_load, row.probability = first_load, end_load, probability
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
    return count


@step
def same_rows(a: np.record, b: np.record) -> bool:
    same_loads = a.first_load == b.first_load and a.end_load == b.end_load
    return bool(same_loads and a.hours == b.hours and a.hours_alone == b.hours_alone)


@step
def _merge_rows(rows: Records, first: int, first_new: int, end: int) -> int:
    kept = first_new
    for index in range(first_new, end):
        twin = first
        while twin < first_new and not same_rows(rows[twin], rows[index]):
            twin += 1
        if twin < first_new:
            rows[twin].probability += rows[index].probability
        else:
            rows[kept] = rows[index]
            kept += 1
    return kept
