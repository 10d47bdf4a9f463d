"""The tables of a calibration: what the study predicts, beside what the log holds."""

import numpy as np
import pandas as pd
from scipy.special import betainc, gammainc, gammaincc

from gridworth.arrays import Array, Floats, Ints, positions_in, ratio
from gridworth.records.effects import replay
from gridworth.records.failures import Places
from gridworth.records.fitting import Evidence, Fitted, Prior, is_calibrated
from gridworth.records.remarks import listed
from gridworth.reliability import Assessment
from gridworth.study import Study

_FAR_APART, _MANY_FAILURES = 1.5, 30
_SELDOM_NONE = 7  # expected failures; chance leaves none once in a thousand times
_ODD_FACTOR = 5
_SELDOM = 0.01


def types(ids: Array, fitted: Fitted, prior: Prior) -> pd.DataFrame:
    mean, low, high, uncertainty, observed = (values[: len(ids)] for values in fitted.factors[:5])
    if (observed % 1 == 0).all():
        observed = observed.astype(np.int64)
    table = pd.DataFrame({"id": ids, "expected": fitted.expected, "observed": observed, "factor": mean})
    table = table.assign(low=low, high=high, rate_uncertainty=uncertainty, prior_failures=prior.rates)
    return table[fitted.expected > 0].reset_index(drop=True)


def _feeder_of(events: pd.DataFrame, evidence: Evidence) -> Ints:
    component = events["component"].to_numpy(np.int64)
    return np.asarray(np.where(component >= 0, evidence.feeder[component], events["feeder"]), np.int64)


def observed_indices(
    study: Study, evidence: Evidence, events: pd.DataFrame, places: Places, assessment: Assessment
) -> tuple[Floats, Floats]:
    """SAIFI and SAIDI summed over the events: of the system, and as [index, feeder of the assessment].

    They come from the log's customers; or else from what the network makes of each named component's failure.
    """
    customers, ids = study.column("loads", "customers"), assessment.feeders["id"].to_numpy()
    component = events["component"].to_numpy(np.int64)
    if evidence.of_interruptions:
        sums = np.nan_to_num(events[["customers", "customer_hours"]].to_numpy(float).T)
        named = _feeder_of(events, evidence)
        feeder = np.append(positions_in(ids, places.names["feeder"]), -1)[named] if len(ids) > 1 else named * 0
    elif (component >= 0).all():
        hours = events["hours"].to_numpy(float)
        hours = np.where(np.isnan(hours), evidence.effects.repair_hours[component], hours)
        sums = customers * np.array(replay(study, component, hours))
        feeder = positions_in(ids, evidence.effects.feeders.of_load)
    else:
        return np.full(2, np.nan), np.full((2, len(ids)), np.nan)
    by_feeder = np.array([np.bincount(feeder + 1, values, len(ids) + 1)[1:] for values in sums], float)
    if len(feeder) and (feeder < 0).all():
        by_feeder *= np.nan
    return sums.sum(axis=1) / (customers.sum() or np.nan), ratio(by_feeder, assessment.feeders["customers"].to_numpy())


def feeders(
    evidence: Evidence,
    fitted: Fitted,
    places: Places,
    years: float,
    before: Assessment,
    after: Assessment,
    seen: Floats,
) -> pd.DataFrame:
    names, named = places.names["feeder"], _feeder_of(evidence.failures, evidence)
    observed = np.bincount(named + 1, minlength=len(names) + 1)[1:] if len(names) > 1 else np.array([len(named)])
    counts = {
        "expected": np.bincount(evidence.feeder, evidence.rate + evidence.temporary_rate) * years,
        "observed": observed * np.nan if len(named) and not observed.any() else observed,
        "factor": fitted.feeder_factor,
    }
    indices: dict[str, Array] = {}
    for name, values in zip(("saifi", "saidi"), seen, strict=True):
        columns = {"predicted": before.feeders[name].to_numpy(), "observed": values}
        columns["updated"] = after.feeders[name].to_numpy()
        indices |= {f"{when}_{name}": figures for when, figures in columns.items()}
    table = pd.DataFrame({"id": names, **counts}).merge(
        pd.DataFrame({"id": before.feeders["id"], **indices}), on="id", how="outer"
    )
    table = table[(table["expected"] > 0) | table["predicted_saifi"].notna()]
    return table.sort_values("observed_saidi", ascending=False, kind="stable", ignore_index=True)


def times(evidence: Evidence, fitted: Fitted, ids: Array) -> pd.DataFrame:
    """The mean repair time of each type, and the time in which switching brings a customer back."""
    rate, effects = evidence.rate, evidence.effects
    repair = ratio(np.bincount(evidence.group, rate * effects.repair_hours), np.bincount(evidence.group, rate))
    switching = rate @ effects.switched_hours / (rate @ (effects.interrupted - effects.waiting) or np.nan)
    hours, (factor, observed, events) = np.append(repair, switching), np.hstack([fitted.repair, fitted.switching])
    table = pd.DataFrame({"id": [*ids, "all switches"], "time": ["repair"] * len(ids) + ["switching"]})
    table = table.assign(
        events=events, hours=hours, observed_hours=hours * observed, factor=factor, updated_hours=hours * factor
    )
    return table[events > 0].reset_index(drop=True)


def failures_ahead(
    evidence: Evidence, trained: Fitted, early_years: float, years: float, observed: int
) -> pd.DataFrame:
    """The failures of the last twelve months, with the 90 % interval that the earlier years gave for their number."""
    mean = (evidence.rate @ trained.rate_factor + evidence.temporary_rate.sum()) * years
    low = high = 0
    if mean > 0:
        # A Poisson count whose mean is a gamma distribution: the negative binomial.
        variance = trained.factors.total_variance * (years / early_years) ** 2
        counts = np.arange(int(mean + 10 * np.sqrt(mean + variance)) + 2)
        low, high = np.searchsorted(betainc(mean**2 / variance, counts + 1, mean / (mean + variance)), [0.05, 0.95])
    predicted = (evidence.rate + evidence.temporary_rate).sum() * years
    row = {"id": "failures", "predicted": predicted, "fitted": mean, "observed": observed, "low": low, "high": high}
    return pd.DataFrame([row])


def slips(study: Study, feeders: pd.DataFrame, times: pd.DataFrame) -> list[str]:
    """Signs that the log and the study do not belong together as they stand."""
    notes = []
    if is_calibrated(study):
        notes.append("The study is calibrated already. If that was on this log, it now counts twice: use the original.")
    silent = feeders[feeders["observed"] == 0]
    expected, elsewhere = silent["expected"].sum(), feeders["expected"][feeders["observed"] > 0].sum()
    if elsewhere and expected * min(feeders["observed"].sum() / elsewhere, 1) >= _SELDOM_NONE * max(len(silent) / 3, 1):
        notes.append(
            f"The log has no failure on {listed(silent['id'].tolist())}, where the study expects {expected:,.0f}. If "
            "it does not cover these feeders, the new rates are far too low: calibrate a study without them."
        )
    if len(odd := times["id"][abs(np.log(times["factor"])) > np.log(_ODD_FACTOR)]):
        notes.append(
            f"The times of {listed(odd.tolist())} change more than {_ODD_FACTOR}-fold. Check the unit of the log's "
            "durations, and its longest rows; --keep-times leaves the times alone."
        )
    return notes


def held_back(types: pd.DataFrame) -> list[str]:
    """The types whose new rate would seldom give as many failures as the log has, or as few."""
    observed, fitted = types["observed"], types["expected"] * types["factor"]
    chance = np.minimum(np.where(observed > 0, gammainc(observed, fitted), 1), gammaincc(observed + 1, fitted))
    if not len(far := types["id"][chance < _SELDOM]):
        return []
    return [
        f"Today's rates of {listed(far.tolist())} are so far from the log that they hold the factors back. If they are "
        "guesses, give --prior-failures 0.5."
    ]


def doubts(evidence: Evidence, fitted: Fitted, indices: pd.DataFrame) -> list[str]:
    notes, failures = [], evidence.failures
    vague = np.count_nonzero((failures[["component", "type", "kind"]].to_numpy() < 0).all(axis=1))
    if vague and np.count_nonzero(fitted.expected) > 1:
        notes.append(
            f"{vague:,} of {len(failures):,} failures name no equipment, and are shared among the types by rate. "
            "Their total is better known than any one type's factor."
        )
    if (fitted.feeder_factor != 1).any():
        notes.append("The feeders differ by more than chance, so each has a factor of its own beside the types'.")
    observed, updated = indices.loc[0, ["observed", "updated"]]
    if len(failures) >= _MANY_FAILURES and (observed > _FAR_APART * updated or updated > _FAR_APART * observed):
        advice = (
            "If the log holds low-voltage faults that the study lacks, leave them out with --min-customers; else look "
            "for fuses and switches that the study lacks."
            if updated > observed
            else "The log may cover more customers than the study, or protection may fail more often than it says."
        )
        notes.append(
            f"The number of failures is fitted, yet SAIFI is {updated:.3g} in the updated study and {observed:.3g} in "
            f"the log. {advice}"
        )
    return notes
