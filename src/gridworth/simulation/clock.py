"""Time: the periods of the year, and a heap of events that are due at set times."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import Records, record
from gridworth.jit import short_step, step
from gridworth.units import HOURS_PER_YEAR

# The periods follow each other in the order of their table. `start` is in hours of the year.
PERIOD = record(whole="level", real="start load_factor repair_factor")
TIMER = record(whole="pick", real="time")

# A *gauge* grows at a steady pace in each period: gauge[k] is its value when period k starts, gauge[-1] a year's
# growth.


@short_step
def period_at(periods: Records, time: float) -> int:
    period = len(periods) - 2  # a last entry closes the year
    while period > 0 and periods[period].start > time % HOURS_PER_YEAR:
        period -= 1
    return period


@step
def _reading(periods: Records, gauge: Floats, time: float) -> float:
    k = period_at(periods, time)
    part = (time % HOURS_PER_YEAR - periods[k].start) / (periods[k + 1].start - periods[k].start)
    return float(gauge[k] + part * (gauge[k + 1] - gauge[k]))


@step
def growth(periods: Records, gauge: Floats, start: float, end: float) -> float:
    years = end // HOURS_PER_YEAR - start // HOURS_PER_YEAR
    return float(years * gauge[-1] + _reading(periods, gauge, end) - _reading(periods, gauge, start))


@short_step
def advance(periods: Records, gauge: Floats, time: float, amount: float) -> float:
    """When the gauge has grown by `amount` from `time`."""
    if gauge[-1] == 0:
        return np.inf
    if len(gauge) == 2:
        return float(time + amount * (HOURS_PER_YEAR / gauge[1]))
    years, reading = divmod(_reading(periods, gauge, time) + amount, gauge[-1])
    k = len(gauge) - 2
    while gauge[k] > reading:
        k -= 1
    hours = (reading - gauge[k]) / (gauge[k + 1] - gauge[k]) * (periods[k + 1].start - periods[k].start)
    return float(max(time, (time // HOURS_PER_YEAR + years) * HOURS_PER_YEAR + periods[k].start + hours))


@step
def set_timer(heap: Records, item: int, time: float) -> None:
    """heap[0].pick counts the timers, and heap[1] is the first that is due; its time is infinite if there is none."""
    heap[0].pick += 1
    place = heap[0].pick
    while place > 1 and heap[place // 2].time > time:
        heap[place] = heap[place // 2]
        place //= 2
    heap[place].pick, heap[place].time = item, time


@step
def take_timer(heap: Records) -> int:
    due, count = heap[1].pick, heap[0].pick - 1
    item, time, place = heap[count + 1].pick, heap[count + 1].time, 1
    while 2 * place <= count:
        child = 2 * place + (2 * place < count and heap[2 * place + 1].time < heap[2 * place].time)
        if heap[child].time >= time:
            break
        heap[place] = heap[child]
        place = child
    heap[0].pick, heap[place].pick, heap[place].time = count, item, time if count else np.inf
    return int(due)
