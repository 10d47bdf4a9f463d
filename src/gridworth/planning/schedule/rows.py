"""What ties the components' plans together in a program: limits, caps, and the cuts that are found on the way."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.component_plans import Planner, Steps
from gridworth.planning.schedule.limits import ROUNDING, Limits
from gridworth.planning.schedule.measures import Measure
from gridworth.planning.schedule.objective import Goal
from gridworth.planning.schedule.products import Products

_VIOLATED = 1e-6
_MOST_NEW_CLIQUES = 4000


class StandIn:
    """A measure as a sum over components, which with the variables of `products` is never above it."""

    def __init__(self, measure: Measure, planner: Planner) -> None:
        self.measure, self.products = measure, Products(measure, planner)
        self.tariff, self.constant = measure.below(self.products.chosen)
        self.steps = planner.steps(planner.linear(self.tariff), measure.in_steps)
        nothing = planner.choices.nothing
        self.idle = measure.of_plans(self.tariff, np.arange(len(nothing)), nothing)

    def change(self, owner: Ints, plans: Ints) -> Floats:
        """From doing nothing, so that a solver's tolerances apply to what can be gained."""
        return np.asarray(self.measure.of_plans(self.tariff, owner, plans) - self.idle[owner])


class Block(NamedTuple):
    """Rows: of_features × a schedule's features + of_variables × the variables ≤ most."""

    of_features: sparse.csr_array
    of_variables: sparse.csr_array
    most: Floats
    group: Ints  # for a cut of products, a component of its group; else -1

    def take(self, at: Ints | slice) -> "Block":
        return Block(self.of_features[at], self.of_variables[at], self.most[at], self.group[at])


class Rows:
    """A plan's features are its shares of the limits, its change of each capped measure, the months in which it takes
    its component out, and the knots of each measure's products."""

    def __init__(self, limits: Limits, planner: Planner, goal: Goal) -> None:
        self.limits, self.planner, self.choices = limits, planner, limits.choices
        self.stand_ins = [StandIn(measure, planner) for measure in goal.measures]
        self._capped = capped = self.stand_ins[1:]
        self.fixed = limits.count + len(capped)
        outages = len(self.choices.components) * self.choices.months if limits.backups.nnz else 0
        self._feature_start = np.cumsum([self.fixed + outages, *(part.products.size for part in self.stand_ins)])
        self.first_knot = int(self._feature_start[0])
        self._variable_start = np.cumsum([0, *(len(part.products.unit) for part in self.stand_ins)])
        self.variable_owner = np.concatenate([part.products.owner for part in self.stand_ins])
        # A capped measure counts in thousandths of what it is at stake, so that small changes are not rounded away.
        self.cap_unit = np.array(
            [(np.abs(part.idle).sum() + part.products.unit.sum() or 1.0) / 1000 for part in capped]
        )
        room = [
            cap * (1 + 1e-12) - part.constant - part.idle.sum() for part, cap in zip(capped, goal.caps, strict=True)
        ]
        of_variables = np.zeros((self.fixed, len(self.variable_owner)))
        for at, unit in enumerate(self.cap_unit, start=1):
            of_variables[limits.count + at - 1] = self.variable_worth(at) / unit
        self.all = Block(
            sparse.eye_array(self.fixed, self._feature_start[-1], format="csr"),
            sparse.csr_array(of_variables),
            np.concatenate([np.full(limits.count, ROUNDING), room / self.cap_unit]),
            np.full(self.fixed, -1),
        )

    def variable_worth(self, measure: int) -> Floats:
        """What a unit of each variable adds to one of the measures."""
        worth, (first, end) = np.zeros(len(self.variable_owner)), self._variable_start[measure : measure + 2]
        worth[first:end] = self.stand_ins[measure].products.unit
        return worth

    def features(self, owner: Ints, plans: Ints) -> sparse.csr_array:
        """[plan, feature]."""
        parts = [self.limits.usage(plans).T.tocsr()]
        for part, unit in zip(self._capped, self.cap_unit, strict=True):
            parts.append(sparse.csr_array(part.change(owner, plans)[:, None] / unit))
        if self.limits.backups.nnz:
            plan, component, month = self.limits.outages(plans)
            at, shape = (
                (plan, component * self.choices.months + month),
                (len(plans), self._feature_start[0] - self.fixed),
            )
            parts.append(sparse.csr_array((np.ones(len(plan)), at), shape))
        parts += [part.products.features(owner, plans) for part in self.stand_ins if part.products.size]
        return sparse.hstack(parts, format="csr")

    def prices(self, outage_weight: float, duals: Floats) -> tuple[Steps, Floats, float]:
        """For a price on each row: the steps, the tolls as [option, month], and what the bound adds to their least."""
        choices, duals = self.choices, np.pad(duals, (0, len(self.all.most) - len(duals)))
        of_feature = self.all.of_features.T @ duals
        tolls = self.limits.tolls(of_feature[: self.limits.count])
        if (of_outage := of_feature[self.fixed : self._feature_start[0]]).any():
            tolls += choices.while_out(of_outage.reshape(-1, choices.months))
        weights = [outage_weight, *(of_feature[self.limits.count : self.fixed] / self.cap_unit)]
        steps = [outage_weight * table for table in self.stand_ins[0].steps]
        constant = outage_weight * self.stand_ins[0].constant - duals @ self.all.most
        for at, (part, weight) in enumerate(zip(self.stand_ins, weights, strict=True)):
            if at and weight:
                constant -= weight * part.idle.sum()
                for table, own in zip(steps, part.steps, strict=True):
                    table += weight * own
            if (of_knot := of_feature[self._feature_start[at] : self._feature_start[at + 1]]).any():
                curves = self.planner.steps(part.products.charge(of_knot), only=part.products.involved)
                for table, own in zip(steps, curves, strict=True):
                    table += own
        reduced = outage_weight * self.variable_worth(0) + self.all.of_variables.T @ duals
        return steps, tolls, float(constant + np.minimum(reduced, 0).sum())

    def separate(self, mix: Floats, variables: Floats, worth: Floats, negligible: float) -> tuple[Block | None, float]:
        """Add the rows that a mix of features breaks. Returns them, and the `worth` of what the variables lack."""
        blocks, lacking = [], 0.0
        if self.limits.backups.nnz:
            blocks.append(self._cliques(mix[self.fixed : self._feature_start[0]].reshape(-1, self.choices.months)))
        for at, part in enumerate(self.stand_ins):
            if not part.products.size:
                continue
            (first, end), own = self._feature_start[at : at + 2], np.arange(*self._variable_start[at : at + 2])
            cuts, constant = part.products.cuts(mix[first:end])
            short = cuts @ mix[first:end] + constant - variables[own]
            lacking += np.maximum(short, 0) @ worth[own]
            kept = np.flatnonzero((short > _VIOLATED) & (short * worth[own] >= negligible / len(variables)))
            cuts, count = cuts[kept], len(kept)
            of_features = sparse.csr_array((cuts.data, cuts.indices + first, cuts.indptr), (count, len(mix)))
            of_variables = sparse.csr_array((-np.ones(count), (np.arange(count), own[kept])), (count, len(variables)))
            blocks.append(Block(of_features, of_variables, -constant[kept], part.products.owner[kept]))
        if not any(len(block.most) for block in blocks):
            return None, lacking
        new = _stacked(blocks)
        self.all = _stacked([self.all, new])
        return new, lacking

    def _cliques(self, out: Floats) -> Block:
        """Of components that all back each other up, at most one is out in a month."""
        backups, found = self.limits.backups, list[Ints]()
        for month in np.flatnonzero(((out * (backups @ out) > _VIOLATED) | (out > 1 + _VIOLATED)).any(axis=0)):
            share, covered = out[:, month], np.zeros(len(out), bool)
            crowded = np.flatnonzero((share > _VIOLATED) & (share + backups @ share > 1 + _VIOLATED))
            for seed in crowded[np.argsort(-share[crowded], kind="stable")]:
                if covered[seed] or len(found) >= _MOST_NEW_CLIQUES:
                    continue
                clique, others = [seed], backups.indices[backups.indptr[seed] : backups.indptr[seed + 1]]
                while len(others):
                    clique.append(best := others[share[others].argmax()])
                    beside = backups.indices[backups.indptr[best] : backups.indptr[best + 1]]
                    others = np.intersect1d(others, beside, assume_unique=True)
                if share[clique].sum() > 1 + _VIOLATED:
                    covered[clique] = True
                    found.append(self.fixed + np.array(clique) * out.shape[1] + month)
        count, start = len(found), np.cumsum([0, *map(len, found)])
        columns = np.concatenate([np.zeros(0, np.int64), *found])
        of_features = sparse.csr_array((np.ones(len(columns)), columns, start), (count, self._feature_start[-1]))
        return Block(
            of_features, sparse.csr_array((count, len(self.variable_owner))), np.ones(count), np.full(count, -1)
        )


def _stacked(blocks: list[Block]) -> Block:
    features, variables, most, group = zip(*blocks, strict=True)
    matrices = sparse.vstack(features, format="csr"), sparse.vstack(variables, format="csr")
    return Block(*matrices, np.concatenate(most), np.concatenate(group))
