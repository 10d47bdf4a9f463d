"""The history of a network: failure after failure, in order of time."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gridworth.arrays import Ints
from gridworth.flat import Records, record
from gridworth.jit import inner, short_step, step
from gridworth.network.faults.response import Engine
from gridworth.network.restoration.limits import Limits
from gridworth.simulation.clock import ARRIVALS, HOURS, advance, set_timer, spell_at, take_timer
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
from gridworth.simulation.outcomes import learn, list_rows, look_up
from gridworth.simulation.overlaps import Scene, find_related, next_repair, strike_live
from gridworth.simulation.trials import Bias, Saved, is_open, next_trial, save_or_restore, weigh
from gridworth.units import HOURS_PER_YEAR

# One way in which one cause happens. `law`, `power` and `scale` spread its `repair` time. A cause that is not random in
# time has `uptime`, the scale of its Weibull times between failures in hours of wear; it is then the `twin` with
# `twin_share`.
ITEM = record(
    small="event blame network region planned law twin",
    real="repair power scale uptime uptime_power twin_share exposure",
)
# `first_root` is that of its load level among the outcomes.
PERIOD = record(whole="level first_root", real="load_factor repair_factor")


class Script(NamedTuple):
    """All that is fixed in a simulation."""

    item: Records
    periods: Records
    alias: Records  # [period, item]
    switching: tuple[int, float, float]
    chancy: bool  # whether any device may stick, or any tie be unusable


@inner
def live_through(
    script: Script,
    calendar: Records,
    engine: Engine,
    scene: Scene,
    book: Book,
    totals: Totals,
    heap: Records,
    trials: tuple[Bias, Saved] | None,
    now: np.record,
    random: Generator,
) -> None:
    """Simulate up to each of `totals.ends`, in years. The first batch only warms up.

    With None for `trials`, Numba leaves them out of what it compiles.
    """
    outage, related, nodes, rows, used = scene.outage, scene.related, scene.nodes, scene.rows, scene.used
    vertex, profile, chance = engine.tree.vertex, engine.work.profile, engine.work.chance
    now.arrival, now.pick = advance(calendar, ARRIVALS, 0.0, random.standard_exponential()), -1
    while _go_on(script, calendar, outage, related, nodes, rows, book, totals, heap, trials, now, random):
        period, new = script.periods[now.period], outage[now.active]
        _set_level(engine.limits, period.level)
        now.first_row = used.rows
        now.end_row = strike_live(engine, scene, book.load, now)
        if not now.related:
            now.end_row = list_rows(vertex, profile.step, profile.counts.steps, new.planned != 0, rows, used.rows)
            decisions = chance.decision[: chance.outcome.depth]
            if now.end_row < used.most_rows and used.nodes + 2 * len(decisions) <= len(nodes):
                learn(nodes, used, period.first_root + new.event, vertex, decisions, chance.choice, now.end_row)


@step
def _set_level(limits: Limits | None, level: int) -> None:
    if limits is not None:
        limits.area.counts.level = level


@step
def _go_on(
    script: Script,
    calendar: Records,
    outage: Records,
    related: Ints,
    nodes: Records,
    rows: Records,
    book: Book,
    totals: Totals,
    heap: Records,
    trials: tuple[Bias, Saved] | None,
    now: np.record,
    random: Generator,
) -> bool:
    """Go on until a failure must be followed in the network, or else to the end. Returns which of the two it was."""
    items, periods, alias, switching, chancy = script
    is_steady, gap = len(calendar) == 2, calendar[-1].start / calendar[-1].arrivals
    while True:
        if now.pick >= 0 and now.end_row < 0:
            set_timer(heap, now.pick, next_repair(outage, related, now.related, now.time))
        elif now.pick >= 0:
            _enter(book, outage, related, rows, now)
        if now.due >= 0 and items[now.due].uptime > 0:
            _renew(items[now.due], calendar, outage, heap, now, random.standard_exponential())
        time, table, now.pick, now.due = min(now.arrival, heap[1].time), 0, -1, -1
        is_trial, tried_pick = False, 0
        if trials is not None:
            tried, table, tried_pick = next_trial(trials[0].tables, trials[0].entries, outage, now, random)
            is_trial, time = tried < time, min(tried, time)
            if now.depth > 0 and time >= now.horizon:
                save_or_restore(trials[1], outage, book.load, heap, now, False)
                continue
        if time >= (now.year + 1) * HOURS_PER_YEAR and now.depth == 0:
            close_year(totals.histogram, book.counts, now)
            now.year = max(now.year + 1, int(min(time * (1 / HOURS_PER_YEAR), now.last_year)))
            if now.year >= totals.ends[now.batch] and not close_batches(totals, now):
                return False
        now.time = time
        if not is_steady:
            cycle = calendar[-1].start
            now.period = calendar[spell_at(calendar, HOURS, time - np.floor(time / cycle) * cycle)].period
        if is_trial:
            pick = tried_pick
        elif time != now.arrival:
            now.due = take_timer(heap)
            pick = items[now.due].twin if random.random() < items[now.due].twin_share else now.due
        else:
            pick, wait = choose(random.random(), alias, now.period), random.standard_exponential()
            now.arrival = time + wait * gap if is_steady else advance(calendar, ARRIVALS, time, wait)
        item, period = items[pick], periods[now.period]
        if _drop_repaired(outage, now, item.blame):  # what is out cannot fail
            continue
        now.pick, new = pick, outage[now.active]
        new.event, new.blame, new.network, new.region = item.event, item.blame, item.network, item.region
        new.planned, new.repair = item.planned, item.repair * (1.0 if item.planned else period.repair_factor)
        new.hours = new.repair * spread(random, item.law, item.power, item.scale)
        new.end, new.switching = time + new.hours, spread(random, switching[0], switching[1], switching[2])
        new.seed, now.load_factor = int(random.random() * 2.0**53) if chancy else 0, period.load_factor
        if trials is not None:
            new.pace = 1.0 if item.planned else 1 / max(period.repair_factor, 1.0)
            weighted = weigh(trials[0].tables, trials[0].entries, outage, now, trials[0].natural[now.period, pick])
            if is_trial and not is_open(table, weighted):
                now.pick = -1
                continue
            if is_trial:
                save_or_restore(trials[1], outage, book.load, heap, now, True)
                now.horizon = min(now.horizon, new.end if new.repair < np.inf else time)
        now.related, leaf = (
            find_related(outage, now.active, related),
            look_up(nodes, period.first_root + item.event, new.seed),
        )
        now.first_row, now.end_row = leaf.first, leaf.end
        if now.related or not leaf.end:
            return True


@short_step
def _drop_repaired(outage: Records, now: np.record, blame: int) -> bool:
    """Returns whether `blame` is still out."""
    kept, is_out = 0, False
    for index in range(now.active):
        if outage[index].end > now.time:
            is_out |= outage[index].blame == blame
            outage[kept] = outage[index]
            kept += 1
    now.active = kept
    return is_out


@step
def _renew(item: np.record, calendar: Records, outage: Records, heap: Records, now: np.record, draw: float) -> None:
    """Set the next failure of what wears. It is as new once it is back."""
    start = now.time
    for index in range(now.active):
        start = outage[index].end if outage[index].blame == item.blame else start
    gauge = (1 - item.exposure, 0.0, item.exposure)
    set_timer(heap, now.due, advance(calendar, gauge, start, item.uptime * draw**item.uptime_power))


@short_step
def _enter(book: Book, outage: Records, related: Ints, rows: Records, now: np.record) -> None:
    """Enter the rows of the new outage, which then is one of those in progress."""
    new, of_blame, shared = outage[now.active], book.of_blame, 0.0
    now.blame, now.interrupts = new.blame, False
    for at in range(np.uint64(now.first_row), np.uint64(now.end_row)):
        row = rows[at]
        if now.related:
            hours, momentary, account = row.hours, row.momentary != 0, int(row.account)
        else:
            hours = row.hours * new.switching if row.hours < new.repair else new.hours
            momentary = min(row.hours, new.repair) <= now.momentary_hours
            account = PLANNED_WORK if new.planned else FAULTS
        cost = interrupt(book, now, row.first_load, row.end_load, hours, momentary, account)
        if now.related:
            cost /= row.members
            for bit in range(min(now.related, 62)):
                of_blame[outage[related[bit]].blame, SHARED] += cost * (row.cut >> bit & 1)
        shared += cost
    of_blame[np.uint64(new.blame), SHARED] += shared
    of_blame[np.uint64(new.blame), FAILURES] += 0.0 if new.planned else now.weight
    book.counts[INTERRUPTING] += now.interrupts
    now.active += new.repair < np.inf  # a temporary fault leaves nothing out
