"""Updating a study's rates and times from a log of outages, and setting what it predicts beside what was seen."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.records import comparison
from gridworth.records.effects import single_effects
from gridworth.records.evidence import gather, major_days, unplanned_rows
from gridworth.records.failures import Places
from gridworth.records.fitting import USUAL_PRIOR, Fitted, Prior, fit, is_calibrated, stated_prior, updated_study
from gridworth.records.log import read_log
from gridworth.records.span import Date, Span, find_span
from gridworth.reliability import Assessment, assess
from gridworth.reliability.uncertainty import error_groups
from gridworth.results import Result
from gridworth.study import Study
from gridworth.study.presets import with_assumption
from gridworth.tables.mapping.file import MappingSource, Pairs
from gridworth.tables.reading import Source

_INDICES = ("saifi", "saidi")


@dataclass(frozen=True, eq=False)
class Calibration(Result):
    """`types` has each type's expected and observed failures, and the `factor` on its rates with a 90 % interval.

    Its `prior_failures` says how many observed failures today's rate was worth.
    `indices` has SAIFI and SAIDI as predicted, observed, and predicted after the update; `feeders` has the same by
    feeder, with its failures and its own `factor`. `times` has the repair and switching times that the log told of.
    `back_test` has the last twelve months: as the study `predicted` them, as `fitted` to the years before, and as
    `observed`. It is None for a log of under two years.
    """

    types: pd.DataFrame
    indices: pd.DataFrame
    first_year: int
    last_year: int
    notes: tuple[str, ...]
    _study: Study
    first_date: str
    last_date: str
    years: float
    feeders: pd.DataFrame
    times: pd.DataFrame
    back_test: pd.DataFrame | None

    def to_study(self) -> Study:
        """The study with the factors in `calibration_factor`, their `rate_uncertainty`, and the new times."""
        return self._study


def calibrate(
    study: Study,
    log: Source,
    *,
    first_year: int | None = None,
    last_year: int | None = None,
    prior_failures: float = USUAL_PRIOR,
    order: int = 2,
    first_date: Date | None = None,
    last_date: Date | None = None,
    without_major_events: bool = False,
    keep_times: bool | None = None,
    min_customers: float = 0,
    columns: Pairs = (),
    mapping: MappingSource | None = None,
) -> Calibration:
    """A type's factor is (prior_failures + observed) / (prior_failures + expected). Without a type, the kind counts.

    The log may name the component, type, kind or feeder, or none. It must hold every failure of its days.
    With `prior_failures` left at 3, a type that has a `rate_uncertainty` takes the number which that stands for.
    Unless `keep_times` says, times are fitted too, except to a log of just components, dates and hours.
    """
    if not (isinstance(prior_failures, Real) and 0 < prior_failures < math.inf):
        raise GridworthError(f"prior_failures must be a number above 0, not {prior_failures!r}.")
    rows = read_log(log, mapping, columns)
    span, notes = find_span(rows.day, first_year, last_year, first_date, last_date, whole_years=rows.is_plain)
    notes.insert(0, f"The log is taken to hold every failure from {span}, so a type with none gets a lower rate.")
    if keep_times is None:
        keep_times = rows.is_plain
        notes += ["Repair times are left alone. --update-times fits them to the log's durations too."] * keep_times
    skipped = major_days(rows, study.settings["momentary_minutes"]) if without_major_events else rows.day[:0]
    skipped = skipped[span.holds(skipped)]
    effects = single_effects(study)
    ids, kinds = (study.column("components", name) for name in ("id", "kind"))
    places = Places(ids, error_groups(study), kinds, effects.feeders.of_component)
    evidence, events, left_out = gather(study, unplanned_rows(rows, span, skipped), places, effects, min_customers)
    groups = places.names["type"]
    # A plain log gives the same rates whether or not an earlier one has filled in the uncertainty.
    as_stated = prior_failures == USUAL_PRIOR and not (rows.is_plain and is_calibrated(study))
    prior = Prior(stated_prior(study, evidence) if as_stated else np.full(len(groups), prior_failures), prior_failures)

    def years_of(part: Span) -> float:
        return part.years * (1 - part.holds(skipped).sum() / part.days)

    def within(table: pd.DataFrame, part: Span) -> pd.DataFrame:
        return table[part.holds(table["day"].to_numpy("datetime64[D]"))]

    def fit_to(part: Span) -> tuple[Fitted, Study]:
        fitted = fit(evidence, within(evidence.failures, part), years_of(part), prior, not keep_times)
        return fitted, updated_study(study, evidence, fitted, groups)

    years, (fitted, updated) = years_of(span), fit_to(span)
    before, after = assess(study, order), assess(updated, order)
    system, by_feeder = comparison.observed_indices(study, evidence, events, places, before)
    indices = pd.DataFrame({"id": _INDICES, "predicted": _system(before), "observed": system / years})
    indices["updated"] = _system(after)
    back_test = None
    if span.years >= 2:
        early, late = span.split()
        trained, trained_study = fit_to(early)
        seen = comparison.observed_indices(study, evidence, within(events, late), places, before)[0] / years_of(late)
        back_test = comparison.failures_ahead(
            evidence, trained, years_of(early), years_of(late), len(within(evidence.failures, late))
        )
        others = {"id": _INDICES, "predicted": _system(before), "fitted": _system(assess(trained_study, order))}
        back_test = pd.concat([back_test, pd.DataFrame(others | {"observed": seen})], ignore_index=True)
    said = f"Failure rates{'' if keep_times else ' and times'} are fitted to the log of {span}"
    feeders = comparison.feeders(evidence, fitted, places, years, before, after, by_feeder / years)
    types, times = comparison.types(groups, fitted, prior), comparison.times(evidence, fitted, groups)
    notes += [*left_out, *comparison.slips(study, feeders, times), *comparison.held_back(types)]
    return Calibration(
        types,
        indices,
        int(str(span.first)[:4]),
        int(str(span.last)[:4]),
        (*notes, *comparison.doubts(evidence, fitted, indices)),
        with_assumption(updated, "Calibration", f"{said}{', without major events' * without_major_events}."),
        str(span.first),
        str(span.last),
        years,
        feeders,
        times,
        back_test,
    )


def _system(assessment: Assessment) -> list[float]:
    return [assessment.system[name] for name in _INDICES]
