"""Linear and integer programs in which each column is one plan for one component."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.highs import add_rows, new_solver
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.component_plans import Tariff


class Program:
    """Rows for the limits, then one for each component, which takes exactly one plan.

    The solver sees each cost less that of the component's plan in `start`, in units of `scale`. So its tolerances
    apply to what can be gained, whatever the currency and however much of the cost no plan can change.
    """

    def __init__(self, choices: Choices, tariff: Tariff, start: Ints, scale: float, **options: Any) -> None:
        self.choices, self.tariff, self.scale = choices, tariff, scale
        self.solver = new_solver(**options)
        self.limit_count, count = choices.rows.shape[0], len(start)
        self._start_costs = choices.costs(tariff, np.arange(count), start)
        self._offset = float(self._start_costs.sum())
        lower = np.concatenate([np.full(self.limit_count, -np.inf), np.ones(count)])
        add_rows(self.solver, lower, np.ones(len(lower)), sparse.csr_array((len(lower), 0)))
        self.owner, self.plans = np.zeros(0, np.int64), start[:0]
        self._known: set[bytes] = set()
        self.add(np.arange(count), start)

    def add(self, owner: Ints, plans: Ints) -> int:
        """Add the plans that are new, and return their number."""
        table = np.ascontiguousarray(np.column_stack([owner, plans]))
        keys = table.view(f"V{table.shape[1] * table.itemsize}").ravel().tolist()
        fresh = {key: at for at, key in enumerate(keys) if key not in self._known}
        if not fresh:
            return 0
        self._known.update(fresh)
        at = list(fresh.values())
        owner, plans, count = owner[at], plans[at], len(at)
        one_each = sparse.csc_array((np.ones(count), owner, np.arange(count + 1)), (len(self._start_costs), count))
        matrix = sparse.vstack([self.choices.usage(plans), one_each], format="csc")
        costs = (self.choices.costs(self.tariff, owner, plans) - self._start_costs[owner]) / self.scale
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self.solver.addCols(count, costs, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        self.owner, self.plans = np.concatenate([self.owner, owner]), np.concatenate([self.plans, plans])
        return count

    def make_integer(self) -> None:
        count = len(self.owner)
        self.solver.changeColsBounds(count, np.arange(count), np.zeros(count), np.ones(count))
        self.solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))

    def suggest(self, schedule: Ints) -> None:
        """Start the integer search from a schedule whose plans are all here."""
        taken = (self.plans == schedule[self.owner]).all(axis=1)
        self.solver.setSolution(len(taken), np.arange(len(taken), dtype=np.int32), taken.astype(float))

    def solve(self) -> bool:
        """Whether it was solved to the end."""
        self.solver.run()
        return bool(self.solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def shares(self) -> Floats:
        return np.array(self.solver.getSolution().col_value[: len(self.owner)])

    def duals(self) -> Floats:
        """The price of each limit."""
        return np.asarray(np.maximum(-np.array(self.solver.getSolution().row_dual[: self.limit_count]), 0) * self.scale)

    def value(self) -> float:
        return float(self._offset + self.solver.getObjectiveValue() * self.scale)

    def integer_bound(self) -> float:
        return float(self._offset + self.solver.getInfo().mip_dual_bound * self.scale)

    def schedule(self) -> Ints | None:
        """The integer solution, if there is one and it keeps the limits without the solver's tolerance."""
        if not self.solver.getSolution().value_valid:
            return None
        taken = np.flatnonzero(self.shares() > 0.5)
        taken = taken[np.argsort(self.owner[taken])]
        whole = np.array_equal(self.owner[taken], np.arange(len(self._start_costs)))
        return self.plans[taken] if whole and self.choices.fits(self.plans[taken]) else None
