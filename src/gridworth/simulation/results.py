"""What a simulation returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, objects, to_frame
from gridworth.reliability.worth import COST, EENS, MAIFI, SAIDI, SAIFI
from gridworth.results import Figures, Result
from gridworth.simulation import ledger
from gridworth.simulation.chunks import Job, Tally
from gridworth.simulation.estimates import Estimate, distribution, means, percentiles, ratios
from gridworth.simulation.stage import Stage
from gridworth.structure.indices import ranking
from gridworth.units import HOURS_PER_YEAR

ERROR = "_error"
_PERCENTILES = np.array([5, 25, 50, 75, 90, 95, 99, 99.9])
_OF_LOADS = {"failure_rate": SAIFI, "outage_hours": SAIDI, "momentary_rate": MAIFI}
_OF_LOADS |= {"eens_kwh": EENS, "interruption_cost": COST}
_PLANNED = {"planned_rate": SAIFI, "planned_hours": SAIDI, "planned_cost": COST}


@dataclass(frozen=True, eq=False)
class Simulation(Result):
    """Means for a year. In the frames each figure `x` has its standard error in `x_error`; JSON pairs the two.

    `system`, `planned` and `loads` are those of `Assessment`. With failure biasing, single years are not typical ones:
    then `yearly`, `percentiles` and `distributions` are None.
    """

    system: Figures[Estimate]
    planned: Figures[Estimate] | None
    loads: pd.DataFrame
    components: pd.DataFrame
    criticality: pd.DataFrame
    yearly: Figures[Estimate] | None
    percentiles: pd.DataFrame | None
    distributions: pd.DataFrame | None
    years: int
    failures: int
    seed: int
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        for name, frame in vars(self).items():
            paired = [column for column in frame if column + ERROR in frame] if isinstance(frame, pd.DataFrame) else []
            for column in paired:
                for row in fields[name]:
                    row[column] = {"mean": row[column], "standard_error": row.pop(column + ERROR)}
        return fields


def summarise(stage: Stage, job: Job, tally: Tally, notes: Sequence[str]) -> Simulation:
    """Every array here has the mean and the standard error along its last axis."""
    study, places, rare = stage.study, job.places, job.script.rare
    figures = np.column_stack(means(tally))
    system, counts, of_load, of_blame, _ = (figures[at] for at in places.split(np.arange(places.size)))
    ratio = np.column_stack(ratios(tally, job.script.pairs))
    customers, of_load = (
        float(study.column("loads", "customers").sum()),
        of_load[:, np.argsort(stage.layout.load_order)],
    )
    plans = bool(job.script.item["planned"].any())

    loads = {name: of_load[ledger.FAULTS, :, measure] for name, measure in _OF_LOADS.items()}
    loads |= {name: of_load[ledger.PLANNED_WORK, :, measure] for name, measure in _PLANNED.items() if plans}
    ids = study.column("components", "id")
    rows = np.union1d(job.script.item["blame"], job.script.members[:, 1]) if job.failures_a_year else np.zeros(0, int)
    rows = rows[rows < len(ids)]
    rows = rows[ranking(of_blame[rows, ledger.CAUSED, 0], of_blame[rows, ledger.FAILURES, 0])]
    costs = {"caused_cost": ledger.CAUSED, "shared_cost": ledger.SHARED, "failure_rate": ledger.FAILURES}
    return Simulation(
        system=_indices(system[ledger.FAULTS], ratio[ledger.FAULTS], customers),
        planned=_indices(system[ledger.PLANNED_WORK], ratio[ledger.PLANNED_WORK], customers) if plans else None,
        loads=_frame({"id": study.column("loads", "id")}, loads),
        components=_frame({"id": ids[rows]}, {name: of_blame[rows, column] for name, column in costs.items()}),
        criticality=_criticality(stage, job, ratio[3:]),
        yearly=None if rare else _yearly(job, counts, ratio[2], customers),
        percentiles=None if rare else _percentiles(tally, customers),
        distributions=None if rare else _distributions(tally),
        years=tally.years,
        failures=round(of_blame[:, ledger.FAILURES, 0].sum() * tally.exposure),
        seed=job.seed,
        notes=tuple(notes),
    )


def _frame(labels: dict[str, np.ndarray], figures: dict[str, Floats]) -> pd.DataFrame:
    for name, values in figures.items():
        labels |= {name: values[:, 0], name + ERROR: values[:, 1]}
    return to_frame(labels, copy=True)


def _estimates(figures: dict[str, Floats]) -> Figures[Estimate]:
    return Figures({name: Estimate(*map(float, pair)) for name, pair in figures.items()})


def _indices(sums: Floats, caidi: Floats, customers: float) -> Figures[Estimate]:
    saifi, saidi, maifi = sums[[SAIFI, SAIDI, MAIFI]] * (1 if customers else np.nan)
    asui = saidi / HOURS_PER_YEAR
    figures = {"saifi": saifi, "saidi": saidi, "maifi": maifi, "caidi": caidi}
    figures |= {"asai": np.array([1 - asui[0], asui[1]]), "asui": asui, "eens_kwh": sums[EENS]}
    return _estimates(figures | {"aens_kwh": sums[EENS] / (customers or np.nan), "interruption_cost": sums[COST]})


def _yearly(job: Job, counts: Floats, caifi: Floats, customers: float) -> Figures[Estimate]:
    shares = {"interrupted": ledger.AFFECTED, "often_interrupted": ledger.MANY, "long_interrupted": ledger.LONG}
    figures = {f"share_{name}": counts[at] * (1 if customers else np.nan) for name, at in shares.items()}
    for at, (name, limit) in enumerate(zip(ledger.YEARLY, job.thresholds[2], strict=True)):
        figures |= {f"{name}_above_limit": counts[ledger.ABOVE + at]} if limit < np.inf else {}
    return _estimates({"caifi": caifi} | figures)


def _criticality(stage: Stage, job: Job, ratio: Floats) -> pd.DataFrame:
    blames = np.append(stage.study.column("components", "id"), objects(stage.causes.common_ids))
    of_load, of_component = ratio.reshape(2, len(job.places.watched), len(blames), 2)
    load, blame = np.nonzero(of_load[..., 0] > 0)
    order = np.lexsort((-of_load[load, blame, 0], load))
    load, blame = load[order], blame[order]
    labels = {"load": stage.study.column("loads", "id")[job.places.watched[load]], "component": blames[blame]}
    return _frame(
        labels, {"share_of_interruptions": of_load[load, blame], "share_of_failures": of_component[load, blame]}
    )


def _percentiles(tally: Tally, customers: float) -> pd.DataFrame:
    figures = {
        name: np.column_stack(percentiles(histogram, tally.years, _PERCENTILES / 100))
        * (1 if customers or name == "interruption_cost" else np.nan)
        for name, histogram in zip(ledger.YEARLY, tally.histogram, strict=True)
    }
    return _frame({"percentile": _PERCENTILES}, figures)


def _distributions(tally: Tally) -> pd.DataFrame:
    frames = []
    for name, histogram in zip(ledger.YEARLY, tally.histogram, strict=True):
        edges, *share = distribution(histogram, tally.years)
        labels = {"measure": objects([name] * (len(edges) - 1)), "lower": edges[:-1], "upper": edges[1:]}
        frames.append(_frame(labels, {"share_of_years": np.column_stack(share)}))
    return pd.concat(frames, ignore_index=True)
