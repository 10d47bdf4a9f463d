"""The days that a log covers."""

import datetime
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridworth.arrays import Array
from gridworth.errors import GridworthError
from gridworth.records.major_events import year_of

Date = str | datetime.date

_DAY = np.timedelta64(1, "D")
# A quiet stretch at an end of the years is taken as not covered if chance would leave it this seldom.
_UNLIKELY, _FEWEST_DAYS = 1e-4, 10
_LONG_QUIET_DAYS, _NOTABLE_SHARE = 45, 0.05


class Span(NamedTuple):
    first: np.datetime64
    last: np.datetime64

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"

    def holds(self, day: Array) -> Array:
        return np.asarray((day >= self.first) & (day <= self.last))

    @property
    def days(self) -> float:
        return float((self.last - self.first) / _DAY + 1)

    @property
    def years(self) -> float:
        """Whole years count as 1 each, leap years too."""
        begin, end = pd.Timestamp(self.first), pd.Timestamp(self.last + _DAY)
        whole = end.year - begin.year - ((end.month, end.day) < (begin.month, begin.day))
        return float(whole + (end - (begin + pd.DateOffset(years=whole))).days / 365.25)

    def split(self) -> tuple["Span", "Span"]:
        """The earlier years, and the last twelve months."""
        cut = np.datetime64((pd.Timestamp(self.last + _DAY) - pd.DateOffset(years=1)).date())
        return Span(self.first, cut - _DAY), Span(cut, self.last)


def find_span(
    day: Array,
    first_year: int | None = None,
    last_year: int | None = None,
    first_date: Date | None = None,
    last_date: Date | None = None,
    whole_years: bool = False,
) -> tuple[Span, list[str]]:
    """What is not given is the end of a calendar year, unless the rows are so dense that they show where they stop.

    With `whole_years`, such rows only get the note.
    """
    first, last = _given("first", first_year, first_date, "01-01"), _given("last", last_year, last_date, "12-31")
    if not len(day) and (first is None or last is None):
        raise GridworthError("The log has no rows. If nothing failed, give first_year and last_year.")
    span = Span(
        np.datetime64(f"{year_of(day).min():04}-01-01") if first is None else first,
        np.datetime64(f"{year_of(day).max():04}-12-31") if last is None else last,
    )
    if span.first > span.last:
        raise GridworthError(f"The first day must not be after the last; they are {span.first} and {span.last}.")
    days, notes = np.unique(day[span.holds(day)]), []
    if len(days):
        quiet = np.array([(days[0] - span.first) * (first is None), (span.last - days[-1]) * (last is None)]) / _DAY
        cut = (1 - quiet / span.days) ** len(days) < _UNLIKELY
        # Where one end is cut, the other's quiet is judged against what is left.
        cut |= (1 - np.where(cut, 0, quiet) / (span.days - quiet[cut].sum())) ** len(days) < _UNLIKELY
        cut &= len(days) >= _FEWEST_DAYS
        if not whole_years:
            span = Span(days[0] if cut[0] else span.first, days[-1] if cut[1] else span.last)
        if cut.any() or (quiet > max(_LONG_QUIET_DAYS, _NOTABLE_SHARE * span.days)).any():
            length = f"{span.years:.3g} years" if span.years > 1 else f"{span.days:.0f} days"
            notes.append(
                f"The rows run from {days[0]} to {days[-1]}, so the log may cover only part of its years. It counts "
                f"as {length}; if that is wrong, so are the rates. Give --first-date and --last-date."
            )
    return span, notes


def _given(end: str, year: int | None, date: Date | None, month_and_day: str) -> np.datetime64 | None:
    if year is not None and date is not None:
        raise GridworthError(f"Give {end}_year or {end}_date, not both.")
    if year is not None:
        if not (isinstance(year, Integral) and 1800 <= int(year) <= 2200):
            raise GridworthError(f"The years must be whole, from 1800 to 2200; {end}_year is {year}.")
        return np.datetime64(f"{year}-{month_and_day}")
    try:
        return None if date is None else np.datetime64(datetime.datetime.fromisoformat(str(date)).date())
    except ValueError:
        raise GridworthError(f"{end}_date is '{date}'. Write it as year-month-day, such as 2023-07-01.") from None
