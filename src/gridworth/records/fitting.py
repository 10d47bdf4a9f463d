"""Fitting a study's failure rates, repair times and switching times to a log's failures."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gridworth.arrays import Array, Floats, Ints, ratio
from gridworth.records.effects import Effects
from gridworth.records.posterior import Factors, differ_beyond_chance, fit_factors, shrunk_factors
from gridworth.records.times import Times, fit_repairs, fit_switching
from gridworth.study import Study
from gridworth.study.schema import SETTINGS

# Temporary faults that blow a fuse stand in a log among the failures. They are one more group, whose factor is all but
# fixed at 1 by a prior of this many failures.
_CERTAIN = 1e4
USUAL_PRIOR = 3.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """`failures` has the columns of `list_failures`, and `place`: its row in `candidates`.

    `candidates_anywhere` is the same with no regard to feeders. Rates are those of the failures that the log can hold,
    a year, for each component.
    """

    failures: pd.DataFrame
    candidates: sparse.csr_array
    candidates_anywhere: sparse.csr_array
    rate: Floats
    temporary_rate: Floats
    group: Ints
    feeder: Ints
    effects: Effects
    of_interruptions: bool  # whether durations are the customers', rather than the component's

    @property
    def groups(self) -> int:
        return int(self.group.max()) + 1

    def by_group(self, values: Floats) -> sparse.csr_array:
        """[component, group], with each component's value in its own group's column."""
        return sparse.csr_array((values, (np.arange(len(values)), self.group)), shape=(len(values), self.groups))


class Prior(NamedTuple):
    """How many observed failures today's figures are worth."""

    rates: Floats  # of each group
    times: float


class Fitted(NamedTuple):
    expected: Floats  # failures of each group
    factors: Factors  # with the temporary faults as a last group, if they count
    feeder_factor: Floats
    repair: Times  # of each group
    switching: Times  # one for all switches
    rate_factor: Floats  # of each component


def is_calibrated(study: Study) -> bool:
    return bool((study.column("components", "calibration_factor") != 1).any())


def stated_prior(study: Study, evidence: Evidence) -> Floats:
    """For each group. A rate with the uncertainty u is as well known as one counted from 1 / u² failures."""
    spread = study.column("components", "rate_uncertainty")
    weight = evidence.rate * (spread > 0)
    stated = ratio(np.bincount(evidence.group, weight), np.bincount(evidence.group, weight * spread)) ** 2
    return np.where(np.isnan(stated), USUAL_PRIOR, stated)


def fit(evidence: Evidence, failures: pd.DataFrame, years: float, prior: Prior, with_times: bool) -> Fitted:
    groups, feeder = evidence.groups, evidence.feeder
    rates, priors = evidence.by_group(evidence.rate * years), prior.rates
    if evidence.temporary_rate.any():
        rates = sparse.hstack([rates, sparse.csr_array(evidence.temporary_rate[:, None] * years)], format="csr")
        priors = np.append(priors, _CERTAIN * (1 + len(failures) / 100))
    expected = np.asarray(rates.sum(axis=0))
    factors = _factors(priors, expected, evidence.candidates, rates, failures["place"].to_numpy())

    feeder_factor = np.ones(feeder.max() + 1)
    named = failures["feeder"].to_numpy()
    if (named >= 0).sum() > len(named) / 2:
        # Feeders that differ by their weather or their trees would be mistaken for types that differ.
        observed = np.bincount(named[named >= 0], minlength=len(feeder_factor)).astype(float)
        by_feeder = np.bincount(feeder, rates @ factors.mean).astype(float)
        fails = by_feeder > 0
        if differ_beyond_chance(by_feeder[fails], observed[fails]):
            factors = _factors(priors, expected, evidence.candidates_anywhere, rates, failures["anywhere"].to_numpy())
            feeder_factor[fails] = shrunk_factors(
                np.bincount(feeder, rates @ factors.mean).astype(float)[fails], observed[fails]
            )
    rate_factor = factors.mean[evidence.group] * feeder_factor[feeder]

    timed = failures[failures["hours"].notna() & with_times]
    rate = evidence.rate * rate_factor
    switching = fit_switching(evidence, timed, rate, prior.times)
    repair = fit_repairs(evidence, timed, rate, switching.factor[0], prior.times)
    return Fitted(expected[:groups], factors, feeder_factor, repair, switching, rate_factor)


def _factors(
    prior: Floats, expected: Floats, candidates: sparse.csr_array, rates: sparse.csr_array, place: Ints
) -> Factors:
    counts = np.bincount(place, minlength=candidates.shape[0]).astype(float)
    weights = (candidates[np.flatnonzero(counts)] @ rates).toarray()
    # Places with the same mix of groups are one piece of evidence, however many components a log names.
    mixes, which = np.unique(np.round(weights / weights.sum(axis=1, keepdims=True), 12), axis=0, return_inverse=True)
    return fit_factors(prior, expected, mixes, np.bincount(which.ravel(), counts[counts > 0], len(mixes)).astype(float))


def updated_study(study: Study, evidence: Evidence, fitted: Fitted, ids: Array) -> Study:
    """Times are scaled in the cells where they stand, so a type's still hold for its components."""
    group, most = evidence.group, SETTINGS["rate_uncertainty"].maximum
    components, types, settings = study.tables["components"], study.tables.get("types"), {}
    components["calibration_factor"] = study.column("components", "calibration_factor") * fitted.rate_factor
    spread = np.round(np.minimum(fitted.factors.uncertainty, most), 4)[group]
    own_spread = components.get("rate_uncertainty", np.nan)
    components["rate_uncertainty"] = np.where(fitted.expected[group] > 0, spread, own_spread)
    momentary, switching = study.settings["momentary_minutes"] / 60 * (1 + 1e-9), fitted.switching.factor[0]

    def switched(hours: Floats) -> Floats:
        """Automatic switching is too quick for the sustained steps to tell of it."""
        return np.where(hours > momentary, hours * switching, hours)

    for table in (components, types):
        if table is None:
            continue
        if "repair_hours" in table:
            own = group if table is components else pd.Index(ids).get_indexer(table["type"])
            table["repair_hours"] = table["repair_hours"] * np.append(fitted.repair.factor, 1.0)[own]
        for name in {"switching_hours", "isolation_hours"} & set(table):
            table[name] = switched(table[name].to_numpy())
    if switching != 1:
        settings["switching_hours"] = float(switched(np.array(study.settings["switching_hours"])))
    return study.replace(components=components, types=types, **({"settings": settings} if settings else {}))
