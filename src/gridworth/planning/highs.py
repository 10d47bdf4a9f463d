"""Setting up and running the solver HiGHS."""

from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridworth.planning.deadline import Deadline


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        status = solver.setOptionValue(name, value)
        assert status == highspy.HighsStatus.kOk, name
    return solver


def add_rows(solver: Any, lower: NDArray[np.float64], upper: NDArray[np.float64], matrix: sparse.csr_array) -> None:
    solver.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)


def solve(solver: Any, deadline: Deadline, *, integer: bool) -> bool:
    """Run until the deadline at most, and tell whether the program was solved to the end. Ctrl-C gets through."""
    # For a linear program, HiGHS counts the time of the solver's earlier runs too.
    solver.setOptionValue("time_limit", deadline.left + (0.0 if integer else solver.getRunTime()))
    if integer:
        _run_in_thread(solver)
    else:
        solver.run()
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        deadline.cut_short()
    return bool(status == highspy.HighsModelStatus.kOptimal)


def is_infeasible(solver: Any) -> bool:
    """Whether the last run proved that nothing keeps the limits."""
    statuses = highspy.HighsModelStatus
    return solver.getModelStatus() in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)


def _run_in_thread(solver: Any) -> None:
    """Python sees a signal only between its own steps, so the main thread must not be the one that is in HiGHS."""
    stop, done = Event(), Event()

    def poll(event: Any) -> None:
        event.interrupt(stop.is_set())

    def work() -> None:
        try:
            solver.run()
            highspy.Highs.resetGlobalScheduler(False)  # or a thread that ends may hang on Windows
        finally:
            done.set()

    solver.cbMipInterrupt.subscribe(poll)
    Thread(target=work, daemon=True).start()
    try:
        while not done.wait(0.1):
            pass
    except KeyboardInterrupt:
        stop.set()
        done.wait(1.0)
        raise
    solver.cbMipInterrupt.unsubscribe(poll)
