"""From one question to a plan with its proof: the tree model first, and then the full model where they differ."""

import math
from collections.abc import Callable
from itertools import zip_longest

from gridworth.errors import GridworthError
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.closing import close
from gridworth.planning.investments.full_model import FullModel, Outcome, has_time
from gridworth.planning.investments.improving import improve, is_small
from gridworth.planning.investments.offers import Plan
from gridworth.planning.investments.tree.relaxation import Relaxation
from gridworth.planning.proof import Proof, prove

Progress = Callable[[float], None]

_LARGE_GAP = 0.005  # at which the search of a large network stops, unless the user says otherwise
SMALL_GAP = 0.001  # below which only a short proof is worth the wait
_IDEAS = 10  # for each feeder, from each tree model


def best_plan(full: FullModel, gap: float | None, deadline: Deadline, progress: Progress) -> tuple[Outcome, Proof]:
    goal, offers = full.goal, full.offers
    baseline = goal.objective(full.today.spent, full.today.value)
    if not len(offers) or (goal.kind == "target" and goal.allows(0.0, full.today.value)):
        _check_reached(full, full.today.value)
        return full.today, prove(baseline, baseline, baseline)
    is_slow = full.is_slow(deadline)
    early = deadline.part(max(1 - 1.2 * full.seconds / (deadline.left or 1), 0.5))  # the plan must be assessed too
    relaxation = Relaxation(offers, goal, deadline, lambda share: progress(0.3 * share))
    solution = relaxation.best(SMALL_GAP / 10 if gap is None else gap / 2)
    bound = solution.bound + full.fixed_value if solution else -math.inf
    if is_slow and solution and goal.kind != "target" and (offers.is_rated or not relaxation.is_bound):
        full.mended(_on_single_failures(full, relaxation, solution.plan, early, lambda at: progress(0.3 + 0.6 * at)))
        solution = None
    for _ in range(5):
        if solution is None:
            break
        found = full.mended(solution.plan)
        if goal.kind != "target" or goal.allows(found.spent, found.value) or not has_time(deadline, full.seconds):
            break
        # The full model loses more than the tree model, so ask that one for as much more.
        solution = relaxation.again(solution.value - (found.value - goal.limit))
    least_value = -math.inf
    if not goal.allows(full.best().spent, full.best().value) and (utmost := relaxation.utmost()):
        full.mended(utmost.plan)
        least_value = utmost.bound if relaxation.is_bound else -math.inf
        if least_value > goal.limit * (1 + 1e-9):
            _check_reached(full, least_value)

    def proof() -> Proof:
        best = full.best()
        objective = goal.objective(best.spent, best.value) if goal.allows(best.spent, best.value) else math.inf
        proven = prove(objective, bound if relaxation.is_bound else math.nan, baseline, deadline)
        return proven if objective < math.inf else proven._replace(gap=math.nan)

    enough = gap if gap is not None else 0.0 if is_small(offers) else _LARGE_GAP
    # The tree model's slower form closes no gap that overlaps or limits leave.
    wanted = (gap or 0.0) if full.order == 1 else max(enough, SMALL_GAP)
    if not proof().gap <= wanted and not offers.is_rated and (exact := relaxation.exactly(deadline.part(0.5))):
        if (solution := exact.best(wanted / 2)) and has_time(deadline, full.seconds):
            full.mended(solution.plan)
        if solution and exact.is_bound:
            bound = max(bound, solution.bound + full.fixed_value)
            relaxation = exact if exact.front is not None else relaxation

    closed = not proof().gap <= enough and close(full, relaxation, 0.05, deadline)
    if not closed and not proof().gap <= enough and has_time(deadline, 2 * full.seconds):
        start = 0.9 if is_slow else 0.3
        rated, ideas = _ideas(relaxation, deadline)
        for plan in rated:
            if has_time(deadline, full.seconds):
                full.mended(plan)
        improve(full, ideas, deadline, lambda share: progress(start + (1 - start) * share))
        closed = not proof().gap <= max(enough, SMALL_GAP) and close(full, relaxation, 1.0, deadline)
    _check_reached(full, math.inf if closed else least_value)
    best = full.best()
    objective = goal.objective(best.spent, best.value)
    return best, prove(objective, objective, baseline) if closed else proof()


def _ideas(relaxation: Relaxation, deadline: Deadline) -> tuple[list[Plan], list[Plan]]:
    """Whole plans that allow for limits, the likeliest first; and plans to borrow feeders from.

    The truth lies between ties that carry everything and ties that carry nothing, so this draws on both, and on ties
    that carry what they have room for at the highest load.
    """
    ideas, study = [relaxation.alternatives(_IDEAS)], relaxation.offers.study
    plans: list[Plan] = []
    highest = float(max(study.column("periods", "load_factor"), default=1.0))
    for load_factor in (highest, math.inf) if relaxation.offers.is_rated else ():
        cautious = relaxation.with_ratings(load_factor, deadline.part(0.5 if not plans else 0.2))
        if deadline.left and (solution := cautious.best(_LARGE_GAP)):
            plans.append(solution.plan)
            ideas.append(cautious.alternatives(_IDEAS))
    return plans, [*plans, *(plan for some in zip_longest(*ideas) for plan in some if plan)]


def _on_single_failures(
    full: FullModel, relaxation: Relaxation, plan: Plan, deadline: Deadline, progress: Progress
) -> Plan:
    """Overlaps take most of an assessment's time and hardly change the choice, so a slow study is searched without."""
    rated, ideas = _ideas(relaxation, deadline)
    plans, seconds = list(dict.fromkeys([*rated[:1], plan, *rated[1:]])), full.seconds_by_feeder
    if not has_time(deadline, 3 * seconds):
        return plans[0]
    singles = full.on_single_failures
    singles.mended(plans[0])
    for other in plans[1:]:
        if has_time(deadline, singles.seconds):
            singles.mended(other)
    improve(singles, [plan, *ideas], deadline, progress)
    return singles.best().plan


def _check_reached(full: FullModel, least_value: float) -> None:
    goal, best = full.goal, full.best()
    if goal.allows(best.spent, best.value):
        return
    verdict = "No plan reaches" if least_value > goal.limit else "The search found no plan that reaches"
    raise GridworthError(
        f"{verdict} a {goal.measure.upper()} of {goal.limit:g}. Today it is {full.today.value:.6g}, and the best plan "
        f"found gives {best.value:.6g} for {best.spent:,.0f}. Raise the target, or add offers."
    )
