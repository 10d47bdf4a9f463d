"""One failure within limits. The last state is decided first, and each earlier step restores only what the later keep.

A step is an hour at which a switch of the dark part, or a tie at its edge, can first be operated.
"""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import entry, short_step, step
from gridworth.network.faults.areas import OPEN, take_out
from gridworth.network.faults.chance import works
from gridworth.network.faults.events import PLANNED, TEMPORARY, Events
from gridworth.network.faults.response import NOT_HELD, restore_freely, strike
from gridworth.network.faults.trip import AT_ONCE, IN_THE_END, isolate
from gridworth.network.faults.usage import forget_links, note_link
from gridworth.network.faults.workspace import Chance, Links, Profile, Tripped, Workspace
from gridworth.network.graph.tree import BY_SWITCHES, Tree
from gridworth.network.restoration.flow import meshes_carry, trip_overloaded
from gridworth.network.restoration.headroom import surely_fits
from gridworth.network.restoration.limits import FEW_BLOCKS, Limits, Ratings
from gridworth.network.restoration.loading import healthy_part_holds
from gridworth.network.restoration.nodes import lies_within
from gridworth.network.restoration.one_step import form_area, plan_step
from gridworth.network.restoration.ordering import add_step, first_hours, give_bits
from gridworth.network.restoration.plans import (
    BOUNDS_END,
    END,
    HEADER,
    LINKS_END,
    RESTRICTED,
    SMALL,
    UNPROVEN,
    plan_of_area,
)
from gridworth.network.restoration.profiles import copy_profile, settle
from gridworth.network.restoration.search import EACH_SET, EXACT_PATIENCE, explore, open_window
from gridworth.network.restoration.worth import list_items

# How going through the steps ends. In a small area whose last state bars what an early step could restore, another last
# state or other steps may lose less.
_DONE, _TIE_FAILED, _MAY_LOSE_LESS = range(3)
_MANY_TIES, _CUTOFF_OF_MANY_TIES = 6, 0.01  # of so many in one plan, seldom more than one is taken to fail


@entry
def follow_within_limits(
    tree: Tree, events: Events, limits: Limits, work: Workspace, event: int, repair: float
) -> None:
    """As `response.follow`. Sets `work.held.gave_up` where a search gave up."""
    waits, soonest = strike(tree, events, work, event)
    fits = not _trip_overloads(tree, limits, work)
    copy_profile(work.profile, limits.struck)
    for until in (NOT_HELD, repair):  # a state is that of the whole plan, so all its steps must fit
        fits = fits and restore_freely(
            tree, events, limits.ratings, limits.area.counts.level, work, event, until, waits, soonest
        )
        if fits and until == repair:
            return
        copy_profile(limits.struck, work.profile)

    interrupted = limits.interrupted[: _list_interrupted(limits.struck, limits.interrupted)]
    until, ending = NOT_HELD, _TIE_FAILED
    while True:
        if ending == _TIE_FAILED:
            _allow_all(tree.vertex, interrupted, limits.load)
            until, ordered = NOT_HELD, False
        ending = _work_backward(tree, events, limits, work, event, interrupted, until)
        if ending == _MAY_LOSE_LESS and not ordered:
            _order_steps(tree, events, limits, work, event, interrupted)
            until, ordered = repair, True
        elif ending != _TIE_FAILED:
            if until == repair:
                break
            until, ordered = repair, True
    _write_profile(tree.vertex, limits.struck, limits.load, repair != NOT_HELD, work.profile)


@step
def _trip_overloads(tree: Tree, limits: Limits, work: Workspace) -> bool:
    """Where the failure overloads the parallel paths that are left, interrupt all behind the bottleneck."""
    pieces, area, plan, level = work.pieces, limits.area, limits.plan, limits.area.counts.level
    breaks_mesh = False
    for index in range(pieces.counts.held, pieces.counts.pieces):
        breaks_mesh |= limits.ratings.vertex[level, pieces.piece[index].top].mesh >= 0
    if not breaks_mesh or surely_fits(tree, limits.ratings, level, pieces, work.islands, work.links):
        return False
    form_area(tree, limits.ratings, work, limits.interrupted[:0], AT_ONCE, area)
    overloaded = not meshes_carry(area, limits.flows, False, True)
    plan_of_area(tree, limits.ratings.vertex[level], area, plan)
    for place in range(plan[BOUNDS_END], plan[LINKS_END]):
        note_link(work.links, plan[place])
    if overloaded:
        trip_overloaded(limits.flows, area)
        plan_of_area(tree, limits.ratings.vertex[level], area, plan)
        settle(tree.vertex, plan[HEADER:], plan[BOUNDS_END] - HEADER, np.inf, work.profile)
    return overloaded


@short_step
def _list_interrupted(struck: Profile, bounds: Ints) -> int:
    count = 0
    for index in range(struck.counts.steps):
        bounds[count], bounds[count + 1] = struck.step[index].start, struck.step[index + 1].start
        count += 2 * (struck.step[index].hours == np.inf)
    return count


@step
def _allow_all(vertex: Records, interrupted: Ints, states: Records) -> None:
    for bound in range(0, len(interrupted), 2):
        for index in range(vertex[interrupted[bound]].first_load, vertex[interrupted[bound + 1]].first_load):
            states[index].earliest, states[index].kept = 0.0, True
            states[index].bit = states[index].blocked_by = 0


@step
def _work_backward(
    tree: Tree, events: Events, limits: Limits, work: Workspace, event: int, interrupted: Ints, repair: float
) -> int:
    """Plan each step from the last, and leave when each load is back.

    With a `repair`, stop at its state and hold that.
    """
    plan, later, restores, small, restricted = limits.plan, np.inf, True, False, False
    _enter_step(tree.vertex, interrupted, plan[:0], np.inf, limits.load)
    while restores or repair != NOT_HELD:
        hours = _step_before(tree, events, limits.ratings, work.tripped, event, interrupted, later)
        is_held = hours < repair or (hours == IN_THE_END and repair != NOT_HELD)
        if hours == AT_ONCE and not is_held:
            break
        isolate(tree, events, work, event, hours)
        plan_step(tree, limits, work, interrupted, hours, events.event[event].patience)
        if is_held:
            moved = work.links.counts.moved
            forget_links(work.links)
            work.links.counts.moved = moved
        if not _use_links(tree, plan[plan[BOUNDS_END] : plan[LINKS_END]], work.links, work.chance):
            return _TIE_FAILED
        work.held.gave_up |= plan[UNPROVEN]
        small, restricted = plan[SMALL] != 0 if later == np.inf else small, restricted or plan[RESTRICTED] != 0
        restores = _enter_step(tree.vertex, interrupted, plan[HEADER : plan[BOUNDS_END]], hours, limits.load)
        if is_held:
            for place in range(plan[LINKS_END], plan[END]):
                take_out(tree, work.pieces, plan[place], OPEN)
            work.held.since, work.held.until = hours, later
            break
        later = hours
    return _MAY_LOSE_LESS if small and restricted else _DONE


@step
def _step_before(
    tree: Tree, events: Events, ratings: Ratings, tripped: Tripped, event: int, interrupted: Ints, later: float
) -> float:
    """The hours of the last step before `later`, or AT_ONCE. Planned work has one step: all is switched beforehand."""
    if events.event[event].mode == PLANNED:
        return IN_THE_END if later == np.inf else AT_ONCE
    hours, key, limit = AT_ONCE, tree.barrier[BY_SWITCHES], ratings.vertex[0]
    for index in range(tripped.counts.devices):
        device = tripped.device[index]
        hours = _latest(hours, key[device.vertex].key, later)
        hours = (
            _latest(hours, device.until, later) if device.until > 0 or events.event[event].mode == TEMPORARY else hours
        )
    for index in range(events.event[event].first_seed, events.event[event].end_seed):
        hours = _latest(hours, events.seed[index].isolation_hours, later)
    for bound in range(0, len(interrupted) + 2, 2):  # and then the standbys
        is_standby = bound == len(interrupted)
        first, end = (tree.first_dark, len(limit) - 1) if is_standby else (interrupted[bound], interrupted[bound + 1])
        for index in range(limit[first].first_switch, limit[end].first_switch):
            hours = _latest(hours, key[ratings.switch[index]].key, later)
        for index in range(tree.vertex[first].first_end, tree.vertex[end].first_end):
            hours = _latest(hours, tree.link[tree.ends[index].link].hours, later)
    return hours


@short_step
def _latest(hours: float, other: float, later: float) -> float:
    return other if hours < other < later else hours


@step
def _use_links(tree: Tree, used: Ints, links: Links, chance: Chance) -> bool:
    """Decide the ties of a plan. Returns whether all can be used."""
    cutoff, usable, ties = chance.outcome.cutoff, True, 0
    for link in used:
        note_link(links, link)
        ties += not links.link[link].closed
    if ties >= _MANY_TIES:
        chance.outcome.cutoff = max(1000 * cutoff, _CUTOFF_OF_MANY_TIES)
    for link in used:
        if not links.link[link].closed and (usable or ties >= _MANY_TIES):  # then one new plan serves all that fail
            usable &= works(tree.vertex, chance, tree.link[link].near)
    chance.outcome.cutoff = cutoff
    return usable


@step
def _enter_step(vertex: Records, interrupted: Ints, unsupplied: Ints, hours: float, states: Records) -> bool:
    """Bring the loads that the step supplies forward to its hours. Returns whether there are any."""
    restores = False
    for bound in range(0, len(interrupted), 2):
        for index in range(vertex[interrupted[bound]].first_load, vertex[interrupted[bound + 1]].first_load):
            state = states[index]
            state.kept = not lies_within(unsupplied, state.vertex)
            if state.kept:
                state.back, restores = hours, True
    return restores


@step
def _order_steps(tree: Tree, events: Events, limits: Limits, work: Workspace, event: int, interrupted: Ints) -> None:
    """Give each load the earliest hours of the steps that lose least.

    If they are too many to try, all stays as it is.
    """
    area, search, chains, later = limits.area, limits.search, limits.chains, np.inf
    for bound in range(0, len(interrupted), 2):
        for index in range(tree.vertex[interrupted[bound]].first_load, tree.vertex[interrupted[bound + 1]].first_load):
            limits.load[index].kept = True
    search.counts.steps, finished = 0, True
    while finished:
        hours = _step_before(tree, events, limits.ratings, work.tripped, event, interrupted, later)
        if hours == AT_ONCE:
            break
        isolate(tree, events, work, event, hours)
        form_area(tree, limits.ratings, work, interrupted, hours, area)
        healthy_part_holds(area, limits.flows)
        list_items(tree.vertex, limits.ratings.load[area.counts.level], interrupted, hours, limits.load, area, search)
        if later == np.inf:
            give_bits(tree.vertex, interrupted, area, search, limits.load, chains)
        open_window(area, search, True)
        finished = explore(area, limits.flows, search, EACH_SET, 0, EXACT_PATIENCE, chains.fits)
        add_step(chains, hours, later)
        finished &= chains.counts.steps < len(chains.hours)
        later = hours
    work.pieces.counts.effort += search.counts.steps // 8
    work.held.gave_up |= not finished
    if not finished:
        return
    first_hours(chains)
    for bound in range(0, len(interrupted), 2):
        for index in range(tree.vertex[interrupted[bound]].first_load, tree.vertex[interrupted[bound + 1]].first_load):
            for bit in range(FEW_BLOCKS):
                if limits.load[index].bit == 1 << bit:
                    limits.load[index].earliest = chains.earliest[bit]


@step
def _write_profile(vertex: Records, struck: Profile, states: Records, is_held: bool, profile: Profile) -> None:
    """The profile of the instant, with a step for each run of interrupted loads that are back together."""
    count = 0
    for index in range(struck.counts.steps):
        here, end = struck.step[index], struck.step[index + 1].start
        profile.step[count], count = here, count + 1
        for load in range(vertex[here.start].first_load, vertex[end].first_load if here.hours == np.inf else 0):
            state, last = states[load], profile.step[count - 1]
            hours = state.back if state.kept or not is_held else np.inf
            if hours != last.hours:
                count += vertex[last.start].first_load < load
                profile.step[count - 1].start = state.vertex if vertex[last.start].first_load < load else last.start
                profile.step[count - 1].hours = hours
    profile.step[count], profile.counts.steps = struck.step[struck.counts.steps], count
