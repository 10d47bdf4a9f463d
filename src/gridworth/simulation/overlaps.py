"""A failure in the network as it stands, with any number of components out.

Repairs are drawn when they begin, so the future is known until the next failure. A load that waits for a repair is
followed through the coming ones, until the network that remains can supply it.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, record
from gridworth.jit import short_step, step
from gridworth.network.faults.pile_up import pile_up
from gridworth.network.faults.response import Engine
from gridworth.network.faults.workspace import Profile
from gridworth.network.graph.regions import STATION
from gridworth.network.restoration.profiles import NOT_INTERRUPTED, hours_at
from gridworth.simulation.ledger import FAULTS, PLANNED_WORK

# `repair` and `hours` are the mean and the drawn repair time. `switching` multiplies the waits for switches.
# See `trials.py` for `weight` and `pace`.
OUTAGE = record(whole="event blame network region planned seed", real="repair hours end switching weight pace")
# A load that the failure touches. `hours` is when switching restores it, and `sooner` when it would with one repair
# less to wait for. Its `cut` has a bit for each outage whose repair would help; `speed` sums their 1 / repair.
TOUCHED = record(whole="load cut members planned lost open", real="hours sooner speed wait")

_FEW = 3
_BITS = 62
_WITH_ALL, _WITH_NONE = -2, -1


class Scene(NamedTuple):
    """One thread's scratch space, beside its engine."""

    lost: Profile  # infinite where earlier outages have cut the supply
    outage: Records  # those in progress, oldest first, and then the new one
    related: Ints  # positions in `outage`
    chosen: Ints
    touched: Records
    nodes: Records  # of `outcomes.py`
    rows: Records  # those from `used.rows` on are free
    used: np.record


@short_step
def find_related(outage: Records, count: int, related: Ints) -> int:
    """List the outages that can matter to the new one. Returns how many."""
    new, found = outage[count], 0
    everywhere = new.region == STATION
    for index in range(count):
        everywhere |= outage[index].network == new.network and outage[index].region == STATION
    for index in range(count):
        if outage[index].network == new.network and (everywhere or outage[index].region == new.region):
            related[found] = index
            found += 1
    return found


@step
def strike_live(engine: Engine, scene: Scene, loads: Records, now: np.record) -> int:
    """Write the rows of the new outage from `now.first_row` on. Returns their end; -1 if it is planned and must wait.

    It is followed with all related outages, then with none, without each in turn, and after each coming repair. With
    none related, only its profile is left in the engine.
    """
    lost, outage, related, chosen, touched, _, rows, _ = scene
    vertex, profile, count, turn = engine.tree.vertex, engine.work.profile, 0, _WITH_ALL
    time, new = now.time, outage[now.active]
    while time < new.end or turn == _WITH_ALL:
        size = 0
        for position in range(now.related if turn != _WITH_NONE else 0):
            chosen[size] = related[position]
            size += position != turn and outage[related[position]].end > time
        chosen[size] = now.active
        if turn < 0 or now.related > 1:  # with one related outage, the failure alone is still in the profile
            pile_up(engine, outage, chosen[: size + 1], lost)
        if now.related == 0:
            break
        if turn == _WITH_ALL:
            count = _list_touched(vertex, profile, lost, loads, now.time, new, touched)
        needed = worsened = False
        for index in range(count if turn != _WITH_ALL else 0):
            entry = touched[index]
            hours = _switched(new, hours_at(profile, loads[entry.load].vertex))
            if turn == _WITH_NONE:  # the last case is too unlikely to be worth following through every repair
                entry.open = hours < entry.hours
                if entry.lost and hours < 0 and now.related > _FEW:
                    entry.open, entry.wait = False, 0.0
                needed, worsened = needed or entry.open != 0, worsened or (entry.open != 0 and not entry.lost)
            elif entry.open and hours < entry.hours and turn >= now.related:
                entry.wait, entry.open = time - now.time, False
            elif entry.open and hours < entry.hours and not entry.lost:
                _note_cut(entry, hours, outage[related[turn]], turn)
        if new.planned and worsened:
            return -1
        if count == 0 or (turn == _WITH_NONE and not needed):
            break
        turn += 1
        if turn >= now.related:
            time = next_repair(outage, related, now.related, time)
    return _write_rows(touched, count, new, now.momentary_hours, rows, now.first_row)


@step
def next_repair(outage: Records, related: Ints, count: int, after: float) -> float:
    time = np.inf
    for position in range(count):
        end = outage[related[position]].end
        time = min(time, end) if end > after else time
    return time


@short_step
def _switched(new: np.record, hours: float) -> float:
    """The time to wait for switches; infinite where the repair is the faster on average."""
    if new.planned:
        return hours if hours == np.inf else NOT_INTERRUPTED
    return hours if hours < new.repair else np.inf


@step
def _list_touched(
    vertex: Records, profile: Profile, cut_off: Profile, loads: Records, time: float, new: np.record, touched: Records
) -> int:
    """List the loads that are out once the failure has struck. Returns how many."""
    count = 0
    for index in range(profile.counts.steps):
        here, following = profile.step[index], profile.step[index + 1]
        hours = _switched(new, here.hours)
        for load in range(vertex[here.start].first_load, vertex[following.start].first_load if hours >= 0 else 0):
            lost = hours_at(cut_off, loads[load].vertex) == np.inf
            if not lost or (hours == np.inf and loads[load].end > time):
                entry = touched[count]
                entry.load, entry.hours, entry.lost, entry.open = load, hours, lost, False
                entry.cut, entry.members, entry.planned = 0, 1, new.planned
                entry.sooner, entry.speed, entry.wait = np.inf, 1 / new.repair, new.hours
                count += 1
    return count


@short_step
def _note_cut(entry: np.record, hours: float, absent: np.record, bit: int) -> None:
    entry.sooner, entry.speed = min(entry.sooner, hours), entry.speed + 1 / absent.repair
    entry.planned |= absent.planned
    if bit < _BITS and not absent.planned:
        entry.cut, entry.members = entry.cut | 1 << bit, entry.members + 1


@step
def _write_rows(touched: Records, count: int, new: np.record, brief: float, rows: Records, end: int) -> int:
    """The mean times decide what each load waits for, and whether that is momentary."""
    for index in range(count):
        entry = touched[index]
        mean, account = min(entry.hours, 1 / entry.speed), PLANNED_WORK if entry.planned else FAULTS
        hours = entry.hours * new.switching if entry.hours < 1 / entry.speed else entry.wait
        if mean <= entry.sooner < np.inf:  # even with the other repair done it would wait as long
            mean, hours, account = entry.sooner, entry.sooner * new.switching, FAULTS
        elif entry.planned and 0 <= entry.sooner < np.inf:  # only what the planned work adds is put down to it
            _write_row(rows[end], entry, entry.sooner * new.switching, entry.sooner <= brief, FAULTS)
            end += 1
            if entry.sooner > brief:
                hours = entry.sooner * new.switching + hours * (1 - entry.sooner / mean)
        _write_row(rows[end], entry, hours, mean <= brief, account)
        end += 1
    return end


@short_step
def _write_row(row: np.record, entry: np.record, hours: float, momentary: bool, account: int) -> None:
    row.first_load, row.end_load, row.cut, row.members = entry.load, entry.load + 1, entry.cut, entry.members
    row.hours, row.momentary, row.account = hours, momentary, account
