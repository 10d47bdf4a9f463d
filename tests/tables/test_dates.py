import random
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest

from gridworth.errors import InputError
from gridworth.tables.checked import Sheet
from gridworth.tables.schema import Column, Table

LOG = Table(
    "log",
    "Outages.",
    (
        Column("start", "date", "When.", required=True, aliases=("date",)),
        Column("end", "date", "Until."),
        Column("duration_hours", "number", "How long.", minimum=0),
        Column("duration_minutes", "number", "How long.", minimum=0),
    ),
)


def read(mapping=None, **columns):
    return Sheet(pd.DataFrame({name: pd.Series(cells, dtype=object) for name, cells in columns.items()}), LOG, mapping)


def moments(sheet, name="start"):
    return sheet[name].astype("datetime64[s]").tolist()


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000+01:00",
        "%d/%m/%Y %H:%M",
        "%-m/%-d/%Y %-I:%M %p",
        "%m/%d/%y %I:%M:%S%p",
        "%d.%m.%y %H.%M",
        "%d-%m-%Y %H:%M",
        "%-d %b %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%A, %B %-d, %Y %-I:%M %p",
        "%Y%m%d %H%M",
    ],
)
def test_what_strftime_writes_is_read_back(form):
    draw = random.Random(1)
    expected = [datetime(1995, 1, 1) + timedelta(minutes=draw.randrange(15_000_000)) for _ in range(200)]
    assert moments(read(start=[each.strftime(form) for each in expected])) == expected


def test_one_date_settles_its_column_and_the_others():
    assert moments(read(start=["05/03/2023", "23/11/2023"]))[0] == datetime(2023, 3, 5)
    assert moments(read(start=["05/03/2023", "11/23/2023"]))[0] == datetime(2023, 5, 3)
    assert moments(read(start=["12/03/2023"], end=["13/03/2023"])) == [datetime(2023, 3, 12)]
    assert moments(read({"date_order": "month first"}, start=["05/03/2023"])) == [datetime(2023, 5, 3)]
    assert moments(read(start=["05.03.2023", "13.02.23"])) == [datetime(2023, 3, 5), datetime(2023, 2, 13)]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["05/03/2023"], "ambiguous"),
        (["05/03/2023", "23/11/2023", "11/23/2023"], "ambiguous"),
        (["23-02-13"], "the year"),
        (["2023-02-29"], "not a date"),
        (["2023-02-01 25:00"], "not a date"),
        (["2023-02-01 14:00 AM"], "not a date"),
        ([2023], "not a date"),
        ([" "], "blank"),
    ],
)
def test_a_date_is_never_guessed(cells, said):
    with pytest.raises(InputError, match=said) as caught:
        read(start=cells)
    assert [problem.row for problem in caught.value.problems] == [2]


def test_cells_of_a_workbook():
    cells = [date(2023, 3, 15), datetime(2023, 3, 15, 12), 45000.5, pd.Timestamp("2023-03-15 12:00+02:00")]
    assert moments(read(start=cells)) == [datetime(2023, 3, 15), *[datetime(2023, 3, 15, 12)] * 3]
    assert "swapped" in read(start=[date(2023, 5, 3), "23/11/2023"]).warnings[0].message


def test_date_and_time_in_two_columns():
    expected = [datetime(2013, 4, 2, 7, 38), datetime(2013, 4, 22, 0, 5)]
    dates, times = ["2/04/2013", datetime(2013, 4, 22)], ["7:38 AM", time(0, 5)]
    order = {"date_order": "day first"}
    for first, second in (("Date", "Time"), ("Start date", "Start time")):
        for columns in ({first: dates, second: times}, {second: times, first: dates}):
            sheet = read(order, **columns)
            assert (moments(sheet), sheet.warnings) == (expected, ())
    assert moments(read(order | {"columns": {"start": "Dag+Kl"}}, Dag=dates, Kl=times)) == expected


def test_times_are_durations():
    cells = ["1:30", "01:30:00", time(1, 30), timedelta(minutes=90), "1,5", "36:00", "1 day, 12:00:00"]
    assert read(start=["2023-01-01"] * 7, duration_hours=cells)["duration_hours"].tolist() == [1.5] * 5 + [36] * 2
    assert read(start=["2023-01-01"], duration_minutes=["1:30:00"])["duration_minutes"].tolist() == [90]
    with pytest.raises(InputError, match="minutes and seconds"):
        read(start=["2023-01-01"], duration_minutes=["1:30"])


def test_a_wide_log_gets_one_line_for_each_cause():
    with pytest.raises(InputError) as caught:
        read(start=["2023-01-01"] * 30, duration_hours=["NA"] * 30, **{f"field {n}": ["x"] * 30 for n in range(12)})
    error, warning = caught.value.problems
    assert "29 more rows" in error.message
    assert "12 unknown columns" in warning.message


@pytest.mark.parametrize("order", [1, -1])
def test_a_date_takes_its_start_time(order):
    columns = [("Date", ["2023-03-15"]), ("Start time", ["10:00"])][::order]
    sheet = read(**dict(columns), End=["2023-03-15 11:00"])
    assert moments(sheet) == [datetime(2023, 3, 15, 10)]


def test_a_change_of_the_clocks_within_a_row_keeps_the_time_between_or_is_warned_of():
    start, end = (
        ["2023-03-25T01:30+01:00", "2023-03-26T01:30+01:00", "26.03.2023 01:30+01:00"],
        ["2023-03-25T03:30+01:00", "2023-03-26T03:30+02:00", "26.03.2023 03:30+02:00"],
    )
    sheet = read(start=start, end=end)
    sheet.finish()
    assert [(each.row, each.column) for each in sheet.warnings] == [(4, "end")]
    assert moments(sheet, "end")[1] - moments(sheet)[1] == timedelta(hours=1)
