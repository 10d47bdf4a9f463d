"""What one failure does, for every cause in the model."""

import numpy as np
import pandas as pd

from gridworth.network.model import OutageModel
from gridworth.reliability import failure_effects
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
    permanent = failure_effects(model).drop(columns="id")
    effects = pd.concat([permanent, others[len(permanent) :]])
    # Without overlaps a redundant component would cost nothing, and never be worth maintaining.
    return effects.assign(cost=evaluator.gradient().by_rate[:, COST] / factor)
