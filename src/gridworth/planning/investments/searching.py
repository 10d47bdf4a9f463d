"""From a goal to plans with their proof: the tree model first, and then the full model where they differ."""

import math
from collections.abc import Callable
from itertools import zip_longest

import numpy as np

from gridworth.errors import GridworthError
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.closing import close
from gridworth.planning.investments.full_model import FullModel, Outcome, has_time
from gridworth.planning.investments.improving import improve, is_small
from gridworth.planning.investments.moves import adding
from gridworth.planning.investments.offers import Plan
from gridworth.planning.investments.tree.relaxation import Relaxation
from gridworth.planning.investments.tree.sifting import SPENT, VALUE
from gridworth.planning.proof import Proof, prove
from gridworth.study import Study

Progress = Callable[[float], None]

_LARGE_GAP = 0.005  # at which the search of a large network stops, unless the user says otherwise
_SMALL_GAP = 0.001  # below which only a short proof is worth the wait
_IDEAS = 10  # for each feeder, from each tree model
_ROUGH_FRONT = 16  # plans, where each needs an integer program


def best_plan(full: FullModel, gap: float | None, deadline: Deadline, progress: Progress) -> tuple[Outcome, Proof]:
    goal, offers = full.goal, full.offers
    baseline = goal.objective(full.today.spent, full.today.value)
    if not len(offers) or (goal.kind == "target" and goal.allows(0.0, full.today.value)):
        _check_reached(full, full.today.value)
        return full.today, prove(baseline, baseline, baseline)
    is_slow = full.is_slow(deadline)
    early = deadline.part(max(1 - 1.2 * full.seconds / (deadline.left or 1), 0.5))  # the plan must be assessed too
    relaxation = Relaxation(offers, goal, deadline, lambda share: progress(0.3 * share))
    solution = relaxation.best(_SMALL_GAP / 10 if gap is None else gap / 2)
    bound = solution.bound + full.fixed_value if solution else -math.inf
    if is_slow and solution and goal.kind != "target" and (_is_rated(offers.study) or not relaxation.is_bound):
        _assess(full, _on_single_failures(full, relaxation, solution.plan, early, lambda at: progress(0.3 + 0.6 * at)))
        solution = None
    for _ in range(5):
        if solution is None:
            break
        found = _assess(full, solution.plan)
        if goal.kind != "target" or goal.allows(found.spent, found.value) or not has_time(deadline, full.seconds):
            break
        # The full model loses more than the tree model, so ask that one for as much more.
        solution = relaxation.again(solution.value - (found.value - goal.limit))
    least_value = -math.inf
    if not goal.allows(full.best().spent, full.best().value) and (utmost := relaxation.utmost()):
        _assess(full, utmost.plan)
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
    wanted = (gap or 0.0) if full.order == 1 else max(enough, _SMALL_GAP)
    if not proof().gap <= wanted and not _is_rated(offers.study) and (exact := relaxation.exactly(deadline.part(0.5))):
        if (solution := exact.best(wanted / 2)) and has_time(deadline, full.seconds):
            _assess(full, solution.plan)
        if solution and exact.is_bound:
            bound = max(bound, solution.bound + full.fixed_value)
            relaxation = exact if exact.front is not None else relaxation

    closed = not proof().gap <= enough and close(full, relaxation, 0.05, deadline)
    if not closed and not proof().gap <= enough and has_time(deadline, 2 * full.seconds):
        start = 0.9 if is_slow else 0.3
        rated, ideas = _ideas(relaxation, deadline)
        for plan in rated:
            if has_time(deadline, full.seconds):
                _assess(full, plan)
        improve(full, ideas, deadline, lambda share: progress(start + (1 - start) * share))
        closed = not proof().gap <= max(enough, _SMALL_GAP) and close(full, relaxation, 1.0, deadline)
    _check_reached(full, math.inf if closed else least_value)
    best = full.best()
    objective = goal.objective(best.spent, best.value)
    return best, prove(objective, objective, baseline) if closed else proof()


def _is_rated(study: Study) -> bool:
    ratings = [study.column("components", f"capacity_{unit}") for unit in ("kw", "kva", "amperes")]
    return bool(np.isfinite(ratings).any() or (study.settings["min_voltage"] or 0) > 0)


def _ideas(relaxation: Relaxation, deadline: Deadline) -> tuple[list[Plan], list[Plan]]:
    """Whole plans that allow for limits, the likeliest first; and plans to borrow feeders from.

    The truth lies between ties that carry everything and ties that carry nothing, so this draws on both, and on ties
    that carry what they have room for at the highest load.
    """
    ideas, study = [relaxation.alternatives(_IDEAS)], relaxation.offers.study
    plans: list[Plan] = []
    highest = float(max(study.column("periods", "load_factor"), default=1.0))
    for load_factor in (highest, math.inf) if _is_rated(study) else ():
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
    singles = full if full.order == 1 else FullModel(full.offers, full.goal, 1)
    _assess(singles, plans[0])
    for other in plans[1:]:
        if has_time(deadline, singles.seconds):
            _assess(singles, other)
    improve(singles, [plan, *ideas], deadline, progress)
    return singles.best().plan


def front(
    full: FullModel, most: int, deadline: Deadline, progress: Progress
) -> tuple[list[tuple[Outcome, Proof]], bool]:
    """The plans that no cheaper one matches, each proven for a budget of its own cost; and whether these are all."""
    relaxation = Relaxation(full.offers, full.goal, deadline, lambda share: progress(0.5 * share))
    if relaxation.front is not None and not _is_rated(full.offers.study):
        exact = relaxation.exactly(deadline.part(0.5))
        relaxation = exact if exact and exact.front is not None else relaxation
    if (labels := relaxation.front) is not None:
        spent, value = labels.figures[:, SPENT], labels.figures[:, VALUE]
        rows = _spread(spent, value, most)
        plans, is_whole = labels.plans(rows), len(rows) == len(labels)
    else:
        solutions = relaxation.some_of_front(min(most, _ROUGH_FRONT))
        plans, is_whole = [solution.plan for solution in solutions], False
        spent, value = np.array([(one.spent, one.bound) for one in solutions]).reshape(-1, 2).T
    for done, plan in enumerate(plans):
        if not has_time(deadline, full.seconds if done > 1 else 0.0):
            is_whole = False
            break
        _assess(full, plan)
        progress(0.5 + 0.5 * done / len(plans))

    if not relaxation.is_bound and 3 * len(full.offers) * full.seconds < deadline.left:
        _one_by_one(full, deadline)

    def proven(closed: bool) -> list[tuple[Outcome, Proof]]:
        found: list[tuple[Outcome, Proof]] = []
        for one in sorted(full.known.values(), key=lambda one: (float(f"{one.spent:.11e}"), one.value, len(one.plan))):
            if found and one.value >= found[-1][0].value * (1 - 1e-11):
                continue
            # A whole front bounds each budget by its last plan within it; a rough one, by any bound for a larger one.
            known = (
                value[spent <= one.spent * (1 + 1e-11)].min()
                if labels is not None
                else value[spent >= one.spent * (1 - 1e-11)].max(initial=-math.inf)
            )
            bound = one.value if closed else float(known) if relaxation.is_bound else math.nan
            if not one.spent and all(offer.cost > 0 for offer in full.offers.all):
                bound = one.value
            found.append((one, prove(one.value, bound, full.today.value, deadline)))
        return found

    found = proven(closed=False)
    gaps = np.array([proof.gap for _, proof in found])
    if is_whole and not ((gaps == 0).all() and len(found) == len(plans)):
        is_whole = close(full, relaxation, 0.2 if (gaps <= _SMALL_GAP).all() else 1.0, deadline)
        found = proven(is_whole)
    rows = _spread(np.array([one.spent for one, _ in found]), np.array([one.value for one, _ in found]), most)
    return [found[row] for row in np.sort(rows)], is_whole and len(rows) == len(found)


def _one_by_one(full: FullModel, deadline: Deadline) -> None:
    """Where the tree model is only a guide, also try each offer alone, and pile them up by what they save per cost."""
    offers, worth = full.offers, {}
    for position in range(len(offers)):
        if deadline.is_up():
            return
        saved = full.today.value - _assess(full, frozenset([position])).value
        if saved > 1e-9 * full.today.value:
            worth[position] = offers[position].cost / saved
    now = full.today
    for position in sorted(worth, key=worth.__getitem__):
        if deadline.is_up():
            return
        more = _assess(full, adding(offers, now.plan, position).on(now.plan))
        now = more if more.value < now.value * (1 - 1e-9) else now


def _spread(spent: np.ndarray, value: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` rows, evenly along the curve, in an order that covers it roughly first."""
    rows = np.arange(len(spent))
    if len(spent) > most:
        along = (spent - spent[0]) / (np.ptp(spent) or 1) + (value[0] - value) / (np.ptp(value) or 1)
        rows = np.unique(np.searchsorted(along, np.linspace(0, along[-1], most)).clip(0, len(spent) - 1))
    position = np.arange(len(rows))
    return rows[
        np.argsort(np.where(position % (len(rows) - 1 or 1), -(position & -position), -len(rows)), kind="stable")
    ]


def _assess(full: FullModel, plan: Plan) -> Outcome:
    """Feeders that were solved apart do not see a station's new devices, and solvers round: mend both."""
    offers = full.offers
    while too_many := offers.too_many_devices(plan):
        plan -= {too_many[-1]}
    while full.goal.kind == "budget" and not full.goal.allows(offers.cost(plan), 0.0):
        plan -= {min((offer for offer in plan if offers[offer].cost), key=lambda offer: offers[offer].cost)}
    return full.outcome(plan)


def _check_reached(full: FullModel, least_value: float) -> None:
    goal, best = full.goal, full.best()
    if goal.allows(best.spent, best.value):
        return
    verdict = "No plan reaches" if least_value > goal.limit else "The search found no plan that reaches"
    raise GridworthError(
        f"{verdict} a {goal.measure.upper()} of {goal.limit:g}. Today it is {full.today.value:.6g}, and the best plan "
        f"found gives {best.value:.6g} for {best.spent:,.0f}. Raise the target, or add offers."
    )
