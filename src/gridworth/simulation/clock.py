"""Time: a calendar of periods that repeats, and a heap of events that are due at set times."""

import numpy as np

from gridworth.flat import Records, record
from gridworth.jit import short_step, step

# A stretch of one `period`. By its `start`, in hours, so many `arrivals` are expected, and a component that follows the
# weather has had so many hours of `wear`. A last entry closes the calendar.
SPELL = record(whole="period", real="start arrivals wear")
TIMER = record(whole="pick", real="time")

# A *gauge* grows at a steady pace in each spell: it is the sum of hours, arrivals and wear with these weights.
Gauge = tuple[float, float, float]
HOURS, ARRIVALS = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)


@short_step
def _read(spell: np.record, gauge: Gauge) -> float:
    return float(gauge[0] * spell.start + gauge[1] * spell.arrivals + gauge[2] * spell.wear)


@step
def spell_at(calendar: Records, gauge: Gauge, reading: float) -> int:
    low, high = 0, len(calendar) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if _read(calendar[middle], gauge) <= reading:
            low = middle
        else:
            high = middle
    return low


@step
def advance(calendar: Records, gauge: Gauge, time: float, amount: float) -> float:
    """When the gauge has grown by `amount` from `time`."""
    cycle, whole = calendar[-1].start, _read(calendar[-1], gauge)
    if whole == 0:
        return np.inf
    passed = np.floor(time / cycle)
    reading = _convert(calendar, HOURS, gauge, time - passed * cycle) + amount
    more = np.floor(reading / whole)
    return float(max(time, (passed + more) * cycle + _convert(calendar, gauge, HOURS, reading - more * whole)))


@step
def _convert(calendar: Records, known: Gauge, wanted: Gauge, reading: float) -> float:
    at = spell_at(calendar, known, reading)
    low, high = _read(calendar[at], known), _read(calendar[at + 1], known)
    part = (reading - low) / (high - low) if high > low else 0.0
    return (1 - part) * _read(calendar[at], wanted) + part * _read(calendar[at + 1], wanted)


@step
def set_timer(heap: Records, item: int, time: float) -> None:
    """heap[0].pick counts the timers, and heap[1] is the first that is due; its time is infinite if there is none."""
    heap[0].pick += 1
    place = heap[0].pick
    while place > 1 and heap[place >> 1].time > time:
        heap[place] = heap[place >> 1]
        place >>= 1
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
