import copy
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
