"""Closing the gap with an integer program over the plans that the prices of the rows cannot rule out.

A unit is a component, or a few redundant ones. It takes one of its columns, which for a few are their joint plans.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Array, Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.highs import is_infeasible
from gridworth.planning.schedule.choices import Flags
from gridworth.planning.schedule.component_plans import Offers
from gridworth.planning.schedule.integer_program import Program
from gridworth.planning.schedule.joint_plans import combine, shared_costs
from gridworth.planning.schedule.objective import Candidate, Goal
from gridworth.planning.schedule.products import groups_of
from gridworth.planning.schedule.relaxation import Relaxation
from gridworth.planning.schedule.rows import Block

_MOST_MEMBERS, _MOST_JOINT_UNITS = 8, 300
_ALL_PRODUCTS = 12  # with so few components, any product joins them in a unit


class Effort(NamedTuple):
    """Limits on work, not time, so that every machine finds the same plan."""

    aim: float  # the gap at which it stops
    columns: int
    nodes: int
    rounds: int  # of cuts


class _Columns(NamedTuple):
    unit: Ints
    offers: sparse.csr_array  # [column, offer]: 1 for the plans that it is made of
    changes: Floats  # [column, measure]: of the objective and each capped measure, from doing nothing
    is_start: Flags


class Closing:
    def __init__(self, relaxation: Relaxation, goal: Goal, best: Candidate, effort: Effort, deadline: Deadline) -> None:
        self._relaxation, self._goal, self._effort, self._deadline = relaxation, goal, effort, deadline
        self._rows, self._objective = relaxation.rows, relaxation.objective
        count, trusted = len(best.schedule), self._rows.planner.is_below
        self._gain = max(best.value(goal.weight) - relaxation.bound, 1e-9 * abs(relaxation.bound), 1e-100)
        self._slack = self._gain * (1 + 1e-9) if trusted else np.inf
        offers, self._floor = relaxation.offers(
            relaxation.duals, max(24, min(8 * effort.columns // count, effort.columns)), self._slack
        )
        self._outside = float(offers.left_out.min())
        sound = ~self._rows.limits.overlapping(offers.plans)
        offers = offers._replace(owner=offers.owner[sound], plans=offers.plans[sound], excess=offers.excess[sound])
        self._start = len(offers.owner) + np.arange(count)
        self._offers = offers._replace(
            owner=np.append(offers.owner, np.arange(count)),
            plans=np.vstack([offers.plans, best.schedule]),
            excess=np.append(offers.excess, np.full(count, np.inf)),
        )
        self._slack = min(self._slack, 1e300)
        self._features = self._rows.features(self._offers.owner, self._offers.plans)
        self._columns = self._list_columns(self._offers)

    def solve(self, allowance: float, offer: Callable[[Ints], None]) -> float:
        """Offers each schedule that it finds. Returns a bound."""
        rows, columns, scale, bound = self._rows, self._columns, self._gain / 100, -np.inf
        weights = 1 - self._goal.weight
        alone = ~self._together[rows.variable_owner]
        program = Program(
            columns.unit.max() + 1,
            len(alone),
            mip_rel_gap=0.0,
            mip_abs_gap=allowance / scale,
            mip_max_nodes=self._effort.nodes,
            mip_feasibility_tolerance=1e-9,
        )
        start = np.zeros(columns.unit.max() + 1)
        start[columns.unit[columns.is_start]] = columns.changes[columns.is_start, 0]
        program.add_columns(
            columns.unit,
            (columns.changes[:, 0] - start[columns.unit]) / scale,
            sparse.csr_array((0, len(columns.unit))),
        )
        program.set_costs(weights * rows.variable_worth(0) * alone / scale)
        program.make_integer()
        self._add_first_rows(program)
        level, taken = weights * self._levels[0] + start.sum(), np.flatnonzero(columns.is_start)
        for _ in range(self._effort.rounds):
            program.suggest(taken)
            finished = program.solve(self._deadline)
            if is_infeasible(program.solver) or not program.solver.getSolution().value_valid:
                break
            bound = max(bound, level + program.solver.getInfo().mip_dual_bound * scale)
            variables, shares = program.solution()
            found = np.flatnonzero(shares > 0.5)
            at = columns.offers[found].indices
            offer(self._offers.plans[at[np.argsort(self._offers.owner[at])]])
            mix = self._features[at].sum(axis=0)
            new, _ = rows.separate(mix, np.where(alone, variables, 1.0), np.ones(len(alone)), 0.0)
            if new is None or not (finished or self._rows.limits.backups.nnz) or self._deadline.is_up():
                break
            self._add(program, new)
        if not self._rows.planner.is_below:
            return bound if self._outside == np.inf else -np.inf
        return float(min(bound, self._floor + self._outside))

    def _add_first_rows(self, program: Program) -> None:
        rows, limits = self._rows, self._rows.limits.count
        self._add(program, rows.all.take(slice(limits)))
        if caps := len(rows.cap_unit):
            room = (np.array(self._goal.caps) * (1 + 1e-12) - self._levels[1:]) / rows.cap_unit
            alone = sparse.diags_array(1.0 * ~self._together[rows.variable_owner])
            of_plans = sparse.csr_array((self._columns.changes[:, 1:] / rows.cap_unit).T)
            program.add_rows(rows.all.of_variables[limits : limits + caps] @ alone, of_plans, room)
        duals = np.pad(self._relaxation.duals, (0, len(rows.all.most) - len(self._relaxation.duals)))
        later = np.arange(len(duals)) >= rows.fixed
        needed = (rows.all.group < 0) | (~self._together[rows.all.group] & (duals > 0))
        self._add(program, rows.all.take(np.flatnonzero(later & needed)))

    def _add(self, program: Program, block: Block) -> None:
        program.add_rows(block.of_variables, block.of_features @ self._features.T @ self._columns.offers.T, block.most)

    def _units(self, offers: Offers) -> list[tuple[Ints, Ints]]:
        """The members and the combinations of each unit of several."""
        rows, count, owner = self._rows, len(self._start), self._objective.timeline.owner
        pairs = [part.products.pairs for part in rows.stand_ins]
        for part in rows.stand_ins:
            error = part.measure.error
            ends = owner[part.measure.slots[error > (0 if count <= _ALL_PRODUCTS else 1e-3 * np.abs(part.idle).sum())]]
            pairs += [two[(two >= 0).all(axis=1)] for two in (ends[:, :2], ends[:, 1:], ends[:, ::2])]
        group = groups_of(count, np.concatenate(pairs))
        size, units = np.bincount(group), []
        for number in np.flatnonzero((size > 1) & (size <= _MOST_MEMBERS))[:_MOST_JOINT_UNITS]:
            members = np.flatnonzero(group == number)
            if not self._deadline.is_up() and (
                joint := combine(rows.limits, offers, members, self._slack, self._start)
            ):
                units.append((members, joint.offers))
                self._outside = min(self._outside, joint.left_out)
        return units

    def _list_columns(self, offers: Offers) -> _Columns:
        rows, goal, owner = self._rows, self._goal, self._objective.timeline.owner
        units, unit_of = self._units(offers), np.full(len(self._start) + 1, -1)
        for number, (members, _) in enumerate(units):
            unit_of[members] = number
        self._together = unit_of >= 0
        # A product within a unit is counted exactly, and the others as in the relaxation.
        inside, changes, self._levels = [], [], np.zeros(len(goal.measures))
        for at, part in enumerate(rows.stand_ins):
            ends = owner[part.measure.slots]
            unit = unit_of[ends].max(axis=1, initial=-1)
            within = ((ends < 0) | (unit_of[ends] == unit[:, None])).all(axis=1) & ((ends >= 0).sum(axis=1) > 1)
            inside.append(np.where(within, unit, -1))
            tariff, constant = part.measure.below(part.products.chosen | (inside[-1] >= 0))
            idle = part.measure.of_plans(tariff, np.arange(len(self._start)), self._objective.choices.nothing)
            changes.append(part.measure.of_plans(tariff, offers.owner, offers.plans) - idle[offers.owner])
            self._levels[at] = constant + idle.sum()
        own = np.column_stack([*changes, self._objective.action_costs(offers.plans)])
        duals = np.pad(self._relaxation.duals, (0, len(rows.all.most) - len(self._relaxation.duals)))
        shared = (rows.all.group < 0) & ~np.isin(np.arange(len(duals)), range(rows.limits.count, rows.fixed))
        tolls = self._features @ (rows.all.of_features.T @ (duals * shared))
        weights = np.array([1 - goal.weight, *(duals[rows.limits.count : rows.fixed] / rows.cap_unit), goal.weight])
        marks = self._marks(unit_of[:-1])

        single = np.flatnonzero(~self._together[offers.owner])
        lone = len(units) + np.unique(offers.owner[single], return_inverse=True)[1]
        found: list[tuple[Array, ...]] = [
            (lone, single[:, None], own[single], offers.excess[single], single >= self._start[0])
        ]
        for at, (members, chosen) in enumerate(units):
            totals = own[chosen].sum(axis=1)
            for measure, part in enumerate(rows.stand_ins):
                totals[:, measure] += shared_costs(
                    part.measure, np.flatnonzero(inside[measure] == at), offers, members, chosen
                )
            reduced = totals @ weights + tolls[chosen].sum(axis=1)
            found.append(
                (
                    np.full(len(chosen), at),
                    chosen,
                    totals,
                    reduced - reduced.min(),
                    np.arange(len(chosen)) == len(chosen) - 1,
                )
            )
        kept = []
        for at, (unit, chosen, totals, excess, is_start) in enumerate(found):
            totals = np.column_stack([(1 - goal.weight) * totals[:, 0] + goal.weight * totals[:, -1], totals[:, 1:-1]])
            near = np.flatnonzero((excess <= self._slack) & ~is_start)
            near = near[_undominated(unit[near], marks[int(at > 0)][chosen[near]].sum(axis=1), totals[near])]
            near = np.append(near, np.flatnonzero(is_start))
            row, width = np.arange(len(near) + 1), chosen.shape[1]
            matrix = sparse.csr_array(
                (np.ones(len(near) * width), chosen[near].ravel(), row * width), (len(near), len(own))
            )
            kept.append((unit[near], matrix, totals[near], is_start[near], np.where(is_start, -1.0, excess)[near]))
        unit, totals, is_start, excess = (np.concatenate([part[side] for part in kept]) for side in (0, 2, 3, 4))
        best, dropped = np.split(np.argsort(excess, kind="stable"), [2 * is_start.sum() + self._effort.columns])
        self._outside = min(self._outside, excess[dropped].min(initial=np.inf))
        return _Columns(
            unit[best], sparse.vstack([part[1] for part in kept], format="csr")[best], totals[best], is_start[best]
        )

    def _marks(self, unit_of: Ints) -> tuple[Ints, Ints]:
        """For each offer, alone and in a unit: numbers whose sums are equal for columns that use the rows alike."""
        rows, features, random = self._rows, self._features.copy(), np.random.default_rng(0)
        features.data = np.round(features.data * 2.0**40)
        features = features.astype(np.int64)
        mark = random.integers(1, 2**62, features.shape[1])
        mark[rows.limits.count : rows.fixed] = 0
        in_unit = np.where(np.arange(len(mark)) < rows.first_knot, mark, 0)
        if rows.limits.backups.nnz:
            # A unit's columns keep its members apart, so the months of their outages matter only to backups outside.
            choices, (one, other) = rows.choices, rows.limits.backups.nonzero()
            matters = np.bincount(one[unit_of[one] != unit_of[other]], minlength=len(unit_of)) > 0
            in_unit[rows.fixed : rows.first_knot] *= np.repeat(matters, choices.months)
        return features @ mark, features @ in_unit


def _undominated(unit: Ints, mark: Ints, totals: Floats) -> Ints:
    """Of a unit's columns that use the rows alike, those that no cheaper one matches in every capped measure."""
    order = np.lexsort((totals[:, 0], mark, unit))
    is_first = np.ones(len(order), bool)
    is_first[1:] = (np.diff(unit[order]) != 0) | (np.diff(mark[order]) != 0)
    first = order[np.maximum.accumulate(np.where(is_first, np.arange(len(order)), 0))]
    return order[is_first | (totals[order, 1:] < totals[first, 1:] - 1e-13 * np.abs(totals[first, 1:])).any(axis=1)]
