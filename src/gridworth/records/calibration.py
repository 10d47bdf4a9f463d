"""Updating failure rates from a log of outages, by a gamma-Poisson estimate for each type."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from gridworth.arrays import Floats, Ints, positions_in
from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.reliability import assess
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SAIDI, SAIFI
from gridworth.results import Result
from gridworth.study import Study
from gridworth.study.periods import mean_factor
from gridworth.tables.checked import Sheet
from gridworth.tables.findings import Suggester, quoted
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table

LOG = Table(
    "outages",
    "Every permanent failure of some whole years.",
    (
        Column("component", "text", "The component that failed.", required=True),
        Column("date", "date", "When.", required=True),
        Column("duration_hours", "number", "How long it was out.", minimum=0),
        Column("duration", "number", "Another name for duration_hours.", minimum=0),
    ),
)


@dataclass(frozen=True, eq=False)
class Calibration(Result):
    """`types` has each type's expected and observed failures, and the `factor` on its rates with a 90 % interval.

    `indices` has SAIFI and SAIDI as predicted, observed, and predicted after the update.
    """

    types: pd.DataFrame
    indices: pd.DataFrame
    first_year: int
    last_year: int
    notes: tuple[str, ...]
    _study: Study

    def to_study(self) -> Study:
        """The study with the factors in its column `calibration_factor`."""
        return self._study


def calibrate(
    study: Study,
    log: Source,
    *,
    first_year: int | None = None,
    last_year: int | None = None,
    prior_failures: float = 3.0,
    order: int = 2,
) -> Calibration:
    """A type's factor is (prior_failures + observed) / (prior_failures + expected). Without a type, the kind counts.

    The log must hold every failure of its years, which by default are those from its first row to its last.
    """
    if not (isinstance(prior_failures, Real) and 0 < prior_failures < math.inf):
        raise GridworthError(f"prior_failures must be a number above 0, not {prior_failures!r}.")
    component, year, hours = _read_log(study, log)
    first, last = _span(year, first_year, last_year)
    inside, years = (year >= first) & (year <= last), last - first + 1
    notes = [f"The log is taken to hold every failure from {first} to {last}, so a type with none gets a lower rate."]
    if not inside.all():
        notes.append(f"{np.count_nonzero(~inside):,} rows of the log lie outside those years, and are not used.")
    component, hours = component[inside], hours[inside]
    if len(perfect := np.unique(component[study.failure_rate[component] == 0])):
        names = ", ".join(study.column("components", "id")[perfect[:10]])
        notes.append(f"These have failed, but have no failure rate for a factor to change; give them one: {names}.")

    types = study.column("components", "type")
    group, ids = pd.factorize(np.where(types != "", types, study.column("components", "kind")))
    counted = component[study.failure_rate[component] > 0]
    exposure = years * mean_factor(study)
    expected, observed = (
        np.bincount(group, study.failure_rate) * exposure,
        np.bincount(group[counted], minlength=len(ids)),
    )
    shape, rate = prior_failures + observed, prior_failures + expected
    table = pd.DataFrame({"id": ids, "expected": expected, "observed": observed, "factor": shape / rate})
    table = table.assign(low=gammaincinv(shape, 0.05) / rate, high=gammaincinv(shape, 0.95) / rate)

    factor = study.column("components", "calibration_factor") * (shape / rate)[group]
    said = pd.DataFrame(
        {"subject": ["Calibration"], "text": [f"Failure rates are fitted to the log of {first} to {last}."]}
    )
    updated = study.replace(
        components=study.tables["components"].assign(calibration_factor=factor),
        assumptions=pd.concat([study.tables.get("assumptions"), said], ignore_index=True),
    )
    before, after = (assess(each, order).system for each in (study, updated))
    indices = pd.DataFrame({"id": ["saifi", "saidi"], "predicted": [before.saifi, before.saidi]})
    indices = indices.assign(observed=_observed(study, component, hours) / years, updated=[after.saifi, after.saidi])
    return Calibration(table[expected > 0].reset_index(drop=True), indices, first, last, tuple(notes), updated)


def _read_log(study: Study, log: Source) -> tuple[Ints, Ints, Floats]:
    sheet, ids = Sheet(log, LOG), study.column("components", "id")
    names, suggest = sheet["component"], Suggester(ids)
    component = positions_in(ids, names)
    hours = np.where(np.isnan(sheet["duration_hours"]), sheet["duration"], sheet["duration_hours"])
    sheet.refuse(component < 0, "component", lambda at: f"The study has no {quoted(names[at])}.{suggest(names[at])}")
    sheet.refuse(np.isnan(hours), "duration_hours", "The duration is missing.")
    sheet.finish()
    return component, sheet["date"].astype("datetime64[Y]").astype(np.int64) + 1970, hours


def _span(year: Ints, first: int | None, last: int | None) -> tuple[int, int]:
    if not len(year) and None in (first, last):
        raise GridworthError("The log has no rows. If nothing failed, give first_year and last_year.")
    first, last = year.min() if first is None else first, year.max() if last is None else last
    if not (isinstance(first, Integral) and isinstance(last, Integral) and int(first) <= int(last)):
        raise GridworthError(f"The years must be whole, and the first not after the last; they are {first} and {last}.")
    return int(first), int(last)


def _observed(study: Study, component: Ints, hours: Floats) -> Floats:
    """SAIFI and SAIDI summed over the log: what the network makes of each failure, with its duration as repair time."""
    components = study.tables["components"].assign(repair_hours=1.0)
    evaluator = Evaluator(build_model(study.replace(components=components, periods=None), 1))
    turn, total = pd.Series(component).groupby(component).cumcount().to_numpy(), np.zeros(2)
    for number in range(turn.max(initial=-1) + 1):
        rate, repair = np.zeros(len(evaluator.fault_rate)), evaluator.model.causes.repair.copy()
        rate[component[turn == number]], repair[component[turn == number]] = 1.0, hours[turn == number]
        total += evaluator.gradient(rate, repair).value[[SAIFI, SAIDI]]
    return total if study.column("loads", "customers").any() else total * np.nan
