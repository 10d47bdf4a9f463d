import numpy as np
import pytest
import shapely

import gridworth as gw
from tests.importers.gis.drawing import dark_without, imported, lengths, line, load, point, station

MAIN = [*station(), line("main", (0, 0), (1000, 0)), load("end", 1000, 0)]


@pytest.mark.parametrize("miss", [0, 0.4, -0.4])
def test_a_line_that_ends_on_another_joins_it_behind_its_fuse(tmp_path, miss):
    spur = [line("spur", (300, miss), (300, 500)), point("F", "fuse", 300, 0), load("farm", 300, 500, 3)]
    study, review = imported(tmp_path, MAIN + spur)
    assert lengths(study) == pytest.approx({"main part 1": 0.3, "main part 2": 0.7, "spur": 0.5 - miss / 1000})
    assert dark_without(study, "F") == {"farm"}
    assert ("snapped" in review) == bool(miss)
    assert gw.assess(study, 1).system.saifi == pytest.approx(0.1 + 0.75 * 0.1 * (0.5 - miss / 1000))


def test_lines_that_cross_are_not_joined_even_at_a_common_vertex(tmp_path):
    crossing = [line("main", (0, 0), (500, 0), (1000, 0)), line("over", (500, -90), (500, 0), (500, 90))]
    study, review = imported(tmp_path, [*station(), *crossing, load("end", 1000, 0), load("other", 500, 90, 7)])
    assert list(study.loads["id"]) == ["end"]
    assert review["no supply"] == ["over", "other"]
    assert any(text.startswith("7 of 8 customers") for text in study.assumptions["text"])


def test_a_device_in_mid_span_shares_out_all_that_holds_for_the_length(tmp_path):
    given = line("main", (0, 0), (600, 0), (600, 400), length_km=2, failure_rate=0.4, resistance_ohm=1, voltage_kv=11)
    study, review = imported(tmp_path, [*station(), given, point("R", "recloser", 250, 0.3), load("end", 600, 400)])
    parts = study.components.set_index("id").loc[["main part 1", "main part 2"]]
    assert parts[["length_km", "failure_rate", "resistance_ohm"]].to_numpy() == pytest.approx(
        np.array([[0.5, 0.1, 0.25], [1.5, 0.3, 0.75]])
    )
    assert dark_without(study, "R") == {"end"}
    assert review == {"snapped": ["R"], "split": ["main"]}


@pytest.mark.parametrize("snap", [0.5, 5])
def test_no_short_line_collapses(tmp_path, snap):
    stops = [0, 100, 100.2, 100.4, 100.7, 200]
    lines = [line(f"L{at}", (stops[at], 0), (stops[at + 1], 0)) for at in range(5)]
    study, review = imported(tmp_path, [*station(), *lines, load("end", 200, 0)], snap_metres=snap)
    assert list(lengths(study).values()) == pytest.approx(np.diff(stops) / 1000)
    assert all(dark_without(study, f"L{at}") == {"end"} for at in range(5))
    assert review == {}


def test_the_snapping_distance_is_kept(tmp_path):
    features = [*MAIN, line("on", (1000.8, 0), (1500, 0)), load("far", 1500, 0), load("off", 500, 23)]
    study, review = imported(tmp_path, features)
    assert list(study.loads["id"]) == ["end"]
    assert review["unconnected"] == ["off"]
    assert review["dead end"] == ["on"]
    assert list(imported(tmp_path, features, snap_metres=1)[0].loads["id"]) == ["end", "far"]


@pytest.mark.parametrize("gap", [0, 0.4])
def test_an_open_switch_keeps_two_feeders_apart(tmp_path, gap):
    lines = [line("A", (0, 0), (500 - gap, 0)), line("B", (1000, 0), (500 + gap, 0))]
    tie = point("tie", "disconnector", 500, 0, normally_open=True)
    study, review = imported(
        tmp_path, [*station(), *station(1000, 0, "T"), *lines, tie, load("a", 250, 0), load("b", 750, 0)]
    )
    assert (dark_without(study, "S breaker"), dark_without(study, "T breaker")) == ({"a"}, {"b"})
    assert not review.keys() & {"loop", "loose switch"}


def test_a_closed_ring_is_warned_of(tmp_path):
    study, review = imported(tmp_path, [*MAIN, line("back", (1000, 0), (500, 500), (0, 0))])
    assert len(review["loop"]) == 1
    assert "warning" in set(study.assumptions["subject"])


def test_circuits_side_by_side_stay_apart(tmp_path):
    lines = [line(f"{y} {x}", (x or 0, y if x else 0), (x + 100, y)) for y in (0, 0.3) for x in (100, 200)]
    lines += [line("a", (0, 0), (50, -50), (100, 0)), line("b", (0, 0), (50, 50), (100, 0.3))]
    lines += [line("a end", (300, 0), (300, -99)), line("b end", (300, 0.3), (300, 99))]
    study, review = imported(tmp_path, [*station(), *lines, load("A", 300, -99), load("B", 300, 99)])
    assert (dark_without(study, "a"), dark_without(study, "b")) == ({"A"}, {"B"})
    assert "near miss" in review


def test_a_transformer_with_a_load_is_tapped_off_and_one_without_is_in_series(tmp_path):
    tap = [point("T", "transformer", 400, 0), point("F", "fuse", 400, 0), load("village", 400, 0)]
    study, _ = imported(tmp_path, [*MAIN, *tap, point("step", "transformer", 800, 0)])
    assert dark_without(study, "T") == dark_without(study, "F") == {"village"}
    assert dark_without(study, "step") == {"end"}


def test_voltages_meet_only_in_a_transformer(tmp_path):
    low = [line("low", (400, 0), (400, 50), voltage_kv=0.4), line("back", (400, 50), (700, 0), voltage_kv=0.4)]
    high = line("main", (0, 0), (1000, 0), voltage_kv=11)
    features = [*station(), high, *low, point("T", "transformer", 400, 0), load("house", 400, 50), load("end", 1000, 0)]
    study, review = imported(tmp_path, features)
    assert dark_without(study, "T") == {"house"}
    assert review["not joined"] == ["back"]


def test_a_station_drawn_as_one_point_gives_each_feeder_its_breaker(tmp_path):
    points = [point("S", "source", 0, 0), point("T", "transformer", 0, 0)]
    points += [point("east", "breaker", 0.3, 0), point("north", "breaker", 0, 0.3)]
    lines = [line("N", (0, 0), (0, 900)), line("E", (0, 0), (900, 0))]
    study, _ = imported(tmp_path, [*points, *lines, load("n", 0, 900), load("e", 900, 0)])
    assert [dark_without(study, id) for id in ("T", "east", "north")] == [{"n", "e"}, {"e"}, {"n"}]
    assert study.components.set_index("id").loc["T", "type"] == "power transformer"


def test_a_busbar_is_one_node(tmp_path):
    bar = shapely.LineString([(0, -5), (0, 5)]), {"id": "bar", "kind": "busbar"}
    lines = [line("A", (0, -3), (100, -3)), line("B", (0, 3), (100, 3))]
    study, _ = imported(tmp_path, [point("S", "source", 0, 0), bar, *lines, load("a", 100, -3), load("b", 100, 3)])
    assert dark_without(study, "A") == {"a"}
    assert study.components.set_index("id").loc["bar", "from"] == study.sources["node"][0]


def test_ids_go_before_geometry_and_geometry_mends_loose_ids(tmp_path):
    def named(id, start, end, *points):
        return line(id, *points, **{"from": start, "to": end})

    features = [
        point("S", "source", 0, 0, node="s"),
        named("A", "s", "a", (500, 0), (0, 0)),  # drawn backwards
        named("B", "s", "b", (0, 0), (250, 90), (500, 0)),  # to the same pole
        named("A2", "a", "a2", (500, 0), (900, 0)),
        named("B2", "b", "b2", (500, 0), (500, 400)),
        named("slip", "B2 ", "c", (500, 400), (500, 800)),
        named("back", "c", "d", (500, 800), (900, 0)),
        point("tie", "disconnector", 900, 0, normally_open=True, **{"from": "a2", "to": "nowhere"}),
        point("F", "fuse", 100, 0),
        load("on a", 0, 0, node="a"),
        load("on c", 0, 0, node="c"),
    ]
    study, review = imported(tmp_path, features)
    assert (dark_without(study, "F"), dark_without(study, "B")) == ({"on a"}, {"on c"})
    assert lengths(study)["A part 1"] == pytest.approx(0.1)
    assert study.components.set_index("id").loc["tie", "to"] == "d"
    assert len(review["joined by place"]) == 2
    assert list(imported(tmp_path, features, mapping={"connect": "ids"})[0].loads["id"]) == ["on a"]


@pytest.mark.parametrize("seed", range(4))
def test_a_drawn_tree_comes_back_whatever_its_order_direction_and_noise(tmp_path, seed):
    """Each line starts on an earlier one, and has a switch in mid-span and a load at its end."""
    random = np.random.default_rng(seed)
    routes, behind = [shapely.LineString([(0, 0), (900, 0)])], {0: {"load 0"}}
    above = {0: [0]}
    while len(routes) < 25:
        parent, share = random.integers(len(routes)), random.choice([0.2, 0.3, 0.7, 0.8])
        start = np.array(routes[parent].interpolate(share, normalized=True).coords[0])
        route = shapely.LineString([start, start + random.uniform(-500, 500, 2)])
        marks = [each.interpolate(at, normalized=True) for each in routes for at in (0, 0.5, 1)]
        own = [route.interpolate(at, normalized=True) for at in (0.5, 1)]
        others = [each for at, each in enumerate(routes) if at != parent]
        gaps = [*shapely.distance(route, marks), *shapely.distance(np.array(own)[:, None], routes).flat]
        if min(*gaps, *shapely.distance(shapely.Point(start), others)) > 20:
            number = len(routes)
            routes.append(route)
            above[number], behind[number] = [number, *above[parent][int(share < 0.5) :]], set()
            for switch in above[number]:
                behind[switch].add(f"load {number}")
    features = station()
    for number, route in enumerate(routes):
        noisy = np.array(route.coords) + random.uniform(-0.1, 0.1, (2, 2))
        features.append(line(f"line {number}", *noisy[:: random.choice([1, -1])]))
        features += [
            point(f"switch {number}", "fuse", *route.centroid.coords[0]),
            load(f"load {number}", *route.coords[1]),
        ]
    study, review = imported(tmp_path, [features[at] for at in random.permutation(len(features))])
    assert {number: dark_without(study, f"switch {number}") for number in behind} == behind
    assert sum(lengths(study).values()) == pytest.approx(shapely.length(routes).sum() / 1000, rel=1e-3)
    assert review.keys() == {"snapped", "split"}


def test_an_open_switch_at_a_regulator_is_its_bypass(tmp_path):
    pair = [point("V", "regulator", 500, 0), point("by", "disconnector", 500, 0, normally_open=True)]
    study, _ = imported(tmp_path, MAIN + pair)
    ends = study.components.set_index("id")[["from", "to"]]
    assert (dark_without(study, "V"), list(ends.loc["by"])) == ({"end"}, list(ends.loc["V"]))


def test_a_tie_at_a_junction_leaves_nothing_dark(tmp_path):
    lines = [line("A", (0, 0), (500, 0)), line("B", (1000, 0), (500, 0)), line("spur", (500, 0), (500, 300))]
    tie = point("tie", "disconnector", 500, 0, normally_open=True)
    study, review = imported(tmp_path, [*station(), *station(1000, 0, "T"), *lines, tie, load("P", 500, 300)])
    assert (dark_without(study, "spur"), review) == ({"P"}, {"side guessed": ["tie"]})
