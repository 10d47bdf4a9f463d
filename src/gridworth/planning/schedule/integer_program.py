"""Linear and integer programs in which each column is a plan, and each owner takes exactly one of its columns."""

from typing import Any

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.highs import add_rows, new_solver, solve

_DUAL, _PRIMAL = 1, 4


class Program:
    """The solver's columns are first the `variables` for products of rates, and its rows first one for each owner."""

    def __init__(self, owners: int, variables: int, **options: Any) -> None:
        self.solver, self._owners, self._variables = new_solver(**options), owners, variables
        self.columns, self.rows, self._integer = 0, 0, False
        add_rows(self.solver, np.ones(owners), np.ones(owners), sparse.csr_array((owners, 0)))
        self.solver.addCols(variables, np.zeros(variables), np.zeros(variables), np.ones(variables), 0, [], [], [])

    def add_rows(self, of_variables: sparse.csr_array, of_plans: sparse.csr_array, most: Floats) -> None:
        add_rows(self.solver, np.full(len(most), -np.inf), most, sparse.hstack([of_variables, of_plans], format="csr"))
        self.rows += len(most)

    def add_columns(self, owner: Ints, costs: Floats, usage: sparse.csr_array) -> None:
        count = len(owner)
        one_each = sparse.csr_array((np.ones(count), (owner, np.arange(count))), (self._owners, count))
        matrix = sparse.vstack([one_each, usage], format="csr").tocsc()
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self.solver.addCols(count, costs, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        self.columns += count

    def remove(self, plans: Ints, rows: Ints) -> None:
        self.solver.deleteCols(len(plans), plans + self._variables)
        self.solver.deleteRows(len(rows), rows + self._owners)
        self.columns, self.rows = self.columns - len(plans), self.rows - len(rows)

    def reduced_costs(self) -> Floats:
        return np.array(self.solver.getSolution().col_dual[self._variables :])

    def row_values(self) -> Floats:
        return np.array(self.solver.getSolution().row_value[self._owners :])

    def set_costs(self, costs: Floats) -> None:
        """Of the first so many of the variables and the plans."""
        self.solver.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def bound(self, plans: Ints, lower: float, upper: float) -> None:
        count = len(plans)
        self.solver.changeColsBounds(count, plans + self._variables, np.full(count, lower), np.full(count, upper))

    def limit_rows(self, rows: Ints, most: Floats) -> None:
        for row, upper in zip((rows + self._owners).tolist(), most.tolist(), strict=True):
            self.solver.changeRowBounds(row, -np.inf, upper)

    def make_integer(self) -> None:
        plans, self._integer = np.arange(self.columns), True
        self.bound(plans, 0.0, 1.0)
        self.solver.changeColsIntegrality(len(plans), plans + self._variables, np.ones(len(plans), np.uint8))

    def suggest(self, taken: Ints) -> None:
        """Start the integer search from these plans."""
        plans = np.arange(self.columns, dtype=np.int32)
        self.solver.setSolution(len(plans), plans + self._variables, np.isin(plans, taken).astype(float))

    def solve(self, deadline: Deadline, primal: bool = False) -> bool:
        """Whether it was solved to the end. The `primal` simplex method is quicker where only columns are new."""
        self.solver.setOptionValue("simplex_strategy", _PRIMAL if primal else _DUAL)
        return solve(self.solver, deadline, integer=self._integer)

    def solution(self) -> tuple[Floats, Floats]:
        """The variables, and the share of each plan."""
        values = np.array(self.solver.getSolution().col_value)
        return values[: self._variables], values[self._variables :]

    def duals(self) -> Floats:
        """The price of each row but the owners'."""
        return np.asarray(np.maximum(-np.array(self.solver.getSolution().row_dual[self._owners :]), 0))
