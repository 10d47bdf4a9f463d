"""A measure of the network as an exact function of the plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.flat import spans
from gridworth.planning.policy.choices import Mask, Plan, pick


class Links(NamedTuple):
    """What the components add to the slots. A slot is the summed rate, or time out, of causes that act alike."""

    component: Ints  # sorted
    slot: Ints
    weight: Floats  # [option, link]
    base: Floats  # for each slot: what the causes add that no level changes


class Moves(NamedTuple):
    """Options that differ from a plan's."""

    option: Ints
    component: Ints

    def take(self, which: Ints | Mask) -> "Moves":
        return Moves(self.option[which], self.component[which])

    def changes(self, plan: Plan) -> Ints:
        """What each move adds to the plan's number of changes from today."""
        return (self.option > 0).astype(np.int64) - (plan[self.component] > 0)

    def made(self, plan: Plan) -> Plan:
        changed = plan.copy()
        changed[self.component] = self.option
        return changed


class Expansion(NamedTuple):
    """What moves change: each alone, and what two or three add when they are made together."""

    alone: Floats
    pairs: sparse.csr_array  # symmetric
    triples: Ints  # [triple, 3]
    triple_value: Floats


@dataclass(frozen=True, eq=False)
class Polynomial:
    """constant + Σ linear[option] + ½ wᵀ·pairs·w + Σ triple_value·w·w·w, where w holds the weights of the slots.

    No product joins a component with itself, so a slope gives the exact effect of changing one component.
    """

    constant: float
    linear: Floats  # [option, component]
    links: Links
    pairs: sparse.csr_array  # symmetric
    triples: Ints  # [triple, 3]
    triple_value: Floats

    @classmethod
    def additive(cls, constant: float, linear: Floats) -> "Polynomial":
        none = np.zeros(0, np.int64)
        links = Links(none, none, np.zeros((len(linear), 0)), np.zeros(0))
        return cls(constant, linear, links, sparse.csr_array((0, 0)), none.reshape(0, 3), np.zeros(0))

    def value(self, plan: Plan) -> float:
        total = self.constant + pick(self.linear, plan).sum()
        if len(self.links.base):
            weights = self._weights(plan)
            total += (weights * (self.pairs @ weights)).sum() / 2
            total += (self.triple_value * weights[self.triples].prod(axis=1)).sum()
        return float(total)

    def changes(self, plan: Plan) -> Floats:
        """The change that each option would make to the plan's value, as [option, component]."""
        weights = self._weights(plan)
        slope = self.pairs @ weights + self._triple_slopes(self.triple_value, weights)
        return self._gather(plan, self._shifts(plan) * slope[self.links.slot])

    def least_changes(self, plan: Plan, allowed: Mask, sign: float = 1.0) -> Floats:
        """Lower limits of sign × `changes`, whichever allowed options the other components take."""
        links = self.links
        usable = allowed.take(links.component, axis=1)
        low = self._sum_slots(np.where(usable, links.weight, np.inf).min(axis=0))
        high = self._sum_slots(np.where(usable, links.weight, 0.0).max(axis=0))
        least, most = (
            self.pairs @ weights + self._triple_slopes(self.triple_value, weights) for weights in (low, high)
        )
        if self._negative is not None:
            pairs, triple_value = self._negative
            spread = pairs @ (high - low) + self._triple_slopes(triple_value, high)
            spread -= self._triple_slopes(triple_value, low)
            least, most = least + spread, most - spread
        shifts = self._shifts(plan)
        return sign * self._gather(plan, shifts * np.where(sign * shifts > 0, least[links.slot], most[links.slot]))

    def expand(self, plan: Plan, moves: Moves) -> Expansion:
        """The same function over a few moves, with all other components held at the plan."""
        links = self.links
        first, end = (np.searchsorted(links.component, moves.component, side) for side in ("left", "right"))
        link, move = spans(first, end)
        shift = links.weight[moves.option[move], link] - links.weight[plan[moves.component[move]], link]
        starts = np.append(0, np.cumsum(end - first))
        by_move = sparse.csr_array((shift, links.slot[link], starts), shape=(len(first), len(links.base)))
        by_move.eliminate_zeros()
        by_slot = by_move.T.tocsr()
        pairs = by_move @ self.pairs @ by_slot
        triples, value = self.triples, self.triple_value
        if len(triples):
            moved = (np.diff(by_slot.indptr) > 0)[triples].sum(axis=1)
            pairs = pairs + by_move @ self._triples_as_pairs(moved >= 2, self._weights(plan)) @ by_slot
            triples, value = triples[moved == 3], value[moved == 3]
            for corner in range(3):
                entry, row = spans(by_slot.indptr[triples[:, corner]], by_slot.indptr[triples[:, corner] + 1])
                triples, value = triples[row], value[row] * by_slot.data[entry]
                triples[:, corner] = by_slot.indices[entry]
        return Expansion(self.changes(plan)[moves], pairs, triples, value)

    @cached_property
    def _negative(self) -> tuple[sparse.csr_array, Floats] | None:
        if not (self.pairs.data < 0).any() and not (self.triple_value < 0).any():
            return None
        return self.pairs.minimum(0), np.minimum(self.triple_value, 0)

    def _weights(self, plan: Plan) -> Floats:
        return self._sum_slots(pick(self.links.weight, plan[self.links.component]))

    def _sum_slots(self, of_link: Floats) -> Floats:
        return self.links.base + np.bincount(self.links.slot, of_link, len(self.links.base))

    def _shifts(self, plan: Plan) -> Floats:
        shifts: Floats = self.links.weight - pick(self.links.weight, plan[self.links.component])
        return shifts

    def _gather(self, plan: Plan, of_link: Floats) -> Floats:
        changes: Floats = self.linear - pick(self.linear, plan)
        for option, row in enumerate(of_link):
            changes[option] += np.bincount(self.links.component, row, len(plan))
        return changes

    def _triple_slopes(self, value: Floats, weights: Floats) -> Floats:
        slopes = np.zeros(len(weights))
        if len(value):
            a, b, c = self.triples.T
            for own, second, third in ((a, b, c), (b, c, a), (c, a, b)):
                slopes += np.bincount(own, value * weights[second] * weights[third], len(weights))
        return slopes

    def _triples_as_pairs(self, which: Mask, weights: Floats) -> sparse.csr_array:
        turned = self.triples[which][:, list(permutations(range(3)))].reshape(-1, 3)
        value = np.repeat(self.triple_value[which], 6) * weights[turned[:, 2]]
        return sparse.csr_array((value, (turned[:, 0], turned[:, 1])), shape=self.pairs.shape)


def weighted_sum(weights: Sequence[float], polynomials: Sequence[Polynomial]) -> Polynomial:
    """Those that have products must come from one `Coefficients`."""
    parts = [(float(weight), part) for weight, part in zip(weights, polynomials, strict=True) if weight]
    constant = sum(weight * part.constant for weight, part in parts)
    linear = sum((weight * part.linear for weight, part in parts), np.zeros(polynomials[0].linear.shape))
    if not (parts := [(weight, part) for weight, part in parts if len(part.links.base)]):
        return Polynomial.additive(constant, linear)
    pairs = [weight * part.pairs for weight, part in parts]
    triples = np.concatenate([part.triples for _, part in parts])
    triple_value = np.concatenate([weight * part.triple_value for weight, part in parts])
    return Polynomial(constant, linear, parts[0][1].links, sum(pairs[1:], pairs[0]), triples, triple_value)


def moves_from(plan: Plan, allowed: Mask) -> Moves:
    """The allowed options that are not the plan's, by component."""
    component, option = np.nonzero(allowed.T)
    return Moves(option, component).take(option != plan[component])
