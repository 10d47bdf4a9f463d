"""Which maintenance levels the programme takes: the cheapest in all that leave supply no worse than today."""

from dataclasses import replace
from typing import Any

import pandas as pd

from gridworth.planning.deadline import RAN_OUT, Deadline
from gridworth.planning.policy.optimizing import optimize
from gridworth.planning.policy.results import Optimization
from gridworth.planning.questions import LEAST_TOTAL
from gridworth.reliability.assessment import Assessment
from gridworth.study import Study

NO_WORSE = "no_worse_than_today"
_SLIGHT_RISE = 1e-6


def with_safe_plan(front: Optimization, study: Study, today: Assessment, deadline: Deadline) -> Optimization:
    """The front of `study`; and if its cheapest plan raises SAIFI or SAIDI above today's, last the best that does not.

    What the investments have gained may be used up. Planned outages count, as they do in the front.
    """
    caps = {name: max(with_planned(today, name), front.today[name]) for name in ("saifi", "saidi")}
    cheapest = labelled(front, LEAST_TOTAL)
    if not any(cheapest[name] > cap * (1 + _SLIGHT_RISE) for name, cap in caps.items()):
        return front
    safe = optimize(
        study, scale=1, target_saifi=caps["saifi"], target_saidi=caps["saidi"], order=front.order,
        time_limit=deadline.left,
    )  # fmt: skip
    if RAN_OUT in safe.notes:
        deadline.cut_short()
    plan = safe.plans.assign(id=len(front.plans) + 1, labels=[(NO_WORSE,)])
    plans = pd.concat([front.plans, plan], ignore_index=True)
    return replace(front, plans=plans, _options=front._options + safe._options)


def with_planned(assessment: Assessment, index: str) -> float:
    """The index as a policy's plans count it."""
    return assessment.system[index] + (assessment.planned[index] if assessment.planned else 0.0)


def recommended(policy: Optimization) -> str:
    return NO_WORSE if NO_WORSE in policy.plans["labels"].iloc[-1] else LEAST_TOTAL


def labelled(policy: Optimization, label: str) -> "pd.Series[Any]":
    return policy.plans[[label in labels for labels in policy.plans["labels"]]].iloc[0]
