"""The bookkeeping of interruptions, years and batches of years.

An interruption is entered whole when it begins. A later failure that keeps the load out longer adds the difference.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, record
from gridworth.jit import short_step, step
from gridworth.reliability.worth import COST, EENS, MAIFI, SAIDI, SAIFI, SUMMED, damage

FAULTS, PLANNED_WORK = range(2)  # the accounts
CAUSED, SHARED, FAILURES, CAUSED_SAIFI, CAUSED_SAIDI = OF_BLAME = range(5)
YEARLY = ("saifi", "saidi", "interruption_cost")
# Of `Book.counts`: shares of customers, then years above each limit of YEARLY, and failures that interrupted a load.
AFFECTED, MANY, LONG, ABOVE, INTERRUPTING = 0, 1, 2, 3, 6
MEASURES = len(SUMMED)

# A year's figure is binned by the leading bits of its float: 256 bins to each doubling, from 2^-40 to 2^56.
_DROPPED_BITS, _FIRST_BIN, BINS = 44, (1023 - 40) << 8, 96 << 8
BIN_WIDTH = 1 / 256

# `share` is of all customers. From `start` on come the latest interruption, and what the load has seen in `year`.
LOAD = record(
    small="sector watched blame momentary count long year vertex",
    real="share kw per_kw per_kwh customers_once customers_per_hour start end",
)
# `pick` is the item that happens, and `blame` its component, or the number of components plus that of its common cause.
# If a timer brought it, that was set for the item `due`. `active` outages are in progress, and `related` of them
# matter. Its rows are first_row:end_row; with `end_row` -1 it is planned work that must wait. See `trials.py` for
# `weight`, and for the `depth` of trials, the first of which ends at `horizon`.
MOMENT = {
    "whole": "year last_year batch period pick due blame active related first_row end_row depth interrupts "
    "most_interruptions",
    "real": "time arrival horizon weight load_factor saifi saidi cost saifi_limit saidi_limit cost_limit longest_hours "
    "momentary_hours",
}
# As a batch closes, the figure `target` gets `factor` times the figure `source`.
DERIVED = record(small="target source", real="factor")


class Book(NamedTuple):
    """The last four arrays are parts of `Totals.batch`."""

    load: Records
    curves: Floats  # of damage
    counts: Floats
    of_load: Floats  # [account, load, measure], with the load's own rate and hours for SAIFI and SAIDI
    of_blame: Floats  # [blame, OF_BLAME]
    begun: Floats  # [watched load, blame]: sustained interruptions


class Totals(NamedTuple):
    """Over batches of n years: Σx and Σx²/n for each figure of a batch, and Σxy/n for each of the pairs."""

    sum: Floats
    square: Floats
    product: Floats
    histogram: Floats  # [figure of YEARLY, bin, years or their sum]; years with nothing are left out
    batch: Floats  # the figures of the present batch
    ends: Ints  # of the batches, in years
    pairs: Ints
    derived: Records


@short_step
def _cost_per_kw(curves: Floats, load: np.record, hours: float) -> float:
    curve = damage(curves, load.sector, hours)[0] if load.sector >= 0 else 0.0
    return float(load.per_kw + load.per_kwh * hours + curve)


@short_step
def interrupt(book: Book, now: np.record, first: int, end: int, hours: float, momentary: bool, account: int) -> float:
    """Keep a range of loads out for `hours` from now. Returns the weighted cost that this adds to the faults'.

    Sums are kept in local variables until the end, since the compiler must assume that the arrays overlap.
    """
    loads, curves, counts, of_load, of_blame, begun = book
    sums = of_load[account]
    time, weight, scale, year = now.time, now.weight, now.weight * now.load_factor, now.year
    blame, too_many, is_long = (
        now.blame if account == FAULTS else -1,
        now.most_interruptions + 1,
        hours > now.longest_hours,
    )
    cost = extended = customers = affected = many = long = 0.0
    for index in range(np.uint64(first), np.uint64(end)):
        load = loads[index]
        if load.end > time and not load.momentary:
            extended += _extend(load, curves, sums[index], of_blame, counts, now, time + hours, account)
            continue
        load.start, load.end, load.momentary, load.blame = time, time + hours, momentary, blame
        kw, share = scale * load.kw, load.share
        added = kw * _cost_per_kw(curves, load, hours)
        if not momentary:
            added += weight * (load.customers_once + load.customers_per_hour * hours)
        sums[index, COST] += added
        cost += added
        if momentary:
            sums[index, MAIFI] += weight
            continue
        sums[index, SAIFI] += weight
        sums[index, SAIDI] += weight * hours
        sums[index, EENS] += kw * hours
        if account == FAULTS:
            count, was_long = load.count * (load.year == year) + 1, load.long * (load.year == year)
            load.year, load.count, load.long = year, count, was_long | is_long
            customers += share
            affected += share * (count == 1)
            many += share * (count == too_many)
            long += share * (is_long > was_long)
            if load.watched >= 0:
                begun[np.uint64(load.watched), np.uint64(blame)] += weight
    if account != FAULTS:
        return 0.0
    now.saifi, now.saidi, now.cost = now.saifi + customers, now.saidi + customers * hours, now.cost + cost + extended
    now.interrupts = True
    of_blame[np.uint64(blame), CAUSED] += cost
    of_blame[np.uint64(blame), CAUSED_SAIFI] += weight * customers
    of_blame[np.uint64(blame), CAUSED_SAIDI] += weight * customers * hours
    counts[AFFECTED] += affected
    counts[MANY] += many
    counts[LONG] += long
    return cost + extended


@short_step
def _extend(
    load: np.record,
    curves: Floats,
    sums: Floats,
    of_blame: Floats,
    counts: Floats,
    now: np.record,
    end: float,
    account: int,
) -> float:
    """The load is out already. What is added goes to the failure that began the interruption."""
    if end <= load.end:
        return 0.0
    before, after, kw = load.end - load.start, end - load.start, now.weight * now.load_factor * load.kw
    cost, load.end = kw * (_cost_per_kw(curves, load, after) - _cost_per_kw(curves, load, before)), end
    cost += now.weight * load.customers_per_hour * (after - before)
    sums[COST] += cost
    sums[SAIDI] += now.weight * (after - before)
    sums[EENS] += kw * (after - before)
    if account == FAULTS:
        blame = load.blame if load.blame >= 0 else now.blame
        of_blame[blame, CAUSED] += cost
        of_blame[blame, CAUSED_SAIDI] += now.weight * load.share * (after - before)
        now.saidi += load.share * (after - before)
        if load.year == now.year and not load.long and after > now.longest_hours and load.blame >= 0:
            load.long = True
            counts[LONG] += load.share
    return float(cost)


@short_step
def close_year(histogram: Floats, counts: Floats, now: np.record) -> None:
    values, limits = (now.saifi, now.saidi, now.cost), (now.saifi_limit, now.saidi_limit, now.cost_limit)
    for figure in range(len(values) if now.batch > 0 else 0):
        value = values[figure]
        leading = int(np.float64(value).view(np.int64) >> _DROPPED_BITS)
        place = np.uint64(min(max(leading - _FIRST_BIN, 0), BINS - 1))
        histogram[figure, place, 0] += value > 0
        histogram[figure, place, 1] += value
        counts[ABOVE + figure] += value > limits[figure]
    now.saifi = now.saidi = now.cost = 0.0


@step
def close_batches(totals: Totals, now: np.record) -> bool:
    """Close the batches that end by the present year; the first only warms up. Returns whether any is left."""
    total, square, product, _, batch, ends, pairs, derived = totals
    while now.batch < len(ends) and now.year >= ends[now.batch]:
        counts = 1.0 if now.batch > 0 else 0.0
        per_year = 1 / (ends[now.batch] - ends[now.batch - 1]) * counts
        for row in range(len(derived)):
            batch[derived[row].target] += derived[row].factor * batch[derived[row].source]
        for row in range(len(pairs)):
            product[row] += batch[pairs[row, 0]] * batch[pairs[row, 1]] * per_year
        for index in range(len(batch)):
            total[index] += batch[index] * counts
            square[index] += batch[index] * batch[index] * per_year
            batch[index] = 0.0
        now.batch += 1
    return bool(now.batch < len(ends))
