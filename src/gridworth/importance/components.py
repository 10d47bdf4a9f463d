"""The hazard, repair and potential indices of every component, from one pass over the model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import overload

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, Ints, to_frame
from gridworth.errors import GridworthError, did_you_mean
from gridworth.importance.classic import LoadRanking, rank_load
from gridworth.importance.measures import MEASURES, check_measure, saving, slope
from gridworth.network.outages.build import build_model
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator
from gridworth.results import Result
from gridworth.structure.indices import ranking
from gridworth.study import Study

LABELS = ("kind", "type", "feeder")
INDICES = ("hazard", "repair", "potential")
Names = str | Iterable[str] | None


@dataclass(frozen=True, eq=False)
class Ranking(Result):
    """`components` lists those that can fail, the largest potential first. `value` is the system's measure.

    The first `leading_components`, which are `leading_share` of those listed, hold 80 % of the listed potential.
    """

    measure: str
    value: float
    components: pd.DataFrame
    groups: pd.DataFrame | None
    leading_components: int
    leading_share: float
    order: int
    notes: tuple[str, ...]


@overload
def rank(study: Study, *, load: str) -> LoadRanking: ...
@overload
def rank(
    study: Study,
    measure: str = ...,
    *,
    order: int = ...,
    kind: Names = ...,
    type: Names = ...,
    feeder: Names = ...,
    by: str | None = ...,
    all_measures: bool = ...,
) -> Ranking: ...
def rank(
    study: Study,
    measure: str = "interruption_cost",
    *,
    order: int = 2,
    load: str | None = None,
    kind: Names = None,
    type: Names = None,
    feeder: Names = None,
    by: str | None = None,
    all_measures: bool = False,
) -> Ranking | LoadRanking:
    """Which components matter most to `measure`; or, for one `load`, the classic indices.

    `kind`, `type` and `feeder` keep only the components with one of those names, and `by` sums over one of the three.
    With `all_measures` every measure gets its columns, such as `saifi_hazard`.
    """
    check_measure(measure)
    filters = {"kind": kind, "type": type, "feeder": feeder}
    if load is None:
        return rank_model(build_model(study, order), measure, filters, by, all_measures)
    if measure != "interruption_cost" or by or all_measures or any(filters.values()):
        raise GridworthError("The classic indices of one load take no measure, filter or grouping.")
    return rank_load(study, load)


def rank_model(
    model: OutageModel,
    measure: str = "interruption_cost",
    filters: dict[str, Names] | None = None,
    by: str | None = None,
    all_measures: bool = False,
) -> Ranking:
    if by not in (None, *LABELS):
        raise GridworthError(f"Components can be summed by kind, type or feeder, not by '{by}'.")
    study = model.study
    labels = {name: study.column("components", name) for name in ("id", "kind", "type")}
    labels["feeder"] = model.feeders.of_component
    listed = ~np.isnan(study.column("components", "repair_hours")) | (study.temporary_rate > 0)
    for name, wanted in (filters or {}).items():
        listed &= _matching(name, labels[name], wanted)
    rows, indices = np.flatnonzero(listed), ComponentIndices(Evaluator(model))
    hazard, _, potential = (values[rows] for values in indices.of(measure))
    rows = rows[ranking(abs(potential), abs(hazard))]

    columns = {name: values[rows] for name, values in labels.items()} | {"failure_rate": study.failure_rate[rows]}
    for prefix, name in [("", measure), *((f"{name}_", name) for name in MEASURES if all_measures)]:
        columns |= {prefix + index: values[rows] for index, values in zip(INDICES, indices.of(name), strict=True)}
    components = to_frame(columns, copy=False)
    leading = _leading(columns["potential"])
    return Ranking(
        measure=measure,
        value=float(saving(study, measure, indices.total, None)),
        components=components,
        groups=_sum_by(components, by) if by else None,
        leading_components=leading,
        leading_share=leading / len(rows) if leading else np.nan,
        order=model.order,
        notes=model.notes,
    )


class ComponentIndices:
    """The slopes of the summed measures in each component's rate and repair time, for faults alone."""

    def __init__(self, evaluator: Evaluator) -> None:
        causes, self._study = evaluator.model.causes, evaluator.model.study
        count, gradient = len(self._study.failure_rate), evaluator.gradient(evaluator.fault_rate)
        self.total, self._by_rate, self._by_repair = (
            gradient.value,
            gradient.by_rate[:count],
            gradient.by_repair[:count],
        )
        # Every sum is linear in each single rate, so rate × slope is exactly what the component's failures add.
        self._own = causes.rate[:count, None] * self._by_rate
        temporary = np.flatnonzero(causes.kind == CauseKind.TEMPORARY)
        self._own[causes.component[temporary]] += causes.rate[temporary, None] * gradient.by_rate[temporary]
        self._only_temporary: Ints = causes.component[temporary][np.isnan(causes.repair[causes.component[temporary]])]

    def of(self, measure: str) -> tuple[Floats, Floats, Floats]:
        """Hazard, repair and potential. With no repair time a permanent failure, and so its hazard, is undefined."""
        hazard, repair = (slope(self._study, measure, self.total, part) for part in (self._by_rate, self._by_repair))
        if len(self._only_temporary):
            hazard = hazard.copy()
            hazard[self._only_temporary] = np.nan
        return hazard, repair, saving(self._study, measure, self.total, self._own)


def _matching(name: str, labels: Array, wanted: Names) -> Array:
    names = [wanted] if isinstance(wanted, str) else [str(each) for each in wanted or ()]
    if not names:
        return np.ones(len(labels), bool)
    known = set(labels)
    for unknown in (each for each in names if each not in known):
        raise GridworthError(f"No component has the {name} '{unknown}'.{did_you_mean(unknown, known)}")
    return np.asarray(pd.Index(labels, dtype=object).isin(names))


def _leading(potential: Floats) -> int:
    so_far = np.cumsum(abs(np.nan_to_num(potential)))
    return int(np.searchsorted(so_far, 0.8 * so_far[-1] * (1 - 1e-12))) + 1 if len(so_far) and so_far[-1] else 0


def _sum_by(components: pd.DataFrame, by: str) -> pd.DataFrame:
    """A group's hazard is the mean over its failures. Its repair and potential indices are sums."""
    rate = components["failure_rate"]
    parts = {"components": 1, "failure_rate": rate, "hazard": rate * components["hazard"]}
    parts |= {"repair": components["repair"], "potential": components["potential"]}
    groups = pd.DataFrame(parts).groupby(components[by].rename("id"), sort=False).sum(min_count=1).reset_index()
    groups["hazard"] /= groups["failure_rate"].where(groups["failure_rate"] > 0)
    groups["share"] = groups["potential"] / (groups["potential"].sum() or np.nan)
    return groups.iloc[ranking(abs(groups["potential"].to_numpy()))].reset_index(drop=True)
