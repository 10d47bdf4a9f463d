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
from gridworth.simulation.estimates import Estimate, as_shares, distribution, means, percentiles, ratios
from gridworth.simulation.stage import Stage
from gridworth.simulation.unseen import mark_unseen
from gridworth.structure.indices import ranking
from gridworth.units import HOURS_PER_YEAR

ERROR, FEW = "_error", "few_events"
_PERCENTILES = np.array([5, 25, 50, 75, 90, 95, 99, 99.9])
_OF_LOADS = {"failure_rate": SAIFI, "outage_hours": SAIDI, "momentary_rate": MAIFI}
_OF_LOADS |= {"eens_kwh": EENS, "interruption_cost": COST}
_OF_COMPONENTS = {"caused_cost": ledger.CAUSED, "shared_cost": ledger.SHARED, "failure_rate": ledger.FAILURES}
_OF_COMPONENTS |= {"caused_saifi": ledger.CAUSED_SAIFI, "caused_saidi": ledger.CAUSED_SAIDI}
_PLANNED = {"planned_rate": SAIFI, "planned_hours": SAIDI, "planned_cost": COST}


@dataclass(frozen=True, eq=False)
class Simulation(Result):
    """Means for a year. In the frames each figure `x` has its standard error in `x_error`; JSON pairs the two.

    The column `few_events` names the figures of a row that have too few events for their errors to be trusted.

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
        """A figure has the key `few_events` only where that is so."""
        fields = super().to_dict()
        for name, table in vars(self).items():
            if isinstance(table, pd.DataFrame):
                paired = [column for column in table if column + ERROR in table]
                for row in fields[name]:
                    few = (row.pop(FEW) or "").split()
                    for column in paired:
                        row[column] = {"mean": row[column], "standard_error": row.pop(column + ERROR)}
                        row[column] |= {FEW: True} if column in few else {}
            elif isinstance(table, Figures):
                for figure in fields[name].values():
                    if not figure[FEW]:
                        del figure[FEW]
        return fields


def summarise(stage: Stage, job: Job, tally: Tally, notes: Sequence[str]) -> Simulation:
    """Every array here has a row of `estimates.means` along its last axis."""
    study, places, rare = stage.study, job.places, job.rare
    figures = means(tally)
    system, counts, of_load, of_blame, _ = (figures[at] for at in places.split(np.arange(places.size)))
    for sums in (system, of_load):
        _trust_zeros(sums, SAIFI, [EENS, COST])
        sums[..., MAIFI, 2] *= _may_blink(stage, job) | (sums[..., MAIFI, 0] > 0)
    _trust_zeros(of_blame, ledger.CAUSED_SAIFI, [ledger.CAUSED, ledger.SHARED])
    ratio = ratios(tally, job.pairs)
    if not rare:
        mark_unseen(stage, job.load, tally.years, system[ledger.FAULTS], of_load[ledger.FAULTS], of_blame)
        ratio[ledger.FAULTS, 2] = max(ratio[ledger.FAULTS, 2], system[ledger.FAULTS, SAIDI, 2])
    customers, of_load = (
        float(study.column("loads", "customers").sum()),
        of_load[:, np.argsort(stage.layout.load_order)],
    )
    plans = bool(job.script.item["planned"].any())

    loads = {name: of_load[ledger.FAULTS, :, measure] for name, measure in _OF_LOADS.items()}
    loads |= {name: of_load[ledger.PLANNED_WORK, :, measure] for name, measure in _PLANNED.items() if plans}
    ids = study.column("components", "id")
    rows = (
        np.union1d(job.script.item["blame"], stage.common_members()[:, 1]) if job.failures_a_year else np.zeros(0, int)
    )
    rows = rows[rows < len(ids)]
    rows = rows[ranking(of_blame[rows, ledger.CAUSED, 0], of_blame[rows, ledger.FAILURES, 0])]
    caused = {name: of_blame[rows, column] for name, column in _OF_COMPONENTS.items()}
    caused |= {name: _if(customers, caused[name]) for name in ("caused_saifi", "caused_saidi")}
    return Simulation(
        system=_indices(system[ledger.FAULTS], ratio[ledger.FAULTS], customers),
        planned=_indices(system[ledger.PLANNED_WORK], ratio[ledger.PLANNED_WORK], customers) if plans else None,
        loads=_frame({"id": study.column("loads", "id")}, loads),
        components=_frame({"id": ids[rows]}, caused),
        criticality=_criticality(stage, job, ratio[3:]),
        yearly=None if rare else _yearly(job, counts, ratio[2], customers),
        percentiles=None if rare else _percentiles(tally, customers),
        distributions=None if rare else _distributions(tally),
        years=tally.years,
        failures=round(of_blame[:, ledger.FAILURES, 0].sum() * tally.years),
        seed=job.seed,
        notes=tuple(notes),
    )


def _trust_zeros(figures: Floats, count: int, worths: list[int]) -> None:
    """Where many interruptions have cost nothing, they have no price."""
    for worth in worths:
        figures[..., worth, 2] = np.where(figures[..., worth, 0] == 0, figures[..., count, 2], figures[..., worth, 2])


def _may_blink(stage: Stage, job: Job) -> bool:
    """Whether anything is so quick that an interruption could be momentary. Overlaps are shorter than repairs."""
    study, repair = stage.study, job.script.item["repair"]
    quick = [study.column("components", name) for name in ("switching_hours", "isolation_hours")]
    quick.append(repair * job.script.periods["repair_factor"].min() / 4)
    blinks = np.isinf(repair).any() or study.column("components", "fuse_saving").any()
    return bool(blinks or (np.concatenate(quick) <= job.worth.momentary_hours).any())


def _if(known: float, figures: Floats) -> Floats:
    return figures if known else figures * [np.nan, np.nan, 0]


def _frame(labels: dict[str, np.ndarray], figures: dict[str, Floats]) -> pd.DataFrame:
    for name, values in figures.items():
        labels |= {name: values[:, 0], name + ERROR: values[:, 1]}
    code = sum((values[:, 2] > 0) << bit for bit, values in enumerate(figures.values()))
    names = [" ".join(name for bit, name in enumerate(figures) if k >> bit & 1) for k in range(2 ** len(figures))]
    return to_frame(labels | {FEW: objects(names)[code]}, copy=True)


def _estimates(figures: dict[str, Floats]) -> Figures[Estimate]:
    return Figures({name: Estimate(float(row[0]), float(row[1]), bool(row[2])) for name, row in figures.items()})


def _indices(sums: Floats, caidi: Floats, customers: float) -> Figures[Estimate]:
    saifi, saidi, maifi = _if(customers, sums[[SAIFI, SAIDI, MAIFI]])
    asui = saidi / [HOURS_PER_YEAR, HOURS_PER_YEAR, 1]
    figures = {"saifi": saifi, "saidi": saidi, "maifi": maifi, "caidi": caidi}
    figures |= {"asai": np.array([1 - asui[0], *asui[1:]]), "asui": asui, "eens_kwh": sums[EENS]}
    aens = _if(customers, sums[EENS]) / [customers or 1, customers or 1, 1]
    return _estimates(figures | {"aens_kwh": aens, "interruption_cost": sums[COST]})


def _yearly(job: Job, counts: Floats, caifi: Floats, customers: float) -> Figures[Estimate]:
    shares = {"interrupted": ledger.AFFECTED, "often_interrupted": ledger.MANY, "long_interrupted": ledger.LONG}
    figures = {f"share_{name}": _if(customers, as_shares(counts[at])) for name, at in shares.items()}
    for at, (name, limit) in enumerate(zip(ledger.YEARLY, job.thresholds[2], strict=True)):
        figures |= {f"{name}_above_limit": as_shares(counts[ledger.ABOVE + at])} if limit < np.inf else {}
    return _estimates({"caifi": caifi} | figures)


def _criticality(stage: Stage, job: Job, ratio: Floats) -> pd.DataFrame:
    blames = np.append(stage.study.column("components", "id"), objects(stage.causes.common_ids))
    of_load, of_component = as_shares(ratio).reshape(2, len(job.places.watched), len(blames), 3)
    load, blame = np.nonzero(of_load[..., 0] > 0)
    order = np.lexsort((-of_load[load, blame, 0], load))
    load, blame = load[order], blame[order]
    labels = {"load": stage.study.column("loads", "id")[job.places.watched[load]], "component": blames[blame]}
    return _frame(
        labels, {"share_of_interruptions": of_load[load, blame], "share_of_failures": of_component[load, blame]}
    )


def _percentiles(tally: Tally, customers: float) -> pd.DataFrame:
    figures = {
        name: _if(customers or name == "interruption_cost", percentiles(histogram, tally.years, _PERCENTILES / 100))
        for name, histogram in zip(ledger.YEARLY, tally.histogram, strict=True)
    }
    return _frame({"percentile": _PERCENTILES}, figures)


def _distributions(tally: Tally) -> pd.DataFrame:
    frames = []
    for name, histogram in zip(ledger.YEARLY, tally.histogram, strict=True):
        edges, share = distribution(histogram, tally.years)
        labels = {"measure": objects([name] * (len(edges) - 1)), "lower": edges[:-1], "upper": edges[1:]}
        frames.append(_frame(labels, {"share_of_years": share}))
    return pd.concat(frames, ignore_index=True)
