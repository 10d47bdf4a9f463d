"""The history of a network: failure after failure, in order of time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, record
from gridworth.jit import inner, short_step, step
from gridworth.network.restoration.limits import Limits
from gridworth.simulation.clock import advance, growth, period_at, set_timer, take_timer
from gridworth.simulation.draws import choose, spread
from gridworth.simulation.ledger import (
    FAILURES,
    FAULTS,
    INTERRUPTING,
    PLANNED_WORK,
    SHARED,
    Book,
    Totals,
    close_batches,
    close_year,
    interrupt,
)
from gridworth.simulation.overlaps import RELATED, Scene, find_related, next_repair, strike_live
from gridworth.units import HOURS_PER_YEAR

# One way in which one cause happens. `law`, `power` and `scale` spread its `repair` time. A cause that is not random in
# time has `uptime`, the scale of its Weibull times between failures in years; it is then the `twin` with `twin_share`.
ITEM = record(
    small="event blame network region planned law twin",
    real="repair power scale uptime uptime_power twin_share",
)
# What an event does alone, where that is left to no chance.
ROW = record(small="first_load end_load", real="hours")
SPAN = record(small="first_row end_row certain")

_BIASED_OUTAGES = 3  # with more out, further failures come at their own pace
_EARLY_CHANCE, _LATE_CHANCE = 0.75, 0.25  # of a further failure: the first few times since all was well, and later
_REDRAW = 0.9  # the chance that a forced failure is drawn again if it falls on what is out


class Script(NamedTuple):
    """All that is fixed in a simulation."""

    item: Records
    periods: Records
    alias: Records  # [period, item]
    chance: Floats  # [period, item]: of being the next to happen
    even_chance: Floats  # [period, blame]: the same for `_choose_evenly`
    arrivals: Floats  # the gauge of expected arrivals
    wear: Floats  # the gauge of years, weighted by the failure factor
    span: Records  # [period, event]
    row: Records
    switching: tuple[int, float, float]
    pairs: Ints
    members: Ints
    chancy: bool  # whether any device may stick, or any tie be unusable
    rare: bool


@inner
def live_through(
    script: Script,
    scene: Scene,
    book: Book,
    totals: Totals,
    heap: Records,
    out_until: Floats,
    batch_ends: Ints,
    random: Generator,
) -> None:
    """Simulate up to each of `batch_ends`, in years. The first batch only warms up."""
    _start_timers(script, heap, random)
    now, entered = book.now[0], True
    now.arrival, now.pick = advance(script.periods, script.arrivals, 0.0, random.standard_exponential()), -1
    while _go_on(
        script, scene.outage, scene.lists[RELATED], book, totals, heap, out_until, batch_ends, random, entered
    ):
        _set_level(scene.engine.limits, script.periods[now.period].level)
        entered = strike_live(scene, book, now.related)


@step
def _set_level(limits: Limits | None, level: int) -> None:
    if limits is not None:
        limits.area.counts.level = level


@step
def _go_on(
    script: Script,
    outage: Records,
    related: Ints,
    book: Book,
    totals: Totals,
    heap: Records,
    out_until: Floats,
    batch_ends: Ints,
    random: Generator,
    entered: bool,
) -> bool:
    """Go on until a failure must be followed in the network, or else to the end. Returns which of the two it was.

    `entered` tells whether the failure that it last stopped at took place.
    """
    now = book.now[0]
    while True:
        if now.pick >= 0:
            _conclude(outage, related, book, heap, out_until, entered)
        if now.timer and script.item[now.due].uptime > 0:
            due = script.item[now.due]
            years, start = due.uptime * random.standard_exponential() ** due.uptime_power, out_until[due.blame]
            set_timer(heap, now.due, advance(script.periods, script.wear, max(now.time, start), years))
        balanced = False
        if script.rare:
            now.arrival, balanced = _hasten(script, outage, book, heap, random)
        time = min(now.arrival, heap[1].time)
        if time >= (now.year + 1) * HOURS_PER_YEAR:
            close_year(book)
            now.year = max(now.year + 1, int(min(time * (1 / HOURS_PER_YEAR), batch_ends[-1])))
            if now.year >= batch_ends[now.batch] and not close_batches(
                book, totals, script.pairs, script.members, batch_ends
            ):
                return False
        now.time, now.period, now.timer = time, period_at(script.periods, time), time != now.arrival
        now.active = _still_out(outage, now.active, time)
        if now.timer:
            now.due = take_timer(heap)
            now.pick = script.item[now.due].twin if random.random() < script.item[now.due].twin_share else now.due
        else:
            now.pick = choose(random, script.alias, now.period)
            if balanced:
                now.pick = _choose_evenly(script, outage, book, out_until, random)
            now.arrival = advance(script.periods, script.arrivals, time, random.standard_exponential())
        if out_until[script.item[now.pick].blame] > time:  # what is out cannot fail
            now.pick = -1
        elif not _begin(script, outage, related, book, random):
            return True
        entered = True


@step
def _start_timers(script: Script, heap: Records, random: Generator) -> None:
    """Each begins at a random point of a time between failures, which is likelier to be a long one."""
    for index in range(len(script.item)):
        item = script.item[index]
        if item.uptime > 0:
            years = item.uptime * random.standard_gamma(1 + item.uptime_power) ** item.uptime_power
            set_timer(heap, index, advance(script.periods, script.wear, 0.0, years * random.random()))


@short_step
def _still_out(outage: Records, count: int, time: float) -> int:
    kept = 0
    for index in range(count):
        if outage[index].end > time:
            outage[kept] = outage[index]
            kept += 1
    return kept


@short_step
def _begin(script: Script, outage: Records, related: Ints, book: Book, random: Generator) -> bool:
    """Draw the outage. Returns whether its effect was known beforehand, and has been entered."""
    now = book.now[0]
    item, new, period = script.item[now.pick], outage[now.active], script.periods[now.period]
    repair = item.repair * (1.0 if item.planned else period.repair_factor)
    hours = repair * spread(random, item.law, item.power, item.scale)
    switching = spread(random, script.switching[0], script.switching[1], script.switching[2])
    new.event, new.blame, new.network, new.region = item.event, item.blame, item.network, item.region
    new.planned, new.repair, new.hours, new.end, new.switching = (
        item.planned,
        repair,
        hours,
        now.time + hours,
        switching,
    )
    new.seed = int(random.random() * 2**53) if script.chancy else 0
    now.blame, now.load_factor, now.interrupts = item.blame, period.load_factor, False
    now.related, span = find_related(outage, now.active, related), script.span[now.period, item.event]
    if now.related or not span.certain:
        return False
    account, cost = PLANNED_WORK if item.planned else FAULTS, 0.0
    for at in range(span.first_row, span.end_row):
        row = script.row[at]
        wait = row.hours * switching if row.hours < repair else hours
        momentary = min(row.hours, repair) <= book.worth.momentary_hours
        cost += interrupt(book, row.first_load, row.end_load, wait, momentary, account)
    book.of_blame[item.blame, SHARED] += cost
    return True


@short_step
def _conclude(outage: Records, related: Ints, book: Book, heap: Records, out_until: Floats, entered: bool) -> None:
    now = book.now[0]
    new = outage[now.active]
    if not entered:
        set_timer(heap, now.pick, next_repair(outage, related, now.related, now.time))
        return
    book.of_blame[new.blame, FAILURES] += 0.0 if new.planned else now.weight
    book.counts[INTERRUPTING] += now.interrupts
    if new.repair < np.inf:  # a temporary fault leaves nothing out
        out_until[new.blame] = new.end
        now.active += 1


@step
def _hasten(script: Script, outage: Records, book: Book, heap: Records, random: Generator) -> tuple[float, bool]:
    """Failure biasing: while something is out, make the next arrival likely, and lower its weight to match.

    Returns its time, and whether it is so unlikely that all causes should get a fair chance of being the one. The
    weight starts again from 1 once nothing is out. `extra_hours` corrects the clock, which has run through too many
    outages.
    """
    now, time = book.now[0], book.now[0].time
    while now.active > 0 or heap[0].pick > 0:
        horizon = heap[1].time
        for index in range(now.active):
            horizon = min(horizon, outage[index].end)
        natural = -math.expm1(-growth(script.periods, script.arrivals, time, horizon))
        wanted = _EARLY_CHANCE if now.forced < _BIASED_OUTAGES else _LATE_CHANCE
        chosen = max(natural, wanted) if natural > 0 and now.active <= _BIASED_OUTAGES else natural
        arrives = random.random() < chosen
        now.weight *= natural / chosen if arrives else (1 - natural) / (1 - chosen)
        if arrives:
            horizon = advance(script.periods, script.arrivals, time, -math.log1p(-natural * random.random()))
        now.forced += 1
        now.extra_hours += (now.weight - 1) * (horizon - time)
        if arrives:
            return horizon, natural < chosen / 20
        if horizon == heap[1].time:
            return np.inf, False
        time, now.active = horizon, _still_out(outage, now.active, horizon)
    now.weight, now.forced = 1.0, 0
    return advance(script.periods, script.arrivals, time, random.standard_exponential()), False


@step
def _choose_evenly(script: Script, outage: Records, book: Book, out_until: Floats, random: Generator) -> int:
    """Half of the time by rate, and half of the time any item alike; seldom one that is out and so cannot fail."""
    now, count, accepted = book.now[0], len(script.item), 1.0
    for position in range(now.active):
        accepted -= _REDRAW * script.even_chance[now.period, outage[position].blame]
    while True:
        index = choose(random, script.alias, now.period) if random.random() < 0.5 else int(random.random() * count)
        kept = 1 - _REDRAW * (out_until[script.item[index].blame] > now.time)
        if random.random() < kept:
            natural = script.chance[now.period, index]
            now.weight *= natural * accepted / (kept * (natural + 1 / count) / 2)
            return index
