"""Values that are allowed, but far more often a slip of the unit than the truth. All of these only warn."""

import numpy as np

from gridworth.study.checks.draft import Draft
from gridworth.tables.findings import quoted
from gridworth.tables.units import currency_in, parse_unit
from gridworth.units import HOURS_PER_YEAR

_PER_KM = "Check that it is per km and year, and not per 100 km."
_IN_HOURS = "Check that it is in hours, and not in minutes."
_IN_METRES = "If the lengths are in metres, head the column 'Length (m)'."
# The most that is plausible in a distribution network, each several times what published statistics reach.
_MOST = (
    ("components", "length_km", 200, "km is very long for one component.", _IN_METRES),
    ("components", "failure_rate_per_km", 2, "failures a km and year is implausibly many.", _PER_KM),
    ("components", "temporary_rate_per_km", 10, "faults a km and year is implausibly many.", _PER_KM),
    (
        "components",
        "failure_rate",
        20,
        "failures a year is implausibly many.",
        "Check that it is not years between them.",
    ),
    ("components", "repair_hours", HOURS_PER_YEAR, "hours is more than a year.", _IN_HOURS),
    ("loads", "average_kw", 500_000, "kW is implausibly much for one load.", "Check that it is in kW, and not in W."),
)
_MOST_TYPICAL_KM = 40
_MOST_SWITCHING_HOURS = 14
_MOST_YEARLY_CHANGE = 0.3
_YEARLY_CHANGES = ("load_growth_per_year", "ageing_per_year", "discount_rate")


def check(draft: Draft) -> None:
    for table, name, most, what, advice in _MOST:
        if draft.has(table, name):
            _check_most(draft, table, name, most, f"{what} {advice}")
    _check_typical_length(draft)
    _check_settings(draft)
    _check_currencies(draft)
    _check_that_something_fails(draft)


def _check_most(draft: Draft, table: str, name: str, most: float, text: str) -> None:
    values = draft.column(table, name)
    draft.warning(table, values > most, name, lambda at: f"{values[at]:g} {text}")


def _check_typical_length(draft: Draft) -> None:
    lengths = draft.column("components", "length_km")
    given = np.flatnonzero(lengths > 0)
    if len(given) >= 5 and (median := np.median(lengths[given])) > _MOST_TYPICAL_KM:
        message = f"Half of the lengths are {median:g} km or more, which is very long for distribution. {_IN_METRES}"
        draft.warning("components", given[:1], "length_km", message)


def _as_percentage(value: float) -> str:
    return f"{value:g} means {100 * value:g} % a year. For {value:g} %, write {value:g}% or {value / 100:g}."


def _check_settings(draft: Draft) -> None:
    for name in _YEARLY_CHANGES:
        if abs(draft.settings[name]) >= _MOST_YEARLY_CHANGE:
            draft.setting_warning(name, f"{name}: {_as_percentage(draft.settings[name])}")
    if _MOST_SWITCHING_HOURS < (hours := draft.settings["switching_hours"]) < np.inf:
        draft.setting_warning("switching_hours", f"switching_hours: {hours:g} hours is very slow. {_IN_HOURS}")
    if draft.has("components", "ageing_per_year"):
        ageing = draft.column("components", "ageing_per_year")
        steep = (np.abs(ageing) >= _MOST_YEARLY_CHANGE) & draft.given("components", "ageing_per_year")
        draft.warning("components", steep, "ageing_per_year", lambda at: _as_percentage(ageing[at]))


def _check_currencies(draft: Draft) -> None:
    """Headings are converted to whole units of money, and no currency is exchanged for another."""
    label = draft.settings["currency"]
    first, unit = currency_in(label), parse_unit(label)
    for name, table in draft.tables.items():
        for column, (currency, scale) in table.money.items():
            first = first or currency
            if currency not in ("", first):
                message = f"The column is in {currency}, and other costs in {first}. Nothing is exchanged: use one."
                draft.findings.add(name, None, column, message, "warning")
            elif scale != 1 and unit and unit.size != 1:
                message = (
                    f"The column is converted to whole units of money, but the setting currency is {quoted(label)}. "
                    "Check that all costs are in the same unit."
                )
                draft.findings.add(name, None, column, message, "warning")


def _check_that_something_fails(draft: Draft) -> None:
    if any(problem.severity == "error" for problem in draft.findings.problems) or draft.size("common_causes"):
        return
    rates = (draft.failure_rate, draft.temporary_rate, draft.column("components", "planned_rate"))
    if not any((rate > 0).any() for rate in rates):
        message = "Nothing in the study can fail, so every index is 0. Give a failure_rate or a failure_rate_per_km."
        draft.findings.add("components", None, None, message, "warning")
