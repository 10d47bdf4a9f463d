"""The indices written out as a polynomial in the rates, by asking the evaluator for its slopes at a few points.

A slot is a cause with one of the repair times that it can have. Causes that share no partner get one colour, and are
asked about together, so the evaluations are about as many as one cause has partners.
"""

from functools import reduce
from itertools import combinations, product
from operator import add
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, owners_of, spans
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import Groups, OutageModel, Terms
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SUMMED

_STEP = 1024.0  # any step is exact, and a long one loses few digits to the subtraction


class Coefficients(NamedTuple):
    alone: Floats  # [slot, measure]
    slots: Ints  # [product, 3]; a pair has the number of slots as its third
    together: Floats  # [product, measure]


def find_coefficients(model: OutageModel, cause: Ints, hours: Floats) -> Coefficients:
    """For the slots with these causes and repair times."""
    probe = _Probe(model, cause, hours)
    live = probe.slot[:, 0] >= 0
    every = list({id(period.terms): period.terms for period in model.periods}.values())
    joined = reduce(add, (overlapping_causes(model, terms, terms.overlaps) for terms in every))
    pairs = np.column_stack(sparse.triu(joined + joined.T, 1).nonzero())
    cuts = every[0].triples
    triples = np.unique(np.sort(np.column_stack([cuts["first"], cuts["second"], cuts["third"]]), axis=1), axis=0)
    planned = model.causes.kind == CauseKind.PLANNED
    pairs, triples = pairs[live[pairs].all(axis=1) & ~planned[pairs].all(axis=1)], triples[live[triples].all(axis=1)]
    colour = _colours(len(live), np.vstack([pairs, *(triples[:, two] for two in combinations(range(3), 2))]))
    found = [(np.zeros((0, 3), np.int64), np.zeros((0, len(SUMMED))))]
    for causes in (pairs, triples):
        key = np.ravel_multi_index(tuple(colour[causes[:, :-1]].T), [colour.max() + 1] * (causes.shape[1] - 1))
        order = np.argsort(key, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(order) else ():
            found += probe.products(causes[part], [colour == own for own in colour[causes[part[0], :-1]]])
    slots, together = (np.concatenate(side) for side in zip(*found, strict=True))
    return Coefficients(probe.alone[probe.variant, cause], slots, together)


def overlapping_causes(model: OutageModel, terms: Terms, overlaps: Records) -> sparse.csr_array:
    """[cause that happens, cause that is out]: above 0 where one of `overlaps` joins them."""

    def members(groups: Groups) -> sparse.csr_array:
        at = (owners_of(groups.start), groups.members["cause"])
        return sparse.csr_array((np.ones(len(groups.members)), at), (len(groups.start) - 1, len(model.causes.rate)))

    events, states = members(terms.events), members(terms.states)
    state, term = spans(overlaps["first_state"].astype(np.int64), overlaps["end_state"].astype(np.int64))
    at = (overlaps["event"][term], state)
    return (events.T @ sparse.csr_array((np.ones(len(term)), at), (events.shape[0], states.shape[0])) @ states).tocsr()


def _colours(count: int, pairs: Ints) -> Ints:
    """A colour for each cause, unlike those of its partners and of theirs."""
    graph = sparse.csr_array((np.ones(2 * len(pairs)), (pairs.ravel(), pairs[:, ::-1].ravel())), (count, count))
    colour, near = np.zeros(count, np.int64), [0] * count  # as bits: the colours of each cause and its partners
    for cause in np.flatnonzero(np.diff(graph.indptr)).tolist():
        around, taken = [cause, *graph.indices[graph.indptr[cause] : graph.indptr[cause + 1]].tolist()], 0
        for other in around:
            taken |= near[other]
        free = ~taken & (taken + 1)
        colour[cause] = free.bit_length()
        for other in around:
            near[other] |= free
    return colour


class _Probe:
    def __init__(self, model: OutageModel, cause: Ints, hours: Floats) -> None:
        self._evaluator, self._count = Evaluator(model), len(cause)
        order = np.argsort(cause, kind="stable")
        self.variant = np.empty(len(cause), np.int64)
        self.variant[order] = np.arange(len(cause)) - np.searchsorted(cause[order], cause[order])
        self.slot = np.full((len(model.causes.rate), self.variant.max(initial=0) + 1), -1)
        self.slot[cause, self.variant] = np.arange(len(cause))
        self._repair = np.repeat(model.causes.repair[None], self.slot.shape[1], axis=0)
        self._repair[self.variant, cause] = hours
        self.alone = np.array([self._slopes(variant, []) for variant in range(self.slot.shape[1])])

    def products(self, causes: Ints, probed: list[np.ndarray]) -> list[tuple[Ints, Floats]]:
        """For rows of causes, of which all but the last are marked in `probed`: their slots and coefficients."""
        found, last = [], causes[:, -1]
        for variants in product(*(range((self.slot[column] >= 0).sum(axis=1).max()) for column in causes.T)):
            raised = list(zip(probed, variants, strict=False))
            mixed = self._slopes(variants[-1], raised)[last] + (-1) ** len(raised) * self.alone[variants[-1], last]
            for one in raised if len(raised) > 1 else ():
                mixed -= self._slopes(variants[-1], [one])[last]
            slots = np.full((len(causes), 3), self._count)
            slots[:, : causes.shape[1]] = self.slot[causes, variants]
            kept = (slots >= 0).all(axis=1) & mixed.any(axis=1)
            found.append((slots[kept], mixed[kept] / _STEP ** len(raised)))
        return found

    def _slopes(self, variant: int, raised: list[tuple[np.ndarray, int]]) -> Floats:
        rate, repair = np.zeros(len(self.slot)), self._repair[variant].copy()
        for causes, own in raised:
            rate[causes], repair[causes] = _STEP, self._repair[own, causes]
        return self._evaluator.gradient(rate, repair).by_rate
