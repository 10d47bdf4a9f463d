import json

import pandas as pd
import pytest

import gridworth as gw
from gridworth.report.layers import layers
from tests.importers.gis.drawing import GRID, geojson, line, load, point, station, table

NETWORK = [*station(), line("main", (0, 0), (600, 0), (600, 400)), point("F", "fuse", 250, 0), load("P", 600, 400, 5)]


@pytest.fixture
def town(tmp_path, command):
    assert command("import", geojson(tmp_path / "a.geojson", NETWORK), "-o", tmp_path / "town.xlsx").status == 0
    return tmp_path / "town.xlsx"


def test_results_and_a_work_list_come_back_on_the_drawn_routes(town, tmp_path, command):
    (tmp_path / "work.csv").write_text("component,action,cost\nmain part 2,trim trees,1200\n")
    out = tmp_path / "out.gpkg"
    finished = command("layers", town, "-o", out, "--plan", tmp_path / "work.csv", "--order", 1, "--json")
    assert finished.json["layers"] == {"lines": 2, "devices": 2, "loads": 1, "plan_lines": 1}
    assert table(out, "loads")["outage_hours"][0] == pytest.approx(0.1 * 4)
    work = table(out, "plan_lines").iloc[0]
    assert (work["gis_id"], work["cost"], work["shape"].length) == ("main", 1200, pytest.approx(750))
    assert table(out, "lines")["shape"][0].coords[0] == pytest.approx((500_000, 6_000_000))


def test_plans_as_json_and_new_ties(town, tmp_path):
    tie = pd.DataFrame([{"id": "new", "from": "main part 1 start", "to": "main part 2 end", "adds": "fuse", "cost": 1}])
    study = gw.read_study(town).replace(investments=tie)
    plans = [{"levels": {"main part 1": "more"}}, {"investments": [{"investment": "new", "component": None}]}]
    (tmp_path / "plan.json").write_text(json.dumps({"plans": plans}))
    layers(study, tmp_path / "out.gpkg", tmp_path / "plan.json", order=1)
    work = table(tmp_path / "out.gpkg", "plan_lines")
    assert list(work["plan"]) == [1, 2]
    assert [shape.length for shape in work["shape"]] == pytest.approx([250, (600**2 + 400**2) ** 0.5])


def test_with_no_map_lines_run_straight(town, tmp_path):
    (tmp_path / "town-map.gpkg").unlink()
    assert layers(gw.read_study(town), tmp_path / "out.gpkg", crs=GRID, order=1).notes == ()
    assert table(tmp_path / "out.gpkg", "lines")["shape"][1].length == pytest.approx((350**2 + 400**2) ** 0.5)


def test_refusals(town, tmp_path):
    study = gw.read_study(town)
    with pytest.raises(gw.GridworthError, match="the map that is read"):
        layers(study, tmp_path / "town-map.gpkg")
    with pytest.raises(gw.GridworthError, match="no component 'other'"):
        layers(study, tmp_path / "out.gpkg", pd.DataFrame({"component": ["other"]}))
