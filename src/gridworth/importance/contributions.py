"""The failures that contribute most to one load."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.arrays import objects, to_frame
from gridworth.network.outages.build import build_model
from gridworth.network.outages.causes import CauseKind
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import COST, EENS, MAIFI, SAIDI, SAIFI
from gridworth.results import Figures, Result
from gridworth.structure.indices import ranking
from gridworth.structure.supply_graph import find_loads
from gridworth.study import Study

_COLUMNS = {
    "failure_rate": SAIFI,
    "outage_hours": SAIDI,
    "momentary_rate": MAIFI,
    "eens_kwh": EENS,
    "interruption_cost": COST,
}
_CAUSES = objects(["failure", "temporary fault", "common cause", "planned outage"])


@dataclass(frozen=True, eq=False)
class LoadCauses(Result):
    """Each row of `causes` is what the load would be spared without that cause, so an overlap counts for each member.

    `total` counts faults alone, as `assess` does. A planned outage's row holds what failures add during it.
    """

    load: str
    total: Figures[float]
    causes: pd.DataFrame
    order: int
    notes: tuple[str, ...]


def load_causes(study: Study, load: str, *, order: int = 2) -> LoadCauses:
    """What interrupts `load`, the most outage hours first."""
    row = int(find_loads(study, str(load))[0])
    model = build_model(study, order)
    causes, evaluator = model.causes, Evaluator(model, only_load=row)
    gradient = evaluator.gradient(evaluator.fault_rate)
    added = causes.rate[:, None] * gradient.by_rate
    found = np.flatnonzero(added.any(axis=1))
    found = found[ranking(added[found, SAIDI], added[found, SAIFI], added[found, MAIFI])]
    ids = study.column("components", "id")[causes.component]
    ids[causes.kind == CauseKind.COMMON] = objects(causes.common_ids)
    columns = {"id": ids[found], "cause": _CAUSES[causes.kind[found]]}
    columns |= {name: added[found, measure] for name, measure in _COLUMNS.items()}
    total = Figures({name: float(gradient.value[measure]) for name, measure in _COLUMNS.items()})
    return LoadCauses(str(load), total, to_frame(columns, copy=False), model.order, model.notes)
