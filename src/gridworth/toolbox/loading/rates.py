"""From loading to failure rates: a rate doubles with every `doubling_loading` that the loading rises."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from gridworth.arrays import Floats
from gridworth.errors import GridworthError
from gridworth.reliability import assess
from gridworth.results import Figures, Result
from gridworth.study import Study
from gridworth.toolbox._numbers import checked
from gridworth.toolbox._ratings import rating_notes
from gridworth.toolbox._words import listed
from gridworth.toolbox._yearly import with_cells
from gridworth.toolbox.loading.normal_flow import mean_loading

_MOST_DOUBLINGS = 10


@dataclass(frozen=True, eq=False)
class Loading(Result):
    """`components` lists those with a rating, the largest rise first.

    It has id, kind, type, loading (the year's mean), highest_loading (the mean in the heaviest period),
    failure_rate (as given), rate_factor and new_failure_rate. The system's indices are `today`'s; those with the
    grown load alone, `same_rates`; and those with the new rates as well, `new_rates`.
    """

    growth: float
    components: pd.DataFrame
    today: Figures[float]
    same_rates: Figures[float]
    new_rates: Figures[float]
    notes: tuple[str, ...]
    _study: Study = field(repr=False)

    def to_study(self) -> Study:
        """The study with the grown loads and the new rates, for any other command."""
        return self._study


def loading(study: Study, *, growth: float = 0.0, doubling: float | None = None, order: int = 2) -> Loading:
    """The failure rates and indices at each component's loading, after all loads have grown by the share `growth`.

    `doubling` is the `doubling_loading` of the components that have none of their own.
    """
    scale = 1 + checked("growth", growth, least=-1, most=100)
    step = study.column("components", "doubling_loading")
    if doubling is not None:
        step = np.where(np.isnan(step), checked("doubling", doubling, least=0.01), step)
    base, notes = mean_loading(study)
    if np.isnan(base).all():
        raise GridworthError("No component has a rating. Give some a capacity_kw, capacity_kva or capacity_amperes.")
    ids, fails = study.column("components", "id"), study.failure_rate > 0
    follows = fails & ~np.isnan(base) & ~np.isnan(step)
    reference = study.column("components", "reference_loading")
    steady = _steady_loading(study, base * scale, step)
    doublings = np.where(
        follows, (steady - np.where(np.isnan(reference), _steady_loading(study, base, step), reference)) / step, 0
    )
    if (absurd := abs(doublings) > _MOST_DOUBLINGS).any():
        raise GridworthError(
            f"The failure rate of {listed(ids[absurd])} would change more than a thousandfold. "
            "Check the rating, the growth, doubling_loading and reference_loading; 20 % is 0.2 or 20%."
        )
    factor = 2.0**doublings
    grown = _grown(study, scale)
    rates = {name: study.column("components", name) * factor for name in ("failure_rate", "failure_rate_per_km")}
    # With the loading that the new rates hold at, a second run does not raise them again.
    changed = with_cells(grown, "components", follows, **rates, reference_loading=steady, doubling_loading=step)

    share, load_factor, _ = _periods(study)
    highest = base * scale * load_factor.max()
    components = pd.DataFrame({name: study.column("components", name) for name in ("id", "kind", "type")}).assign(
        loading=base * scale * (share @ load_factor),
        highest_loading=highest,
        failure_rate=study.failure_rate,
        rate_factor=factor,
        new_failure_rate=study.failure_rate * factor,
    )[~np.isnan(base)]
    components = components.sort_values(["rate_factor", "loading"], ascending=False, kind="stable", ignore_index=True)
    notes += rating_notes(study)
    if not follows.any():
        notes.append("No rate follows its loading. Give --doubling, or doubling_loading to rated components that fail.")
    elif scale == 1 and np.isnan(reference[follows]).all():
        notes.append(
            "The rates are taken to hold at today's loading, so none changes. Give --growth or reference_loading."
        )
    if (unrated := fails & np.isnan(base) & ~np.isnan(step)).any():
        notes.append(f"These keep their rates, as they have no rating: {listed(ids[unrated])}.")
    if (highest > 1).any():
        notes.append(f"These are above their rating in the normal state: {listed(ids[highest > 1])}.")
    today = assess(study, order)
    same = today if scale == 1 else assess(grown, order)
    new = assess(changed, order) if doublings.any() else same
    return Loading(scale - 1, components, today.system, same.system, new.system, (*notes, *new.notes), changed)


def _periods(study: Study) -> tuple[Floats, ...]:
    names = ("share", "load_factor", "failure_factor")
    used = study.column("periods", "share") > 0
    return tuple(study.column("periods", name)[used] if used.any() else np.ones(1) for name in names)


def _steady_loading(study: Study, base: Floats, step: Floats) -> Floats:
    """The constant loading that gives as many failures as the periods' loadings do. Heavy periods weigh most."""
    share, load_factor, failure_factor = _periods(study)
    weight, scale = share * failure_factor if failure_factor.any() else share, np.nan_to_num(step, nan=1) / np.log(2)
    exponents = np.outer(np.nan_to_num(base) / scale, load_factor)
    return np.asarray((scale * logsumexp(exponents, axis=1, b=weight / weight.sum())).clip(min=0))


def _grown(study: Study, scale: float) -> Study:
    for name in ("average_kw", "peak_kw"):
        kw = study.column("loads", name)
        if scale != 1 and not np.isnan(kw).all():
            study = with_cells(study, "loads", ~np.isnan(kw), **{name: kw * scale})
    return study
