"""Closing the gap with an integer program over the few plans that the prices of the limits cannot rule out."""

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.highs import add_rows
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.component_plans import Tariff
from gridworth.planning.schedule.integer_program import Program
from gridworth.planning.schedule.objective import Candidate, Objective, StandIn
from gridworth.planning.schedule.relaxation import Goal, Relaxation

_MOST_ALTERNATIVES = 3000
_FEWEST_EACH = 24
_MOST_NODES = 200  # a limit on nodes, not time, so that every machine finds the same plan
_MOST_NODES_IF_EXACT = 2000
_MOST_ROUNDS = 40
_MOST_SECONDS = 20.0  # for the rare program whose single nodes are slow


def _core(choices: Choices, tariff: Tariff, goal: Goal, relaxation: Relaxation, start: Ints) -> tuple[Program, float]:
    """The program, and the least that a schedule with a plan outside it can cost."""
    slack = max(choices.total_cost(tariff, start) - relaxation.bound, 1e-12 * abs(relaxation.bound), 1e-100)
    offers = choices.best(tariff, relaxation.duals, max(_FEWEST_EACH, 2 * _MOST_ALTERNATIVES // len(start)), slack)
    ranked = np.argsort(offers.excess, kind="stable")
    kept, dropped = np.split(ranked, [len(start) + _MOST_ALTERNATIVES])
    scale = slack / 100
    program = Program(
        choices,
        tariff,
        start,
        scale,
        mip_rel_gap=0.0,
        mip_abs_gap=0.9 * goal.allowance(relaxation.bound) / scale,
        mip_max_nodes=_MOST_NODES if goal.gap else _MOST_NODES_IF_EXACT,
        mip_feasibility_tolerance=1e-9,
        time_limit=_MOST_SECONDS,
    )
    program.add(offers.owner[kept], offers.plans[kept])
    program.make_integer()
    return program, offers.bound + min(offers.left_out, offers.excess[dropped].min(initial=np.inf))


def solve_core(choices: Choices, tariff: Tariff, goal: Goal, relaxation: Relaxation, start: Ints) -> tuple[Ints, float]:
    """A schedule no worse than `start` for the tariff, and a bound of the tariff's cost."""
    program, outside = _core(choices, tariff, goal, relaxation, start)
    program.suggest(start)
    program.solve()
    found = program.schedule()
    return start if found is None else found, max(relaxation.bound, min(outside, program.integer_bound()))


def solve_with_products(
    objective: Objective, weight: float, below: StandIn, goal: Goal, relaxation: Relaxation, best: Candidate
) -> tuple[Candidate, float]:
    """The best schedule in the full model, and its bound. `below` is the log tangent at `best`.

    Outer approximation: each month has a variable for what the products of rates cost beyond `below`. Each schedule
    found adds its own tangents as lower limits of those, so none is found twice unless it is the optimum.
    """
    choices, bound = objective.choices, relaxation.bound + below.constant
    program, outside = _core(choices, below.tariff, goal, relaxation, best.schedule)
    tangents = _Tangents(objective, program, (1 - weight) * objective.month_weight, best)
    for _ in range(_MOST_ROUNDS):
        program.suggest(best.schedule)
        finished = program.solve()
        inside = program.integer_bound() + below.constant
        bound = max(bound, min(outside + below.constant, inside))
        if (schedule := program.schedule()) is None:
            break
        found = objective.assess(schedule)
        best = min(best, found, key=lambda candidate: candidate.value(weight))
        if not finished or goal.is_met(best.value(weight) - below.constant, inside - below.constant):
            break
        if not tangents.add(found.factors):
            break
    return best, bound


class _Tangents:
    """Adds to a program each interacting component's log factor in each month, and each month's excess."""

    def __init__(self, objective: Objective, program: Program, worth: Floats, first: Candidate) -> None:
        self._objective, self._program, self._worth = objective, program, worth / program.scale
        self._level, self._slopes = objective.shared_cost(first.factors, first.outlook)
        self._seen: set[bytes] = set()
        choices, interacting = objective.choices, objective.interacting
        months, plans = choices.months, len(program.owner)
        logs = len(interacting) * months
        costs = np.concatenate([np.zeros(logs), np.ones(months)])
        lower = np.concatenate([np.full(logs, -np.inf), np.zeros(months)])
        program.solver.addCols(len(costs), costs, lower, np.full(len(costs), np.inf), 0, [], [], [])

        plan, option, month = choices.actions(program.plans)
        shared = np.isin(program.owner[plan], interacting)
        row = np.searchsorted(interacting, program.owner[plan[shared]]) * months + month[shared]
        steps = sparse.csr_array((objective.log_factor[option[shared]], (row, plan[shared])), shape=(logs, plans))
        change = sparse.kron(
            sparse.eye_array(len(interacting)), sparse.eye_array(months) - sparse.eye_array(months, k=-1)
        )
        add_rows(program.solver, np.zeros(logs), np.zeros(logs), sparse.hstack([steps, -change], format="csr"))

    def add(self, factors: Floats) -> bool:
        """Tangents in every month, at each set of factors that the schedule passes through. False if none is new."""
        objective, known = self._objective, len(self._seen)
        months, counted = objective.choices.months, np.flatnonzero(self._worth > 0)
        for column in factors.T[counted]:
            if (key := column[objective.interacting].tobytes()) in self._seen:
                continue
            self._seen.add(key)
            steady = np.repeat(column[:, None], months, axis=1)
            level, slopes = objective.shared_cost(steady, objective.timeline.outlook(steady))
            rises = (slopes - self._slopes)[objective.interacting] * self._worth
            parts = [sparse.csr_array((months, len(self._program.owner)))]
            parts += [*(sparse.diags_array(-rise) for rise in rises), sparse.eye_array(months)]
            lower = ((level - self._level) * self._worth)[counted]
            matrix = sparse.hstack(parts, format="csr")[counted]
            add_rows(self._program.solver, lower, np.full(len(lower), np.inf), matrix)
        return len(self._seen) > known
