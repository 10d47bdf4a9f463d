"""The joint plans of a few redundant components, each with its exact cost."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.component_plans import Offers
from gridworth.planning.schedule.limits import Limits
from gridworth.planning.schedule.measures import Measure

_MOST_COMBINATIONS = 150_000
_FEW = 3  # so many components stay together also where only their best combinations can be listed
_CHUNK = 10_000


class Joint(NamedTuple):
    offers: Ints  # [combination, member]: positions in the offers
    left_out: float  # the least excess of a combination that is not here


def combine(limits: Limits, offers: Offers, members: Ints, slack: float, own: Ints) -> Joint | None:
    """The combinations within `slack`, and last that of `own`. None where they are too many to be of use."""
    chosen, excess, left_out = np.zeros((1, 0), np.int64), np.zeros(1), np.inf
    for member in members:
        at = np.flatnonzero(offers.owner == member)
        at = at[np.argsort(offers.excess[at], kind="stable")]
        more, most = offers.excess[at], slack
        while (counts := np.searchsorted(more, most - excess, "right")).sum() > _MOST_COMBINATIONS:
            if len(members) > _FEW or most < 1e-9 * slack:
                return None
            most = 0.8 * min(most, excess.max() + more[np.isfinite(more)].max())
        left_out = min(left_out, (excess + np.append(more, np.inf)[counts]).min(initial=np.inf))
        row = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
        chosen, excess = np.column_stack([chosen[row], at[rank]]), excess[row] + more[rank]
    for one, other in combinations(range(len(members)), 2):
        if limits.backups.nnz and limits.backups[members[one], members[other]]:
            (first, a), (second, b) = (np.unique(chosen[:, side], return_inverse=True) for side in (one, other))
            clash = limits.out(offers.plans[first]).astype(float) @ limits.out(offers.plans[second]).T
            chosen = chosen[clash[a, b] == 0]
    return Joint(np.vstack([chosen, own[members]]), float(left_out))


def shared_costs(measure: Measure, products: Ints, offers: Offers, members: Ints, chosen: Ints) -> Floats:
    """What these products of the members' rates add to the measure, for each combination."""
    timeline, total = measure.timeline, np.zeros(len(chosen))
    if not len(products):
        return total
    distinct = [np.unique(column, return_inverse=True) for column in chosen.T]
    layers = [timeline.layers(offers.owner[at], offers.plans[at]) for at, _ in distinct]
    pairs: dict[tuple[int, int], Floats] = {}
    for slots, worth in zip(measure.slots[products], measure.worth(products), strict=True):
        varying = slots[timeline.owner[slots] >= 0]
        worth = worth * timeline.untouched[slots[timeline.owner[slots] < 0]].prod(axis=0)
        sides = np.searchsorted(members, timeline.owner[varying]).tolist()
        rates = [
            np.asarray(sum(rate * (slot == own) for slot, rate in layers[side]))
            for own, side in zip(varying, sides, strict=True)
        ]
        if len(sides) == 2:
            pairs[sides[0], sides[1]] = pairs.get((sides[0], sides[1]), 0.0) + (rates[0] * worth) @ rates[1].T
            continue
        for first in range(0, len(chosen), _CHUNK):
            a, b, c = (rate[distinct[side][1][first : first + _CHUNK]] for rate, side in zip(rates, sides, strict=True))
            total[first : first + _CHUNK] += (a * b * c) @ worth
    for (one, other), costs in pairs.items():
        total += costs[distinct[one][1], distinct[other][1]]
    return total
