"""Trials of rare failures: the history is saved, a failure is tried out, and the history goes on as if it had not been.

Beside its natural rate λ, an item is tried at the rate ν that `biasing.py` has chosen. A trial lasts until that outage
ends, and may hold further trials. While an outage lasts, whether natural or tried, all that happens counts with
λ / (λ + ν). So means are unbiased, and no weight is ever above 1.

An outage's `pace` multiplies its ν. It is below 1 where the weather slows the repair, since trials within trials would
else grow with a power of the repair factor.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gridworth.arrays import Floats
from gridworth.flat import Records, record
from gridworth.jit import short_step, step

DEEPEST = 4  # nothing is tried while so many outages have a weight below 1
# A table is a range of entries, sorted by item. `up_to` sums their rates for each hour, through this one.
TABLE = record(whole="first end", real="rate")
ENTRY = record(whole="pick", real="rate up_to")
SAVED = record(whole="active", real="time arrival horizon")


class Bias(NamedTuple):
    tables: Records  # one for each event, tried while that is out, and a last for any time
    entries: Records
    natural: Floats  # [period, item]: the rate for each hour


class Saved(NamedTuple):
    """The history as it was when each trial began."""

    moment: Records
    outage: Records
    load: Records
    heap: Records


@step
def next_trial(
    tables: Records, entries: Records, outage: Records, now: np.record, random: Generator
) -> tuple[float, int, int]:
    """Its time, its table and its item."""
    time, chosen = np.inf, 0
    for index in range(-1, now.active):
        out = outage[index]
        table, end, pace = (out.event, out.end, out.pace) if index >= 0 else (-1, np.inf, 1.0)
        if tables[table].rate > 0:
            own = now.time + random.standard_exponential() / (tables[table].rate * pace)
            if own < min(time, end):
                time, chosen = own, table
    if time == np.inf:
        return time, chosen, 0
    return time, chosen, _entry_at(tables[chosen], entries, tables[chosen].rate * random.random(), 0).pick


@step
def _entry_at(table: np.record, entries: Records, up_to: float, pick: int) -> np.record:
    """The first entry that reaches both `up_to` and `pick`, or else the last."""
    low, high = table.first, table.end - 1
    while low < high:
        middle = (low + high) >> 1
        if entries[middle].up_to < up_to or entries[middle].pick < pick:
            low = middle + 1
        else:
            high = middle
    entry: np.record = entries[low]
    return entry


@short_step
def is_open(table: int, weighted: int) -> bool:
    """Whether a table is tried while so many outages have a weight below 1."""
    return weighted < (DEEPEST if table >= 0 else 1)


@step
def weigh(tables: Records, entries: Records, outage: Records, now: np.record, natural: float) -> int:
    """Give the new outage its own weight, and `now` that of all. Returns how many others have one below 1."""
    now.weight, weighted, tried = 1.0, 0, 0.0
    for index in range(now.active):
        now.weight *= outage[index].weight
        weighted += outage[index].weight < 1
    for index in range(-1, now.active):
        table, pace = (outage[index].event, outage[index].pace) if index >= 0 else (-1, 1.0)
        if tables[table].rate > 0 and is_open(table, weighted):
            entry = _entry_at(tables[table], entries, 0.0, now.pick)
            tried += entry.rate * pace if entry.pick == now.pick else 0.0
    outage[now.active].weight = natural / (natural + tried) if tried > 0 else 1.0
    now.weight *= outage[now.active].weight
    return weighted


@step
def save_or_restore(saved: Saved, outage: Records, load: Records, heap: Records, now: np.record, saving: bool) -> None:
    now.depth -= not saving
    depth, moment = now.depth, saved.moment[now.depth]
    if saving:
        moment.active, moment.time, moment.arrival, moment.horizon = now.active, now.time, now.arrival, now.horizon
        for index in range(now.active):
            saved.outage[depth, index] = outage[index]
        for index in range(len(load)):
            saved.load[depth, index] = load[index]
        for index in range(heap[0].pick + 2):
            saved.heap[depth, index] = heap[index]
    else:
        now.active, now.time, now.arrival, now.horizon = moment.active, moment.time, moment.arrival, moment.horizon
        for index in range(now.active):
            outage[index] = saved.outage[depth, index]
        for index in range(len(load)):
            load[index] = saved.load[depth, index]
        for index in range(saved.heap[depth, 0].pick + 2):
            heap[index] = saved.heap[depth, index]
    now.depth += saving
