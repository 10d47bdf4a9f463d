"""Reading a column of dates. Cells of the same form are read together, and the column settles day and month."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array, factorize, objects
from gridworth.tables.findings import quoted
from gridworth.tables.untyped import Unreadable, distinct_cells
from gridworth.tables.values.cells import Fault, as_text, tidy
from gridworth.tables.values.date_forms import CLOCK, Form, forms_of, parse_form
from gridworth.tables.values.notation import CellError

ORDERS = ("day first", "month first", "year first")
_SUGGESTED = "probably "  # in front of an order that other columns show, which the column's own dates overrule
_NONE = np.datetime64("NaT", "s")
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")  # a spreadsheet's count of days, from 1954 to 2091
_CLOCK = re.compile(CLOCK, re.IGNORECASE)
_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?([+-]\d\d(?::?\d\d)?)\s*$")
_YEARS_AHEAD = 5  # a short year further ahead than this is of the last century


@dataclass
class _Readings:
    """A column's dates under each of `ORDERS`, NaT where there is none."""

    by_order: Array
    is_open: Array  # the form does not tell the order
    has_points: Array  # 01.02.2024, which is written with the day first

    def orders(self) -> Array:
        """Which orders can read every date that any can."""
        valid = ~np.isnat(self.by_order[:, self.is_open])
        return np.asarray(valid[:, valid.any(axis=0)].all(axis=1))


def read_dates(raw: Array, order: str = "") -> tuple[Array, list[Fault]]:
    texts = _texts(raw)
    readings = _read(texts)
    if order in ORDERS:
        possible = np.array([each == order for each in ORDERS])
    else:
        possible = readings.orders()
        suggested = np.array([_SUGGESTED + each == order for each in ORDERS])
        # A column that mixes orders settles nothing, and each of its dates must speak for itself.
        possible = possible & suggested if (possible & suggested).any() else possible | ~possible.any()
    candidates = readings.by_order[possible]
    values: Array = np.fmin.reduce(candidates)
    ambiguous = ~np.isnat(values) & (values != np.fmax.reduce(candidates))
    if possible[0]:
        settled = ambiguous & readings.has_points
        values[settled], ambiguous = readings.by_order[0, settled], ambiguous & ~settled
    unread = np.isnat(values) & (texts != "")
    for at in np.flatnonzero(unread).tolist():
        if _SERIAL.fullmatch(text := texts[at].strip()):
            values[at] = np.datetime64("1899-12-30", "s") + round(float(text.replace(",", ".")) * 86400)
        unread[at] = bool(text) and np.isnat(values[at])
    values[ambiguous] = _NONE

    def why(at: int) -> str:
        if isinstance(raw[at], Unreadable):
            return str(raw[at].reason)
        stated = f" with the {order}" if order in ORDERS else ""
        return f"{quoted(texts[at])} is not a date{stated}. Write it as 2024-12-31."

    def either(at: int) -> str:
        what = "the day, the month or the year" if ~np.isnat(readings.by_order[2, at]) else "the day or the month"
        return (
            f"{quoted(texts[at])} is ambiguous: {what} may come first, and the other dates do not settle it. "
            'Write it as 2024-12-31, or put date_order = "day first" or "month first" in a mapping.'
        )

    return values, [fault for fault in ((unread, why), (ambiguous, either)) if fault[0].any()]


def shown_order(columns: Iterable[Array]) -> str:
    """The one order that several columns allow, as a suggestion to `read_dates`; or nothing."""
    possible = np.ones(len(ORDERS), bool)
    for cells in columns:
        possible &= _read(_texts(cells), only_open=True).orders()
        if possible.sum() <= 1:
            break
    return _SUGGESTED + ORDERS[int(possible.argmax())] if possible.sum() == 1 else ""


def in_one_offset(first: Array, second: Array) -> tuple[Array, Array]:
    """The second times by the clock of the first, as across a change of the clocks; and the rows where that fails."""
    rows, failed = _differing_offsets(first, second).tolist(), []
    second = second.astype(object) if rows else second
    for row in rows:
        try:
            start, end = (datetime.fromisoformat(str(cells[row]).strip()) for cells in (first, second))
            second[row] = end.astimezone(start.tzinfo).isoformat()
        except (ValueError, OverflowError):
            failed.append(row)
    return second, np.array(failed, int)


def _differing_offsets(first: Array, second: Array) -> Array:
    def offset(cell: Any) -> str:
        return found[1] if (found := _OFFSET.search(str(cell))) else ""

    if not any(map(offset, first[:100])):
        return np.zeros(0, int)
    pairs = zip(map(offset, first), map(offset, second), strict=True)
    return np.flatnonzero([all(pair) and pair[0] != pair[1] for pair in pairs])


def are_clocks(cells: Array) -> bool:
    """Whether the column holds times of day and nothing else."""
    forms = set(forms_of([_clock_text(cell, bare=False) for cell in distinct_cells(cells)[1]])) - {""}
    return bool(forms) and all(":" in form and _CLOCK.fullmatch(form) for form in forms)


def with_clocks(dates: Array, clocks: Array) -> tuple[Array, Array]:
    """A column of dates and one of times of day as one text, and the rows that have a date but no time."""
    day_codes, days = factorize(_texts(dates))
    days = objects([re.sub(r"[ T]00?:00(:00)?$", "", day.strip()) for day in days])
    needs_clock = np.array([day != "" and ":" not in day for day in days], bool)[day_codes]
    clock_codes, distinct = distinct_cells(clocks)
    times = objects([f" {_clock_text(cell, bare=True)}".rstrip() for cell in distinct])[clock_codes]
    return np.where(needs_clock, days[day_codes] + times, days[day_codes]), needs_clock & (times == "")


def _clock_text(cell: Any, *, bare: bool) -> str:
    """With `bare`, a number is a time too: a share of the day, or 738 for 07:38."""
    if isinstance(cell, timedelta) and timedelta(0) <= cell < timedelta(1):
        cell = datetime.min + timedelta(seconds=cell.total_seconds())
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell = cell.time()
    text = cell.isoformat() if isinstance(cell, time) else _text(cell).strip()
    if bare and isinstance(cell, float) and 0 <= cell < 1:
        return str(timedelta(seconds=min(round(cell * 86400), 86399)))
    return text.zfill(4) if bare and len(text) == 3 and text.isdigit() else text


def _texts(raw: Array) -> Array:
    items = raw.tolist()
    if set(map(type, items)) <= {str}:
        return raw if raw.dtype == object else objects(items)
    return objects([cell if type(cell) is str else _text(cell) for cell in items])


def _text(cell: Any) -> str:
    if isinstance(cell, date) and cell is not pd.NaT:
        return cell.isoformat()[:19].replace("T", " ")
    with suppress(CellError):
        return "" if (cell := tidy(cell)) is None else as_text(cell)
    return "?"


def _read(texts: Array, *, only_open: bool = False) -> _Readings:
    readings = _Readings(np.full((len(ORDERS), len(texts)), _NONE), *np.zeros((2, len(texts)), bool))
    codes, forms = factorize(objects(forms_of(texts.tolist())))
    by_form, ends = np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)).tolist()
    for text, start, end in zip(forms, [0, *ends], ends, strict=False):
        if (form := parse_form(text)) and (form.mark or not only_open):
            rows = by_form[start:end]
            letters = texts[rows].astype(f"U{len(text)}").view(np.uint32).reshape(len(rows), -1)
            for position, values in enumerate(_under_each_order(letters, form)):
                readings.by_order[position, rows] = values
            readings.is_open[rows], readings.has_points[rows] = bool(form.mark), form.mark == "."
    return readings


def _under_each_order(letters: Array, form: Form) -> list[Array]:
    def number(name: str) -> Array:
        start, end = form.spans.get(name, (0, 0))
        digits: Array = (letters[:, start:end].astype(np.int64) - ord("0")) @ 10 ** np.arange(end - start)[::-1]
        return digits

    hour, minute, second = number("hour"), number("minute"), number("second")
    is_time = (minute < 60) & (second < 60) & ((hour < 24) | (hour + minute + second == 24) & (hour == 24))
    if form.half:
        is_time &= (hour <= 12) | (form.half == "p")
        hour = hour % 12 + 12 * (form.half == "p")
    is_short = form.spans["year"][1] - form.spans["year"][0] == 2

    def moments(year: Array, month: Array, day: Array) -> Array:
        if is_short:
            latest = date.today().year + _YEARS_AHEAD
            year = latest - (latest - year) % 100
        first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        days = first.astype("datetime64[D]") + (day - 1)
        valid = is_time & (year > 0) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == first)
        return np.where(valid, days.astype("datetime64[s]") + (hour * 3600 + minute * 60 + second), _NONE)

    year, month, day = number("year"), number("month") + form.month, number("day")
    if not form.mark:
        return [moments(year, month, day)] * len(ORDERS)
    may_lead = is_short and form.mark == "-" and form.spans["day"][1] - form.spans["day"][0] == 2
    return [moments(year, month, day), moments(year, day, month), *([moments(day, month, year)] if may_lead else [])]
