"""Arrays of records, the form in which the kernels share data: one array argument carries many named fields."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Ints
from gridworth.jit import kernel, step

Records = NDArray[Any]


def record(whole: str = "", real: str = "", small: str = "") -> np.dtype[Any]:
    """A record type with the named fields: 64-bit integers, floating-point numbers and 32-bit integers."""
    fields = [(name, form) for names, form in ((whole, "i8"), (real, "f8"), (small, "i4")) for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def one(whole: str = "", real: str = "") -> np.record:
    """A single record of zeros. Kernels get it by reference, so they can change it."""
    single: np.record = np.zeros(1, record(whole, real))[0]
    return single


def records(dtype: np.dtype[Any], **columns: Any) -> Records:
    """An array with the given columns, as long as the first; other fields are zero."""
    array = np.zeros(len(next(iter(columns.values()))), dtype)
    for name, values in columns.items():
        array[name] = values
    return array


def spans(start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """All positions of the ranges start[k]:end[k], one range after another, and the k of each."""
    size = end - start
    owner = np.repeat(np.arange(len(size)), size)
    return np.arange(len(owner)) + (end - np.cumsum(size))[owner], owner


def starts_of(owner: Ints, owners: int) -> Ints:
    """Where each owner's items start, and the last one's end, once the items are sorted by owner."""
    start = np.zeros(owners + 1, np.int64)
    np.cumsum(np.bincount(owner, minlength=owners), out=start[1:])
    return start


def owners_of(start: Ints) -> Ints:
    """The owner of each item: the inverse of `starts_of`."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


@kernel
def with_room(array: Records, size: int) -> Records:
    """`array`, or a longer copy of it, with at least `size` places."""
    if size <= len(array):
        return array
    longer = np.empty(2 * size, array.dtype)
    for index in range(len(array)):
        longer[index] = array[index]
    return longer


@step
def sort(values: Ints, count: int) -> None:
    """Shell's sort of the first `count` values, in place. Nearly all lists here have a handful."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            value, place = values[index], index
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
        gap //= 3


@step
def mix(checksum: int, value: int) -> int:
    """A 63-bit hash of both, by the SplitMix64 generator."""
    bits = (np.uint64(checksum) * np.uint64(2**32 + 15) + np.uint64(value + 1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@step
def mix_hours(checksum: int, hours: float) -> int:
    return mix(checksum, np.float64(hours).view(np.int64) >> 1 & (2**62 - 1))  # type: ignore[arg-type]
