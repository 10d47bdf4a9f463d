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
from gridworth.simulation.ledger import FAULTS, PLANNED_WORK, SHARED, Book, interrupt

# `repair` and `hours` are the mean and the drawn repair time. `switching` multiplies the waits for switches.
OUTAGE = record(whole="event blame network region planned seed", real="repair hours end switching")
# A load that the failure touches. `hours` is when switching restores it, and `sooner` when it would with one repair
# less to wait for. Its `cut` has a bit for each outage whose repair would help; `speed` sums their 1 / repair.
TOUCHED = record(whole="load cut members planned lost open", real="hours sooner speed wait")

_FEW = 3
_BITS = 62
_WITH_ALL, _WITH_NONE = -2, -1
RELATED, CHOSEN = range(2)


class Scene(NamedTuple):
    engine: Engine
    lost: Profile  # infinite where earlier outages have cut the supply
    outage: Records  # those in progress, oldest first, and then the new one
    lists: Ints  # of positions in `outage`, as [RELATED or CHOSEN, item]
    touched: Records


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
def strike_live(scene: Scene, book: Book, related: int) -> bool:
    """Enter what the new outage does. Returns False, with nothing entered, if it is planned and must wait.

    It is followed with all related outages, then with none, without each in turn, and after each coming repair.
    """
    engine, lost, outage, lists, touched = scene
    now, profile, count, turn = book.now[0], engine.work.profile, 0, _WITH_ALL
    time, new = now.time, outage[now.active]
    while time < new.end or turn == _WITH_ALL:
        size = _choose_outages(outage, lists, related if turn != _WITH_NONE else 0, turn, time, now.active)
        if turn < 0 or related > 1:  # with one related outage, the failure alone is still in the profile
            pile_up(engine, outage, lists[CHOSEN, :size], lost)
        if turn == _WITH_ALL:
            count = _list_touched(engine.tree.vertex, profile, lost, book.load, now.time, new, touched)
            if related == 0 or count == 0:
                break
        elif turn == _WITH_NONE:
            needed, worsened = _compare_with_alone(profile, book.load, new, touched[:count], related)
            if new.planned and worsened:
                return False
            if not needed:
                break
        elif turn < related:
            _note_cut(profile, book.load, new, touched[:count], outage[lists[RELATED, turn]], turn)
        else:
            _end_waits(profile, book.load, new, touched[:count], time - now.time)
        turn += 1
        if turn >= related:
            time = next_repair(outage, lists[RELATED], related, time)
    _enter(book, outage, lists[RELATED], touched[:count])
    return True


@step
def _choose_outages(outage: Records, lists: Ints, related: int, without: int, after: float, new: int) -> int:
    size = 0
    for position in range(related):
        if position != without and outage[lists[RELATED, position]].end > after:
            lists[CHOSEN, size] = lists[RELATED, position]
            size += 1
    lists[CHOSEN, size] = new
    return size + 1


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


@step
def _compare_with_alone(
    profile: Profile, loads: Records, new: np.record, touched: Records, related: int
) -> tuple[bool, bool]:
    """Open the entries that other outages make worse. Returns whether there are any, and any that had supply."""
    needed = worsened = False
    for entry in touched:
        alone = _switched(new, hours_at(profile, loads[entry.load].vertex))
        entry.open = alone < entry.hours
        if entry.lost and alone < 0 and related > _FEW:  # too unlikely to be worth following through every repair
            entry.open, entry.wait = False, 0.0
        if entry.open:
            needed, worsened = True, worsened or not entry.lost
    return needed, worsened


@step
def _note_cut(profile: Profile, loads: Records, new: np.record, touched: Records, absent: np.record, bit: int) -> None:
    for entry in touched:
        hours = _switched(new, hours_at(profile, loads[entry.load].vertex))
        if entry.open and not entry.lost and hours < entry.hours:
            entry.sooner, entry.speed = min(entry.sooner, hours), entry.speed + 1 / absent.repair
            entry.planned |= absent.planned
            if bit < _BITS and not absent.planned:
                entry.cut, entry.members = entry.cut | 1 << bit, entry.members + 1


@step
def _end_waits(profile: Profile, loads: Records, new: np.record, touched: Records, wait: float) -> None:
    for entry in touched:
        if entry.open and _switched(new, hours_at(profile, loads[entry.load].vertex)) < entry.hours:
            entry.wait, entry.open = wait, False


@step
def _enter(book: Book, outage: Records, related: Ints, touched: Records) -> None:
    """The mean times decide what each load waits for, and whether that is momentary."""
    new, brief = outage[book.now[0].active], book.worth.momentary_hours
    for entry in touched:
        mean, account, cost = min(entry.hours, 1 / entry.speed), PLANNED_WORK if entry.planned else FAULTS, 0.0
        hours = entry.hours * new.switching if entry.hours < 1 / entry.speed else entry.wait
        if mean <= entry.sooner < np.inf:  # even with the other repair done it would wait as long
            mean, hours, account = entry.sooner, entry.sooner * new.switching, FAULTS
        elif entry.planned and 0 <= entry.sooner < np.inf:  # only what the planned work adds is put down to it
            cost = interrupt(
                book, entry.load, entry.load + 1, entry.sooner * new.switching, entry.sooner <= brief, FAULTS
            )
            if entry.sooner > brief:
                hours = entry.sooner * new.switching + hours * (1 - entry.sooner / mean)
        cost += interrupt(book, entry.load, entry.load + 1, hours, mean <= brief, account)
        book.of_blame[new.blame, SHARED] += cost / entry.members
        for bit in range(_BITS if entry.cut else 0):
            if entry.cut >> bit & 1:
                book.of_blame[outage[related[bit]].blame, SHARED] += cost / entry.members
