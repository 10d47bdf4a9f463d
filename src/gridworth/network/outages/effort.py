"""Keeping the work within bounds: a sample tells how much detail the whole can have, before the whole is begun.

Effort is counted in the kernels' own steps, not in seconds, so a study gets the same answer on every machine.
"""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from gridworth.arrays import Ints

T = TypeVar("T")
D = TypeVar("D")

# What a part of the work gives for some items, at a detail and with the most effort allowed: a result, the effort
# spent, and its terms.
Part = Callable[[Ints, D, int], tuple[T, int, int]]
Progress = Callable[[float], None]

NO_LIMIT = 2**62
MOST_TERMS = 5 * 10**7
_SAMPLE = 128
_CHUNKS = 64
_FEW_ITEMS = 200
_MOST_THREADS = 8  # each has scratch space of the size of the network
_thread = threading.local()


def allowed_effort(components: int, limited: bool = False) -> int:
    """A step within limits is so much dearer that the rarest outcomes and pairs are given up much sooner."""
    return 2 * 10**7 + 600 * components if limited else 10**9 + 10**4 * components


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def at_once(items: Ints, part: Part[D, T], detail: D, effort: int) -> list[T] | None:
    """The result for all items, if it takes so little of the effort that neither a sample nor threads would pay."""
    little = 2 * 10**6 if len(items) <= _FEW_ITEMS else min(effort // 200, 5 * 10**5)
    result, spent, _ = part(items, detail, little)
    return [result] if spent <= little else None


def _sample(items: Ints) -> tuple[Ints, float]:
    """Always the same for the same items, so that the efforts of two details can be compared. And its share."""
    sample = np.sort(np.random.default_rng(0).choice(items, min(_SAMPLE, len(items) // 16 + 1), replace=False))
    return sample, len(sample) / len(items)


def likely_effort(items: Ints, part: Part[D, T], detail: D) -> int:
    sample, share = _sample(items)
    return int(part(sample, detail, NO_LIMIT // 2)[1] / share)


def is_affordable(items: Ints, part: Part[D, T], detail: D, effort: int) -> bool:
    sample, share = _sample(items)
    _, spent, terms = part(sample, detail, int(effort * share))
    return spent <= int(effort * share) and terms <= MOST_TERMS * max(share, 0.01)


def finest_affordable(items: Ints, part: Part[D, T], details: Sequence[D], effort: int) -> D:
    """The first of the ever coarser details that the effort allows, or else the last."""
    low, high = 0, len(details) - 1
    while low < high:
        middle = (low + high) // 2 if low else 0
        low, high = (low, middle) if is_affordable(items, part, details[middle], effort) else (middle + 1, high)
    return details[low]


def lane() -> int:
    """Which of `run_all`'s threads this is, or -1. A lane gets the same items each time, and so can remember them."""
    return int(getattr(_thread, "lane", -1))


def run_all(items: Ints, part: Part[D, T], detail: D, progress: Progress) -> list[T]:
    """The results of `part` on runs of the items, in order."""
    chunks, results = np.array_split(items, min(_CHUNKS, len(items) // 32 + 1)), []
    lanes = [
        ThreadPoolExecutor(1, initializer=setattr, initargs=(_thread, "lane", k))
        for k in range(min(cores(), _MOST_THREADS))
    ]
    try:
        for future in [lanes[k % len(lanes)].submit(part, chunk, detail, NO_LIMIT) for k, chunk in enumerate(chunks)]:
            results.append(future.result()[0])
            progress(len(results) / len(chunks))
    finally:
        for wait in (False, True):
            for pool in lanes:
                pool.shutdown(wait, cancel_futures=True)
    return results
