import json
import tomllib
import zipfile
from pathlib import Path

import pytest
import shapely

import gridworth as gw
from gridworth.importers import archives
from gridworth.importers.gis import layer as limits
from tests.importers.gis.drawing import GRID, dark_without, geojson, layer, lengths, line, load, point, station, table

LINES = [line("main", (0, 0), (1000, 0)), line("spur", (400, 0), (400, 500))]
POINTS = [*station(), point("F", "fuse", 400, 0), load("Åsa", 1000, 0), load("farm", 400, 500)]
LENGTHS = {"main part 1": 0.4, "main part 2": 0.6, "spur": 0.5}
HERE = Path(__file__).parent


def without_rates(features):
    return [(shape, {name: cells[name] for name in ("id", "kind")}) for shape, cells in features]


@pytest.mark.parametrize("crs", [GRID, "EPSG:4326", "EPSG:3857", "+proj=utm +zone=32 +ellps=GRS80 +units=us-ft"])
def test_lengths_are_true_in_any_coordinate_system(tmp_path, crs):
    study = gw.from_gis(geojson(tmp_path / "a.geojson", LINES + POINTS, crs))
    assert lengths(study) == pytest.approx(LENGTHS, rel=5e-4)  # the grid's own scale is 0.9996


@pytest.mark.parametrize("name", ["a.gpkg", "a.gdb", "shapes", "shapes.zip"])
def test_every_format_reads_alike(tmp_path, name):
    path = tmp_path / name.removesuffix(".zip")
    if not path.suffix:
        path.mkdir()
    for title, features, crs in (("lines", without_rates(LINES), GRID), ("points", POINTS, "EPSG:4326")):
        layer(path if path.suffix else path / f"{title}.shp", title, features, crs)
    if name.endswith(".zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for file in path.iterdir():
                archive.write(file, f"../export/{file.name}")
    study = gw.import_study(tmp_path / name)
    assert lengths(study) == pytest.approx(LENGTHS, rel=1e-4)
    assert (dark_without(study, "F"), dark_without(study, "main part 2")) == ({"farm"}, {"Åsa"})
    assert not (tmp_path.parent / "export").exists()


@pytest.mark.filterwarnings("ignore:Normalized")
def test_a_name_that_a_shapefile_has_cut_short_is_not_guessed(tmp_path):
    layer(tmp_path / "lines.shp", "lines", LINES)
    layer(tmp_path / "points.shp", "points", POINTS)
    with pytest.raises(gw.GridworthError, match=r"failure_ra .* failure_rate or failure_rate_per_km"):
        gw.from_gis(tmp_path)


def utility_file(path):
    spans = [("1", "a", "b", 0, 400), ("2", "b", "c", 400, 700), ("3", "c", "d", 700, 900), ("4", "d", "e", 900, 990)]
    rows = [
        (shapely.LineString([(x, 0), (to, 0)]), {"NR": id, "K1": a, "K2": b, "L": to - x}) for id, a, b, x, to in spans
    ]
    layer(path, "spans", rows)
    layer(path, "switches", [(shapely.Point(550, 0), {"NR": "1", "TYP": 22, "STATE": "C"})])
    layer(path, "substations", [(shapely.Point(0, 0), {"NR": "1"})])
    return layer(path, "customers", [(None, {"NODE": "e", "CUST": 12, "KWH": 87_600})])


def test_unknown_columns_give_a_draft_that_only_works_once_it_is_finished(tmp_path, command):
    file, draft = utility_file(tmp_path / "town.gpkg"), tmp_path / "study-mapping.toml"
    arguments = ("import", file, "-o", tmp_path / "study")
    first = command(*arguments)
    assert (first.status, str(draft) in first.err, (tmp_path / "study").exists()) == (2, True, False)
    spans = tomllib.loads(draft.read_text())["components"][0]
    assert spans["columns"] == {"id": "NR", "from": "K1", "to": "K2", "length_km": "L"}
    assert spans["units"] == {"length_km": "m"}
    assert "still a draft" in command(*arguments, "--mapping", draft).err
    finished = draft.read_text().replace("draft = true", "").replace('"22" = "?"', '"22" = "fuse"')
    draft.write_text(finished.replace('"C" = "?"', '"C" = "no"'))
    assert "There is one in" in command(*arguments).err
    assert command(*arguments, "--mapping", draft).status == 0
    study = gw.read_study(tmp_path / "study")
    assert study.loads[["customers", "average_kw"]].to_numpy().tolist() == [[12, 10]]
    assert sum(lengths(study).values()) == pytest.approx(0.99)
    assert dark_without(study, "switches 1") == {"e"}


def test_a_mapping_takes_types_settings_and_a_csv_file(tmp_path):
    (tmp_path / "meters.csv").write_text("Bus;Count;Power (MW)\ne;3;0,25\n")
    mapping = {
        "components": {
            "layer": "spans",
            "columns": {"from": "K1", "to": "K2", "length_km": "L"},
            "values": {"type": "X"},
        },
        "sources": {"rows": [{"id": "grid", "node": "a"}]},
        "loads": {"file": "meters.csv", "columns": {"node": "Bus", "customers": "Count", "average_kw": "Power (MW)"}},
        "types": {"rows": [{"type": "X", "failure_rate_per_km": 0.3, "repair_hours": 2}]},
        "settings": {"switching_hours": 0.5},
    }
    study = gw.from_gis(utility_file(tmp_path / "town.gpkg"), mapping)
    assert (study.loads["average_kw"][0], study.settings["switching_hours"]) == (250, 0.5)
    assert study.failure_rate.sum() == pytest.approx(0.3 * 990)
    assert any("1,000 times those measured" in text for text in study.assumptions["text"])


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def feature(coordinates, **properties):
    return {"geometry": {"type": "Point", "coordinates": coordinates}, "properties": properties}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.geojson", "", "empty"),
        ("a.geojson", "[" * 100_000, "limit of 32"),
        ("a.geojson", '{"features": [', "well-formed"),
        ("a.geojson", collection(feature("here")), "feature 1 is not valid"),
        ("a.geojson", collection(feature([10, 120], kind="load")), "swapped"),
        ("a.geojson", collection(feature([1, 1], kind="pylon")), "layer a, row 1, column kind"),
        ("a.geojson", collection(feature([1, 1]), crs={"type": "link", "properties": {"href": "x"}}), "--crs"),
        ("a.geojson", collection(feature([1, float("inf")])), "feature 1 has a coordinate"),
        ("a.gpkg", "<OGRVRTDataSource/>", "not a GeoPackage"),
        ("a.gpkg", "SQLite format 3\0 and no more", "damaged"),
        ("a.shp", "\0\0\x27\n", "a.dbf is missing"),
        ("a.zip", "PK", "damaged"),
    ],
)
def test_bad_files_are_refused_with_the_cause(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content.encode())
    with pytest.raises(gw.GridworthError, match=message):
        gw.import_study(tmp_path / name)


def test_limits_of_size(tmp_path, monkeypatch):
    file = layer(tmp_path / "a.gpkg", "points", POINTS)
    monkeypatch.setattr(limits, "MOST_FEATURES", 4)
    with pytest.raises(gw.GridworthError, match="more features than the limit of 4"):
        gw.from_gis(file)
    monkeypatch.setattr(archives, "MOST_BYTES", 1000)
    with pytest.raises(gw.GridworthError, match="takes more than the limit"):
        gw.from_gis(file)


def test_someone_elses_geopackage_is_never_replaced(tmp_path):
    theirs = layer(tmp_path / "theirs.gpkg", "review", POINTS)
    with pytest.raises(gw.GridworthError, match="there already"):
        gw.from_gis(geojson(tmp_path / "a.geojson", LINES + POINTS), map=theirs)
    assert len(table(theirs, "review")) == len(POINTS)


def test_an_option_of_another_format_is_refused(tmp_path):
    with pytest.raises(gw.GridworthError, match="--length-unit is for OpenDSS and CIM"):
        gw.import_study(tmp_path / "a.gpkg", length_unit="m")


def test_a_whole_utility(reference_data):
    study = gw.from_gis(reference_data / "data/gis/mux_mv.gpkg", HERE / "mux.toml")
    assert study.loads["customers"].sum() == 12_977
    assert study.loads["average_kw"].sum() == pytest.approx(9_339, abs=0.5)
    assert sum(lengths(study).values()) == pytest.approx(87.398, abs=5e-4)
    closed, first = study.components.query("not normally_open")[["from", "to"]].to_numpy(), {study.sources["node"][0]}
    while more := {node for pair in closed if pair[0] in first or pair[1] in first for node in pair} - first:
        first |= more
    ties = study.components.query("normally_open")
    assert (ties["from"].isin(first) != ties["to"].isin(first))[
        ties["to"].isin(closed.ravel()) & ties["from"].isin(closed.ravel())
    ].sum() == 5


@pytest.mark.filterwarnings("ignore")
def test_oberrhein_is_the_same_as_through_pandapower(reference_data):
    from pandapower.networks import mv_oberrhein

    drawn = gw.from_gis(reference_data / "data/gis/mv_oberrhein.gpkg", HERE / "oberrhein.toml")
    modelled = gw.from_pandapower(mv_oberrhein())
    # The layers hold no ratings of lines.
    unrated = modelled.tables["components"].drop(columns="capacity_amperes", errors="ignore")
    assert dict(gw.assess(drawn, 1).system) == pytest.approx(
        dict(gw.assess(modelled.replace(components=unrated), 1).system), nan_ok=True
    )


def test_a_folder_may_hold_its_own_study_and_map(tmp_path, command):
    geojson(tmp_path / "a.geojson", LINES + POINTS)
    arguments = ("import", tmp_path, "-o", tmp_path / "study", "--overwrite", "--json")
    assert (
        command(*arguments).json["counts"]
        == command(*arguments).json["counts"]
        == {"components": 5, "loads": 2, "sources": 1}
    )


def test_features_with_ids_need_no_shapes(tmp_path):
    rows = [
        {"id": "S", "kind": "source", "node": "a"},
        {"id": "L", "kind": "cable", "from": "a", "to": "b", "length_km": 2},
        {"id": "F", "kind": "fuse", "node": "b"},
        {"id": "P", "kind": "load", "node": "b", "average_kw": 5},
    ]
    study = gw.from_gis(geojson(tmp_path / "a.geojson", [(None, row) for row in rows]), map=tmp_path / "map.gpkg")
    assert (lengths(study), dark_without(study, "L")) == ({"L": 2}, {"P"})
