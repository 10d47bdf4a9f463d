"""The history of a network: failure after failure, in order of time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gridworth.jit import inner, short_step, step
from gridworth.network.flow import Limits
from gridworth.network.model import HOURS_PER_YEAR
from gridworth.network.records import Floats, Ints, Records, record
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
    close_batch,
    close_year,
    discard,
    interrupt,
)
from gridworth.simulation.overlaps import Scene, find_related, strike_live

# One way in which one cause happens. `law`, `power` and `scale` spread its `repair` time. A cause that is not random in
# time has `uptime`, the scale of its Weibull times between failures in years; it is then the `twin` with `twin_share`.
ITEM = record(
    whole="event blame network region planned law twin",
    real="repair power scale uptime uptime_power twin_share",
)
# What an event does alone, where that is left to no chance.
ROW = record(small="first_load end_load", real="hours")
SPAN = record(small="first_row end_row certain")

_BIASED_OUTAGES = 3  # with more out, further failures come at their own pace
_BIASED_CHANCE = 0.5


class Script(NamedTuple):
    """All that is fixed in a simulation."""

    item: Records
    periods: Records
    alias: Records  # [period, item]
    chance: Floats  # [period, item]: of being the next to happen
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
    limits: tuple[Limits, Records, Ints] | None,
    book: Book,
    totals: Totals,
    heap: Records,
    out_until: Floats,
    batch_ends: Ints,
    random: Generator,
) -> None:
    """Simulate up to each of `batch_ends`, in years. The first batch only warms up.

    `limits` holds the scratch space for flows, and each period's vertices and headroom.
    """
    now, outage, batch, year_end = book.now[0], scene.outage, 0, HOURS_PER_YEAR
    _start_timers(script, heap, random)
    arrival = advance(script.periods, script.arrivals, 0.0, random.standard_exponential())
    balanced = False
    while True:
        time = min(arrival, heap[1].time)
        if time >= year_end:
            close_year(book)
            now.year = int(min(time / HOURS_PER_YEAR, batch_ends[-1]))
            year_end = (now.year + 1) * HOURS_PER_YEAR
            while now.year >= batch_ends[batch]:
                if batch == 0:
                    discard(book)
                else:
                    close_batch(book, totals, script.pairs, script.members, batch_ends[batch] - batch_ends[batch - 1])
                batch += 1
                if batch == len(batch_ends):
                    return
        now.time, period = time, period_at(script.periods, time)
        now.active = _still_out(outage, now.active, time)
        if time == arrival:
            due = -1
            index = _choose_evenly(script, book, period, random) if balanced else choose(random, script.alias, period)
            arrival = advance(script.periods, script.arrivals, time, random.standard_exponential())
        else:
            index = due = take_timer(heap)
            index = script.item[due].twin if random.random() < script.item[due].twin_share else due
        blame = script.item[index].blame
        if out_until[blame] <= time:  # what is out cannot fail
            out_until[blame] = _happen(script, scene, limits, book, heap, index, period, random)
        if due >= 0 and script.item[due].uptime > 0:
            years = script.item[due].uptime * random.standard_exponential() ** script.item[due].uptime_power
            set_timer(heap, due, advance(script.periods, script.wear, max(time, out_until[blame]), years))
        if script.rare:
            arrival, balanced = _hasten(script, outage, book, heap, random)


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
def _happen(
    script: Script,
    scene: Scene,
    limits: tuple[Limits, Records, Ints] | None,
    book: Book,
    heap: Records,
    index: int,
    period: int,
    random: Generator,
) -> float:
    """Returns when the component is back in service."""
    now, item, new = book.now[0], script.item[index], scene.outage[book.now[0].active]
    mean = item.repair * (1.0 if item.planned else script.periods[period].repair_factor)
    hours = mean * spread(random, item.law, item.power, item.scale)
    new.event, new.blame, new.network, new.region = item.event, item.blame, item.network, item.region
    new.planned, new.mean, new.hours, new.end = item.planned, mean, hours, now.time + hours
    now.blame, now.load_factor, now.interrupts = item.blame, script.periods[period].load_factor, False
    switching = spread(random, script.switching[0], script.switching[1], script.switching[2])
    related, span = find_related(scene.outage, now.active, scene.related), script.span[period, item.event]
    new.seed = int(random.random() * 2**53) if script.chancy else 0
    if related == 0 and span.certain:
        account, cost = PLANNED_WORK if item.planned else FAULTS, 0.0
        for at in range(span.first_row, span.end_row):
            row = script.row[at]
            wait = row.hours * switching if row.hours < mean else hours
            momentary = min(row.hours, mean) <= book.worth.momentary_hours
            for load in range(row.first_load, row.end_load):
                cost += interrupt(book, load, wait, momentary, account)
        book.of_blame[item.blame, SHARED] += cost
    elif not _strike(scene, limits, book, period, related, switching):
        soonest = np.inf
        for position in range(related):
            soonest = min(soonest, scene.outage[scene.related[position]].end)
        set_timer(heap, index, soonest)
        return float(soonest)
    book.of_blame[item.blame, FAILURES] += 0.0 if item.planned else now.weight
    book.counts[INTERRUPTING] += now.interrupts
    if mean == np.inf:  # a temporary fault leaves nothing out
        return float(now.time)
    now.active += 1
    return float(new.end)


@short_step
def _strike(
    scene: Scene, limits: tuple[Limits, Records, Ints] | None, book: Book, period: int, related: int, switching: float
) -> bool:
    if limits is None:
        return strike_live(scene, None, book, related, switching)
    flows, vertex, headroom = limits
    seasonal = Limits(
        vertex[period], headroom[period], flows.first_of_mesh, flows.mesh_link, flows.counts, flows.node, flows.arc
    )
    return strike_live(scene, seasonal, book, related, switching)


@step
def _hasten(script: Script, outage: Records, book: Book, heap: Records, random: Generator) -> tuple[float, bool]:
    """Failure biasing: while something is out, make the next arrival likely, and lower its weight to match.

    Returns its time, and whether it is so unlikely that all causes should get a fair chance of being the one. The
    weight starts again from 1 once nothing is out. `extra_hours` corrects the clock, which has run through too many
    outages.
    """
    now, time = book.now[0], book.now[0].time
    while now.active > 0 or heap[0].item > 0:
        horizon = heap[1].time
        for index in range(now.active):
            horizon = min(horizon, outage[index].end)
        natural = -math.expm1(-growth(script.periods, script.arrivals, time, horizon))
        chosen = max(natural, _BIASED_CHANCE) if natural > 0 and now.active <= _BIASED_OUTAGES else natural
        arrives = random.random() < chosen
        now.weight *= natural / chosen if arrives else (1 - natural) / (1 - chosen)
        if arrives:
            horizon = advance(script.periods, script.arrivals, time, -math.log1p(-natural * random.random()))
        now.extra_hours += (now.weight - 1) * (horizon - time)
        if arrives:
            return horizon, natural < chosen / 2
        if horizon == heap[1].time:
            return np.inf, False
        time, now.active = horizon, _still_out(outage, now.active, horizon)
    now.weight = 1.0
    return advance(script.periods, script.arrivals, time, random.standard_exponential()), False


@step
def _choose_evenly(script: Script, book: Book, period: int, random: Generator) -> int:
    """Half of the time by rate, and half of the time any cause alike."""
    count = len(script.item)
    index = choose(random, script.alias, period) if random.random() < 0.5 else int(random.random() * count)
    book.now[0].weight *= script.chance[period, index] / (script.chance[period, index] / 2 + 0.5 / count)
    return index
