"""Scripts as people and programs write them."""

import pytest

import gridworth as gw
from gridworth.importers import prerequisites
from gridworth.importers.opendss import script

HEAD = "clear\nnew circuit.t basekv=11 bus1=s\n"
LINE = "new line.a bus1=s bus2=a length=10 units=km\n"
LOAD = "new load.a bus1=a kv=11 kw=100\n"
LINE_RATE = 0.065


@pytest.fixture
def imported(tmp_path):
    def run(text, files=None, head=HEAD, encoding="utf-8", **options):
        for name, content in {"master.dss": head + text, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content.encode(encoding))
        return gw.from_opendss(tmp_path / "master.dss", **options)

    return run


def part(study, name):
    return study.components.assign(rate=study.failure_rate).set_index("id").loc[name]


def warned(study):
    return " ".join(study.assumptions.query("subject == 'warning'")["text"])


def system(study):
    return gw.assess(study, order=1).system


@pytest.mark.parametrize(
    "text",
    [
        "new line.a bus1=s bus2=a length=500 units=meter r1=0.001 x1=0.001",
        "N Line.A s, a, len = (250 2 *) un=Meters ! units=km",
        "new object='line.a' bus1=s bus2=a\n~length=0.5\nm units=kilometers // units=mi",
        "new line.a s a\n/* new line.a\nlength=9 */\nLine.a.Length=1640.41995 units=feet",
        "new line.b s b length=500 units=m r1=1\nnew line.a like=b bus1=s bus2=a",
        "new linecode.c un=me\nnew line.a s a c 500 r1=1",
        "var @km=0.5\nnew line.a s a\nnew monitor.m line.a\nbatchedit line..* length=@km units=km",
        "new line.a s a length=7 units=m\nnew loadshape.s\nselect line.a\nmore length=500",
    ],
)
def test_every_spelling_of_half_a_km(imported, text):
    study = imported(f"{text}\n{LOAD}")
    assert part(study, "Line.a")["length_km"] == pytest.approx(0.5)
    assert warned(study) == ""


def test_a_jumper_is_no_line_and_a_unit_can_be_given(imported):
    text = "new line.j bus1=s bus2=m r1=1e-3 x1=0\nnew line.a bus1=m bus2=a length=0.5\n" + LOAD
    assert imported(text).components["length_km"].sum() == 0.5
    assert "--length-unit" in imported(text).assumptions["text"][0]
    study = imported(text, length_unit="kft")
    assert (study.components["length_km"].sum(), warned(study)) == (pytest.approx(0.1524), "")
    with pytest.raises(gw.GridworthError, match="'furlong' is no unit"):
        imported(text, length_unit="furlong")


@pytest.mark.parametrize(
    ("control", "is_open"),
    [
        ("new swtcontrol.t switchedobj=line.tie normal=open state=closed", True),
        ("new swtcontrol.t line.tie 1 no=o action=c", True),
        ("new swtcontrol.t line.tie 1 normal=closed state=open", False),
        ("new swtcontrol.t line.tie 1 action=close\nedit swtcontrol.t action=open", True),
        ("new recloser.t line.tie 2 normal=open state=closed", True),
        ("new fuse.t line.tie 1 normal=[open open open]", True),
        ("new relay.t line.tie 1 state=open\ndisable relay.t", False),
        ("op line.tie term=2\nsolve", True),
    ],
)
def test_the_normal_state(imported, control, is_open):
    study = imported(f"{LINE}{LOAD}new line.tie bus1=s bus2=a sw=y\n{control}")
    assert study.components["normally_open"].sum() == is_open


def test_no_fuse_blows_in_the_scripts_own_load_flow(imported):
    study = imported(f"{LINE}new fuse.f monitoredobj=line.a\nnew load.a bus1=a kv=11 kw=500\ncalcv\nsolve")
    assert (study.loads["average_kw"].sum(), study.components["normally_open"].sum()) == (500, 0)


@pytest.mark.parametrize(
    "needless",
    [
        "buscoords nowhere.csv\nplot circuit\nshow nothing\nexport monitors none",
        "new loadshape.y npts=8760 mult=(file=gone.csv)\nedit load.a yearly=y daily=other spectrum=none",
        "new monitor.m element=line.gone\nnew energymeter.m element=line.gone\nredirect LoadShapes.dss",
        "new capacitor.c bus1=a kvar=3000\nnew capcontrol.c element=line.a capacitor=c type=voltage ptratio=53 on=125"
        " off=110 delay=0 delayoff=0 deadtime=0\nset maxcontroliter=1 unheard=1\ncalcv\nsolve mode=yearly",
        "new pvsystem.p bus1=a effcurve=gone\nnew relay.p pvsystem.p\nnew fuse.f line.a fusecurve=gone newer=2",
    ],
)
def test_what_reliability_does_not_need_stops_nothing(imported, needless):
    assert part(imported(LINE + LOAD + needless), "Line.a").rate == pytest.approx(10 * LINE_RATE)


def test_files_are_found_as_on_windows(imported):
    files = {"Parts/lines.DSS": LINE + "redirect ..\\loads", "loads.dss": LOAD, "xy.csv": "bus,x,y\nA, 3, 4\ns 1 2"}
    study = imported('compile "C:\\Users\\me\\parts\\Lines.dss"\nlatlongcoords ../XY.csv', files)
    assert study.nodes.set_index("id").loc["a"].tolist() == [4, 3]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(imported, encoding):
    study = imported("! 20 °C\r\nnew line.Å bus1=s bus2=Ö units=km\rnew load.Ü bus1=ö kw=5\r\n\x1a", encoding=encoding)
    assert study.loads[["id", "node"]].to_numpy().tolist() == [["ü", "ö"]]


def test_a_shape_in_kw_gives_a_load_its_power(imported):
    text = "new loadshape.y npts=3 mult=(file=kw.csv)\n~ useactual=yes\nnew load.a bus1=a yearly=y\n"
    assert imported(LINE + text, {"kw.csv": "20\n70\n40\n"}).loads["peak_kw"].tolist() == [70]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("redirect laterals.dss", r"master.dss, line 5: the file 'laterals.dss' is not found"),
        ("nwe line.b bus1=a bus2=b", "line 5: 'nwe' is no OpenDSS command"),
        ("new lnie.b bus1=a bus2=b", "line 5: 'lnie.b' is of no class"),
        ("new line.b bus1=a bus2=b lenght=3", "line 5: OpenDSS says.*lenght"),
        ("open line.gone 1", "line 5: OpenDSS says"),
        ("new fuse.f line.gone", "Fuse.f acts on 'line.gone'"),
        ("new line.b phases=1e9", "limit of 100"),
        ("redirect MASTER.dss", "includes itself"),
    ],
)
def test_what_may_hide_a_part_of_the_network_is_refused(imported, text, message):
    with pytest.raises(gw.GridworthError, match=message):
        imported(LINE + LOAD + text)


def test_limits(imported, monkeypatch):
    with pytest.raises(gw.GridworthError, match="deeper than the limit of 32"):
        imported("redirect 0.dss", {f"{n}.dss": f"redirect {n + 1}.dss" for n in range(40)})
    monkeypatch.setattr(script, "MOST_FILES", 200)
    with pytest.raises(gw.GridworthError, match="limit of 200 files"):
        imported("redirect 0.dss", {f"{n}.dss": f"redirect {n + 1}.dss\n" * 10 * (n < 12) for n in range(13)})
    monkeypatch.setattr(prerequisites, "MOST_BYTES", 2**20)
    with pytest.raises(gw.GridworthError, match="larger than the limit of 1 MB"):
        imported("!" * 2**20)


def test_phases_that_meet_at_a_bus_do_not_back_each_other_up(imported):
    text = "".join(
        f"new transformer.t{k} phases=1 buses=[s.{k} p{k}.{k}] kvs=[6.35 3] kvas=[500 500]\n"
        f"new line.l{k} phases=1 bus1=p{k}.{k} bus2=x.{k} length=0.1 units=km\nnew load.l{k} phases=1 bus1=x.{k}\n"
        for k in (1, 2)
    )
    one_phase = 0.015 * 200 + 0.1 * LINE_RATE * 5
    assert system(imported(text)).saidi == pytest.approx(one_phase)
    both = gw.assess(imported(text + "new load.both phases=1 bus1=x.1.2"), order=1).loads.set_index("id")
    assert both.loc["both", "outage_hours"] == pytest.approx(2 * one_phase)


def test_an_open_delta_regulator_needs_its_jumper(imported):
    text = "".join(f"new transformer.r{k} phases=1 buses=[s.{k}.2 a.{k}.2] kvs=[11 11] conns=[d d]\n" for k in (1, 3))
    study = imported(f"{text}new line.j phases=1 bus1=s.2 bus2=a.2 r1=1e-3 x1=0\n{LOAD}")
    assert system(study).saifi == pytest.approx(2 * 0.015)


def test_a_neutral_supplies_nothing(imported):
    study = imported(f"{LINE}new reactor.n phases=1 bus1=s.4 bus2=a.4 r=0.5 x=0.1\nnew load.a bus1=a.1.2.3.4 kw=100")
    assert system(study).saifi == pytest.approx(10 * LINE_RATE)


def test_a_tie_feeds_only_the_phases_that_it_has(imported):
    text = (
        f"{LINE}{LOAD}new line.b bus1=s bus2=b length=1 units=km\n"
        "new line.spur phases=1 bus1=a.1 bus2=c.1 switch=y\nnew load.c phases=1 bus1=c.1 kw=20\n"
        "new line.tie phases=1 bus1=b.1 bus2={}.1 switch=y enabled=no"
    )
    for end, hours in (("c", [5, 1]), ("a", [5, 5])):
        loads = gw.assess(imported(text.format(end)), order=1).loads.set_index("id")
        assert loads.loc[["a", "c"], "mean_duration_hours"].tolist() == pytest.approx(hours)


def test_the_legs_of_a_service_are_one_customer(imported):
    text = "new transformer.t phases=1 windings=3 buses=[a.1 x.1.0 x.0.2] kvs=[6.35 .12 .12] kvas=[25 25 25]\n"
    text += "new line.drop phases=2 bus1=x.1.2 bus2=y.1.2 length=20 units=m\n"
    text += "".join(
        f"new load.h{n} phases=1 bus1={at} kw=2\n" for n, at in enumerate(["x.1", "x.2", "y.2", "y.1", "y.1"])
    )
    study = imported(LINE + LOAD + text)
    assert (study.loads["customers"].sum(), study.loads["average_kw"].sum()) == (4, 110)


@pytest.mark.parametrize("device", ["", "new fuse.z line.spur", "new relay.t transformer.t"])
def test_one_device_removes_no_breaker_elsewhere(imported, device):
    text = "new linecode.c units=km faultrate=0.1 pctperm=100\nnew transformer.t buses=[s bar] kvs=[11 6]\n"
    text += "".join(f"new line.f{n} bar e{n} c 10\nnew load.l{n} bus1=e{n}\n" for n in range(4))
    study = imported(f"{text}new line.spur e0 z c 1e-9\n{device}")
    assert system(study).saifi == pytest.approx(1.015)


@pytest.mark.parametrize(
    ("relay", "maifi"), [("recloseintervals=(1 5)", 4), ("type=current", 4), ("shots=1", 0), ("recl=none", 0)]
)
def test_reclosing(imported, relay, maifi):
    study = imported(f"{LINE}~ faultrate=0.5 pctperm=20 repair=4\nnew relay.r line.a {relay}\n{LOAD}")
    assert (system(study).saifi, system(study).maifi) == pytest.approx((1, maifi))


def test_defaults_that_are_spelt_out_are_not_set(imported):
    text = "new linecode.c units=m faultrate={} pctperm=20 repair=3 normamps=400 emergamps=600\n"
    text += "new line.a bus1=s bus2=a linecode=c length=10000 units=m\n" + LOAD
    study = imported(text.format(0.1))
    assert part(study, "Line.a")[["rate", "capacity_amperes"]].tolist() == pytest.approx([10 * LINE_RATE, float("inf")])
    assert warned(study) == ""
    study = imported(text.format(0.05))
    assert "Line.a (10)" in warned(study)
    assert "about 100 times a year" in warned(study)


def test_ratings_and_power_factors(imported):
    text = "new line.b phases=1 bus1=a.1 bus2=b.1 length=300 units=km normamps=90\nnew load.b phases=1 bus1=b.1 kw=800"
    study = imported(f"{LINE}~ normamps=400\n{LOAD}~ kvar=75\n{text}\nset loadmult=1.5")
    assert [part(study, name)["capacity_amperes"] for name in ("Line.a", "Line.b")] == [400, 30]
    assert study.loads.loc[0, ["average_kw", "peak_kw", "power_factor"]].tolist() == pytest.approx([100, 150, 0.8])
    assert "Line.b (300 km)" in warned(study)
    assert "Line.b (210%)" in warned(study)


def test_a_stray_byte_changes_no_name():
    assert prerequisites.decoded("Ängen ! 20 ".encode() + b"\xb0C") == ("Ängen ! 20 °C", True)


@pytest.mark.parametrize(("power", "average", "peak"), [("kwh=7200 cfactor=4", 10, 40), ("kwh=7200 kw=25", 25, 25)])
def test_billed_energy_gives_the_average_load(imported, power, average, peak):
    loads = imported(f"{LINE}new load.a bus1=a kv=11 {power}").loads
    assert (loads["average_kw"][0], loads["peak_kw"][0]) == pytest.approx((average, peak))


def test_loads_in_watts_get_a_warning(imported):
    # 100 MW / (sqrt(3) * 11 kV)
    assert "Line.a (5,249 A)" in warned(imported(f"{LINE}new load.a bus1=a kv=11 kw=100000"))
