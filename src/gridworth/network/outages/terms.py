"""Turning events into terms: what each does alone, and what it adds in each state that can make it worse.

The stake of such a pair is how often it happens, times the loads that it concerns, over the effort of following it.
Pairs below the least stake are left out. A few of those are drawn by their stake, to estimate what they all would add.
"""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, record, with_room
from gridworth.jit import kernel, step
from gridworth.network.faults.chance import uniform
from gridworth.network.faults.events import PLANNED
from gridworth.network.faults.response import Engine
from gridworth.network.faults.usage import forget_links, forget_tops
from gridworth.network.outages.model import OVERLAP, SINGLE
from gridworth.network.outages.outcomes import Case, list_rows, same_rows
from gridworth.network.outages.partners import FOUND, find_partners
from gridworth.network.outages.states import NORMAL, STANDBY, States, cutoff_for
from gridworth.network.restoration.profiles import NOT_INTERRUPTED, copy_profile, level_profile

# Of each event: the probability that may lie on the wrong outcome, that of a search giving up, whether its outcome is
# left to chance, and the pairs that were left out.
TALLY = record(whole="varies left_out", real="unresolved unproven")
_STAKES_FOR_A_DRAW = 4


@kernel
def find_terms(
    engine: Engine,
    states: States,
    chosen: Ints,
    detail: np.record,
    effort: int,
    case: Case,
    rows: Records,
    partners: Ints,
) -> tuple[Records, Records, Records]:
    """The single and overlap terms of the chosen events, and their tallies. Stops at `effort`.

    The term of a pair that was only drawn has an empty range of states, and stands for all that were left out.
    """
    work, about, spent = engine.work, case.about, engine.work.pieces.counts
    singles, overlaps, tally = np.empty(64, SINGLE), np.empty(64, OVERLAP), np.empty(len(chosen), TALLY)
    single_count = overlap_count = spent.effort = 0
    for position in range(len(chosen)):
        if spent.effort > effort:
            break
        event, own, began = engine.events.event[chosen[position]], tally[position], spent.effort
        forget_links(work.links)
        forget_tops(work.tops)
        level_profile(engine.tree.vertex, NOT_INTERRUPTED, case.alone)
        about.event, about.state, about.varies, about.most_outcomes = chosen[position], NORMAL, False, detail.outcomes
        about.most_effort = detail.event_effort
        count = list_rows(engine, states, case, cutoff_for(detail, event.rate), rows[0])
        own.varies, own.unproven, own.left_out = about.varies, about.unproven, 0
        own.unresolved, cost = work.chance.outcome.unresolved, spent.effort - began + 1
        singles = with_room(singles, single_count + count)
        single_count, loads = _add_singles(about.event, event.mode == PLANNED, rows[0, :count], singles, single_count)
        if event.mode == PLANNED or len(states.state) == 1:
            continue

        copy_profile(work.profile, case.alone)
        about.most_outcomes, side, count_before, state_before = detail.outcomes_in_state, 0, 0, -2
        for place in range(
            find_partners(engine.tree, engine.events, states, engine.limits, work, about.event, partners)
        ):
            about.state = partners[FOUND, place]
            state = states.state[about.state]
            least = (
                detail.least_redundant_stake
                if event.mesh and state.mesh in (event.mesh, STANDBY)
                else detail.least_stake
            )
            stake = event.rate * state.share * (loads + state.loads + 1) / cost
            chance = 1.0 if stake >= least else stake / (_STAKES_FOR_A_DRAW * least)
            own.left_out += chance < 1
            if spent.effort > effort or (chance < 1 and uniform(about.event, about.state) >= chance):
                continue
            count = list_rows(engine, states, case, cutoff_for(detail, event.rate * state.share), rows[side])
            own.unresolved += work.chance.outcome.unresolved * state.share
            if overlap_count + count > len(overlaps):
                overlaps = with_room(overlaps, overlap_count + count)
            before = rows[1 - side, : count_before if about.state == state_before + 1 and chance == 1 else 0]
            overlap_count = _add_overlaps(about, chance, rows[side, :count], before, overlaps, overlap_count)
            side, count_before, state_before = 1 - side, count if chance == 1 else 0, about.state
    return singles[:single_count], overlaps[:overlap_count], tally


@step
def _add_singles(event: int, planned: bool, rows: Records, singles: Records, count: int) -> tuple[int, float]:
    """Returns the new count, and how many loads the event is expected to interrupt."""
    loads = 0.0
    for index in range(len(rows)):
        row = rows[index]
        if row.hours == np.inf or not planned:  # a planned outage begins when all switching is done
            term = singles[count]
            term.event, term.first_load, term.end_load = event, row.first_load, row.end_load
            term.hours, term.probability = row.hours, row.probability
            count, loads = count + 1, loads + row.probability * (row.end_load - row.first_load)
    return count, loads


@step
def _add_overlaps(
    about: np.record, chance: float, rows: Records, before: Records, overlaps: Records, count: int
) -> int:
    """A row that the state before has too extends that one's term."""
    for index in range(len(rows)):
        row = rows[index]
        row.term = -1
        for place in range(min(len(before), 64)):
            other = before[place]
            if other.term >= 0 and same_rows(row, other) and row.probability == other.probability:
                row.term, other.term = other.term, -1
                break
        if row.term < 0:
            row.term, term = count, overlaps[count]
            term.event, term.first_state, term.first_load, term.end_load = (
                about.event,
                about.state,
                row.first_load,
                row.end_load,
            )
            term.hours_alone, term.hours, term.probability = row.hours_alone, row.hours, row.probability / chance
            count += 1
        overlaps[row.term].end_state = about.state + (chance == 1)
    return count
