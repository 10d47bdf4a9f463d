"""What interrupts each load most, for all loads at once."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Array, Floats, objects
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SAIDI, SAIFI

_MOST_WORK = 2e7  # each load takes one pass over the model
_LISTED = 10


class LeadingCauses(NamedTuple):
    """Ids of components or common causes, with the interruptions and hours a year that each brings."""

    ids: Array
    rates: Floats
    hours: Floats


def leading_causes(model: OutageModel) -> list[LeadingCauses] | None:
    """For each load, the most hours first. An overlap counts for each member. None where that would take long."""
    causes, count, loads = model.causes, len(model.study.failure_rate), len(model.load_order)
    terms = sum(count + len(period.terms.overlaps) + len(period.terms.triples) for period in model.periods)
    if loads * terms > _MOST_WORK:
        return None
    names = np.append(model.study.column("components", "id"), objects(causes.common_ids))
    owner = np.where(causes.component >= 0, causes.component, count + np.cumsum(causes.component < 0) - 1)
    found = []
    for load in range(loads):
        evaluator = Evaluator(model, only_load=load)
        by_rate = evaluator.gradient(evaluator.fault_rate).by_rate
        rate, hours = (np.bincount(owner, evaluator.fault_rate * by_rate[:, at]).astype(float) for at in (SAIFI, SAIDI))
        top = np.flatnonzero(hours > 0)
        top = top[np.argsort(-hours[top], kind="stable")[:_LISTED]]
        found.append(LeadingCauses(names[top], rate[top], hours[top]))
    return found
