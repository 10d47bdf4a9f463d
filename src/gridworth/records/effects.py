"""What the network model makes of one failure of each component, to set against a log."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, Ints, ratio
from gridworth.network.graph.feeders import Feeders
from gridworth.network.outages.build import build_model
from gridworth.network.outages.causes import CauseKind
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SAIDI, SAIFI
from gridworth.study import Study

_MOST_TURNS = 200


class Effects(NamedTuple):
    """For each component. The figures are for one permanent failure, with nothing else out, in shares of customers."""

    feeders: Feeders
    interrupted: Floats
    waiting: Floats  # until the repair
    switched_hours: Floats  # the customer hours of the others
    repair_hours: Floats  # the mean over the year's failures
    lasting_temporary_rate: Floats  # temporary faults a year that interrupt someone for long, as by blowing a fuse


def single_effects(study: Study) -> Effects:
    periods, count = study.periods, len(study.failure_rate)
    weights = (periods["share"] * periods["failure_factor"]).to_numpy()
    slower = np.average(periods["repair_factor"], weights=weights) if weights.sum() else 1.0
    model = build_model(study.replace(periods=None) if len(periods) else study, 1)
    causes = model.causes
    # With one failure a year of everything, the slope in a repair time is the share of customers who wait for it.
    slopes = Evaluator(model).gradient(np.isfinite(causes.repair).astype(float), causes.repair * slower)
    interrupted, hours = np.nan_to_num(slopes.by_rate[:, [SAIFI, SAIDI]]).T
    waiting, repair = np.nan_to_num(slopes.by_repair[:count, SAIDI]), np.nan_to_num(causes.repair[:count]) * slower
    lasting = (causes.kind == CauseKind.TEMPORARY) & (interrupted > 0)
    temporary = np.bincount(causes.component[lasting], causes.rate[lasting], count).astype(float)
    switched = np.maximum(hours[:count] - waiting * repair, 0)
    return Effects(model.feeders, interrupted[:count], waiting, switched, repair, temporary)


def replay(study: Study, component: Ints, hours: Floats) -> tuple[Floats, Floats]:
    """Each load's interruptions and hours out from these failures, with their durations as the repair times."""
    components = study.tables["components"].assign(repair_hours=1.0)
    evaluator = Evaluator(build_model(study.replace(components=components, periods=None), 1))
    size, total = len(evaluator.fault_rate), np.zeros((2, len(study.column("loads", "id"))))
    # A component's failures go in turns by length. Where they are many, those of nearly one length share a turn.
    by_component = pd.Series(hours).groupby(component)
    turn = (by_component.rank(method="first") - 1) * np.minimum(_MOST_TURNS / by_component.transform("size"), 1)
    for rows in pd.Series(hours).groupby(turn.to_numpy().astype(int)).indices.values():
        rate = np.bincount(component[rows], minlength=size).astype(float)
        mean = ratio(np.bincount(component[rows], hours[rows], size), rate)
        loads = evaluator.loads(rate, np.where(rate > 0, mean, evaluator.model.causes.repair))
        total += loads.failure_rate, loads.outage_hours
    return total[0], total[1]
