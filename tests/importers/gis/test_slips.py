"""Slips in a GIS that would give a wrong number in silence."""

import tomllib

import pytest
import shapely

import gridworth as gw
from tests.importers.gis.drawing import dark_without, imported, layer, lengths, line, load, point, station

MAIN = [*station(), line("main", (0, 0), (1000, 0)), load("end", 1000, 0, 5)]


def drafted(file):
    with pytest.raises(gw.GridworthError, match="draft"):
        gw.from_gis(file, draft=file.with_name("draft.toml"))
    return tomllib.loads(file.with_name("draft.toml").read_text())


def test_a_length_of_zero_is_measured_but_for_a_jumper(tmp_path):
    lines = [line("jumper", (0, 0), (5, 0), length_km=0), line("main", (5, 0), (1000, 0), length_km=0)]
    study, review = imported(tmp_path, [*station(), *lines, load("end", 1000, 0)])
    assert lengths(study) == pytest.approx({"jumper": 0, "main": 0.995})
    assert review["zero length"] == ["main"]


def test_one_length_in_another_unit_is_named(tmp_path):
    given = {"a": 1.1, "b": 0.001, "c": 1, "d": 30, "e": 0.9}
    lines = [line(id, (1000 * at, 0), (1000 * at + 1000, 0), length_km=given[id]) for at, id in enumerate(given)]
    study, review = imported(tmp_path, [*station(), *lines, load("end", 5000, 0)])
    assert (lengths(study), review["odd length"]) == (given, ["b", "d"])


def test_features_that_were_exported_twice_count_once(tmp_path):
    study, review = imported(tmp_path, [*MAIN, *MAIN[:2], line("main", (1000, 0), (0, 0)), MAIN[-1]])
    assert review["copy"] == ["S", "S breaker", "main", "end"]
    assert (study.loads["customers"].sum(), gw.assess(study, 1).system.saifi) == pytest.approx((5, 0.1))


def test_what_only_shares_a_place_stays(tmp_path):
    more = [line("second", (0, 0), (1000, 0)), load("flat", 1000, 0, 5), load("end", 1000, 0, 2)]
    study, review = imported(tmp_path, MAIN + more)
    assert (review["same route"], "copy" in review, study.loads["customers"].sum()) == (["second"], False, 12)


def test_a_draft_takes_numbers_that_happen_to_agree_for_no_reference(tmp_path):
    def numbered(features, *cells):
        return [(shape, own) for (shape, _), own in zip(features, cells, strict=True)]

    file = tmp_path / "a.gpkg"
    spans = [line("", (100 * at, 0), (100 * at + 100, 0)) for at in range(4)]
    layer(file, "lines", numbered(spans, *({"id": at, "k1": 50 + at, "k2": 51 + at} for at in range(4))))
    layer(file, "transformers", numbered([point("", "", 0, 0)], {"id": 1, "hv_bus": 99, "lv_bus": 50}))
    layer(file, "loads", numbered([load("", 400, 0)], {"id": 1, "bus": 54, "p_kw": 10}))
    draft = drafted(file)
    assert draft["components"][1]["columns"] == {"id": "id", "from": "hv_bus", "to": "lv_bus"}
    assert draft["loads"][0]["columns"] == {"id": "id", "node": "bus", "average_kw": "p_kw"}


def test_one_shapefile_of_several_points_to_its_folder(tmp_path):
    layer(tmp_path / "points.shp", "points", station())
    file = layer(tmp_path / "lines.shp", "lines", [(MAIN[2][0], {"id": "main"})])
    with pytest.raises(gw.GridworthError, match="give the folder"):
        gw.from_gis(file)


def customers(study):
    return dict(study.loads[["id", "customers"]].to_numpy())


def test_a_transformer_with_customers_of_its_own_is_a_load(tmp_path):
    kiosks = [
        point("T1", "transformer", 500, 0, customers=40, energy_kwh=87_600),
        point("T2", "transformer", 1000, 0, customers=7, average_kw=5),
        point("off", "transformer", 700, 30, customers=3, average_kw=5),
    ]
    total = point("station", "transformer", 0, 0, customers=50, average_kw=20)
    study, _ = imported(tmp_path, [*MAIN[:3], *kiosks, total])
    assert (customers(study), study.loads["average_kw"].tolist()) == ({"T1": 40, "T2": 7}, [10, 5])
    assert (dark_without(study, "T1"), dark_without(study, "station")) == ({"T1"}, {"T1", "T2"})
    warned = " ".join(study.assumptions.query("subject == 'warning'")["text"])
    assert ("3 of 50 customers" in warned, "not added. Applies to 1: station" in warned) == (True, True)


def test_customers_on_a_transformer_and_on_its_load_count_once(tmp_path):
    kiosk = point("T", "transformer", 500, 0, customers=40, average_kw=9)
    study, _ = imported(tmp_path, [*MAIN, kiosk, load("meters", 500, 0, 40)])
    assert customers(study) == {"end": 5, "meters": 40}


def test_customers_on_a_line_are_not_dropped_in_silence(tmp_path):
    study, _ = imported(tmp_path, [*MAIN, line("spur", (1000, 0), (1000, 90), customers=3)])
    assert study.assumptions["text"][0].startswith("Customers and power on a line")


@pytest.mark.parametrize(("cells", "dark"), [({"secondary_kv": 0.4}, set()), ({}, {"end"})])
def test_a_transformer_in_mid_span_is_tapped_where_the_voltages_say_so(tmp_path, cells, dark):
    main = line("main", (0, 0), (1000, 0), voltage_kv=11)
    study, review = imported(tmp_path, [*station(), main, MAIN[-1], point("T", "transformer", 500, 0, **cells)])
    assert (dark_without(study, "T"), "mid span" in review) == (dark, bool(dark))


@pytest.mark.parametrize("is_area", [True, False])
def test_a_station_feeds_the_lines_that_begin_at_its_fence(tmp_path, is_area):
    file = tmp_path / "a.gpkg"
    layer(file, "lines", [line("east", (8, 0), (1008, 0)), line("west", (-10, 0), (-2010, 0))])
    layer(file, "loads", [load("e", 1008, 0), load("w", -2010, 0)])
    layer(file, "sources", [(shapely.box(-10, -10, 10, 10) if is_area else shapely.Point(0, 0), {"id": "S"})])
    mapping = {"components": {"layer": "lines"}, "loads": {}, "sources": {} if is_area else {"snap_metres": 12}}
    assert gw.assess(gw.from_gis(file, mapping), 1).system.saifi == pytest.approx((0.1 + 0.2) / 2)


def test_a_source_beside_its_line_is_named_with_the_gap(tmp_path):
    with pytest.raises(gw.GridworthError, match=r"no source is on a line\. 'S' lies 3 m from the nearest"):
        imported(tmp_path, [point("S", "source", -3, 0), *MAIN[2:]])


def test_a_type_gives_the_kind_and_the_state_unless_the_feature_does(tmp_path):
    switches = [point("tie", None, 800, 0, type="T"), point("shut", None, 200, 0, type="T", normally_open=False)]
    types = {"rows": [{"type": "T", "kind": "disconnector", "normally_open": "yes"}]}
    mapping = {"types": types, "components": {"layer": "network"}}
    study, review = imported(tmp_path, [*MAIN, *station(1000, 0, "far"), *switches], mapping=mapping)
    assert (study.components.query("normally_open")["id"].tolist(), "loop" in review) == (["tie"], False)


def test_a_zero_that_cannot_be_meant_is_a_blank(tmp_path):
    spur = line("spur", (1000, 0), (1000, 90), voltage_kv=0, installed=0, capacity_amperes=0, failure_rate_per_km=0)
    study, _ = imported(tmp_path, [*MAIN, spur])
    assert study.components["installed"].isna().all()
    assert study.failure_rate.sum() == pytest.approx(0.1)


def test_a_draft_sums_no_ids_and_keeps_ratings(tmp_path):
    file = layer(tmp_path / "a.gpkg", "spans", [(MAIN[2][0], {"NR": 1})])
    layer(file, "trafos", [(MAIN[-1][0], {"NR": 1, "SN_MVA": 0.4, "NUM_CUST": 12})])
    layer(file, "meters", [(MAIN[-1][0], {"CUST_ID": 907, "LOAD_TYPE": 3, "PEAK_KW": 9.5, "P_MW": 0.004})])
    draft = drafted(file)
    assert draft["components"][1]["columns"] == {"id": "NR", "capacity_kva": "SN_MVA", "customers": "NUM_CUST"}
    assert draft["loads"][0]["columns"] == {"id": "CUST_ID", "peak_kw": "PEAK_KW", "average_kw": "P_MW"}


def test_branches_that_meet_beside_their_line_are_joined_though_a_tie_reaches_them(tmp_path):
    branches = [line("spur", (500, 0.2), (200, 300)), line("link", (500, 0.2), (900, 900))]
    far = [*station(900, 900, "far"), point("tie", "disconnector", 700, 450.1, normally_open=True)]
    study, review = imported(tmp_path, [*MAIN, *branches, *far, load("farm", 200, 300)])
    assert (dark_without(study, "S breaker"), "near miss" in review) == ({"end", "farm"}, False)


def test_a_junction_on_a_line_with_a_tie_is_judged_by_its_own_side(tmp_path):
    onward = [line("link", (1000, 0), (3000, 0)), point("tie", "disconnector", 1500, 0, normally_open=True)]
    far = [*station(2000, 900, "far"), line("feed", (2000, 900), (2000, 0.2)), line("spur", (2000, 0.2), (2500, 500))]
    study, _ = imported(tmp_path, [*MAIN, *onward, *far, load("farm", 3000, 0)])
    assert dark_without(study, "far breaker") == {"farm"}
