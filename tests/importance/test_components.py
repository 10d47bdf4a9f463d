import numpy as np
import pytest

import gridworth as gw
from gridworth.importance.measures import MEASURES
from tests.networks import random_tables, study_of

HEAD = "id,kind,from,to,failure_rate,repair_hours,active_share\n"
FEATURES = [(), ("temporary", "common", "planned"), ("periods", "damage"), ("capacity",)]


def system_with(tables, order, row, **cells):
    components = tables["components"].copy()
    for column, value in cells.items():
        components.loc[row, column] = value
    return gw.assess(gw.Study(**tables | {"components": components}), order).system


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("seed", range(8))
def test_against_finite_differences(seed, order):
    tables = random_tables(seed, loops=5, features=FEATURES[seed % 4])
    tables["components"]["repair_hours"] *= 1.0137  # off the kinks, where the two sides have different slopes
    study = gw.Study(**tables)
    today = gw.assess(study, order).system
    ranked = gw.rank(study, order=order, all_measures=True).components.set_index("id")
    for row, part in tables["components"].dropna(subset="failure_rate").head(8).iterrows():
        step = 1e-6
        more = system_with(tables, order, row, failure_rate=part.failure_rate + step)
        sooner = system_with(tables, order, row, repair_hours=part.repair_hours - step)
        perfect = system_with(tables, order, row, failure_rate=0, temporary_rate=0)
        for name in MEASURES:
            found = ranked.loc[part.id, [f"{name}_hazard", f"{name}_repair", f"{name}_potential"]].to_numpy(float)
            slopes = [(more[name] - today[name]) / step, (today[name] - sooner[name]) / step]
            np.testing.assert_allclose(found[:2], slopes, rtol=1e-5, atol=1e-8 * abs(today[name]), err_msg=name)
            np.testing.assert_allclose(found[2], today[name] - perfect[name], rtol=1e-9, atol=1e-12 * today[name])


def test_table_3_of_the_importance_paper(command):
    def column(name, *options):
        components = command("rank", "example:two-transformers", "--json", *options).json["components"]
        return [row[name] for row in sorted(components, key=lambda row: row["id"])]

    assert column("hazard") == pytest.approx([750_411, 500_274, 2_200_000], abs=0.5)
    assert column("potential") == pytest.approx([15_008, 15_008, 22_000], abs=0.5)
    assert column("birnbaum", "--load", "LP1") == pytest.approx([0.001644, 0.001096, 0], abs=5e-7)
    assert column("birnbaum", "--load", "LP2") == pytest.approx([0.001644, 0.001096, 0.999998], abs=5e-7)
    assert column("fussell_vesely", "--load", "LP1") == pytest.approx([1, 1, 0])
    assert column("fussell_vesely", "--load", "LP2") == pytest.approx([0.208243, 0.208243, 0.791758], abs=1e-6)
    assert column("criticality", "--load", "LP2") == pytest.approx([0.208241, 0.208241, 0.791756], abs=1e-6)
    assert column("rrw", "--load", "LP1") == [None, None, 1]


def test_fussell_vesely_differs_from_criticality():
    study = study_of(HEAD + "A,line,grid,n,1,876\nB,line,n,load,2,876\nC,line,n,load,3,876")
    ranked = gw.rank(study, load="L").components.set_index("id")
    down = 0.1 + 0.9 * 0.2 * 0.3
    assert ranked.loc["B", ["fussell_vesely", "criticality"]].tolist() == pytest.approx([0.06 / down, 0.054 / down])


def test_every_load_of_the_urban_example():
    study = gw.read_study("example:urban")
    for load, hours in gw.cut_sets(study, order=3).loads[["id", "outage_hours"]].itertuples(index=False):
        assert gw.rank(study, load=load).unavailability * 8760 == pytest.approx(hours, rel=0.01)


def test_caidi_without_the_only_failure_is_null():
    ranked = gw.rank(study_of(HEAD + "A,line,grid,load,0.3,7"), "caidi").to_dict()
    assert (ranked["value"], ranked["components"][0]["repair"]) == pytest.approx((7, 1))
    assert ranked["components"][0]["potential"] is None


def test_filters_sums_and_the_leading_share():
    rows = "A,line,grid,a,7,1\nB,cable,a,b,1.5,1\nC,cable,b,c,0.5,2\nD,cable,c,load,0.5,1"
    study = study_of(HEAD + rows)
    ranked = gw.rank(study, "saidi", by="kind")
    assert (ranked.leading_components, ranked.leading_share) == (2, 0.5)
    assert ranked.groups[["id", "components", "hazard", "share"]].to_numpy().tolist() == [
        ["line", 1, 1, 0.7],
        ["cable", 3, 1.2, 0.3],
    ]
    assert gw.rank(study, "saidi", kind="cable").components["id"].tolist() == ["B", "C", "D"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--measure", "sadi"], "Did you mean 'saidi'"),
        (["--kind", "lin"], "Did you mean 'line'"),
        (["--by", "colour"], "kind, type or feeder"),
        (["--load", "LP100"], "no load 'LP100'"),
        (["--load", "LP1", "--by", "kind"], "take no measure"),
    ],
)
def test_bad_requests(command, options, message):
    finished = command("rank", "example:rbts-bus2", *options)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def test_the_causes_of_one_load():
    result = gw.load_causes(gw.read_study("example:two-transformers"), "LP2")
    overlap = 0.02 * 480 * 0.03 * 480 / 8760
    assert result.causes["id"].tolist() == ["3", "1", "2"]
    assert result.causes["outage_hours"].tolist() == pytest.approx([0.06, overlap, overlap])
    assert result.total.outage_hours == pytest.approx(0.06 + overlap)


@pytest.mark.parametrize("seed", range(24))
def test_faster_switches_against_rebuilding(seed):
    features = [(), ("temporary", "reclose", "common"), ("temporary", "saving", "periods"), ("capacity",)][seed % 4]
    tables, measure = random_tables(seed, nodes=9, features=features), ("interruption_cost", "caidi", "saifi")[seed % 3]
    result = gw.rank_switches(gw.Study(**tables), measure=measure, remote_minutes=2)
    ids, switches = tables["components"]["id"], result.switches

    def with_remote(names):
        components = tables["components"].copy()
        for name in {"switching_hours", "reclose_hours"} & set(components):
            hours = components[name].replace({"never": "inf"}).astype(float)
            components[name] = components[name].where(~(ids.isin(names) & (hours > 2 / 60)), 2 / 60)
        return gw.assess(gw.Study(**tables | {"components": components}), 1).system[measure]

    today, ideal = with_remote([]), with_remote(switches["id"])
    close = {"rel": 1e-9, "abs": 1e-11 * today}
    assert (result.value, result.saving_of_all) == pytest.approx((today, today - ideal), **close)
    for row in switches.itertuples():
        expected = today - with_remote([row.id]), with_remote(set(switches["id"]) - {row.id}) - ideal
        assert (row.saving, row.saving_if_last) == pytest.approx(expected, **close)
