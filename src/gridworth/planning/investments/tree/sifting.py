"""Dropping the partial plans that another beats in every context."""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.jit import inner

# Columns of a label's figures.
SPENT, VALUE, LOWER, ROOM, SCORE = range(5)


@inner
def sift(
    group: Ints,
    figures: Floats,
    rate: Floats,
    weight: Floats,
    pending: Floats,
    context: Floats,
    prices: tuple[float, float],
    tolerance: float,
    rounding: float,
    kept: Ints,
    best: Floats,
    effort: int,
) -> tuple[int, int]:
    """Fill `kept` with the labels that no earlier one of their group comes within `tolerance` of, in every context.

    Money is worth something between the two `prices`. A label that drops a slightly better one has its LOWER reduced
    by the difference, so the bound stays true. A negative tolerance drops only what is beaten by that much. SCORE is a
    label's worth in some one context. Returns how many are kept, or -1 if `kept` or the `effort` does not suffice; and
    the effort used.
    """
    count = first = used = 0
    for new in range(len(group)):
        if new and group[new] != group[new - 1]:
            first = count
        reach, beaten = figures[new, SCORE] + tolerance + rounding, False
        to_beat = figures[new, LOWER if tolerance < 0 else VALUE]
        at = count - 1
        while at >= first and best[at] <= reach and not beaten:
            old, at, used = kept[at], at - 1, used + 1
            if figures[old, SCORE] > reach or figures[old, ROOM] < figures[new, ROOM]:
                continue
            more = figures[old, SPENT] - figures[new, SPENT]
            excess = more * prices[1] if more > 0 else more * prices[0]
            for c in range(rate.shape[1]):
                faults, loads = rate[old, c] - rate[new, c], weight[old, c] - weight[new, c]
                loss = rate[old, c] * weight[old, c] - rate[new, c] * weight[new, c]
                loss += faults * context[1 if faults > 0 else 0, c] + loads * context[3 if loads > 0 else 2, c]
                if context[5, c] >= 0:
                    loss = max(loss, faults * context[5 if faults > 0 else 4, c])
                for tie in range(pending.shape[2]):
                    loss += max(pending[old, c, tie] - pending[new, c, tie], 0.0) * (rate[old, c] + context[3, c])
                excess += loss
            beaten = figures[old, VALUE] + excess <= to_beat + tolerance + rounding
            if beaten and tolerance >= 0 and figures[new, LOWER] - excess < figures[old, LOWER] - rounding:
                figures[old, LOWER] = figures[new, LOWER] - excess
        if used > effort or (not beaten and count == len(kept)):
            return -1, used
        if not beaten:
            kept[count] = new
            best[count] = min(figures[new, SCORE], best[count - 1]) if count > first else figures[new, SCORE]
            count += 1
    return count, used


def load() -> None:
    """Compile the kernel now, so that a first run does not spend its time limit on that."""
    none, whole = np.zeros((0, 1)), np.zeros(0, np.int64)
    sift(whole, none, none, none, np.zeros((0, 1, 1)), none, (0.0, 0.0), 0.0, 0.0, whole, np.zeros(0), 0)
