import copy
import json
import sys

import pandapower as pp
import pandapower.networks as networks
import pytest

import gridworth as gw

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def said(study):
    return " ".join(study.assumptions["text"])


@pytest.fixture
def net():
    """A 20 kV feeder of a cable and an overhead line."""
    net = pp.create_empty_network()
    for index in range(3):
        pp.create_bus(net, 20, name=f"B{index}", geodata=(index, 2) if index < 2 else None)
    pp.create_ext_grid(net, 0)
    pp.create_line(net, 0, 1, 2.0, "NA2XS2Y 1x95 RM/25 12/20 kV", name="cable")
    pp.create_line(net, 1, 2, 3.0, "48-AL1/8-ST1A 20.0", name="wire")
    pp.create_load(net, 2, p_mw=0.5, scaling=0.6)
    return net


@pytest.mark.parametrize(
    ("make", "ties"),
    [
        (networks.mv_oberrhein, 6),
        (networks.case33bw, 5),
        (networks.create_cigre_network_mv, 3),
        (networks.lv_schutterwald, 88),
    ],
)
def test_bundled_networks(make, ties):
    net = make()
    study = gw.from_pandapower(net)
    assert study.warnings == ()
    assert len(study.loads) == len(net.load)
    assert study.loads["average_kw"].sum() == pytest.approx(1000 * (net.load.p_mw * net.load.scaling).sum())
    assert study.components["length_km"].sum() == pytest.approx(net.line.length_km.sum())
    assert study.components["normally_open"].sum() == ties
    assert 0 < gw.assess(study).system.saifi < 3


def test_feeders_begin_past_the_transformers_breaker():
    assert len(gw.assess(gw.from_pandapower(networks.mv_oberrhein()), order=1).feeders) == 4


def test_a_feeder_by_hand(net):
    before = copy.deepcopy(net)
    study = gw.from_pandapower(net)
    parts = study.components.set_index("id")
    assert parts.loc[["cable", "wire"], "kind"].tolist() == ["cable", "line"]
    columns = ["capacity_amperes", "voltage_kv", "resistance_ohm", "reactance_ohm"]
    assert parts.loc["cable", columns].tolist() == pytest.approx([252, 20, 2 * 0.313, 2 * 0.132])
    assert parts.loc["cable", "capacity_kw"] == pytest.approx(3**0.5 * 20 * 252)
    assert study.loads[["customers", "average_kw"]].to_numpy().tolist() == [[1, 300]]
    assert study.nodes.set_index("id").loc["B1"].tolist() == [1, 2]
    assert gw.assess(study).system.saifi == pytest.approx(2 * 0.02 + 3 * 0.065)
    for assumption in (
        "breaker is added at a feeder head",
        "one customer",
        "placeholder",
        "Roy Billinton",
        "no coordinates",
    ):
        assert assumption in said(study)
    assert pp.toolbox.nets_equal(net, before)


def test_switches_sit_at_their_end_and_follow_their_type(net):
    pp.create_switch(net, 0, 0, "l", type="CB", name="head")
    pp.create_switch(net, 2, 1, "l", type="LBS", name="far")
    pp.create_switch(net, 2, 0, "b", type="DS", closed=False)
    parts = gw.from_pandapower(net).components.set_index("id")
    assert parts.loc[["head", "far", "switch 2"], "kind"].tolist() == ["breaker", "disconnector", "disconnector"]
    assert (parts.loc["far", "from"], parts.loc["far", "to"]) == ("B2", parts.loc["wire", "to"])
    assert parts.index[parts["normally_open"]].tolist() == ["switch 2"]
    assert len(parts) == 5


def test_a_fuse_in_net_protection(net):
    from pandapower.protection.protection_devices.fuse import Fuse

    Fuse(net, pp.create_switch(net, 1, 1, "l", name="F"), fuse_type="HV 63A")
    assert gw.from_pandapower(net).components.set_index("id").loc["F", "kind"] == "fuse"


def test_parallel_circuits_are_redundant(net):
    net.line["parallel"] = 2
    study = gw.from_pandapower(net)
    assert study.components["length_km"].sum() == 10
    assert gw.cut_sets(study).cuts["order"].tolist() == [2, 2]


def test_three_windings_and_a_slack_generator(net):
    top, low = pp.create_bus(net, 110), pp.create_bus(net, 10)
    pp.create_transformer3w(net, top, 0, low, "63/25/38 MVA 110/20/10 kV", name="T")
    pp.create_load(net, low, p_mw=1, name="low")
    pp.create_gen(net, top, p_mw=0, slack=True, name="plant")
    pp.create_sgen(net, 1, p_mw=1, name="roof")
    net.ext_grid["in_service"] = False
    study = gw.from_pandapower(net)
    assert study.sources["id"].tolist() == ["plant"]
    assert gw.assess(study).loads.set_index("id").loc["low", "failure_rate"] == pytest.approx(0.015)
    assert "roof (sgen)" in said(study)


def test_a_load_with_no_supply_is_named(net):
    pp.create_load(net, pp.create_bus(net, 20), p_mw=1, name="stranded")
    assert "stranded" in said(gw.from_pandapower(net))


def test_the_command(net, command, tmp_path):
    pp.to_json(net, tmp_path / "net.json")
    finished = command("import", tmp_path / "net.json", "-o", tmp_path / "study.xlsx")
    assert "one customer" in finished.out
    assert gw.read_study(tmp_path / "study.xlsx").components.equals(gw.from_pandapower(net).components)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [("a.json", "{]", "damaged"), ("a.json", "[1]", "not a network"), ("a.json", "", "empty"), ("a.raw", "x", ".dss")],
)
def test_bad_files(command, tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    finished = command("import", tmp_path / name, "-o", tmp_path / "study")
    assert finished.status == 2
    assert message in finished.err
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    ("module", "name", "extra"), [("pandapower", "a.json", "pandapower"), ("dss", "a.dss", "opendss")]
)
def test_a_missing_extra_gives_the_install_command(monkeypatch, tmp_path, module, name, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / name).write_text("x")
    with pytest.raises(gw.GridworthError, match=rf'pip install "gridworth\[{extra}\]"'):
        gw.import_study(tmp_path / name)


def test_a_closed_ring_is_protected_at_its_line_ends(net):
    pp.create_line(net, 2, 0, 4.0, "48-AL1/8-ST1A 20.0")
    study = gw.from_pandapower(net)
    assert gw.assess(study, order=1).system.saifi == 0
    assert "each end of a line in a closed ring" in said(study)


def test_a_ring_with_its_own_breakers_keeps_them(net):
    back = pp.create_line(net, 2, 0, 4.0, "48-AL1/8-ST1A 20.0")
    pp.create_switches(net, [0, 0], [0, back], "l", type="CB")
    study = gw.from_pandapower(net)
    assert gw.assess(study, order=1).system.saifi == pytest.approx(2 * 0.02 + 7 * 0.065)
    assert "only the protection that the file gives it" in said(study)


def test_placeholders_are_neither_lengths_nor_ratings(net):
    assert "warning" not in gw.from_pandapower(net).assumptions["subject"].tolist()
    net.line[["length_km", "std_type", "max_i_ka"]] = [1.0, None, 99999.0]
    study = gw.from_pandapower(net)
    assert "placeholder lengths" in study.assumptions["text"][0]
    assert study.components["capacity_amperes"].min() == float("inf")


def test_assumptions_are_ranked_by_what_they_touch(net):
    def order():
        texts = gw.from_pandapower(net).assumptions["text"]
        return [text.split("'")[1] for text in texts if text.startswith("Type '")], texts.tolist()

    types, texts = order()
    assert types == ["overhead line", "underground cable"]
    assert texts[0].startswith("Type")
    assert texts.index(next(t for t in texts if "coordinates" in t)) > len(texts) - 4
    net.line["length_km"] = [30, 0.1]
    assert order()[0] == ["underground cable", "overhead line"]


def test_a_tap_control_and_a_switch_with_a_column_of_its_own(net):
    from pandapower.control import DiscreteTapControl

    net.ext_grid["bus"] = top = pp.create_bus(net, 110)
    DiscreteTapControl(net, pp.create_transformer(net, top, 0, "25 MVA 110/20 kV", name="T"), 1.01, 1.03)
    pp.create_switch(net, 0, 0, "l", type="CB", in_service=True)
    study = gw.from_pandapower(net)
    transformer = study.components.set_index("id").loc["T"]
    assert transformer[["regulated_voltage", "capacity_kva"]].tolist() == pytest.approx([1.02, 25_000])
    assert "'switch'" not in said(study)


def test_a_file_in_another_encoding_with_a_table_that_cannot_be_read(net, tmp_path):
    saved = json.loads(pp.to_json(net))
    saved["_object"]["controller"] = {"_module": "my_controls", "_class": "Mine", "_object": "{}"}
    (tmp_path / "net.json").write_text(json.dumps(saved), encoding="utf-16")
    study = gw.import_study(tmp_path / "net.json")
    assert study.components.equals(gw.from_pandapower(net).components)
    assert "cannot read here is left out. Applies to 1: controller" in said(study)


@pytest.mark.parametrize("depth", [100, 100_000])
def test_the_limit_of_nesting(tmp_path, depth):
    (tmp_path / "net.json").write_text("[" * depth + "]" * depth)
    with pytest.raises(gw.GridworthError, match="deeper than the limit of 64"):
        gw.import_study(tmp_path / "net.json")
