import math

import numpy as np
import pytest
from scipy import sparse

from gridworth.errors import GridworthError
from gridworth.planning.deadline import RAN_OUT, Deadline
from gridworth.planning.highs import add_rows, is_infeasible, new_solver, solve
from gridworth.planning.proof import prove
from gridworth.planning.questions import ask


def knapsack(items, rows, room=0.5):
    weights = np.random.default_rng(0).integers(100, 1000, (rows, items)).astype(float)
    solver = new_solver(mip_rel_gap=0.0)
    solver.addCols(items, -weights.sum(axis=0), np.zeros(items), np.ones(items), 0, [], [], [])
    solver.changeColsIntegrality(items, np.arange(items), np.ones(items, np.uint8))
    add_rows(solver, np.full(rows, -np.inf), room * weights.sum(axis=1), sparse.csr_array(weights))
    return solver


def test_targets_beside_a_budget_are_caps():
    question = ask(budget="today", target_saidi="today", target_saifi=0.2, target=None)
    assert (question.kind, question.most_cost(7.0)) == ("budget", 7.0)
    assert question.caps({"saidi": 3.0}) == {"saidi": 3.0, "saifi": 0.2}
    assert [ask(**asked).kind for asked in ({}, {"scale": 0}, {"target": 0})] == ["front", "scale", "target"]


@pytest.mark.parametrize("asked", [{"scale": 1, "budget": 1}, {"budget": -1}, {"target_saidi": math.nan}])
def test_senseless_questions_are_refused(asked):
    with pytest.raises(GridworthError, match=next(iter(asked))):
        ask(**asked)


def test_the_gap_is_a_share_of_the_possible_gain():
    assert prove(1001, 1000, 1010) == (1001, 1000, 0.1, "bounded")
    assert prove(1000, 1000 - 1e-10, 1010) == (1000, 1000, 0, "optimal")
    assert prove(1000, -math.inf, 1010).status == "unproven"


def test_the_solver_says_how_it_ended():
    deadline, impossible = Deadline(60), knapsack(8, 1, room=-1)
    assert solve(knapsack(8, 1), deadline, integer=True)
    assert not solve(impossible, deadline, integer=True)
    assert is_infeasible(impossible)
    assert deadline.notes == []
    assert not solve(knapsack(80, 8), deadline.part(0.001), integer=True)
    assert deadline.notes == [RAN_OUT]
    assert prove(1001, 1000, 1010, deadline).status == "time_limit"
