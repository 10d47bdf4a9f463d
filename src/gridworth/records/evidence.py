"""Choosing the rows of a log that tell of a study's failures."""

import numpy as np
import pandas as pd

from gridworth.arrays import Array
from gridworth.errors import GridworthError
from gridworth.records.effects import Effects
from gridworth.records.failures import Places, list_failures, place_rows
from gridworth.records.fitting import Evidence
from gridworth.records.indices import is_sustained
from gridworth.records.log import Log, has_times, note_overlaps
from gridworth.records.major_events import YEARS_BACK, earlier, sum_by_day, threshold, year_of
from gridworth.records.remarks import about_rows, listed
from gridworth.records.span import Span
from gridworth.study import Study
from gridworth.study.periods import mean_factor


def major_days(log: Log, momentary_minutes: float) -> Array:
    """As `history` finds them; but a year with no earlier one takes the threshold of the log's first five."""
    if "customers" not in log.given:
        raise GridworthError("Major events are found from the customers who were out. The log has no such column.")
    hours = np.nan_to_num(log["customers"] * log["hours"]) * is_sustained(log["hours"], momentary_minutes)
    days, daily = sum_by_day(log.day, hours)
    year, limit = year_of(days), np.zeros(len(days))
    for each in np.unique(year).tolist():
        own = threshold(daily[earlier(days, each)])
        limit[year == each] = threshold(daily[earlier(days, each + YEARS_BACK)]) if np.isnan(own) else own
    return np.asarray(days[daily > limit])


def unplanned_rows(log: Log, span: Span, skipped_days: Array) -> Log:
    """The rows of failures within the span."""
    reasons = {
        "lie outside those days": ~span.holds(log.day),
        "are planned work": log["planned"],
        f"began on the {len(skipped_days):,} major event days": np.isin(log.day, skipped_days),
    }
    kept, notes = np.ones(len(log), bool), []
    for reason, where in reasons.items():
        if count := np.count_nonzero(where & kept):
            notes.append(f"{count:,} rows of the log {reason}, and are not used.")
        kept &= ~where
    log = log.only(kept, *notes)
    counted = "as another step of its event" if "customers" in log.given and has_times(log["start"]) else "again"
    log = log.noting(log["repeated"], f"repeats an earlier row. Counted {counted}; remove it if it is a duplicate.")
    return note_overlaps(log.noting(np.isnan(log["hours"]), "the duration is missing. It counts for the rates alone."))


def gather(
    study: Study, log: Log, places: Places, effects: Effects, min_customers: float
) -> tuple[Evidence, pd.DataFrame, list[str]]:
    """The evidence; all the study's events, also those that no rate can explain; and what was left out.

    A log with customers is one of interruptions: it lacks the failures that a parallel supply hides, and holds the
    temporary faults that blow a fuse. A log without is one of permanent failures.
    """
    log, placed = place_rows(log, places)
    of_interruptions = "customers" in log.given and bool((log["customers"] > 0).any())
    sustained = is_sustained(log["hours"], study.settings["momentary_minutes"]) | (not of_interruptions)
    events, notes = list_failures(log, placed, sustained), list(log.notes)
    if min_customers and not of_interruptions:
        raise GridworthError("min_customers needs a log that says how many customers were out.")
    for what, gone in (
        ("were momentary", ~events["sustained"].astype(bool)),
        (f"hit fewer than {min_customers:g} customers", events["sustained"] & (events["customers"] < min_customers)),
    ):
        if gone.any():
            notes.append(f"{gone.sum():,} events {what}, and are not used.")
            events = events[~gone[events.index]]
    events = events.reset_index(drop=True)

    rate, temporary = study.failure_rate * mean_factor(study), np.zeros(len(study.failure_rate))
    named = events["component"].to_numpy()
    hidden = (effects.interrupted == 0) & (rate > 0)
    if of_interruptions and effects.interrupted.any():
        temporary = effects.lasting_temporary_rate * mean_factor(study)
        if hidden.any() and not (events["customers"] == 0).any():
            rate = np.where(hidden, 0.0, rate)
            notes.append(
                f"A failure of {hidden.sum():,} of the components interrupts nobody, so none is expected in the log."
            )
    events["place"], candidates = places.candidates(events)
    events["anywhere"], anywhere = places.candidates(events.assign(feeder=-1))
    possible = (candidates @ (rate + temporary) > 0)[events["place"].to_numpy(np.int64)]
    perfect = ~possible & (named >= 0) & ~hidden[named]
    if perfect.any():
        names = listed(places.names["component"][np.unique(named[perfect])])
        notes.append(f"These have failed, but have no failure rate for a factor to change; give them one: {names}.")
    what = "no component of the study that fits it can fail so as to stand in this log. Not used for the rates."
    notes += about_rows(events["row"].to_numpy()[~possible & ~perfect], what)
    group, feeder = (places.codes[name].to_numpy() for name in ("type", "feeder"))
    evidence = Evidence(
        events[possible], candidates, anywhere, rate, temporary, group, feeder, effects, of_interruptions
    )
    return evidence, events, notes
