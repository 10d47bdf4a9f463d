"""Choosing one plan for each part, so that they agree on their ties and keep the limit."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.highs import add_rows, new_solver, solve
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import Plan
from gridworth.planning.investments.tree.labels import Labels
from gridworth.planning.investments.tree.sifting import LOWER, SPENT, VALUE
from gridworth.planning.investments.tree.steps import Steps

_MOST_COLUMNS = 1500  # of an integer program: those that its linear one finds nearest to being used


class Linear(NamedTuple):
    objective: float
    price: float  # of money, in value
    reduced_costs: Floats


class Solution(NamedTuple):
    plan: Plan
    spent: float
    value: float
    bound: float  # of the objective, among these columns


class Master:
    """A column for each label of one or more runs."""

    def __init__(self, steps: Steps, runs: list[list[Labels]]) -> None:
        self.tables = [labels for run in runs for labels in run]
        self.starts = np.cumsum([0, *map(len, self.tables)])
        figures = np.concatenate([labels.figures for labels in self.tables])
        self.spent, self.value, self.lower = figures[:, SPENT], figures[:, VALUE], figures[:, LOWER]
        self.parts = len(steps.parts)
        self.part = np.repeat(np.arange(len(self.tables)) % self.parts, np.diff(self.starts))
        ends: dict[int, list[int]] = {}
        for part, its_steps in enumerate(steps.parts):
            for tie in its_steps[-1].keys:
                ends.setdefault(tie, []).append(part)
        shared = [tie for tie, parts in ends.items() if len(parts) == 2]
        first_row = dict(zip(shared, np.cumsum([0, *(len(steps.ties[t].hours) - 1 for t in shared)]), strict=False))
        entries = [(self.part, np.arange(len(figures)), np.ones(len(figures)))]
        for index, labels in enumerate(self.tables):
            for column, tie in enumerate(steps.parts[index % self.parts][-1].keys):
                if tie in first_row:
                    chosen = np.flatnonzero(labels.key[:, column])
                    sign = 1.0 if ends[tie][0] == index % self.parts else -1.0
                    rows = self.parts + first_row[tie] + labels.key[chosen, column] - 1
                    entries.append((rows, self.starts[index] + chosen, np.full(len(chosen), sign)))
        row, column_of, entry = (np.concatenate(side) for side in zip(*entries, strict=True))
        self.matrix = sparse.csc_array((entry, (row, column_of)))

    def linear(self, goal: Goal, value: Floats, deadline: Deadline) -> Linear | None:
        """The optimum if plans may be mixed; None if nothing keeps the limit, or time ran out."""
        solver, offset, unit, row_unit = self._program(goal, value, np.arange(len(value)))
        if not solve(solver, deadline, integer=False):
            return None
        solution = solver.getSolution()
        dual = max(-solution.row_dual[-1], 0.0) * unit / row_unit if goal.limit < math.inf else 0.0
        price = dual if goal.kind != "target" else 1 / dual if dual else math.inf
        return Linear(offset + unit * solver.getObjectiveValue(), price, unit * np.array(solution.col_dual))

    def at_price(self, price: float, deadline: Deadline) -> float:
        """No plan has less of value + price x spent."""
        found = self.linear(Goal("scale"), self.lower + price * self.spent, deadline)
        return found.objective if found else -math.inf

    def integer(self, goal: Goal, deadline: Deadline, gap: float, columns: int = _MOST_COLUMNS) -> Solution | None:
        if (linear := self.linear(goal, self.value, deadline)) is None:
            return None
        order = np.argsort(linear.reduced_costs, kind="stable")
        used = np.union1d(order[: max(columns, 4 * self.parts)], np.flatnonzero(self.spent == 0)[:columns])
        solver, offset, unit, _ = self._program(goal, self.value, used)
        make_binary(solver, len(used))
        solver.setOptionValue("mip_rel_gap", gap)
        solve(solver, deadline, integer=True)
        if not has_solution(solver):
            return None
        chosen = used[np.array(solver.getSolution().col_value) > 0.5]
        beyond = linear.objective + np.delete(linear.reduced_costs, used).min(initial=math.inf)
        bound = max(min(offset + unit * solver.getInfo().mip_dual_bound, beyond), linear.objective)
        plan = frozenset().union(*self.plans(chosen))
        return Solution(plan, float(self.spent[chosen].sum()), float(self.value[chosen].sum()), bound)

    def plans(self, columns: Ints) -> list[Plan]:
        """Of sorted columns."""
        table = np.searchsorted(self.starts, columns, side="right") - 1
        return [
            plan
            for index in np.unique(table).tolist()
            for plan in self.tables[index].plans(columns[table == index] - self.starts[index])
        ]

    def _program(self, goal: Goal, value: Floats, used: Ints) -> tuple[Any, float, float, float]:
        """The solver, and how to read its objective and last row: figures count from each part's least, in units."""

        def scaled(figures: Floats) -> tuple[Floats, float, float]:
            least = np.full(self.parts, np.inf)
            np.minimum.at(least, self.part, figures)
            above = (figures - least[self.part])[used]
            unit = float(above.max()) / 1e4 or 1.0
            return above / unit, float(least.sum()), unit

        objective, limited = (self.spent, value) if goal.kind == "target" else (value, self.spent)
        costs, offset, unit = scaled(objective)
        row, row_offset, row_unit = scaled(limited)
        solver = new_solver(mip_feasibility_tolerance=1e-9, mip_abs_gap=1e-9)
        solver.addVars(len(used), np.zeros(len(used)), np.full(len(used), np.inf))
        solver.changeColsCost(len(used), np.arange(len(used)), costs)
        sums = (np.arange(self.matrix.shape[0]) < self.parts).astype(float)
        add_rows(solver, sums, sums, self.matrix[:, used].tocsr())
        most = (goal.limit * (1 + 1e-13) - row_offset) / row_unit
        add_rows(solver, np.array([-np.inf]), np.array([most]), sparse.csr_array(row[None]))
        return solver, offset, unit, row_unit


def make_binary(solver: Any, count: int) -> None:
    solver.changeColsBounds(count, np.arange(count), np.zeros(count), np.ones(count))
    solver.changeColsIntegrality(count, np.arange(count), np.full(count, highspy.HighsVarType.kInteger))


def has_solution(solver: Any) -> bool:
    return bool(solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)
