"""The bookkeeping of interruptions, years and batches of years.

An interruption is entered whole when it begins. A later failure that keeps the load out longer adds the difference.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, record
from gridworth.jit import short_step, step
from gridworth.reliability.worth import COST, EENS, MAIFI, SAIDI, SAIFI, SUMMED, Worth, damage

FAULTS, PLANNED_WORK = range(2)  # the accounts
CAUSED, SHARED, FAILURES = range(3)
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
# If a `timer` brought it, that was set for the item `due`. `active` outages are in progress, and `related` of them
# matter.
MOMENT = record(
    whole="year batch period pick timer due blame active related forced interrupts most_interruptions",
    real="time arrival weight load_factor saifi saidi cost extra_hours longest_hours",
)


class Book(NamedTuple):
    now: Records  # one MOMENT
    load: Records
    worth: Worth  # for its damage curves
    limits: Floats  # of YEARLY
    histogram: Floats  # [figure of YEARLY, bin, years or their sum]; years with nothing are left out
    batch: Floats  # the sums of the present batch. The arrays that follow are parts of it.
    system: Floats  # [account, measure]
    counts: Floats
    of_load: Floats  # [account, load, measure], with the load's own rate and hours for SAIFI and SAIDI
    of_blame: Floats  # [blame, CAUSED or SHARED or FAILURES]
    begun: Floats  # [watched load, blame]: sustained interruptions


class Totals(NamedTuple):
    """Over batches of n years: Σx and Σx²/n for each figure of a batch, and Σxy/n for each of the pairs."""

    sum: Floats
    square: Floats
    product: Floats


@short_step
def _cost_per_kw(worth: Worth, load: np.record, hours: float) -> float:
    curve = damage(worth, load.sector, hours)[0] if load.sector >= 0 else 0.0
    return float(load.per_kw + load.per_kwh * hours + curve)


@short_step
def interrupt(book: Book, first: int, end: int, hours: float, momentary: bool, account: int) -> float:
    """Keep a range of loads out for `hours` from now. Returns the weighted cost that this adds to the faults'.

    Sums are kept in local variables until the end, since the compiler must assume that the arrays overlap.
    """
    now, sums = book.now[0], book.of_load[account]
    time, weight, scale, year = now.time, now.weight, now.weight * now.load_factor, now.year
    blame, too_many, is_long = (
        now.blame if account == FAULTS else -1,
        now.most_interruptions + 1,
        hours > now.longest_hours,
    )
    cost = extended = customers = affected = many = long = 0.0
    for index in range(np.uint64(first), np.uint64(end)):
        load = book.load[index]
        if load.end > time and not load.momentary:
            extended += _extend(book, index, time + hours, account)
            continue
        load.start, load.end, load.momentary, load.blame = time, time + hours, momentary, blame
        kw, share = scale * load.kw, load.share
        added = kw * _cost_per_kw(book.worth, load, hours)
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
                book.begun[np.uint64(load.watched), np.uint64(blame)] += weight
    if account != FAULTS:
        return 0.0
    now.saifi, now.saidi, now.cost = now.saifi + customers, now.saidi + customers * hours, now.cost + cost + extended
    now.interrupts = True
    book.of_blame[np.uint64(blame), CAUSED] += cost
    book.counts[AFFECTED] += affected
    book.counts[MANY] += many
    book.counts[LONG] += long
    return cost + extended


@short_step
def _extend(book: Book, index: int, end: float, account: int) -> float:
    """The load is out already. The cost that is added goes to the failure that began the interruption."""
    now, load = book.now[0], book.load[index]
    if end <= load.end:
        return 0.0
    before, after, kw = load.end - load.start, end - load.start, now.weight * now.load_factor * load.kw
    cost, load.end = kw * (_cost_per_kw(book.worth, load, after) - _cost_per_kw(book.worth, load, before)), end
    cost += now.weight * load.customers_per_hour * (after - before)
    book.of_load[account, index, COST] += cost
    book.of_load[account, index, SAIDI] += now.weight * (after - before)
    book.of_load[account, index, EENS] += kw * (after - before)
    if account == FAULTS:
        book.of_blame[load.blame if load.blame >= 0 else now.blame, CAUSED] += cost
        now.saidi += load.share * (after - before)
        if load.year == now.year and not load.long and after > now.longest_hours and load.blame >= 0:
            load.long = True
            book.counts[LONG] += load.share
    return float(cost)


@short_step
def close_year(book: Book) -> None:
    now = book.now[0]
    for figure, value in enumerate((now.saifi, now.saidi, now.cost)):
        leading = int(np.float64(value).view(np.int64)) >> _DROPPED_BITS
        place = np.uint64(min(max(leading - _FIRST_BIN, 0), BINS - 1))
        book.histogram[figure, place, 0] += value > 0
        book.histogram[figure, place, 1] += value
        book.counts[ABOVE + figure] += value > book.limits[figure]
    now.saifi = now.saidi = now.cost = 0.0


@step
def close_batches(book: Book, totals: Totals, pairs: Ints, members: Ints, ends: Ints) -> bool:
    """Close the batches that end by the present year; the first only warms up. Returns whether any is left."""
    now = book.now[0]
    while now.batch < len(ends) and now.year >= ends[now.batch]:
        if now.batch == 0:
            _discard(book)
        else:
            _close_batch(book, totals, pairs, members, ends[now.batch] - ends[now.batch - 1])
        now.batch += 1
    return bool(now.batch < len(ends))


@step
def _close_batch(book: Book, totals: Totals, pairs: Ints, members: Ints, years: int) -> None:
    """`members` has rows of a common cause's blame, a member, and the number of members. They share its cost."""
    for account in range(2):
        for index in range(len(book.load)):
            for measure in range(MEASURES):
                share = 1.0 if measure in (EENS, COST) else book.load[index].share
                book.system[account, measure] += share * book.of_load[account, index, measure]
    for row in range(len(members)):
        for column in (CAUSED, SHARED):
            book.of_blame[members[row, 1], column] += book.of_blame[members[row, 0], column] / members[row, 2]
    for row in range(len(pairs)):
        totals.product[row] += book.batch[pairs[row, 0]] * book.batch[pairs[row, 1]] / years
    for index in range(len(book.batch)):
        totals.sum[index] += book.batch[index]
        totals.square[index] += book.batch[index] ** 2 / years
        book.batch[index] = 0.0


@step
def _discard(book: Book) -> None:
    """Forget the years that only brought the network into a typical state."""
    book.now[0].extra_hours = 0.0
    for index in range(len(book.batch)):
        book.batch[index] = 0.0
    for figure in range(len(book.histogram)):
        for place in range(BINS):
            book.histogram[figure, place, 0] = book.histogram[figure, place, 1] = 0.0
