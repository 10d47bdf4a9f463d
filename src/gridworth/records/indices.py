"""The indices of IEEE 1366 from an outage log."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, Ints, ratio
from gridworth.errors import GridworthError
from gridworth.records import charts
from gridworth.records.log import DURATIONS, LOG, NAME_THE_DURATION, Log, note_overlaps, read_log
from gridworth.records.major_events import earlier, sum_by_day, threshold, year_of
from gridworth.records.remarks import as_first_spelt
from gridworth.records.span import find_span
from gridworth.results import Result
from gridworth.tables.findings import refusal
from gridworth.tables.mapping.file import MappingSource, Pairs
from gridworth.tables.reading import Source

NOT_NAMED = "(not named)"
_FEW_DAYS, _MOST_LISTED = 30, 100
_NEARLY_WHOLE = 0.05  # of a year
_WEEK_HOURS, _WEIGHTY = 168, 0.1


@dataclass(frozen=True, eq=False)
class History(Result):
    """SAIDI and CAIDI are in hours. The indices count planned work too; `planned_` and `unplanned_` part them.

    `years` and `months` have the system's indices. `feeders` and `causes` have what each adds to them, the worst first:
    in a mean year of the `years_covered`, or in all where those are under one. `feeders` also has `own_saifi` and
    `own_saidi`, where the log gives `feeder_customers`.
    """

    years: pd.DataFrame
    months: pd.DataFrame
    feeders: pd.DataFrame
    causes: pd.DataFrame
    major_event_days: pd.DataFrame
    first_date: str
    last_date: str
    years_covered: float
    momentary_minutes: float
    notes: tuple[str, ...]
    _days: pd.DataFrame

    def charts(self) -> list[charts.Chart]:
        """The charts of the page, as Plotly takes them."""
        worst = {"The worst feeders": self.feeders, "The worst causes": self.causes}
        return charts.of_history(self.years, self.months, self._days, worst, self.years_covered >= 1)

    def write_page(self, path: str | os.PathLike[str]) -> None:
        """Write the charts and the yearly figures as one HTML file, which needs no network."""
        tables = {"By year": self.years, "Major event days": self.major_event_days}
        for name, table in (("Feeders", self.feeders), ("Causes", self.causes)):
            heading = f"{name}: what each adds {'in a mean year' if self.years_covered >= 1 else 'in all'}"
            tables[heading] = table.filter(regex="^(?!unplanned|maifi_|caidi_)").head(_MOST_LISTED)
        title = f"Interruptions from {self.first_date} to {self.last_date}"
        charts.write_page(path, title, self.charts(), tables, self.notes)


def history(
    log: Source,
    customers: float | Mapping[int, float],
    *,
    momentary_minutes: float = 5.0,
    columns: Pairs = (),
    mapping: MappingSource | None = None,
) -> History:
    """SAIFI, SAIDI, CAIDI and MAIFI as they were. `customers` is how many are served: one number, or one for each year.

    An interruption is sustained if it lasts longer than `momentary_minutes`, and belongs to the day its event began.
    """
    if not (isinstance(momentary_minutes, Real) and 0 <= momentary_minutes < math.inf):
        raise GridworthError(f"momentary_minutes must be a number from 0 up, not {momentary_minutes!r}.")
    steps = _usable(read_log(log, mapping, columns))
    day, year = steps.day, year_of(steps.day)
    years = np.arange(year.min(), year.max() + 1)
    served = _served(customers, years, year)
    steps = steps.noting(steps["customers"] > served, "more customers are out than are served. Counted.")
    sustained = is_sustained(steps["hours"], momentary_minutes)
    share = steps["customers"] / served

    saidi = share * sustained * steps["hours"]
    weighty = (steps["hours"] > _WEEK_HOURS) & (saidi > _WEIGHTY * np.bincount(year - years[0], saidi)[year - years[0]])
    steps = steps.noting(
        weighty, "lasts over a week and makes over a tenth of its year's SAIDI. Counted; check its end."
    )

    days, daily = sum_by_day(day, saidi)
    limits = np.array([threshold(daily[earlier(days, each)]) for each in years])
    limit = limits[year_of(days) - years[0]]
    major = daily > limit
    sums = _Sums(share, steps["hours"], sustained, steps["planned"], np.isin(day, days[major]))

    covered = find_span(day)[0].years
    # A dense log of a whole year may still lack a row on its first or last days.
    covered = round(covered) if covered > 0.5 and abs(covered - round(covered)) < _NEARLY_WHOLE else covered
    month = day.astype("datetime64[M]")
    months = np.arange(month.min(), month.max() + 1)
    by_year = {"year": years, **sums.by(year - years[0], len(years)), "major_event_threshold": limits}
    by_month = {"month": months.astype(str).astype(object), **sums.by((month - months[0]).astype(int), len(months))}
    by_day = pd.DataFrame({"date": days.astype(str).astype(object), "saidi": daily, "threshold": limit})
    return History(
        pd.DataFrame(by_year),
        pd.DataFrame(by_month),
        _by_name(steps, "feeder", sums, max(covered, 1)),
        _by_name(steps, "cause", sums, max(covered, 1)),
        by_day.loc[major, ["date", "saidi"]].reset_index(drop=True),
        str(day.min()),
        str(day.max()),
        float(covered),
        float(momentary_minutes),
        (*steps.notes, *_limits_of_the_log(day, days, years, limits)),
        by_day,
    )


def is_sustained(hours: Floats, momentary_minutes: float) -> Array:
    """A duration that is not known counts as sustained. The margin keeps 5 minutes, as hours, on the momentary side."""
    return np.asarray(~(hours * 60 <= momentary_minutes * (1 + 1e-9)))


def _usable(log: Log) -> Log:
    if "customers" not in log.given:
        raise refusal(LOG.name, "No column says how many customers were out. Name it: --column customers=HEADER.")
    if not log.given & DURATIONS:
        raise refusal(
            LOG.name, f"No column says how long the interruptions lasted, in a known unit. {NAME_THE_DURATION}"
        )
    log = log.without(np.isnan(log["hours"]), "there is no end and no duration.")
    log = log.without(np.isnan(log["customers"]), "the number of customers is missing.")
    if not len(log):
        raise refusal(LOG.name, " ".join(["The log has no row that can be used.", *log.notes]))
    # Real logs have rows that agree in all of this and are still other customers, on another transformer.
    what = "an earlier row is the same in every column that is read. Counted again; remove it if it is a copy."
    return note_overlaps(log.noting(log["repeated"], what))


def _served(customers: float | Mapping[int, float], years: Ints, year: Ints) -> Floats:
    """The customers served in the year of each row."""
    by_year = customers if isinstance(customers, Mapping) else dict.fromkeys(years.tolist(), customers)
    for each in np.unique(year).tolist():
        if each not in by_year:
            raise GridworthError(f"The log has rows of {each}, but no number of customers is given for that year.")
        if not (isinstance(by_year[each], Real) and 0 < by_year[each] < math.inf):
            raise GridworthError(f"The number of customers served must be above 0, not {by_year[each]!r}.")
    return np.asarray(np.array([by_year.get(each, np.nan) for each in years.tolist()], float)[year - years[0]])


@dataclass(frozen=True)
class _Sums:
    share: Floats  # of the customers served
    hours: Floats
    sustained: Array
    planned: Array
    major: Array

    def by(self, group: Ints, count: int, years: float = 1) -> dict[str, Array]:
        # One pass for each index sorts the rows into: not planned or planned, on an ordinary day or a major one.
        cell = 4 * group + 2 * self.planned + self.major
        saifi, saidi, maifi = (
            np.bincount(cell, self.share * values, 4 * count).reshape(count, 2, 2) / years
            for values in (self.sustained, self.sustained * self.hours, ~self.sustained)
        )
        columns = {"saifi": saifi.sum((1, 2)), "saidi": saidi.sum((1, 2))}
        columns |= {"caidi": ratio(columns["saidi"], columns["saifi"]), "maifi": maifi.sum((1, 2))}
        for prefix, part in (("planned", 1), ("unplanned", 0)):
            columns |= {f"{prefix}_saifi": saifi[:, part].sum(1), f"{prefix}_saidi": saidi[:, part].sum(1)}
        for name, values in (("saifi", saifi), ("saidi", saidi), ("maifi", maifi)):
            columns[f"{name}_without_major_events"] = values[:, :, 0].sum(1)
        columns["caidi_without_major_events"] = ratio(saidi[:, :, 0].sum(1), saifi[:, :, 0].sum(1))
        return columns


def _by_name(log: Log, column: str, sums: _Sums, years: float) -> pd.DataFrame:
    codes, names = log.codes(column)
    merged, names = pd.factorize(as_first_spelt(names))
    codes, count = np.append(merged, -1)[codes] + 1, len(names) + 1
    table = pd.DataFrame({"id": np.append(np.array([NOT_NAMED], object), names), **sums.by(codes, count, years)})
    table.insert(1, "share_of_saidi", table["saidi"] / (table["saidi"].sum() or np.nan))
    if column == "feeder" and "feeder_customers" in log.given:
        size = log.steps["feeder_customers"].where(lambda given: given > 0)
        size = size.fillna(size.groupby(codes).transform("median")).to_numpy()
        hit = log["customers"] * sums.sustained / size / years
        table = table.assign(
            own_saifi=np.bincount(codes, hit, count), own_saidi=np.bincount(codes, hit * sums.hours, count)
        )
    table = table[(np.bincount(codes, minlength=count) > 0) & (column in log.given)]
    return table.sort_values(["saidi", "saifi"], ascending=False, kind="stable", ignore_index=True)


def _limits_of_the_log(day: Array, days: Array, years: Ints, limits: Floats) -> list[str]:
    notes = []
    first, last = day.min(), day.max()
    if str(first)[5:7] != "01" or str(last)[5:7] != "12":
        notes.append(
            f"The rows run from {first} to {last}. A year that the log covers in part has only that part's "
            "interruptions: nothing is scaled up."
        )
    if len(empty := np.setdiff1d(years, year_of(day))):
        notes.append(f"{len(empty):,} of the years, from {empty[0]} on, have no row. Check the first and last dates.")
    if unset := np.setdiff1d(years[np.isnan(limits)], empty).tolist():
        notes.append(
            f"No earlier days set a major event threshold for {', '.join(map(str, unset))}, so none is left out."
        )
    if shaky := [str(year) for year in years.tolist() if 2 <= earlier(days, year).sum() < _FEW_DAYS]:
        notes.append(f"The major event threshold of {', '.join(shaky[:10])} rests on fewer than {_FEW_DAYS} days.")
    return notes
