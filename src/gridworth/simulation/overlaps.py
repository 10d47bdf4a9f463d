"""A failure in the network as it stands, with any number of components out.

Repairs are drawn when they begin, so the future is known until the next failure. A load that waits for a repair is
followed through the coming ones, until the network that remains can supply it.
"""

from typing import NamedTuple

import numpy as np

from gridworth.jit import short_step, step
from gridworth.network.chance import start_over
from gridworth.network.events import Events
from gridworth.network.flow import Limits
from gridworth.network.model import NOT_INTERRUPTED
from gridworth.network.profiles import copy_profile, hours_at, hours_in, level_profile
from gridworth.network.records import Ints, Records, record
from gridworth.network.regions import STATION
from gridworth.network.response import respond
from gridworth.network.states import hold
from gridworth.network.tree import Tree
from gridworth.network.workspace import ALONE, CURRENT, Workspace, back_to_normal
from gridworth.simulation.ledger import FAULTS, PLANNED_WORK, SHARED, Book, interrupt

# `seed` decides its devices and ties. `mean` and `hours` are the mean and the drawn repair time.
OUTAGE = record(whole="event blame network region planned seed", real="mean hours end")
# A load that the failure touches. `hours` is when switching restores it, and `sooner` when it would with one repair
# less to wait for. Its `cut` has a bit for each outage whose repair would help; `speed` sums their 1 / mean.
TOUCHED = record(whole="load cut size planned lost open", real="hours sooner speed wait")

_FEW = 3
_BITS = 62
_NONE = -1


class Scene(NamedTuple):
    tree: Tree
    events: Events
    work: Workspace
    outage: Records  # those in progress, oldest first, and then the new one
    related: Ints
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
def strike_live(scene: Scene, limits: Limits | None, book: Book, related: int, switching: float) -> bool:
    """Enter what the new outage does. Returns False, with nothing entered, if it is planned and must wait."""
    new = scene.outage[book.now[0].active]
    count, any_open = _list_touched(scene, limits, book, related)
    if new.planned:
        for index in range(count):
            if scene.touched[index].open and not scene.touched[index].lost:
                return False
    if any_open:
        _find_cuts(scene, limits, book, related, count)
        _look_ahead(scene, limits, book, related, count)
    for index in range(count):
        _enter(scene, book, scene.touched[index], related, switching)
    return True


@step
def _stand(scene: Scene, limits: Limits | None, related: int, without: int, after: float) -> None:
    """Hold the related outages that last past `after`, but for one."""
    back_to_normal(scene.work)
    for position in range(related):
        outage = scene.outage[scene.related[position]]
        if position != without and outage.end > after:
            start_over(scene.work)
            scene.work.now[0].random = outage.seed
            hold(scene.tree, scene.events, scene.work, limits, outage.event, outage.mean)


@step
def _follow(scene: Scene, limits: Limits | None, book: Book) -> None:
    new = scene.outage[book.now[0].active]
    start_over(scene.work)
    scene.work.now[0].random = new.seed
    respond(scene.tree, scene.events, scene.work, limits, new.event)


@short_step
def _switched(new: np.record, hours: float) -> float:
    """The time to wait for switches; infinite where the repair is the faster on average."""
    if new.planned:
        return hours if hours == np.inf else NOT_INTERRUPTED
    return hours if hours < new.mean else np.inf


@step
def _list_touched(scene: Scene, limits: Limits | None, book: Book, related: int) -> tuple[int, bool]:
    """Returns how many loads are out once the failure has struck, and whether other outages matter to any."""
    tree, work, now, count, any_open = scene.tree, scene.work, book.now[0], 0, False
    new = scene.outage[now.active]
    level_profile(tree.vertex, work, CURRENT, NOT_INTERRUPTED)
    _stand(scene, limits, related, _NONE, now.time)
    steps_of_state = work.now[0].steps if related else 1
    copy_profile(tree.vertex, work, CURRENT, ALONE)
    _follow(scene, limits, book)
    for index in range(work.now[0].steps):
        here, following = work.profile[CURRENT, index], work.profile[CURRENT, index + 1]
        hours = _switched(new, here.hours)
        for load in range(
            tree.vertex[here.start].first_load, tree.vertex[following.start].first_load if hours >= 0 else 0
        ):
            lost = hours_in(work, ALONE, steps_of_state, book.load[load].vertex) == np.inf
            if not lost or (hours == np.inf and book.load[load].end > now.time):
                entry = scene.touched[count]
                entry.load, entry.hours, entry.lost, entry.open = load, hours, lost, False
                entry.cut, entry.size, entry.planned = 0, 1, new.planned
                entry.sooner, entry.speed, entry.wait = np.inf, 1 / new.mean, new.hours
                count += 1
    if related and count:
        back_to_normal(work)
        _follow(scene, limits, book)
        for index in range(count):
            entry = scene.touched[index]
            alone = _switched(new, hours_at(work, book.load[entry.load].vertex))
            entry.open = alone < entry.hours
            if entry.lost and alone < 0 and related > _FEW:  # too unlikely to be worth following through every repair
                entry.open, entry.wait = False, 0.0
            any_open |= entry.open != 0
    return count, any_open


@step
def _find_cuts(scene: Scene, limits: Limits | None, book: Book, related: int, count: int) -> None:
    new = scene.outage[book.now[0].active]
    for position in range(related):
        outage = scene.outage[scene.related[position]]
        if related > 1:  # else the failure alone is still in the profile
            _stand(scene, limits, related, position, book.now[0].time)
            _follow(scene, limits, book)
        for index in range(count):
            entry = scene.touched[index]
            hours = _switched(new, hours_at(scene.work, book.load[entry.load].vertex))
            if entry.open and not entry.lost and hours < entry.hours:
                entry.sooner, entry.speed = min(entry.sooner, hours), entry.speed + 1 / outage.mean
                entry.planned |= outage.planned
                if position < _BITS and not outage.planned:
                    entry.cut, entry.size = entry.cut | 1 << position, entry.size + 1


@step
def _look_ahead(scene: Scene, limits: Limits | None, book: Book, related: int, count: int) -> None:
    """End each open load's wait at the first repair that helps it."""
    now, new = book.now[0], scene.outage[book.now[0].active]
    time = now.time
    while True:
        following = np.inf
        for position in range(related):
            end = scene.outage[scene.related[position]].end
            following = min(following, end) if end > time else following
        if following >= new.end:
            return
        time = following
        if related > 1:
            _stand(scene, limits, related, _NONE, time)
            _follow(scene, limits, book)
        for index in range(count):
            entry = scene.touched[index]
            if entry.open and _switched(new, hours_at(scene.work, book.load[entry.load].vertex)) < entry.hours:
                entry.wait, entry.open = time - now.time, False


@short_step
def _enter(scene: Scene, book: Book, entry: np.record, related: int, switching: float) -> None:
    """The mean times decide what the load waits for, and whether that is momentary."""
    new, brief = scene.outage[book.now[0].active], book.worth.momentary_hours
    mean, account, cost = min(entry.hours, 1 / entry.speed), PLANNED_WORK if entry.planned else FAULTS, 0.0
    hours = entry.hours * switching if entry.hours < 1 / entry.speed else entry.wait
    if mean <= entry.sooner < np.inf:  # even with the other repair done it would wait as long
        mean, hours, account = entry.sooner, entry.sooner * switching, FAULTS
    elif entry.planned and 0 <= entry.sooner < np.inf:  # only what the planned work adds is put down to it
        cost = interrupt(book, entry.load, entry.sooner * switching, entry.sooner <= brief, FAULTS)
        if entry.sooner > brief:
            hours = entry.sooner * switching + hours * (1 - entry.sooner / mean)
    cost += interrupt(book, entry.load, hours, mean <= brief, account)
    book.of_blame[new.blame, SHARED] += cost / entry.size
    for position in range(min(related, _BITS) if entry.cut else 0):
        if entry.cut >> position & 1:
            book.of_blame[scene.outage[scene.related[position]].blame, SHARED] += cost / entry.size
