import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import weibull_min

import gridworth as gw
from tests.networks import study_of, table


def register(seed, size, shape=3.5, scale=50.0):
    """Assets installed since 1930, as records of 2000 to 2019 show them: those that failed before are unknown."""
    random = np.random.default_rng(seed)
    born = random.uniform(1930, 2020, size)
    end = born + scale * random.weibull(shape, size)
    born, end = born[end >= 2000], end[end >= 2000]
    ages = {"age": np.minimum(end, 2020) - born, "entry_age": np.maximum(2000 - born, 0)}
    years = {"installed": np.floor(born), "removed": np.where(end < 2020, np.floor(end), np.nan)}
    return pd.DataFrame(ages).assign(failed=end < 2020), pd.DataFrame(years).assign(failed=end < 2020)


def test_the_fit_is_the_top_of_the_plain_likelihood():
    ages = register(1, 400)[0]

    def misfit(values):
        curve = weibull_min(values[0], scale=values[1])
        ends = np.where(ages["failed"], curve.logpdf(ages["age"]), curve.logsf(ages["age"]))
        return -(ends - curve.logsf(ages["entry_age"])).sum()

    best = minimize(misfit, [3, 50], method="Nelder-Mead", options={"xatol": 1e-6}).x
    fit = gw.lifetimes(ages).types.iloc[0]
    assert [fit["weibull_shape"], fit["weibull_scale_years"]] == pytest.approx(best, rel=1e-5)


def test_intervals_cover_nine_times_in_ten():
    fits = gw.lifetimes(pd.concat([register(seed, 300)[0].assign(type=f"t{seed}") for seed in range(200)])).types
    for name, true in (("weibull_shape", 3.5), ("weibull_scale_years", 50)):
        assert 0.85 <= ((fits[f"{name}_low"] < true) & (true < fits[f"{name}_high"])).mean() <= 0.95


def test_years_give_what_exact_ages_do():
    ages, years = register(2, 20000)
    names = ["weibull_shape", "weibull_scale_years"]
    exact, rounded = gw.lifetimes(ages), gw.lifetimes(years, first_year=2000, last_year=2019)
    assert rounded.types[names].to_numpy() == pytest.approx(exact.types[names].to_numpy(), rel=0.005)
    curve = exact.survival("all")
    assert curve["kaplan_meier"].to_numpy() == pytest.approx(weibull_min(3.5, scale=50).sf(curve["age"]), abs=0.02)
    assert any("--first-year" in note for note in gw.lifetimes(years).notes)


def test_few_failures_and_odd_rows():
    result = gw.lifetimes(table("type,age,entry_age,failed\na,10,0,no\nb,9,,yes\nb,30,,yes\nb,20,5,no\nb,3,5,no"))
    assert result.to_dict()["types"][0]["weibull_shape"] is None
    assert result.types["assets"].tolist() == [1, 3]
    assert [note[:26] for note in result.notes[:3]] == [
        "Row 6: the age is below th",
        "Too few failures for a cur",
        "Too few failures to trust ",
    ]


def test_the_curve_goes_into_a_study(command, tmp_path):
    study = study_of(
        "id,kind,from,to,type,installed,calibration_factor\nT,transformer,grid,load,big,1980,3",
        types="type,failure_rate,repair_hours\nbig,0.5,10",
    )
    gw.write_study(study, tmp_path / "old")
    register(3, 500)[1].to_csv(tmp_path / "assets.csv", index=False)
    arguments = ["lifetimes", tmp_path / "assets.csv", "--first-year", 2000, "--study", tmp_path / "old", "--json"]
    arguments += ["--write-study", tmp_path / "new"]
    assert "no component has this type" in command(*arguments).err
    fit = command(*arguments, "--type", "big", "-o", tmp_path / "plot.html").json["types"][0]
    curve, aged = weibull_min(fit["weibull_shape"], scale=fit["weibull_scale_years"]), gw.read_study(tmp_path / "new")
    assert aged.failure_rate[0] == pytest.approx(curve.pdf(40) / curve.sf(40))
    assert aged.components["rate_uncertainty"][0] == pytest.approx(fit["failures"] ** -0.5, rel=0.2)
    assert (tmp_path / "plot.html").read_text("utf-8").count("Kaplan-Meier") == 1


@pytest.mark.parametrize(
    "types",
    [
        "type,failure_rate_per_km,repair_hours\npaper,0.1,10",
        "type,weibull_shape,weibull_scale_years,weibull_length_km,repair_hours\npaper,3,60,1,10",
    ],
)
@pytest.mark.parametrize(("register_km", "sections"), [(0.25, [4, 12]), (None, [0.5, 1.5])])
def test_a_cables_curve_holds_for_the_length_of_the_registers_assets(types, register_km, sections):
    cables = "id,kind,from,to,type,installed,length_km\nA,cable,grid,a,paper,1980,1\nB,cable,a,load,paper,1980,3"
    study = study_of(cables, types=types, settings={"start_year": 2020})
    result = gw.lifetimes(register(3, 200)[0].assign(length_km=register_km), type="paper")
    curve = weibull_min(result.types["weibull_shape"][0], scale=result.types["weibull_scale_years"][0])
    assert result.to_study(study).failure_rate == pytest.approx(np.array(sections) * curve.pdf(40) / curve.sf(40))


@pytest.mark.parametrize(
    ("name", "published"),
    [("power_transformer", [3.46597, 81.4432, 0.184, 1.56]), ("circuit_breaker", [3.72675, 81.1473, 0.295, 3.40])],
)
def test_the_registers_of_relife(reference_data, name, published):
    columns = {"age": "time", "failed": "event", "entry_age": "entry"}
    fit = gw.lifetimes(reference_data / f"data/lifetimes/{name}.csv", columns=columns).types.iloc[0]
    assert [fit["weibull_shape"], fit["weibull_scale_years"]] == pytest.approx(published[:2], rel=1e-5)
    assert fit.filter(like="standard_error").tolist() == pytest.approx(published[2:], rel=4e-3)


def test_case_does_not_split_a_type():
    assert gw.lifetimes(table("type,age,failed\nPole,10,no\nPOLE,20,yes")).types["assets"].tolist() == [2]
