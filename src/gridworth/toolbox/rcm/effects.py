"""What one failure does, for every cause in the model."""

import numpy as np
import pandas as pd

from gridworth.arrays import Floats
from gridworth.flat import owners_of, spans, starts_of
from gridworth.network.outages.model import OutageModel, Period
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import COST, MAIFI, SAIDI, SAIFI
from gridworth.study.periods import mean_factor


def cause_effects(model: OutageModel) -> pd.DataFrame:
    """The loads, customers, kw and hours of one failure alone, and its cost with the risk of overlaps.

    Only permanent failures have loads and kw.
    """
    evaluator, factor = Evaluator(model), mean_factor(model.study) or 1.0
    alone = evaluator.gradient(np.zeros(len(model.causes.rate))).by_rate / factor
    share = alone[:, SAIFI] + alone[:, MAIFI]
    hours = np.divide(alone[:, SAIDI], share, out=np.zeros(len(share)), where=share > 0)
    others = pd.DataFrame({"customers": share * model.study.column("loads", "customers").sum(), "hours": hours})
    permanent = _permanent_effects(model)
    effects = pd.concat([permanent, others[len(permanent) :]])
    # Without overlaps a redundant component would cost nothing, and never be worth maintaining.
    return effects.assign(cost=evaluator.gradient().by_rate[:, COST] / factor)


def _permanent_effects(model: OutageModel) -> pd.DataFrame:
    """For one permanent failure of each component, as expected values over the year's failures.

    `loads`, `customers` and `kw` are those interrupted, also momentarily. `hours` is the mean wait of those customers
    (of those loads, where they have no customers).
    """
    weights = np.array([period.share * period.failure_factor for period in model.periods])
    sums = sum(weight * _in_period(model, period) for weight, period in zip(weights, model.periods, strict=True))
    loads, customers, kw, load_hours, customer_hours = np.asarray(sums) / (weights.sum() or 1.0)
    with np.errstate(invalid="ignore"):
        hours = np.nan_to_num(np.where(customers > 0, customer_hours / customers, load_hours / loads))
    return pd.DataFrame({"loads": loads, "customers": customers, "kw": kw, "hours": hours})


def _in_period(model: OutageModel, period: Period) -> Floats:
    study, terms, count = model.study, period.terms, len(model.study.failure_rate)
    event = owners_of(terms.events.start)
    first_term = starts_of(terms.singles["event"], len(terms.events.start) - 1)
    permanent = terms.events.members["cause"] < count
    position, owner = spans(first_term[event[permanent]], first_term[event[permanent] + 1])
    term, member = terms.singles[position], terms.events.members[permanent][owner]
    hours = np.minimum(term["hours"], model.causes.repair[member["cause"]] * period.repair_factor)

    def interrupted(of_load: Floats) -> Floats:
        before = np.append(0, np.cumsum(of_load[model.load_order]))
        return np.asarray(
            member["share"] * term["probability"] * (before[term["end_load"]] - before[term["first_load"]])
        )

    loads, customers = interrupted(np.ones(len(model.load_order))), interrupted(study.column("loads", "customers"))
    kw = interrupted(study.column("loads", "average_kw") * period.load_factor)
    parts = (loads, customers, kw, loads * hours, customers * hours)
    return np.array([np.bincount(member["cause"], part, count) for part in parts], float)
