"""An import's rating can be read and set as capacity_kw, and as kVA or amperes."""

import pandapower as pp
import pandas as pd
import pytest

import gridworth as gw

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

KVA = 3**0.5 * 20 * 10
# Each cable fails once a year. Its load is back through the other in the 1 h of switching, or else after the repair.
RESTORED, WAITING = 1, 10


@pytest.fixture(scope="module")
def study():
    """Two cables of 10 A, or 346 kVA, each with 300 kW, and a tie."""
    net = pp.create_empty_network()
    station, *ends = pp.create_buses(net, 3, 20)
    pp.create_ext_grid(net, station)
    for bus in ends:
        cable = pp.create_line_from_parameters(net, station, bus, 2, 0.1, 0.1, 0, 0.01, failure_rate=1, repair_hours=10)
        pp.create_switch(net, bus, cable, "l")
        pp.create_load(net, bus, 0.3)
    pp.create_switch(net, *ends, "b", closed=False)
    return gw.from_pandapower(net)


def saidi(study):
    return gw.assess(study, order=1).system.saidi


def test_the_rating_is_read_in_either_column(study):
    for table in (study.components, study.tables["components"]):
        assert table.loc[0, ["capacity_kw", "capacity_amperes"]].tolist() == pytest.approx([KVA, 10])
    assert saidi(study) == pytest.approx(WAITING)


@pytest.mark.parametrize("column", ["capacity_kw", "capacity_amperes"])
@pytest.mark.parametrize(("factor", "expected"), [(2, RESTORED), (1.5, WAITING), (float("nan"), RESTORED)])
def test_either_column_may_be_changed_alone(study, tmp_path, column, factor, expected):
    gw.write_study(study, tmp_path / "study")
    file = tmp_path / "study/components.csv"
    table = pd.read_csv(file, dtype={"from": str, "to": str})
    table[column] *= factor
    table.to_csv(file, index=False)
    assert saidi(gw.read_study(file.parent)) == pytest.approx(expected)
    assert saidi(study.replace(components=table)) == pytest.approx(expected)


def test_both_hold_where_both_are_changed(study):
    table = study.tables["components"]
    for kw, amperes, expected in ((700, 20, RESTORED), (500, 20, WAITING), (700, 15, WAITING)):
        changed = study.replace(components=table.assign(capacity_kw=kw, capacity_amperes=amperes))
        assert saidi(changed) == pytest.approx(expected)


def test_a_script_has_it_too(tmp_path):
    (tmp_path / "a.dss").write_text(
        "New Circuit.c basekv=20 bus1=s\nNew Line.a bus1=s bus2=a length=1 units=km normamps=10\n"
        "New Load.a bus1=a kv=20 kw=100\n"
    )
    assert gw.from_opendss(tmp_path / "a.dss").tables["components"].loc[0, "capacity_kw"] == pytest.approx(KVA)
