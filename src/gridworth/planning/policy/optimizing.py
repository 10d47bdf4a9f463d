"""The best maintenance policy: for a scale, a budget or a target, or for every budget."""

import math
from collections.abc import Callable

from gridworth.errors import GridworthError, did_you_mean
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.deadline import TIME_LIMIT, Deadline
from gridworth.planning.policy.answering import Answers, worthwhile
from gridworth.planning.policy.fairness import FairAnswers
from gridworth.planning.policy.fronts import whole_front
from gridworth.planning.policy.goal import Goal, choose_measure, pose
from gridworth.planning.policy.heuristics import propose
from gridworth.planning.policy.limited import OutOfReachError
from gridworth.planning.policy.oracles import Analysis, Simulated
from gridworth.planning.policy.problem import Problem, mix_of
from gridworth.planning.policy.remarks import (
    MORE_PLANS,
    NO_LEVELS,
    budget_in_words,
    out_of_reach,
    overspending,
    trifles_left_out,
)
from gridworth.planning.policy.results import Optimization
from gridworth.planning.policy.tabulating import tabulate
from gridworth.planning.policy.trifles import Trifles
from gridworth.planning.questions import Amount, ask, check_number, check_whole_number
from gridworth.reliability.worth import COST
from gridworth.study import Study

Progress = Callable[[float], None]

METHODS, STARTS = ("exact", "agebom", "epso"), ("random", "agebom")
_MOST_YEARS = 10**8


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
    min_saving: float | None = None,
    order: int = 2,
    max_plans: int | None = None,
    time_limit: float | None = TIME_LIMIT,
    simulated_years: int | None = None,
    start: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Optimization:
    """The level that each component should get. With no question, the front of all plans that no other beats.

    `scale` minimises scale × measure + maintenance cost; 1 gives the least total cost. `budget` limits the maintenance
    cost, and `target` the measure; each may be "today". The measure is the interruption cost, unless SAIFI and SAIDI
    get weights. Beside a scale or a budget, targets are caps. A change must save `min_saving` a year; 0 allows any.

    The methods "agebom" and "epso" run on the analysis, or on simulations of `simulated_years`. EPSO's `start` is
    "random", or "agebom", which is the default on simulations.
    """
    targets = {"target": target, "target_saifi": target_saifi, "target_saidi": target_saidi}
    question = ask(scale=scale, budget=budget, least_budget=-math.inf, **targets)
    measure = choose_measure(question, saifi_weight, saidi_weight)
    _check_choice("method", method, METHODS)
    for name, number in (("time_limit", time_limit), ("min_saving", min_saving)):
        if number is not None:
            check_number(name, number, 0)
    for name, value, least in (("max_plans", max_plans, 5), ("simulated_years", simulated_years, 1), ("seed", seed, 0)):
        if value is not None:
            check_whole_number(name, value, least)
    if simulated_years and simulated_years > _MOST_YEARS:
        raise GridworthError(f"simulated_years must be at most {_MOST_YEARS:,}: a search runs hundreds of simulations.")
    has_caps = len(question.targets) > (question.kind == "target")
    for name, used in (("no_load_worse", no_load_worse), ("min_saving", min_saving), ("A second limit", has_caps)):
        if used and method != "exact":
            raise GridworthError(f"{name} needs the exact method.")
    if start is not None:
        _check_choice("start", start, STARTS)
        if method != "epso":
            raise GridworthError("Only the method epso takes a start.")
    if simulated_years and method == "exact":
        raise GridworthError("Only the methods agebom and epso can run on simulations.")
    if (not measure.mix[COST] or set(question.targets) - {"measure"}) and not study.column("loads", "customers").any():
        raise GridworthError("The loads have no customers, so there is no SAIFI or SAIDI to optimise.")

    problem, report = Problem(build_model(study, order), measure.mix, Deadline(time_limit)), progress or _no_progress
    goal = pose(question, measure, problem)
    notes = budget_in_words(problem, goal) if goal else []
    try:
        if method != "exact":
            oracle = Simulated(problem, simulated_years, seed) if simulated_years else Analysis(problem)
            from_agebom = start == "agebom" if start else bool(simulated_years)
            proposals = propose(oracle, method, goal.main if goal else None, seed, from_agebom, report)
            return tabulate(problem, method, goal, proposals, notes)
        if goal is None:
            return _front(problem, report, min_saving, no_load_worse, max_plans)
        answers = FairAnswers(problem, problem.tradeoff) if no_load_worse else Answers(problem.tradeoff)
        proposal, left_out = worthwhile(answers, goal, _trifles(problem, goal, min_saving))
    except OutOfReachError as error:
        assert goal is not None
        raise out_of_reach(problem, measure, goal, error, no_load_worse) from None
    notes += [] if no_load_worse else overspending(problem, goal, proposal.plan)
    return tabulate(problem, method, goal, [proposal], notes + trifles_left_out(left_out, of_front=False))


def front_of_model(model: OutageModel, progress: Progress, deadline: Deadline | None = None) -> Optimization:
    return _front(Problem(model, mix_of(interruption_cost=1), deadline or Deadline()), progress)


def study_under_plan(study: Study, plan: int | str, order: int = 2, deadline: Deadline | None = None) -> Study:
    """The study with a plan of its front carried out. `plan` is a label, such as "same_budget", or an id."""
    if not len(study.applicable("levels")[0]):
        raise GridworthError(NO_LEVELS)
    return front_of_model(build_model(study, order), _no_progress, deadline).to_study(plan)


def _front(
    problem: Problem, progress: Progress, min_saving: float | None = None, fair: bool = False, most: int | None = None
) -> Optimization:
    trifles = _trifles(problem, None, min_saving)
    front = whole_front(problem, trifles, fair, most, progress)
    notes = trifles_left_out(int((trifles.savings > 0).any(axis=0).sum()), of_front=True)
    notes += [MORE_PLANS] * (not front.complete and not problem.deadline.ran_out)
    return tabulate(problem, "exact", None, front.plans, notes, complete=front.complete, total_cost=front.total_cost)


def _trifles(problem: Problem, goal: Goal | None, min_saving: float | None) -> Trifles:
    """A measure that is not money is valued at what its whole range costs."""
    return Trifles(problem.tradeoff, goal, min_saving, 1.0 if problem.mix[COST] else problem.tradeoff.typical_scale)


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise GridworthError(f"The {name} must be {listed}, not '{value}'.{did_you_mean(str(value), choices)}")


def _no_progress(share: float) -> None:
    pass
