"""An asset register: for each asset, the ages between which it was watched, and whether it failed."""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Array, Floats
from gridworth.errors import GridworthError
from gridworth.records.remarks import about_rows, as_first_spelt, yes_and_no
from gridworth.records.weibull import Lives
from gridworth.tables.checked import Sheet
from gridworth.tables.findings import refusal
from gridworth.tables.mapping.file import MappingSource, Pairs, table_mapping
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table

_FAILED = yes_and_no("failed, failure, fault", "in service, active, working, censored, suspended, suspension")
REGISTER = Table(
    "register",
    "Assets in service and removed.",
    (
        Column("type", "text", "Assets of a type share a curve."),
        Column("failed", "flag", "Whether its life ended in a failure.", default=False, synonyms=_FAILED),
        Column(
            "age",
            "number",
            "Years at its failure, or when it was last seen working.",
            minimum=0,
            maximum=300,
            unit="years",
        ),
        Column("entry_age", "number", "Years when observation began.", default=0, minimum=0, maximum=300, unit="years"),
        Column("installed", "year", "Year of installation.", minimum=1800, maximum=2200),
        Column("removed", "year", "Year of its failure or removal; blank in service.", minimum=1800, maximum=9999),
        Column("length_km", "number", "Length of a line or cable.", minimum=0),
    ),
)
# The mean age at a failure in the very year of installation.
_FIRST_YEAR_AGE = 1 / 3
# Databases write 9999 for "not yet", and spreadsheets make 1899 or 1900 of a date that is not known.
_NOT_YET, _NOT_KNOWN = 2200, 1901
_QUIET_YEARS, _MANY_ROWS = 3, 20


class Register(NamedTuple):
    type: Array
    lives: Lives
    length_km: Floats
    last_year: int | None
    notes: list[str]


def read_register(
    source: Source, first_year: int | None, last_year: int | None, mapping: MappingSource | None, columns: Pairs
) -> Register:
    for year in (first_year, last_year):
        if year is not None and not (isinstance(year, Integral) and 1800 <= int(year) <= 2200):
            raise GridworthError(f"A year must be a whole number from 1800 to 2200, not {year!r}.")
    sheet = Sheet(source, REGISTER, table_mapping("register", mapping, columns))
    if "failed" not in sheet.given:
        raise refusal(REGISTER.name, "No column says which assets failed. Name it: --column failed=HEADER.")
    by_years = "installed" in sheet.given and ("age" not in sheet.given or np.isnan(sheet["age"]).all())
    if not by_years and "age" not in sheet.given:
        advice = "It needs age, or installed with removed. Name them: --column age=HEADER."
        raise refusal(REGISTER.name, f"The register gives no ages. {advice}")
    if by_years:
        lives, last_year, notes = _from_years(sheet, first_year, last_year)
    else:
        lives, notes = _from_ages(sheet, first_year)
    sheet.finish()
    kept = ~np.isnan(lives.age)
    if not kept.any():
        raise refusal(REGISTER.name, " ".join(["The register has no asset that can be used.", *notes]))
    entry, age, failed = (values[kept] for values in lives)
    return Register(
        as_first_spelt(sheet["type"])[kept], Lives(entry, age, failed), sheet["length_km"][kept], last_year, notes
    )


def _leave_out(sheet: Sheet, age: Floats, reasons: dict[str, Array]) -> tuple[Floats, list[str]]:
    notes, gone = [], np.zeros(len(age), bool)
    for reason, where in reasons.items():
        notes += about_rows(sheet.rows[where & ~gone], f"{reason} Left out.")
        gone |= where
    return np.where(gone, np.nan, age), notes


def _from_ages(sheet: Sheet, first_year: int | None) -> tuple[Lives, list[str]]:
    entry, failed = sheet["entry_age"], sheet["failed"]
    late = "entry_age" in sheet.given
    if not late and first_year is not None and "installed" in sheet.given:
        entry, late = np.fmax(first_year - sheet["installed"] - 0.5, 0), True
    age, notes = _leave_out(
        sheet,
        sheet["age"],
        {
            "the age is missing.": np.isnan(sheet["age"]),
            "the age is below the entry_age.": sheet["age"] < entry,
        },
    )
    newborn = failed & (age == 0)
    notes += about_rows(sheet.rows[newborn], "failed at age 0, which is taken as four months.")
    if first_year is not None and "installed" not in sheet.given:
        notes.append("The register gives ages, so first_year is not used.")
    if not late:
        notes.append(
            "With no entry_age, every asset is taken to be watched from new. If the records began when some were "
            "already old, give their age then: without it the shape comes out too high."
        )
    return Lives(entry, np.where(newborn, _FIRST_YEAR_AGE, age), failed), notes


def _from_years(sheet: Sheet, first: int | None, last: int | None) -> tuple[Lives, int | None, list[str]]:
    """Installations and removals fall in the middle of their year. The records cover whole years."""
    installed, removed, failed, notes = sheet["installed"], sheet["removed"], sheet["failed"], []
    removed = np.where(removed > _NOT_YET, np.nan, removed)
    is_placeholder = (installed <= _NOT_KNOWN) & ~((installed > _NOT_KNOWN) & (installed < _NOT_KNOWN + 10)).any()
    installed = np.where(is_placeholder, np.nan, installed)
    if np.isnan(installed).all():
        return Lives(installed, installed, failed), last, ["No asset has a year of installation."]
    sheet.refuse(failed & np.isnan(removed), "removed", "An asset that failed needs the year of its failure.")
    if last is None:
        last = int(np.nanmax(np.fmax(installed, removed)))
        notes.append(f"The records are taken to end with {last}, their latest year. If not, give --last-year.")
    if first is not None and first > last:
        raise GridworthError(f"The first year, {first}, is after the last, {last}.")
    if first is None:
        oldest, earliest = int(np.nanmin(installed)), np.fmin.reduce(removed)
        hint = f" The first removal is in {earliest:.0f}." if earliest > oldest else ""
        notes.append(
            f"The records are taken to hold every failure since {oldest}, the first installation.{hint} If they "
            "began later, give --first-year: without it the shape comes out too high."
        )
    notes += _quiet_ends(removed, first, last)
    ended, begin = removed <= last, -np.inf if first is None else first
    age = np.where(ended, np.maximum(removed - installed, _FIRST_YEAR_AGE), last + 0.5 - installed)
    reasons = {
        f"installed in {_NOT_KNOWN} or before, long before all others, as if the year were not known.": is_placeholder,
        "the year of installation is missing.": np.isnan(installed),
        "removed before it was installed.": removed < installed,
        "removed before the first year.": removed < begin,
        "installed after the last year.": installed > last,
    }
    age, left_out = _leave_out(sheet, age, reasons)
    return Lives(np.maximum(begin - installed - 0.5, 0), age, failed & ended), last, notes + left_out


def _quiet_ends(removed: Floats, first: int | None, last: int) -> list[str]:
    """Years without a removal, next to years with many, are probably not recorded."""
    years, notes = removed[~np.isnan(removed)], []
    if not len(years):
        return []
    for end, given, seen in (("first", first, years.min()), ("last", last, years.max())):
        quiet = 0 if given is None else (seen - given if end == "first" else given - seen)
        if quiet >= 1 and (abs(years - seen) < _QUIET_YEARS).sum() * min(quiet, _QUIET_YEARS) >= _MANY_ROWS:
            notes.append(
                f"The {end} removal is in {seen:.0f}, yet the {end} year is {given}. If the years between are not "
                f"recorded, lives come out too long: give --{end}-year {seen:.0f}."
            )
    return notes
