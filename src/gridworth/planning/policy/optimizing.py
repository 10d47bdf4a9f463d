"""The best maintenance policy: for a scale, a budget or a target, or for every budget."""

from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.policy.fairness import answer, fair_answer
from gridworth.planning.policy.front import find_front, undominated
from gridworth.planning.policy.heuristics import propose
from gridworth.planning.policy.limited import Limit, OutOfReachError
from gridworth.planning.policy.oracles import Analysis, Simulated
from gridworth.planning.policy.problem import Problem, Proposal, mix_of
from gridworth.planning.policy.questions import Amount, Question, ask, check_method, check_number
from gridworth.planning.policy.results import Optimization, component_ids, level_names
from gridworth.planning.policy.tradeoff import ROUNDING, Clock
from gridworth.reliability.worth import COST
from gridworth.results import Figures
from gridworth.study import Study

Progress = Callable[[float], None]

TIME_LIMIT = 120.0
_MOST_PLANS, _FEWEST_PLANS, _MOST_CELLS = 500, 20, 1_000_000  # a cell is one component's level in one plan

NO_LEVELS = (
    "The study has no maintenance levels, so there is no policy to choose. Add a table `levels` with the columns id, "
    "applies_to, rate_factor and cost_per_year. The row `more,line,0.5,300` halves a line's failures for 300 a year."
)


def optimize(
    study: Study,
    method: str = "exact",
    *,
    scale: float | None = None,
    budget: Amount = None,
    target: Amount = None,
    target_saifi: Amount = None,
    target_saidi: Amount = None,
    saifi_weight: float | None = None,
    saidi_weight: float | None = None,
    no_load_worse: bool = False,
    order: int = 2,
    max_plans: int | None = None,
    time_limit: float = TIME_LIMIT,
    simulated_years: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Optimization:
    """The level that each component should get. With no question, the front of all plans that no other beats.

    `scale` minimises scale × measure + maintenance cost; 1 gives the least total cost. `budget` limits the maintenance
    cost, and `target` the measure; each may be "today". The measure is the interruption cost, unless SAIFI and SAIDI
    get weights. The methods "agebom" and "epso" run on the analysis, or on simulations of `simulated_years`.
    """
    question = ask(scale, budget, target, target_saifi, target_saidi, saifi_weight, saidi_weight)
    check_method(method)
    check_number("time_limit", time_limit, 0)
    for name, value, least in (("max_plans", max_plans, 5), ("simulated_years", simulated_years, 1), ("seed", seed, 0)):
        if value is not None and not (isinstance(value, Integral) and value >= least):
            raise GridworthError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if no_load_worse and (method != "exact" or (question.scale, question.budget, question.target) == (None,) * 3):
        raise GridworthError("no_load_worse needs the exact method, and a scale, a budget or a target.")
    if simulated_years and (method == "exact" or (method == "agebom" and not question.mix[COST])):
        raise GridworthError("Only epso, and agebom with interruption cost as its measure, can run on simulations.")
    model = build_model(study, order)
    if not question.mix[COST] and not study.column("loads", "customers").any():
        raise GridworthError("The loads have no customers, so there is no SAIFI or SAIDI to optimise.")
    problem, report = Problem(model, question.mix, Clock(time_limit)), progress or (lambda share: None)
    posed = question.posed(problem)
    try:
        if method != "exact":
            oracle = Simulated(problem, simulated_years, seed) if simulated_years else Analysis(problem)
            proposals = propose(oracle, method, posed, seed, report)
            return _result(problem, method, posed, proposals, complete=False)
        if posed is None:
            return _front(problem, max_plans, report)
        proposal = fair_answer(problem, posed) if no_load_worse else answer(problem.tradeoff, posed)
    except OutOfReachError as error:
        assert isinstance(posed, Limit)
        raise _out_of_reach(question, posed, error, method == "exact" and not no_load_worse, no_load_worse) from None
    return _result(problem, method, posed, [proposal], complete=False)


def front_of_model(model: OutageModel, progress: Progress) -> Optimization:
    return _front(Problem(model, mix_of(interruption_cost=1), Clock(TIME_LIMIT)), None, progress)


def _front(problem: Problem, max_plans: int | None, progress: Progress) -> Optimization:
    """The answers to the three usual questions come first, so that they are there even if time runs out."""
    tradeoff, keys = problem.tradeoff, []
    most = max_plans or int(np.clip(_MOST_CELLS // (len(problem.choices.component) + 1), _FEWEST_PLANS, _MOST_PLANS))
    for limit in (Limit(tradeoff.today.cost, True), Limit(tradeoff.today.measure, False)):
        found = answer(tradeoff, limit)
        point = tradeoff.point(found.plan)
        if not limit.on_cost and found.bound >= point.cost - tradeoff.cost_tolerance:
            found = found._replace(bound=point.measure, on_cost=False)
        keys.append(found)
    if problem.mix[COST]:
        corner = tradeoff.solve(1.0)
        keys.append(Proposal(corner.point.plan, corner.point.measure - corner.doubt, 1.0))
    front = find_front(tradeoff, most, progress)
    return _result(problem, "exact", None, front.plans + keys, front.complete)


def _result(
    problem: Problem, method: str, posed: Limit | float | None, proposals: Sequence[Proposal], complete: bool
) -> Optimization:
    today, ids = problem.figures(problem.choices.today), component_ids(problem)
    rows = [problem.figures(proposal.plan) for proposal in proposals]
    measure, cost = ([row[name] for row in rows] for name in ("measure", "maintenance_cost"))
    measure_slack = ROUNDING * abs(today["measure"])
    cost_slack = ROUNDING * max(map(abs, [today["maintenance_cost"], *cost]))
    kept = undominated(measure, cost, (measure_slack, cost_slack))
    options = [proposals[at].plan for at in kept]
    plans = pd.DataFrame([rows[at] | _quality(rows[at], today, posed, proposals[at]) for at in kept])
    no_worse = plans["measure"] <= today["measure"] + measure_slack
    no_dearer = plans["maintenance_cost"] <= today["maintenance_cost"] + cost_slack
    better = (plans["measure"] < today["measure"] - measure_slack) | (
        plans["maintenance_cost"] < today["maintenance_cost"] - cost_slack
    )
    plans.insert(0, "id", np.arange(1, len(plans) + 1))
    plans["beats_today"], plans["changes"] = no_worse & no_dearer & better, [np.count_nonzero(p) for p in options]
    plans["labels"] = _labels(plans, no_worse, no_dearer) if posed is None else [()] * len(plans)
    plans["levels"] = [dict(zip(ids[p > 0], level_names(problem, p)[p > 0], strict=True)) for p in options]
    same = (np.array(options) == options[0]).all(axis=0) & (len(options) > 1)
    return Optimization(
        today=Figures(today),
        plans=plans,
        unanimous=dict(zip(ids[same], level_names(problem, options[0])[same], strict=True)),
        complete=complete,
        method=method,
        evaluations=problem.evaluations + len(proposals) + 1,
        order=problem.model.order,
        notes=(*problem.model.notes, *_notes(problem, today, method == "exact" and posed is None and not complete)),
        _problem=problem,
        _options=options,
    )


def _quality(
    row: dict[str, float], today: dict[str, float], posed: Limit | float | None, found: Proposal
) -> dict[str, float]:
    """A plan of the front counts as the answer to a budget of its own cost, unless its bound is on the cost."""
    on_measure = posed.on_cost if isinstance(posed, Limit) else not found.on_cost
    weights = (posed, 1.0) if isinstance(posed, float) else (1.0, 0.0) if on_measure else (0.0, 1.0)
    objective, baseline = (weights[0] * at["measure"] + weights[1] * at["maintenance_cost"] for at in (row, today))
    bound = objective if objective - found.bound <= 1e-10 * max(abs(objective), abs(baseline)) else found.bound
    gap = 0.0 if bound == objective else (objective - bound) / (abs(baseline - bound) or np.nan)
    return {"objective": objective, "bound": bound, "gap": gap, "scale": found.scale}


def _labels(plans: pd.DataFrame, no_worse: pd.Series, no_dearer: pd.Series) -> list[tuple[str, ...]]:
    holders = {
        "same_reliability": np.flatnonzero(no_worse)[:1],
        "same_budget": np.flatnonzero(no_dearer)[-1:],
        "least_total_cost": np.array([plans["total_cost"].argmin()]),
    }
    return [tuple(label for label, holder in holders.items() if at in holder) for at in range(len(plans))]


def _notes(problem: Problem, today: dict[str, float], partial: bool) -> list[str]:
    if not len(problem.choices.component):
        return [NO_LEVELS]
    notes = []
    if problem.mix[COST] and not today["interruption_cost"] and today["eens_kwh"]:
        notes.append(
            "Interruptions cost nothing in this study. Give the loads a cost_per_kwh, or weigh SAIFI and SAIDI."
        )
    if problem.evaluator.planned.any():
        notes.append("The policy's figures include planned outages, which `assess` reports apart from faults.")
    if problem.clock.ran_out:
        notes.append("The time limit ended the search. These are the best plans found by then.")
    elif partial:
        notes.append(
            "The front has more plans than are listed. The option --budget of optimize finds the best for any budget."
        )
    return notes


def _out_of_reach(question: Question, limit: Limit, error: OutOfReachError, proven: bool, fair: bool) -> GridworthError:
    found, nearest = "can be reached" if proven else "was found", error.nearest
    start = "No plan" + " that leaves no load worse off" * fair + ("" if proven else " was found that")
    if limit.on_cost:
        return GridworthError(
            f"{start} keeps to a budget of {limit.most:,.10g}. The least maintenance cost that {found} is "
            f"{nearest.cost:,.10g}. The budget covers corrective maintenance too."
        )
    return GridworthError(
        f"{start} meets the target of {limit.most:,.10g} for {question.measure_name}. The best that {found} is "
        f"{nearest.measure:,.10g}, at a maintenance cost of {nearest.cost:,.10g}."
    )
