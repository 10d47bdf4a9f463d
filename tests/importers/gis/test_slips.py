"""Slips in a GIS that would give a wrong number in silence."""

import tomllib

import pytest

import gridworth as gw
from tests.importers.gis.drawing import imported, layer, lengths, line, load, point, station

MAIN = [*station(), line("main", (0, 0), (1000, 0)), load("end", 1000, 0, 5)]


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
    with pytest.raises(gw.GridworthError, match="draft"):
        gw.from_gis(file, draft=tmp_path / "draft.toml")
    draft = tomllib.loads((tmp_path / "draft.toml").read_text())
    assert draft["components"][1]["columns"] == {"id": "id", "from": "hv_bus", "to": "lv_bus"}
    assert draft["loads"][0]["columns"] == {"id": "id", "node": "bus", "average_kw": "p_kw"}


def test_one_shapefile_of_several_points_to_its_folder(tmp_path):
    layer(tmp_path / "points.shp", "points", station())
    file = layer(tmp_path / "lines.shp", "lines", [(MAIN[2][0], {"id": "main"})])
    with pytest.raises(gw.GridworthError, match="give the folder"):
        gw.from_gis(file)
