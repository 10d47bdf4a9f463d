"""The reliability indices of loads, feeders and the system."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, ratio, to_frame
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator, LoadIndices
from gridworth.reliability.uncertainty import index_intervals
from gridworth.results import Figures, Result
from gridworth.study import Study
from gridworth.units import HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Assessment(Result):
    """A year's figures. `system`, `loads` and `feeders` count faults alone.

    `planned` has the keys of `system`, for planned outages and what failures add during them; None where the study has
    no planned outages. `loads` then also has the columns `planned_rate`, `planned_hours` and `planned_cost`.
    `intervals` has each index's 90 % interval, `low` to `high`; None where no rate has a `rate_uncertainty`.
    """

    system: Figures[float]
    loads: pd.DataFrame
    feeders: pd.DataFrame
    planned: Figures[float] | None
    order: int
    notes: tuple[str, ...]
    intervals: pd.DataFrame | None = None


def assess(study: Study, order: int = 2) -> Assessment:
    """How reliable the supply is, counting events in which up to `order` components are out at once."""
    return assess_model(build_model(study, order))


def assess_model(model: OutageModel) -> Assessment:
    study, evaluator = model.study, Evaluator(model)
    faults, customers = evaluator.loads(evaluator.fault_rate), study.column("loads", "customers")
    feeder, feeder_ids = pd.factorize(model.feeders.of_load)
    loads = {
        "id": study.column("loads", "id"),
        "feeder": model.feeders.of_load,
        "customers": customers.astype(np.int64),
        "failure_rate": faults.failure_rate,
        "outage_hours": faults.outage_hours,
        "mean_duration_hours": ratio(faults.outage_hours, faults.failure_rate),
        "momentary_rate": faults.momentary_rate,
        "eens_kwh": faults.eens_kwh,
        "interruption_cost": faults.interruption_cost,
    }
    planned = None
    if model.causes.rate[evaluator.planned].any():
        alone = evaluator.loads(model.causes.rate - evaluator.fault_rate)
        added = LoadIndices(*np.add(alone, evaluator.loads_during_planned_outages()))
        loads |= {
            "planned_rate": added.failure_rate,
            "planned_hours": added.outage_hours,
            "planned_cost": added.interruption_cost,
        }
        planned = system_indices(added, customers)
    feeders = {"id": feeder_ids, "customers": np.bincount(feeder, customers).astype(np.int64)}
    feeders |= _group_indices(faults, customers, feeder)
    system = system_indices(faults, customers)
    return Assessment(
        system,
        to_frame(loads, copy=True),
        to_frame(feeders, copy=False),
        planned,
        model.order,
        model.notes,
        index_intervals(evaluator),
    )


def system_indices(loads: LoadIndices, customers: Floats) -> Figures[float]:
    indices = _group_indices(loads, customers, np.zeros(len(customers), np.intp))
    return Figures({name: float(values[0]) for name, values in indices.items()})


def _group_indices(loads: LoadIndices, customers: Floats, group: np.ndarray) -> dict[str, Floats]:
    def total(values: Floats) -> Floats:
        return np.asarray(np.bincount(group, values), float)

    served = total(customers)
    saifi, saidi, maifi = (
        ratio(total(customers * values), served)
        for values in (loads.failure_rate, loads.outage_hours, loads.momentary_rate)
    )
    return {
        "saifi": saifi,
        "saidi": saidi,
        "maifi": maifi,
        "caidi": ratio(saidi, saifi),
        "asai": 1 - saidi / HOURS_PER_YEAR,
        "asui": saidi / HOURS_PER_YEAR,
        "eens_kwh": total(loads.eens_kwh),
        "aens_kwh": ratio(total(loads.eens_kwh), served),
        "interruption_cost": total(loads.interruption_cost),
    }


def costliest_first(places: pd.DataFrame) -> pd.DataFrame:
    """Loads or feeders, in the order in which they are shown."""
    return places.sort_values(["interruption_cost", "eens_kwh"], ascending=False, kind="stable")
