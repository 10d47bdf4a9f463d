"""Choosing among moves with HiGHS, under any number of limits."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.highs import is_infeasible, new_solver, solve
from gridworth.planning.policy.choices import Mask
from gridworth.planning.policy.polynomial import Expansion

MOST_PRODUCTS = 3000
CLOSE_ENOUGH = 1e-4  # the gap at which a large search stops
FEW_MOVES = 60  # up to here the search goes on to the optimum
# HiGHS's tolerances are absolute, so the largest coefficients are brought to these sizes.
_OBJECTIVE_SIZE, _ROW_SIZE, _TIE_BREAK_SIZE = 1e6, 1e2, 1e-3
_FEASIBILITY = 1e-8
_MOST_NODES, _MOST_IF_THOROUGH = 300, 5000  # of a large search; limits on work, so that speed does not change a plan


class Outcome(NamedTuple):
    made: Mask | None  # None if no solution was found
    bound: float  # on the objective's change; infinite if there is no solution
    optimal: bool
    changes: Floats  # of the limited measures, as the program sees them


class IntegerProgram:
    """Each product of moves gets a variable. Where there are too many, the smallest give way to linear lower limits.

    The program is then a relaxation (not `faithful`): its bounds hold, but its solutions must be checked. In a
    small program, `tie_break`, of size 1 at most, decides between equal solutions. A `thorough` one is treated as
    small, but for a limit on its work.
    """

    def __init__(
        self,
        component: Ints,
        objective: Expansion,
        limited: Sequence[Expansion] = (),
        tie_break: Floats | None = None,
        thorough: bool = False,
    ) -> None:
        self._size = size = len(component)
        self._to_the_end = thorough or size <= FEW_MOVES
        self._nodes = highspy.kHighsIInf if size <= FEW_MOVES else _MOST_IF_THOROUGH if thorough else _MOST_NODES
        self._tie_break = _TIE_BREAK_SIZE * tie_break if tie_break is not None and self._to_the_end else np.zeros(size)
        expansions = [objective, *limited]
        parts = [_products(expansion, component) for expansion in expansions]
        row = np.repeat(np.arange(len(parts)), [len(value) for _, value in parts])
        factors, value = map(np.concatenate, zip(*parts, strict=True))
        # Ranking the first two factors keeps the key of three within 64 bits.
        leading = np.unique(factors[:, 0] * size + factors[:, 1], return_inverse=True)[1]
        _, example, product = np.unique(leading * size + factors[:, 2], return_index=True, return_inverse=True)
        linear = sparse.vstack([sparse.csr_array(expansion.alone[None]) for expansion in expansions], format="csr")
        largest = abs(linear).max(axis=1).toarray().ravel()
        np.maximum.at(largest, row, abs(value))
        self._unit = np.where(largest > 0, largest, 1.0) / np.append(_OBJECTIVE_SIZE, np.full(len(limited), _ROW_SIZE))
        self.row_tolerance = _FEASIBILITY * self._unit[1:]

        weight = np.bincount(product, abs(value) / largest[row])
        chosen = np.argsort(-weight, kind="stable")[:MOST_PRODUCTS]
        self.faithful = len(chosen) == len(example)
        column = np.full(len(example), -1)
        column[chosen] = np.arange(len(chosen))
        kept = column[product] >= 0
        # A product of zeros and ones lies between 0 and the mean of its first two factors.
        relaxed = ~kept & (value < 0)
        for factor in factors[relaxed, :2].T:
            linear = linear + sparse.csr_array((value[relaxed] / 2, (row[relaxed], factor)), shape=linear.shape)
        products = sparse.csr_array((value[kept], (row[kept], column[product[kept]])), shape=(len(parts), len(chosen)))
        self._rows = sparse.diags_array(1 / self._unit) @ sparse.hstack([linear, products], format="csr")
        self._structure, self._structure_limit = _structure(component, factors[example[chosen]], products)

    def solve(self, room: Floats, deadline: Deadline, start: Mask | None = None, close: float = 0.0) -> Outcome:
        """The best moves that change each limited measure by at most its `room`; if many, to within `close`."""
        matrix = sparse.vstack([self._rows[1:], self._structure], format="csr")
        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = rows, columns = matrix.shape
        program.col_cost_ = self._rows[:1].toarray().ravel() + np.pad(self._tie_break, (0, columns - self._size))
        program.col_lower_, program.col_upper_ = np.zeros(columns), np.ones(columns)
        program.row_lower_ = np.full(rows, -np.inf)
        program.row_upper_ = np.append(room / self._unit[1:], self._structure_limit)
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger] * self._size + [kinds.kContinuous] * (columns - self._size)
        program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
        program.a_matrix_.value_ = matrix.data

        to_the_end = self._to_the_end
        solver = new_solver(
            mip_rel_gap=0.0 if to_the_end or close else CLOSE_ENOUGH,
            mip_abs_gap=0.0 if to_the_end else float(close / self._unit[0]),
            mip_max_nodes=self._nodes,
            mip_feasibility_tolerance=_FEASIBILITY,
            small_matrix_value=1e-12,
            presolve="off",  # it gains little here, can outlast the time limit, and rounds small interactions away
        )
        solver.passModel(program)
        if start is not None:
            solver.setSolution(self._size, np.arange(self._size, dtype=np.int32), start.astype(float))
        optimal, info = solve(solver, deadline, integer=True), solver.getInfo()
        if is_infeasible(solver):
            return Outcome(None, np.inf, True, room)
        stopped = solver.getModelStatus() in (
            highspy.HighsModelStatus.kTimeLimit,
            highspy.HighsModelStatus.kSolutionLimit,
        )
        bound = -np.inf
        if (optimal or stopped) and info.mip_dual_bound < np.inf:
            bound = float((info.mip_dual_bound - abs(self._tie_break).sum()) * self._unit[0])
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Outcome(None, bound, False, room)
        solution = np.array(solver.getSolution().col_value)
        changes = self._rows @ solution * self._unit
        optimal = optimal and (to_the_end or info.mip_gap == 0)
        return Outcome(solution[: self._size] > 0.5, float(changes[0]) if optimal else bound, optimal, changes[1:])


def _products(expansion: Expansion, component: Ints) -> tuple[Ints, Floats]:
    """The moves of each product, in order, and its coefficient. A pair repeats its second move."""
    pairs = sparse.triu(expansion.pairs, k=1, format="coo")
    factors = np.concatenate([np.column_stack([pairs.row, pairs.col, pairs.col]), np.sort(expansion.triples, axis=1)])
    value = np.concatenate([pairs.data, expansion.triple_value])
    possible = (value != 0) & (component[factors[:, 0]] != component[factors[:, 1]])
    return factors[possible].astype(np.int64), value[possible]


def _structure(component: Ints, factors: Ints, products: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
    """Rows and upper limits: one move to a component, and each product tied to its factors on the side that matters."""
    size, count = len(component), len(factors)
    components, group = np.unique(component, return_inverse=True)
    one_each = sparse.csr_array((np.ones(size), (group, np.arange(size))), shape=(len(components), size + count))
    distinct = np.ones((count, 3), bool)
    distinct[:, 2] = factors[:, 2] != factors[:, 1]
    product, factor = np.nonzero(distinct)[0], factors[distinct]
    costly, helpful = (np.bincount(products.indices[sign * products.data > 0], minlength=count) > 0 for sign in (1, -1))

    incidence = sparse.csr_array((np.ones(len(product)), (product, factor)), shape=(count, size))
    at_least = sparse.hstack([incidence, -sparse.eye_array(count)], format="csr")[np.flatnonzero(costly)]
    product, factor = product[helpful[product]], factor[helpful[product]]
    rows, signs = np.tile(np.arange(len(product)), 2), np.repeat([1.0, -1.0], len(product))
    at_most = sparse.csr_array((signs, (rows, np.append(size + product, factor))), shape=(len(product), size + count))
    limit = np.concatenate([np.ones(len(components)), distinct.sum(axis=1)[costly] - 1, np.zeros(len(product))])
    return sparse.vstack([one_each, at_least, at_most], format="csr"), limit
