"""Making the programme: each optimiser looks for the least total cost on the network that the one before leaves."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.deadline import RAN_OUT, Deadline
from gridworth.planning.policy.optimizing import front_of_model
from gridworth.planning.policy.remarks import MORE_PLANS, side_effects
from gridworth.planning.policy.results import Optimization
from gridworth.planning.programme.accounts import Accounts
from gridworth.planning.programme.levels import recommended, with_safe_plan
from gridworth.planning.programme.results import INVESTMENTS, POLICY, SCHEDULE, Programme
from gridworth.planning.schedule.curves import curves_through
from gridworth.planning.schedule.results import Schedule, Sweep
from gridworth.planning.schedule.scheduling import schedule_model
from gridworth.reliability.assessment import Assessment, assess
from gridworth.study.placeholder_offers import PLACEHOLDER

if TYPE_CHECKING:
    from gridworth.planning.investments import Investment

Progress = Callable[[float], None]

# Of the time that is left when a search begins. The cost curves get the rest.
_TIME_SHARES = {"trial": 0.05, INVESTMENTS: 0.2, POLICY: 0.35, SCHEDULE: 0.8}
_SMALL_OVERLAPS = 0.005  # of the interruption cost
_WEIGHTS, _CURVE_GAP = (0.2, 0.35, 0.65, 0.8, 1.0), 0.05  # the curves are only looked at


class Plans(NamedTuple):
    """A result is None if it was skipped, or if the study has no table for it."""

    programme: Programme
    investment: "Investment | None"
    optimization: Optimization | None
    policy: Optimization | None  # that front, and the programme's plan if it lies off it
    schedule: Schedule | None
    sweep: Sweep | None


def make_programme(
    model: OutageModel, assessment: Assessment, skip: Collection[str], deadline: Deadline, progress: Progress
) -> Plans:
    today, accounts = model, Accounts(model, assessment)
    investment = optimization = policy = schedule = sweep = None
    notes: list[str] = []
    late, is_trial = [], False

    if INVESTMENTS not in skip and len(model.study.column("investments", "id")):
        try:
            investment, is_trial = _invest(model, assessment, deadline, notes, lambda share: progress(0.3 * share))
            if not is_trial:
                if len(investment.work_list()):
                    model = build_model(investment.to_study(), model.order)
                accounts.add_investments(investment, model)
                # What the search's own model leaves out does not hold for the programme's figures.
                notes += [note for note in investment.notes if investment.order == model.order or "--order" not in note]
                late += ["investments"] * (RAN_OUT in investment.notes)
        except GridworthError as error:
            investment, model = None, today
            notes.append(f"The programme has no investments. {error}")

    if POLICY not in skip:
        part = deadline.part(_TIME_SHARES[POLICY])
        front = front_of_model(model, lambda share: progress(0.3 + 0.2 * share), part)
        of_other_plans = {MORE_PLANS, *side_effects(front.plans, dict(front.today))}
        notes += [note for note in front.notes if note not in of_other_plans]
        if len(model.study.column("levels", "id")):
            rest = deadline.part(_TIME_SHARES[POLICY])
            optimization, policy = front, with_safe_plan(front, model.study, assessment, rest)
            if len(policy.work_list(recommended(policy))):
                model = build_model(policy.to_study(recommended(policy)), model.order)
            accounts.add_policy(policy, model)
            late += ["maintenance levels"] * (part.ran_out or rest.ran_out)

    if SCHEDULE not in skip and len(model.study.column("actions", "id")):
        part = deadline.part(_TIME_SHARES[SCHEDULE])
        schedule, search, solution = schedule_model(
            model, deadline=part, today=today, progress=lambda share: progress(0.5 + 0.2 * share)
        )
        schedule = replace(schedule, plan=recommended(policy) if policy else None)
        accounts.add_schedule(schedule)
        notes += schedule.notes
        late += ["the schedule"] * part.ran_out
        part.take_the_rest()
        sweep = curves_through(search, solution, _WEIGHTS, _CURVE_GAP, lambda share: progress(0.7 + 0.3 * share))
        late += ["the cost curves"] * part.ran_out

    notes = [note for note in notes if note != RAN_OUT]
    if late:
        notes.append(
            f"The time limit ended the search for {' and '.join(late)}. These are the best plans found by then; "
            f"a --time-limit above {deadline.seconds:g} seconds may find better ones."
        )
    return Plans(accounts.programme(is_trial, notes), investment, optimization, policy, schedule, sweep)


def _invest(
    model: OutageModel, assessment: Assessment, deadline: Deadline, notes: list[str], progress: Progress
) -> tuple["Investment", bool]:
    """The offers that pay, and whether that is only a trial: made-up prices must not shape the rest of a programme."""
    from gridworth.planning.investments import invest

    study, order = model.study, model.order
    made_up = np.array([PLACEHOLDER in name for name in study.column("investments", "id")])
    is_trial = bool(made_up.all())
    if is_trial:
        notes.append(
            f"The offers to invest are all marked {PLACEHOLDER}, so the programme has none of them. Put your own "
            "prices into the table investments, and remove the mark."
        )
        order = 1
    elif made_up.any():
        study = study.replace(investments=study.tables["investments"][~made_up])
        notes.append(f"The offers marked {PLACEHOLDER} have made-up prices, and are left out.")
    if order > 1 and len(study.failure_rate) > 50:
        # Overlaps make each of the search's many assessments dear, and in most networks cannot change its answer.
        whole = assessment.system["interruption_cost"]
        if 0 < (added := whole - assess(study, 1).system["interruption_cost"]) < _SMALL_OVERLAPS * whole:
            order = 1
            notes.append(
                "Investments are chosen, and their gap holds, for single failures. "
                f"Overlaps add {100 * added / whole:.2g} % to today's interruption cost, "
                "and count in the programme's totals."
            )
    seconds = _TIME_SHARES["trial" if is_trial else INVESTMENTS] * deadline.left
    return invest(study, scale=1, order=order, time_limit=seconds, progress=progress), is_trial
