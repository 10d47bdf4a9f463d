"""The bookkeeping of interruptions, years and batches of years.

An interruption is entered whole when it begins. A later failure that keeps the load out longer adds the difference.
"""

from typing import NamedTuple

import numpy as np

from gridworth.jit import short_step, step
from gridworth.network.records import Floats, Ints, Records, record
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
    small="sector watched blame momentary count long",
    whole="year vertex",
    real="share kw per_kw per_kwh start end",
)
# `pick` is the item that happens, and `blame` its component, or the number of components plus that of its common cause.
# If a `timer` brought it, that was set for the item `due`. `active` outages are in progress, and `related` of them
# matter.
MOMENT = record(
    whole="year batch period pick timer due blame active related interrupts most_interruptions",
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
def _cost_per_kw(book: Book, index: int, hours: float) -> float:
    load = book.load[index]
    curve = damage(book.worth, load.sector, hours)[0] if load.sector >= 0 else 0.0
    return float(load.per_kw + load.per_kwh * hours + curve)


@short_step
def interrupt(book: Book, index: int, hours: float, momentary: bool, account: int) -> float:
    """Keep the load out for `hours` from now. Returns the cost that this adds, weighted."""
    now, load = book.now[0], book.load[index]
    weight, before, began = now.weight, 0.0, load.end <= now.time or load.momentary
    kw = weight * now.load_factor * load.kw
    if began:
        load.start, load.end, load.momentary = now.time, now.time + hours, momentary
        load.blame = now.blame if account == FAULTS else -1
        cost = kw * _cost_per_kw(book, index, hours)
    elif now.time + hours > load.end:
        before, load.end = load.end - load.start, now.time + hours
        hours = load.end - load.start
        cost = kw * (_cost_per_kw(book, index, hours) - _cost_per_kw(book, index, before))
    else:
        return 0.0
    book.of_load[account, index, COST] += cost
    if load.momentary:
        book.of_load[account, index, MAIFI] += weight
    else:
        book.of_load[account, index, SAIFI] += weight * began
        book.of_load[account, index, SAIDI] += weight * (hours - before)
        book.of_load[account, index, EENS] += kw * (hours - before)
    if account == FAULTS:
        now.cost += cost
        now.interrupts = True
        book.of_blame[load.blame if load.blame >= 0 else now.blame, CAUSED] += cost
        if not load.momentary:
            _add_to_year(book, index, began, hours, hours - before)
    return float(cost) if account == FAULTS else 0.0


@short_step
def _add_to_year(book: Book, index: int, began: bool, hours: float, added: float) -> None:
    now, load = book.now[0], book.load[index]
    same_year = load.year == now.year
    count, was_long = load.count * same_year + began, load.long * same_year
    load.year, load.count, load.long = now.year, count, was_long | (hours > now.longest_hours)
    now.saidi += load.share * added
    book.counts[LONG] += load.share * (load.long - was_long)
    if began:
        now.saifi += load.share
        book.counts[AFFECTED] += load.share * (count == 1)
        book.counts[MANY] += load.share * (count == now.most_interruptions + 1)
        if load.watched >= 0:
            book.begun[load.watched, now.blame] += now.weight


@short_step
def close_year(book: Book) -> None:
    now = book.now[0]
    for figure, value in enumerate((now.saifi, now.saidi, now.cost)):
        if value > 0:
            place = min(max((np.float64(value).view(np.int64) >> _DROPPED_BITS) - _FIRST_BIN, 0), BINS - 1)
            book.histogram[figure, place, 0] += 1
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
