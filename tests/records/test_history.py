import math
import statistics

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from tests.networks import table

STEPS = """
event,start,end,customers,feeder,cause,planned,feeder_customers
1,2022-12-31 23:00,2023-01-01 00:00,300,A,tree,no,500
1,2023-01-01 00:30,2023-01-01 02:30,100,A,tree,no,
2,2023-03-01 10:00,2023-03-01 10:05,500,B,bird,no,500
3,2023-03-02 08:00,2023-03-02 12:00,50,B,,yes,500
"""


def test_steps_belong_to_the_day_their_event_began():
    result = gw.history(table(STEPS), 1000)
    columns = ["year", "saifi", "saidi", "caidi", "maifi", "planned_saidi", "unplanned_saidi"]
    expected = [[2022, 0.4, 0.5, 1.25, 0, 0, 0.5], [2023, 0.05, 0.2, 4, 0.5, 0.2, 0]]
    assert result.years[columns].to_numpy() == pytest.approx(np.array(expected))
    assert result.months["month"].tolist() == ["2022-12", "2023-01", "2023-02", "2023-03"]
    assert result.feeders[["saidi", "own_saidi"]].to_numpy().ravel() == pytest.approx([0.25, 0.5, 0.1, 0.2])
    assert result.causes["id"].tolist() == ["tree", "(not named)", "bird"]
    assert gw.history(table(STEPS), {2022: 1000, 2023: 2000}, momentary_minutes=3).years["saifi"][1] == 0.275


def test_major_event_days_equal_a_slow_count():
    random = np.random.default_rng(5)
    start = pd.Timestamp("2010-01-01") + pd.to_timedelta(random.integers(0, 8 * 365 * 1440, 3000), "min")
    log = pd.DataFrame({"start": start, "duration_minutes": random.lognormal(4, 2, 3000), "customers": 10})
    daily = {}
    for moment, minutes, customers in log.itertuples(index=False):
        if minutes > 5:
            daily[moment.date()] = daily.get(moment.date(), 0) + customers * minutes / 60 / 1000
    result, major = gw.history(log, 1000).to_dict(), []
    assert result["years"][0]["major_event_threshold"] is None
    for row in result["years"][1:]:
        logs = [math.log(saidi) for day, saidi in daily.items() if row["year"] - 5 <= day.year < row["year"]]
        limit = math.exp(statistics.mean(logs) + 2.5 * statistics.stdev(logs))
        own = {day: saidi for day, saidi in daily.items() if day.year == row["year"]}
        major += sorted(str(day) for day in own if own[day] > limit)
        assert row["major_event_threshold"] == pytest.approx(limit)
        assert row["saidi_without_major_events"] == pytest.approx(sum(each for each in own.values() if each <= limit))
    assert major
    assert [day["date"] for day in result["major_event_days"]] == major


def test_odd_rows_are_named_with_one_line_for_each_cause():
    rows = [("10:00", "12:00")] * 3 + [("11:00", "13:00")] + [("15:00", "14:00")] * 30 + [("16:00", None)]
    log = pd.DataFrame(rows, columns=["start", "end"]).map(lambda time: time and f"2023-05-01 {time}")
    result = gw.history(log.assign(customers=1, component="L1"), 10)
    named = [note[:46] for note in result.notes if note.startswith("Row")]
    assert named == [
        "Rows 6, 7, 8, 9, 10, 11, 12, 13 and 22 more: t",
        "Row 36: there is no end and no duration. Left ",
        "Rows 3, 4: an earlier row is the same in every",
        "Row 5: another event on the same component ove",
    ]
    assert result.years["saifi"][0] == pytest.approx(0.4)


def test_event_numbers_that_start_anew_each_year():
    log = table("event,start,duration_hours,customers\n1,2022-01-02 10:00,1,1\n1,2023-01-05 10:00,1,3")
    assert gw.history(log, 10).years["saifi"].tolist() == [0.1, 0.3]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("start,end\n2023-01-01 10:00,2023-01-01 11:00", "--column customers"),
        ("start,customers\n2023-01-01 10:00,5", "how long"),
        ("start,end,customers\n2023-01-01,2023-01-02,5", "no time of day"),
        ("start,duration,customers\n2023-01-01 10:00,90,5", "its unit"),
        ("start,end,customers", "no row"),
    ],
)
def test_a_log_that_gives_no_indices(text, said):
    with pytest.raises(gw.InputError, match=said):
        gw.history(table(text), 10)


def test_the_command_and_its_page(command, tmp_path):
    text = "Day,Time,Mins,Hit,feeder\n23/04/2013,7:38 AM,90,20,</script><b>xyz\n"
    (tmp_path / "log.csv").write_text(text)
    names = [
        part for pair in ("start=Day+Time", "duration_minutes=Mins", "customers=Hit") for part in ("--column", pair)
    ]
    finished = command("history", tmp_path / "log.csv", "--customers", 100, *names, "--json", "-o", tmp_path / "a.html")
    assert finished.json["years"][0]["saidi"] == pytest.approx(0.3)
    assert (tmp_path / "a.html").read_text("utf-8").count("<b>xyz") == 0
    assert command("history", tmp_path / "log.csv", "--customers", 0, *names).status == 2


def test_a_brazilian_log(reference_data):
    names = {"start": "DatInicioInterrupcao", "end": "DatFimInterrupcao", "customers": "NumUnidadeConsumidora"}
    year = gw.history(reference_data / "data/logs/cea_2024-01.csv", 230674, columns=names).years.iloc[0]
    assert [year["saifi"], year["saidi"] * 60] == pytest.approx([1.18798, 178.491], rel=3e-6)
