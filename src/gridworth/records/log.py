"""An outage log as it is kept: a row for each interruption, or for each restoration step of one."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, Ints
from gridworth.records.remarks import about_rows, as_first_spelt, yes_and_no
from gridworth.tables.checked import Sheet
from gridworth.tables.findings import refusal
from gridworth.tables.mapping.file import MappingSource, Pairs, table_mapping
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table

_PLANNED = yes_and_no(
    "planned, p, scheduled, prearranged, pre-arranged, programada, geplant, planerat, planlagt",
    "unplanned, u, not planned, unscheduled, forced, emergency, fault, "
    "não programada, no programada, ungeplant, oplanerat",
)
LOG = Table(
    "outages",
    "Interruptions, or their restoration steps.",
    (
        Column("start", "date", "When it began.", required=True, aliases=("date", "start date", "start time", "began")),
        Column("end", "date", "When supply came back.", aliases=("end date", "end time", "restored")),
        Column("duration_hours", "number", "How long it lasted.", aliases=("hours",)),
        Column("duration", "number", "In a log of components, another name for duration_hours."),
        Column("duration_minutes", "number", "The same in minutes.", aliases=("minutes",)),
        Column(
            "customers",
            "number",
            "How many got supply back in this step.",
            minimum=0,
            aliases=("customers affected", "customers interrupted"),
        ),
        Column("event", "text", "What the steps of one event share.", aliases=("event id",)),
        Column("feeder", "text", "The feeder."),
        Column("feeder_customers", "number", "How many customers that feeder serves.", minimum=0),
        Column("component", "text", "The component that failed."),
        Column("type", "text", "Its type."),
        Column("kind", "text", "Its kind."),
        Column("cause", "text", "Why."),
        Column("planned", "flag", "Whether it was planned work.", default=False, synonyms=_PLANNED),
    ),
)
NAMES = ("component", "type", "kind", "feeder")
DURATIONS = frozenset({"end", "duration_hours", "duration_minutes"})
NAME_THE_DURATION = "Give --column duration_minutes=HEADER, duration_hours=HEADER or end=HEADER."
_TEXTS = (*NAMES, "event", "cause")
_HOUR = np.timedelta64(3600, "s")
# Clocks and durations are rounded apart.
_SAME_HOURS = 2 / 60
_LONGEST_HOURS = 366 * 24
_FIRST_DAYS, _FAR_OFF = np.array(["1900-01-01", "1970-01-01"], "datetime64[D]"), np.timedelta64(3653, "D")
# Some systems number their events anew each year or month, so a step that starts this long after all earlier ones have
# ended is another event.
_LONGEST_PAUSE_SECONDS = 24 * 3600


@dataclass(frozen=True, eq=False)
class Log:
    """The usable rows. `steps` has row, start, hours, customers, feeder_customers, planned and `repeated`; the number
    of its `event` and the `day` on which that began; and as categories component, type, kind, feeder and cause."""

    steps: pd.DataFrame
    given: frozenset[str]
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.steps[column].to_numpy())

    @property
    def day(self) -> Array:
        return self["day"].astype("datetime64[D]")

    @property
    def is_plain(self) -> bool:
        """Whether it is just components, dates and hours. Programs rely on what such a log gives: each row is a
        failure, its years are whole, and it changes the rates alone."""
        return "component" in self.given and not self.given & {"customers", "end", "duration_minutes"}

    def codes(self, column: str) -> tuple[Ints, Array]:
        """A code for each row's text, which is -1 for a blank, and the texts."""
        values = self.steps[column].array
        return values.codes.astype(np.int64), np.asarray(values.categories, object)

    def only(self, kept: Array, *notes: str) -> "Log":
        steps = self.steps if kept.all() else self.steps[kept].reset_index(drop=True)
        return replace(self, steps=steps, notes=(*self.notes, *notes))

    def without(self, wrong: Array, what: str) -> "Log":
        return self.only(~wrong, *about_rows(self["row"][wrong], f"{what} Left out."))

    def noting(self, odd: Array, what: str) -> "Log":
        return replace(self, notes=(*self.notes, *about_rows(self["row"][odd], what)))


def read_log(source: Source, mapping: MappingSource | None = None, columns: Pairs = ()) -> Log:
    """Rows that end before they start are left out. `hours` and `customers` are NaN where the log has none."""
    section = table_mapping("log", mapping, columns)
    sheet = Sheet(source, LOG, section)
    start, by_clock = sheet["start"].astype("datetime64[s]"), (sheet["end"] - sheet["start"]) / _HOUR
    # Where one date serves both times, an end before the start is on the next day.
    overnight = (by_clock < 0) & _share_a_date(section.columns.get("start", ()), section.columns.get("end", ()))
    by_clock = by_clock + 24 * overnight
    stated = np.where(np.isnan(sheet["duration_hours"]), sheet["duration_minutes"] / 60, sheet["duration_hours"])
    if "component" in sheet.given and "end" not in sheet.given:
        stated = np.where(np.isnan(stated), sheet["duration"], stated)
    elif "duration" in sheet.given and not DURATIONS.intersection(sheet.given):
        raise refusal(LOG.name, f"The column duration does not tell its unit. {NAME_THE_DURATION}")
    hours = np.where(np.isnan(stated), by_clock, stated)
    absurd = (start < np.datetime64("1900")) | (start >= np.datetime64("2201"))
    sheet.refuse(absurd, "start", "The year must be from 1900 to 2200.")
    sheet.finish()
    steps = pd.DataFrame({"row": sheet.rows, "start": start, "hours": hours})
    for name in ("customers", "feeder_customers", "planned"):
        steps[name] = sheet[name]
    for name in _TEXTS:
        steps[name] = _categories(as_first_spelt(sheet[name]) if name == "cause" else sheet[name], name in sheet.given)
    timed = has_times(start)
    log = Log(steps, frozenset(sheet.given), ())
    log = log.noting(overnight, "the time of the end is before that of the start, so it is taken for the next day's.")
    if not timed and has_times(sheet["end"][~np.isnan(by_clock)]):
        what = "the end has a time of day but no start has, so the duration counts from midnight."
        log = log.noting(np.isnan(stated), f"{what} If the time stands apart, give --column start=DATE+TIME.")
    log = log.noting((by_clock < 0) & (hours >= 0), "the end is before the start. The duration is used.")
    differ = timed & (by_clock >= 0) & (abs(by_clock - stated) > _SAME_HOURS)
    log = log.noting(differ, "the duration is not the time from start to end. The duration is used.")
    log = log.without(hours < 0, "the end is before the start.")
    log = log.without(
        (log["hours"] > _LONGEST_HOURS) & ("customers" in log.given),
        "it lasts for more than a year, as if the end were a placeholder.",
    )
    if not log.is_plain:
        log = log.without(_blank_dates(log["start"]), "its date is what a program makes of a blank one.")
    if len(log) and not timed and np.isnan(stated).all() and (log["hours"] % 24 == 0).all():
        join = "If the times are in columns of their own, join them: --column start=DATE+TIME, and so for end."
        raise refusal(LOG.name, f"Start and end have no time of day, so the durations are not known. {join}")
    names = np.full(len(log), -1) if log.is_plain else log.codes("event")[0]
    event, began = _events(names, log["start"], log["hours"])
    repeated = log.steps.drop(columns="row").duplicated()
    return replace(log, steps=log.steps.assign(event=event, day=began.astype("datetime64[D]"), repeated=repeated))


def _blank_dates(start: Array) -> Array:
    """Rows on the first day of a program's calendar, where the log has others and none within years of it."""
    day, blank = start.astype("datetime64[D]"), np.zeros(len(start), bool)
    for first in _FIRST_DAYS:
        if (on_it := day == first).any() and not on_it.all() and (abs(day[~on_it] - first) > _FAR_OFF).all():
            blank |= on_it
    return blank


def _share_a_date(start: tuple[str, ...], end: tuple[str, ...]) -> bool:
    start, end = (tuple(part.strip() for part in "+".join(headings).split("+")) for headings in (start, end))
    return len(start) == len(end) == 2 and len({*start, *end}) == 3


def _events(name: Ints, start: Array, hours: Floats) -> tuple[Ints, Array]:
    """A number for each row's event, or -1 where it has no name, and when that event began."""
    event, began, rows = name.copy(), start.copy(), np.flatnonzero(name >= 0)
    rows = rows[np.lexsort((start[rows], name[rows]))]
    is_first = np.ones(len(rows), bool)
    seconds = start[rows].astype(np.int64)
    ended = pd.Series(seconds + 3600 * np.nan_to_num(hours[rows])).groupby(name[rows]).cummax().to_numpy()
    is_first[1:] = (np.diff(name[rows]) != 0) | (seconds[1:] - ended[:-1] > _LONGEST_PAUSE_SECONDS)
    event[rows] = np.cumsum(is_first) - 1
    began[rows] = start[rows[is_first]][event[rows]]
    return event, began


def has_times(start: Array) -> bool:
    """Whether the log tells the time of day."""
    return bool((start != start.astype("datetime64[D]")).any())


def _categories(texts: Array, given: bool) -> pd.Categorical:
    if not given:
        return pd.Categorical.from_codes(np.full(len(texts), -1), pd.Index([], dtype=object))
    codes, names = pd.factorize(texts)
    named = names != ""
    codes, names = np.where(named, np.cumsum(named) - 1, -1)[codes], names[named]
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype=object), validate=False)


def note_overlaps(log: Log) -> Log:
    """Name the rows that may count the same customers twice."""
    if not len(log) or not has_times(log["start"]):
        return log
    start = log["start"].astype(np.int64)
    end, event = start + np.round(np.nan_to_num(log["hours"]) * 3600), log["event"]
    component, feeder = log.codes("component")[0], log.codes("feeder")[0]
    for name, place in (("component", component), ("feeder", np.where(component < 0, feeder, -1))):
        what = f"another event on the same {name} overlaps. Counted, which is right if it hit other customers."
        log = log.noting(_overlapping(place, start, end, event), what)
    if (event >= 0).any():
        ends = pd.MultiIndex.from_arrays([event, np.where(end > start, end, -1).astype(np.int64)])
        chained = (event >= 0) & pd.MultiIndex.from_arrays([event, start]).isin(ends)
        what = "this step starts as another of its event ends. If its customers were still out, they count twice."
        log = log.noting(chained, f"{what} Give each step the event's start and the customers that it restores.")
    return log


def _overlapping(place: Ints, start: Ints, end: Floats, event: Ints) -> Array:
    """Rows that begin while the longest earlier row of their place lasts. Steps of one event are meant to."""
    found, rows = np.zeros(len(place), bool), np.flatnonzero(place >= 0)
    if len(rows) < 2:
        return found
    rows = rows[np.lexsort((start[rows], place[rows]))]
    # Each place gets its own stretch of one long axis, so that a single running maximum serves all.
    shift = place[rows] * (end.max() - start.min() + 1)
    latest = np.maximum.accumulate(end[rows] + shift)
    longest = rows[np.maximum.accumulate(np.where(end[rows] + shift == latest, np.arange(len(rows)), 0))][:-1]
    later = rows[1:]
    same = np.where(
        (event[later] >= 0) & (event[longest] >= 0), event[later] == event[longest], start[later] == start[longest]
    )
    found[later] = (start[later] + shift[1:] < latest[:-1]) & ~same
    return found
