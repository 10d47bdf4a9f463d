"""What users are told beside the plans, or in place of them."""

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.planning.policy.answering import Answers
from gridworth.planning.policy.choices import Plan, pick
from gridworth.planning.policy.goal import Goal, Measure
from gridworth.planning.policy.limited import Limit, OutOfReachError
from gridworth.planning.policy.problem import Problem
from gridworth.planning.policy.tradeoff import Tradeoff
from gridworth.reliability.worth import COST

NO_LEVELS = (
    "The study has no maintenance levels, so there is no policy to choose. Add a table `levels` with the columns id, "
    "applies_to, rate_factor and cost_per_year. The row `more,line,0.5,300` halves a line's failures for 300 a year."
)
MORE_PLANS = "The front has more plans than are listed. The option --budget of optimize finds the best for any budget."
_NOTABLE_RISE = 0.0051  # so that it shows as a whole per cent


def general_notes(problem: Problem, today: dict[str, float]) -> list[str]:
    if not len(problem.choices.component):
        return [NO_LEVELS]
    notes = []
    if problem.mix[COST] and not today["interruption_cost"] and today["eens_kwh"]:
        notes.append(
            "Interruptions cost nothing in this study. Give the loads a cost_per_kwh, or weigh SAIFI and SAIDI."
        )
    if problem.evaluator.planned.any():
        notes.append("The policy's figures include planned outages, which `assess` reports apart from faults.")
    return notes + problem.deadline.notes


def trifles_left_out(count: int, of_front: bool) -> list[str]:
    if not count:
        return []
    what = "possible change" if of_front else "change"
    subject = (
        f"1 {what} that saves next to nothing is" if count == 1 else f"{count:,} {what}s that save next to nothing are"
    )
    return [f"{subject} left out. The option --min-saving 0 of optimize keeps such changes."]


def overspending(problem: Problem, goal: Goal, plan: Plan) -> list[str]:
    """A budget is spent on whatever helps, even where the customers would rather have the money."""
    if goal.weights != (1.0, 0.0) or not problem.mix[COST] or goal.caps:
        return []
    cost = pick(problem.cost.linear, plan)
    loss = (cost - problem.interruption_changes(plan)[0])[cost > 0]
    if not (count := int((loss > problem.tradeoff.tolerance(1.0)).sum())):
        return []
    return [
        f"The plan uses the budget for changes that cost more than they save the customers: {count:,} of them, "
        f"by {loss[loss > 0].sum():,.0f} a year in all. The option --scale 1 makes only those that pay."
    ]


def budget_in_words(problem: Problem, goal: Goal) -> list[str]:
    """Without today's spending the tables show only changes, and a budget of 0 is easily taken for no change."""
    main = goal.main
    if problem.choices.has_spending or not isinstance(main, Limit) or not main.on_cost:
        return []
    if abs(main.most - problem.choices.corrective_today) <= problem.tradeoff.cost_tolerance:
        return []
    return [f"The budget of {main.most:,.10g} is {_from_today(problem, main.most)}. {_counting(problem)}"]


def dearer_outages(plans: pd.DataFrame, today: dict[str, float], goal: Goal | None) -> list[str]:
    """A plan that is good for SAIFI or SAIDI may move outages to where few customers have much load."""
    plan, cost = plans.iloc[0], today["interruption_cost"]
    if goal is None or not plan["interruption_cost"] > cost * (1 + _NOTABLE_RISE) > 0:
        return []
    if today["measure"] == cost or plan["total_cost"] <= today["total_cost"]:
        return []
    return [
        f"The plan raises the interruption cost by {100 * (plan['interruption_cost'] / cost - 1):.0f} %, and the total "
        f"cost by {plan['total_cost'] - today['total_cost']:,.0f} a year. For the least total cost within a SAIFI or "
        "SAIDI, give optimize --scale 1 and that target, with no weights."
    ]


def side_effects(plans: pd.DataFrame, today: dict[str, float]) -> list[str]:
    """A plan that is good in money may move outages to where many customers with little load are."""
    notes = []
    for plan in plans.to_dict("records"):
        names = [name for name in ("saifi", "saidi") if plan[name] > today[name] * (1 + _NOTABLE_RISE) > 0]
        if names and (plan["labels"] or len(plans) == 1):
            rises = " and ".join(f"{name.upper()} by {100 * (plan[name] / today[name] - 1):.0f} %" for name in names)
            notes.append(f"The plan {' and '.join(plan['labels'])}".rstrip() + f" raises {rises}.")
    if notes:
        notes[-1] += " To prevent that, give optimize the caps --target-saifi today and --target-saidi today"
        notes[-1] += ", alone or beside --budget." if len(plans) > 1 else "."
    return notes


def out_of_reach(problem: Problem, measure: Measure, goal: Goal, error: OutOfReachError, fair: bool) -> GridworthError:
    """Names the limit that cannot be kept, and the best that can be done."""
    main, nearest = goal.main, error.nearest
    if goal.caps and (not isinstance(main, Limit) or main.limited(nearest) <= main.ceiling(problem.tradeoff)):
        return GridworthError(_caps_out_of_reach(problem, measure, goal, error, fair))
    assert isinstance(main, Limit)
    found = "can be reached" if error.proven else "was found"
    if main.on_cost:
        return GridworthError(
            f"{_no_plan(error, fair)} keeps to a budget of {main.most:,.10g}. The least maintenance cost that {found} "
            f"is {_cost(problem, nearest.cost)}. {_counting(problem)}"
        )
    return GridworthError(
        f"{_no_plan(error, fair)} meets the target of {main.most:,.10g} for {measure.name}. The best that {found} is "
        f"{nearest.measure:,.10g}, at a maintenance cost of {_cost(problem, nearest.cost)}."
    )


def _no_plan(error: OutOfReachError, fair: bool) -> str:
    return "No plan" + " that leaves no load worse off" * fair + ("" if error.proven else " was found that")


def _counting(problem: Problem) -> str:
    if problem.choices.has_spending:
        return "The budget covers corrective maintenance too, and all of today's preventive_cost."
    return (
        "The study has no preventive_cost, so a budget covers corrective maintenance and only the change in "
        f"preventive. Counted so, today's is {problem.choices.corrective_today:,.0f}."
    )


def _from_today(problem: Problem, cost: float) -> str:
    change = cost - problem.choices.corrective_today - problem.choices.preventive_today
    return f"{abs(change):,.0f} a year {'more' if change > 0 else 'less'} than today"


def _cost(problem: Problem, cost: float) -> str:
    """A maintenance cost. One that lacks today's spending is only a number for --budget, so its change is told."""
    if cost < 0:
        return f"{_from_today(problem, cost)} (--budget {np.ceil(cost * 100) / 100:.2f})"
    return f"{cost:,.10g}" + ("" if problem.choices.has_spending else f", which is {_from_today(problem, cost)}")


def _caps_out_of_reach(problem: Problem, measure: Measure, goal: Goal, error: OutOfReachError, fair: bool) -> str:
    whole, main = problem.tradeoff, goal.main
    budget = main if isinstance(main, Limit) and main.on_cost else None
    wanted = [f"{cap.name} at most {cap.ceiling:,.6g}" for cap in goal.caps]
    if isinstance(main, Limit) and not main.on_cost:
        wanted.insert(0, f"{measure.name} at most {main.most:,.6g}")
    text = f"{_no_plan(error, fair)} has {' and '.join(wanted)}"
    text += f" within a budget of {budget.most:,.10g}." if budget else "."
    if fair:
        return text
    for cap in goal.caps:
        alone = Tradeoff(cap.figure, whole.cost, whole.offered, whole.today.plan, whole.deadline)
        best = alone.point(Answers(alone).best(Goal(budget)).plan) if budget else alone.most_reliable.point
        text += f" The best {cap.name}{' within it' * bool(budget)} is {best.measure:,.6g}."
    if budget:
        try:
            cheapest = Answers(whole).best(Goal(0.0, goal.caps)).plan
        except OutOfReachError as other:
            return text + (" No budget is enough." if other.proven else "")
        enough = np.ceil(whole.cost.value(cheapest) * 100) / 100
        text += f" A budget of {enough:,.2f} is enough: {_from_today(problem, enough)}."
    return text
