"""Keeping the work within bounds: a sample tells what the whole would take, before the whole is begun.

Effort is counted in the kernels' own steps, not in seconds, so a study is accepted or refused alike on every machine.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from gridworth.arrays import Ints

T = TypeVar("T")

# What a part of the work gives for the items and the most effort allowed: a result, the effort spent, and its terms.
Part = Callable[[Ints, int], tuple[T, int, int]]

BASE_EFFORT = 10**9
EFFORT_PER_COMPONENT = 10**4
MOST_TERMS = 5 * 10**7
_SAMPLE = 128
_CHUNKS = 256
_MOST_THREADS = 8  # each has scratch space of the size of the network


class TooMuchWorkError(Exception):
    pass


def allowed_effort(components: int) -> int:
    return BASE_EFFORT + EFFORT_PER_COMPONENT * components


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_within(effort: int, items: Ints, part: Part[T]) -> list[T]:
    """The results of `part` on runs of the items, in order.

    Raises TooMuchWorkError rather than pass `effort` by much.
    """
    little = effort // 2000
    result, spent, _ = part(items, little)
    if spent <= little:
        return [result]

    sample = np.sort(np.random.default_rng(0).choice(items, min(_SAMPLE, len(items) // 16 + 1), replace=False))
    share = len(sample) / len(items)
    allowed = int(effort * max(share, 0.01))
    _, spent, terms = part(sample, allowed)
    if spent > allowed or terms > MOST_TERMS * max(share, 0.01):
        raise TooMuchWorkError

    results, spent, terms = [], 0, 0
    pool = ThreadPoolExecutor(min(cores(), _MOST_THREADS))
    try:
        chunks = np.array_split(items, min(_CHUNKS, len(items)))
        for result, more, more_terms in pool.map(lambda chunk: part(chunk, effort // 2), chunks):
            spent, terms = spent + more, terms + more_terms
            if more > effort // 2 or spent > 2 * effort or terms > 2 * MOST_TERMS:
                raise TooMuchWorkError
            results.append(result)
    finally:
        pool.shutdown(cancel_futures=True)
    return results
