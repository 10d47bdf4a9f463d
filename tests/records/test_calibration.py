import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma, nbinom

import gridworth as gw
from gridworth.records.posterior import fit_factors
from tests.networks import study_of, table
from tests.records.logs import draw_log, naming, network

TRUE = {"line": 1.8, "cable": 0.6}


@pytest.fixture(scope="module")
def study():
    return network()


@pytest.fixture(scope="module")
def long_log():
    return draw_log(1, 150, TRUE, slower=1.5, switching=0.5)


@pytest.fixture(scope="module")
def chain():
    return study_of(
        "id,kind,from,to,failure_rate,repair_hours\nL1,line,grid,a,1,10\nL2,line,a,b,1,10\nL3,cable,b,load,1,10"
    )


def test_a_log_of_components(chain):
    log = table("component,date,duration\nL1,2020-03-01,4\nL1,2021-12-31,2\nL2,2021-01-05,0.01")
    result = gw.calibrate(chain, log, prior_failures=2)
    assert result.types[["expected", "observed", "factor"]].to_numpy().tolist() == [[4, 3, 5 / 6], [2, 0, 0.5]]
    assert result.types["low"][0] == pytest.approx(gamma(5, scale=1 / 6).ppf(0.05))
    assert result.to_study().failure_rate == pytest.approx([5 / 6, 5 / 6, 0.5])
    assert result.to_study().components["rate_uncertainty"].tolist() == pytest.approx([5**-0.5] * 2 + [2**-0.5], 1e-3)
    assert result.indices.iloc[:, 1:].to_numpy().ravel() == pytest.approx([3, 1, 13 / 6, 30, 3, 130 / 6])
    repair = gw.calibrate(chain, log, prior_failures=2, keep_times=False).to_study().components["repair_hours"]
    assert repair.tolist() == pytest.approx([(2 * 10 + 6.01) / 5] * 2 + [10])


@pytest.mark.parametrize("name", ["component", "type", "kind", "feeder"])
def test_rates_and_times_are_recovered_whatever_the_log_names(study, long_log, name):
    result = gw.calibrate(study, naming(long_log, name))
    # Chance alone moves a count of 270 cable failures by 6 %.
    assert (result.types["rate_uncertainty"] < 0.1).all()
    assert (abs(np.log(result.types["factor"] / [1.8, 0.6])) < 3 * result.types["rate_uncertainty"]).all()
    fitted = result.to_study()
    assert fitted.types["repair_hours"].tolist() == pytest.approx([6, 15], rel=0.12)
    assert fitted.settings["switching_hours"] == pytest.approx(0.5, rel=0.05)
    assert result.indices["updated"].tolist() == pytest.approx(result.indices["observed"].tolist(), rel=0.06)


def test_a_log_that_names_nothing_sets_the_total(study, long_log):
    result = gw.calibrate(study, naming(long_log))
    assert result.to_study().failure_rate.sum() == pytest.approx(long_log["start"].nunique() / 150, rel=0.01)
    assert result.feeders["observed_saifi"].isna().all()


def test_a_feeder_that_is_worse_than_its_types_explain(study):
    log = draw_log(2, 60, {"line": 1, "cable": 1}, feeder_factors={"east": 4})
    result = gw.calibrate(study, naming(log, "feeder"))
    feeders = result.feeders.set_index("id").loc[["north", "south", "east"]]
    assert feeders["predicted_saifi"].tolist() == pytest.approx([4, 2, 3])
    seen = log.groupby("feeder")["customers"].sum()[feeders.index] / 100 / 60
    assert feeders["observed_saifi"].tolist() == pytest.approx(seen.tolist())
    assert feeders["updated_saifi"].tolist() == pytest.approx([4, 2, 12], rel=0.15)


@pytest.mark.parametrize("weights", [np.eye(2), np.array([[4.0, 0], [2, 1], [1, 3]])], ids=["types", "feeders"])
def test_intervals_cover_nine_times_in_ten(weights):
    random, weights, covered = np.random.default_rng(3), 10 * weights, []
    for _ in range(100):
        true = random.gamma(3, 1 / 3, 2)
        found = fit_factors(np.full(2, 3.0), weights.sum(axis=0), weights, random.poisson(weights @ true).astype(float))
        covered += ((found.low < true) & (true < found.high)).tolist()
    assert 0.84 <= np.mean(covered) <= 0.96


@pytest.mark.parametrize("scale", [1, 300])
def test_the_sampled_factors_are_those_of_a_grid(scale):
    weights, counts = scale * np.array([[3.0, 1], [2, 1.2]]), scale * np.array([6.0, 5])
    found = fit_factors(np.full(2, 3.0), weights.sum(axis=0), weights, counts)
    axis = np.linspace(0.004, 7, 900)
    grid = np.stack(np.meshgrid(axis, axis, indexing="ij"), -1)
    logs = (2 * np.log(grid) - 3 * grid).sum(-1) + np.log(grid @ weights.T) @ counts - grid @ weights.sum(axis=0)
    chance = np.exp(logs - logs.max())
    for group in (0, 1):
        shares = chance.sum(axis=1 - group).cumsum() / chance.sum()
        exact = [np.average(grid[..., group], weights=chance), *np.interp([0.05, 0.95], shares, axis)]
        assert [found.mean[group], found.low[group], found.high[group]] == pytest.approx(exact, rel=0.06)


def test_the_back_test_does_not_see_the_last_year(chain):
    log = pd.DataFrame(
        {"component": "L1", "date": ["2020-02-01"] + [f"2021-0{m}-01" for m in range(1, 8)], "hours": 10}
    )
    failures = gw.calibrate(chain, log).back_test.iloc[0]
    mean, variance = 2 * 4 / 5 + 3 / 4, 4 * (2 / 5) ** 2 + 3 / 4**2
    assert failures[["predicted", "fitted", "observed"]].tolist() == pytest.approx([3, mean, 7])
    assert failures["high"] == nbinom(mean**2 / variance, mean / (mean + variance)).ppf(0.95)


def test_part_years(chain):
    log = table("component,date,duration_hours\nL1,2023-07-15,10\nL2,2024-06-20,10")
    result = gw.calibrate(chain, log, first_date="2023-07-01", last_date="2024-06-30")
    assert (result.types["factor"][0], result.back_test) == (1, None)
    assert not any("only part" in note for note in result.notes)
    assert any("only part" in note for note in gw.calibrate(chain, log).notes)


def test_a_dense_log_shows_where_it_stops(chain):
    log = pd.DataFrame({"kind": "line", "start": pd.date_range("2024-01-01 08:00", "2024-01-31 09:00"), "hours": 1})
    result = gw.calibrate(chain, log)
    assert (result.first_date, result.last_date, result.years) == ("2024-01-01", "2024-01-31", 31 / 365.25)


def test_a_plain_log_keeps_each_row_and_its_whole_years(chain):
    days = pd.date_range("2023-03-01", periods=20).repeat(2)
    log = pd.DataFrame({"component": "L1", "date": days, "duration_hours": 2, "event": "the storm"})
    result = gw.calibrate(chain, log)
    assert result.types["factor"].tolist() == [43 / 5, 3 / 4]
    assert result.to_study().components["repair_hours"].tolist() == [10] * 3
    assert any(note.startswith("Rows 3, 5") and "duplicate" in note for note in result.notes)
    assert any("only part" in note for note in result.notes)
    again = gw.calibrate(result.to_study(), log)
    assert again.types["factor"][0] == pytest.approx(43 / (3 + 2 * 43 / 5))


def test_a_stated_uncertainty_is_the_prior(chain):
    study = chain.replace(components=chain.tables["components"].assign(rate_uncertainty=[0.2, 0.2, None]))
    log = table("component,date,duration_hours\nL1,2023-03-01,10")
    types = gw.calibrate(study, log).types
    assert types["factor"].tolist() == pytest.approx([26 / 27, 3 / 4])
    assert types["rate_uncertainty"][0] == pytest.approx(26**-0.5)
    assert gw.calibrate(study, log, prior_failures=2).types["factor"][0] == 3 / 4


def test_two_logs_in_turn_give_the_rates_of_both_at_once(study):
    log = naming(draw_log(6, 6, TRUE), "type")
    first = gw.calibrate(study, log, first_year=2001, last_year=2003).to_study()
    second = gw.calibrate(first, log, first_year=2004, last_year=2006).to_study()
    at_once = gw.calibrate(study, log, first_year=2001, last_year=2006).to_study()
    assert second.failure_rate == pytest.approx(at_once.failure_rate, rel=1e-3)
    assert second.tables["components"]["rate_uncertainty"].isna().tolist() == (study.failure_rate == 0).tolist()


def test_a_repair_time_that_is_far_too_long_gives_way(chain):
    log = pd.DataFrame({"component": "L1", "start": pd.date_range("2001", "2020", periods=30), "minutes": 12})
    times = gw.calibrate(chain, log).times.iloc[0]
    assert times[["hours", "observed_hours", "updated_hours"]].tolist() == pytest.approx(
        [10, 0.2, 6 / gamma(30).ppf(0.05)]
    )


def test_a_rate_that_is_held_back_is_named(chain):
    study = chain.replace(components=chain.tables["components"].assign(failure_rate=[0.1, 0.1, 1]))
    log = pd.DataFrame({"component": "L1", "date": pd.date_range("2023-01-05", "2023-12-20", periods=12), "hours": 10})
    assert any(note.startswith("Today's rates of 'line' are") for note in gw.calibrate(study, log).notes)


def test_major_events_planned_work_and_blinks_are_left_out(study):
    log = naming(draw_log(4, 10, TRUE), "type").assign(planned="no")
    usual = gw.calibrate(study, log).types["observed"][0]
    extra = pd.DataFrame({"start": pd.date_range("2008-03-03 01:00", periods=20, freq="min"), "duration_hours": 100.0})
    extra = extra.assign(customers=100, type="line type", planned="no")
    others = extra[:2].assign(start=pd.Timestamp("2005-05-05 10:00"), duration_hours=[1, 0.01], planned=["yes", "no"])
    stormy = pd.concat([log, extra, others])
    assert gw.calibrate(study, stormy).types["observed"][0] == usual + 20
    assert usual - 6 <= gw.calibrate(study, stormy, without_major_events=True).types["observed"][0] <= usual


def test_failures_that_interrupt_nobody_are_not_missed_in_a_log_of_interruptions():
    study = study_of("""
id,kind,from,to,failure_rate,repair_hours
A1,breaker,grid,a,,
A,transformer,a,b,1,10
A2,breaker,b,c,,
B1,breaker,grid,d,,
B,transformer,d,e,1,10
B2,breaker,e,c,,
F,breaker,c,f,,
L,line,f,load,1,4""")
    log = table("start,duration_hours,customers\n2020-01-05 10:00,4,1")
    result = gw.calibrate(study, log, first_year=2016, last_year=2020)
    assert result.to_study().failure_rate[[1, 4, 7]].tolist() == [1, 1, 4 / 8]


def test_blown_fuses_are_not_taken_for_failures():
    study = study_of("id,kind,from,to,failure_rate,temporary_rate,repair_hours\nF,fuse,grid,a,,,\nL,line,a,load,1,9,4")
    study = study.replace(components=study.tables["components"].assign(reclose_hours=[1, None]))
    log = pd.DataFrame(
        {"start": pd.date_range("2001-01-01 08:00", "2020-12-30", periods=200), "hours": 1, "customers": 1}
    )
    assert gw.calibrate(study, log).types["factor"][0] == pytest.approx(1, abs=0.1)


def test_an_empty_log(chain):
    result = gw.calibrate(chain, table("component,date,duration_hours"), first_year=2020, last_year=2022)
    assert result.types["factor"].tolist() == [3 / 9, 3 / 6]
    assert result.indices["observed"].tolist() == [0, 0]


def test_feeders_of_another_network(study, long_log):
    with pytest.raises(gw.GridworthError, match="Its feeders are 'north'"):
        gw.calibrate(study, naming(long_log[:5]).assign(feeder="01F2"))


def test_a_log_with_an_unknown_component(command, tmp_path):
    (tmp_path / "log.csv").write_text("Component;Date;Duration (hours)\nT-LP1;31.12.2020;4,5\nT-LP100;01.02.2021;1")
    finished = command("calibrate", "example:rbts-bus2", tmp_path / "log.csv", "--write-study", tmp_path / "new")
    assert finished.status == 2
    assert "outages, row 3, column component" in finished.err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    "text",
    [
        "component,date,duration_hours\nL1,2/13/2023 8:15 AM,1:30",
        "component,date,duration_hours\nL1,13.02.23,1.5",
        "component,date,minutes,a,b,c\nL1,11 Feb 2023,90,x,x,x",
        "component,date,Duration (min)\nL1,2023-02-11,90",
        "component,start,end\nL1,05/03/2023 23:00,06/03/2023 00:30\nL3,23/11/2023 10:00,23/11/2023 10:00",
    ],
)
def test_logs_as_they_are_typed(chain, tmp_path, text):
    (tmp_path / "log.csv").write_text(text)
    result = gw.calibrate(chain, tmp_path / "log.csv")
    assert (result.first_year, result.indices["observed"][1]) == (2023, pytest.approx(1.5))
