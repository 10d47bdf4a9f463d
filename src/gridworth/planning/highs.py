"""Setting up the solver HiGHS."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        status = solver.setOptionValue(name, value)
        assert status == highspy.HighsStatus.kOk, name
    return solver


def add_rows(solver: Any, lower: NDArray[np.float64], upper: NDArray[np.float64], matrix: sparse.csr_array) -> None:
    solver.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
