import os

import opendssdirect as dss
import pytest

import gridworth as gw
from benchmarks.networks import radial
from benchmarks.reliability import opendss_script

HEAD = "clear\nnew circuit.test bus1=a basekv=12.47\nnew load.town bus1=B.1.2.3 kw=100\n"


@pytest.fixture
def imported(tmp_path):
    def run(script, head=HEAD):
        (tmp_path / "master.dss").write_text(head + script)
        return gw.from_opendss(tmp_path / "master.dss")

    return run


def part(study, name):
    return study.components.assign(rate=study.failure_rate).set_index("id").loc[name]


def test_saifi_agrees_with_relcalc(imported):
    script = opendss_script(radial(120, fused_every=7, depth=30))
    dss.Text.Commands([*script, "makebuslist", "relcalc"])
    dss.Meters.First()
    assert gw.assess(imported("\n".join(script), head="")).system.saifi == pytest.approx(dss.Meters.SAIFI())


@pytest.mark.parametrize(
    ("unit", "km"),
    {"mi": 1.609344, "kft": 0.3048, "km": 1, "m": 1e-3, "ft": 3.048e-4, "in": 2.54e-5, "cm": 1e-5, "mm": 1e-6}.items(),
)
def test_units_and_no_engine_default(imported, unit, km):
    for script in (
        f"new line.x bus1=a bus2=b length=2000 units={unit}",
        f"new linecode.c units={unit}\nnew line.x bus1=a bus2=b linecode=c length=2000",
    ):
        if km < 1:  # two thousand miles of line would be out all year
            assert part(imported(script), "Line.x")[["length_km", "rate"]].tolist() == pytest.approx(
                [2000 * km, 130 * km]
            )
        else:
            assert part(imported(script.replace("2000", "2")), "Line.x")["length_km"] == pytest.approx(2 * km)


def test_a_rate_that_the_file_sets_is_per_its_own_unit(imported):
    line = part(imported("new line.x bus1=a bus2=b length=3 units=kft faultrate=0.2 pctperm=50 repair=7"), "Line.x")
    assert (line.rate, line.repair_hours) == pytest.approx((0.3, 7))


def test_rates_on_a_line_code_are_used_and_told(imported):
    study = imported(
        "new linecode.c units=km faultrate=0.2 pctperm=100\nnew line.x bus1=a bus2=b linecode=c length=500 units=m"
    )
    assert part(study, "Line.x").rate == pytest.approx(0.1)
    assert study.assumptions["text"].str.contains("OpenDSS itself ignores").any()


@pytest.mark.parametrize(
    "opening",
    [" enabled=no", "\nopen line.tie 1", "\nopen line.tie 2", "\nnew swtcontrol.s switchedobj=line.tie normal=open"],
)
def test_ties(imported, opening):
    study = imported("new line.x bus1=a bus2=b units=km\nnew line.tie bus1=a bus2=b switch=yes" + opening)
    assert part(study, "Line.tie")[["kind", "normally_open", "rate"]].tolist() == ["disconnector", True, 0]


def test_devices_act_on_their_switched_terminal(imported):
    lines = "new line.x bus1=a bus2=m units=km\nnew line.y bus1=m bus2=b units=km\n"
    devices = "new recloser.r monitoredobj=line.x\nnew fuse.f monitoredobj=line.x switchedobj=line.y switchedterm=2"
    study = imported(lines + devices)
    assert part(study, "Recloser.r")[["kind", "from"]].tolist() == ["recloser", "a"]
    assert part(study, "Fuse.f")[["kind", "from", "to"]].tolist() == ["fuse", "b", part(study, "Line.y")["to"]]


def test_a_bank_of_regulators_is_in_series(imported):
    bank = "".join(
        f"new transformer.r{k} phases=1 buses=[a.{k} B.{k}] kvs=[7.2 7.2] kvas=[500 500]\n" for k in (1, 2, 3)
    )
    assert gw.assess(imported(bank)).system.saifi == pytest.approx(3 * 0.015)


def test_customers(imported):
    study = imported("new line.x bus1=a bus2=b\nnew load.many bus1=b kw=5 numcust=40")
    assert study.loads["customers"].tolist() == [1, 40]


def test_a_script_changes_nothing_outside(imported, tmp_path):
    here = os.getcwd()
    imported("new line.x bus1=a bus2=b\nsolve\nshow voltages\nexport voltages")
    assert (os.getcwd(), os.listdir(tmp_path)) == (here, ["master.dss"])
    with pytest.raises(gw.GridworthError, match="DOScmd"):
        imported("new line.x bus1=a bus2=b\ndoscmd echo hello")


@pytest.mark.parametrize(
    ("file", "loads", "kw"), [("123Bus/IEEE123Master.dss", 91, 3490), ("8500-Node/Master.dss", 1177, 10773.17)]
)
def test_ieee_feeders(reference_data, file, loads, kw):
    study = gw.import_study(reference_data / "data" / "opendss" / file)
    assert (len(study.loads), study.loads["average_kw"].sum()) == pytest.approx((loads, kw))
    assert 0 < gw.assess(study).system.saifi < 15
