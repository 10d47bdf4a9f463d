import io
import zipfile

import pytest

import gridworth as gw
from gridworth.importers import archives
from gridworth.importers.cim import stream
from tests.importers.gis.drawing import dark_without, lengths

CIM100 = 'xmlns:cim="http://iec.ch/TC57/CIM100#"'
CGMES = 'xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#" xmlns:entsoe="http://entsoe.eu/CIM/SchemaExtension/3/1#"'


def document(*items, names=CIM100):
    rdf = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF {rdf} {names}>\n{"".join(items)}</rdf:RDF>'


def item(kind, id, spelling='rdf:ID="_{}"', **values):
    """A value that starts with # is a reference."""
    cells = [
        f'<cim:X.{name} rdf:resource="{value}"/>' if str(value)[0] == "#" else f"<cim:X.{name}>{value}</cim:X.{name}>"
        for name, value in values.items()
    ]
    return f"<cim:{kind} {spelling.format(id)}>{''.join(cells)}</cim:{kind}>\n"


def equipment(kind, id, *nodes, phase=None, **values):
    terminals = [
        item("Terminal", f"{id}{at}", ConductingEquipment=f"#_{id}", ConnectivityNode=f"#_{node}", sequenceNumber=at)
        for at, node in enumerate(nodes, 1)
    ]
    part = {"ACLineSegment": "ACLineSegment", "EnergyConsumer": "EnergyConsumer"}.get(kind)
    phases = [item(f"{part}Phase", f"{id}p", phase=f"#Kind.{phase}", **{part: f"#_{id}"})] if phase else []
    return "".join([item(kind, id, BaseVoltage="#_kv", **values), *terminals, *phases])


def feeder(*more):
    return document(
        item("BaseVoltage", "kv", nominalVoltage=11_000),
        equipment("EnergySource", "grid", "s", voltageMagnitude=11_330),
        equipment("Breaker", "B", "s", "a", normalOpen="false"),
        *(
            more
            or (equipment("ACLineSegment", "L", "a", "b", length=2000), equipment("EnergyConsumer", "Åsa", "b", p=3e5))
        ),
    )


def read(folder, text, **options):
    (folder / "model.xml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return gw.import_study(folder / "model.xml", **options)


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name.replace("_", "."), data)
    return content.getvalue()


def test_a_distribution_model_is_in_volts_watts_and_metres(tmp_path):
    line = equipment("ACLineSegment", "L", "a", "b", length=2000, r=0.5, x=0.7)
    limit = item("OperationalLimitSet", "set", Terminal="#_L1") + "".join(
        item("CurrentLimit", f"I{value}", OperationalLimitSet="#_set", value=value) for value in (300, 200)
    )
    study = read(tmp_path, feeder(line, limit, equipment("EnergyConsumer", "P", "b", p=4e5, q=3e5, customerCount=40)))
    columns = ["length_km", "voltage_kv", "resistance_ohm", "reactance_ohm", "capacity_amperes"]
    assert study.components.set_index("id").loc["L", columns].tolist() == [2, 11, 0.5, 0.7, 200]
    assert study.loads.loc[0, ["average_kw", "power_factor", "customers"]].tolist() == [400, 0.8, 40]
    assert study.sources["regulated_voltage"][0] == 1.03


def profiles(length):
    about = 'rdf:about="urn:uuid:{}"'
    grid = document(
        item("BaseVoltage", "kv", nominalVoltage=20),
        equipment("EquivalentInjection", "up", "s"),
        equipment("Breaker", "B", "s", "a", normalOpen="false"),
        equipment("ACLineSegment", "L", "a", "b", length=length, r=0.3, x=0.5),
        equipment("ACLineSegment", "M", "a", "c", length=length, r=0.3, x=0.5),
        equipment("Disconnector", "tie", "b", "c", normalOpen="false"),
        equipment("ConformLoad", "P", "b"),
        equipment("EquivalentInjection", "low", "c"),
        names=CGMES,
    )
    state = document(
        item("EnergyConsumer", "P", about, p=0.25),
        item("EquivalentInjection", "up", about, p=-0.35),
        item("EquivalentInjection", "low", about, p=0.1),
        item("Switch", "tie", 'rdf:about="#_{}"', open="true"),
        names=CGMES,
    )
    return {"a_SSH_xml": state, "b_EQ_xml": grid}


@pytest.mark.parametrize("length", [1.5, 1500])
@pytest.mark.parametrize("packing", ["folder", "zip", "zip of zips"])
def test_cgmes_profiles_are_joined(tmp_path, packing, length):
    files = profiles(length)
    path = tmp_path if packing == "folder" else tmp_path / "model.zip"
    if packing == "folder":
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
    else:
        inner = {f"{name}_zip": zipped(**{name: text}) for name, text in files.items()}
        path.write_bytes(zipped(**(files if packing == "zip" else inner), manifest_xml="<files/>"))
    study = gw.import_study(path)
    assert lengths(study) == {"L": 1.5, "M": 1.5}
    assert dict(study.loads[["id", "average_kw"]].to_numpy()) == {"P": 250, "low": 100}
    assert list(study.sources["id"]) == ["up"]
    assert list(study.components.query("normally_open")["id"]) == ["tie"]


def test_the_normal_state_goes_before_the_present_one(tmp_path):
    poles = [item("SwitchPhase", f"pole{phase}", Switch="#_tie", normalOpen="true") for phase in "ABC"]
    switches = [
        equipment("Fuse", "blown", "a", "b", normalOpen="false", open="true"),
        equipment("Switch", "tie", "a", "c"),
    ]
    rest = [equipment("ACLineSegment", "L", "b", "c", length=100), equipment("EnergyConsumer", "P", "c", pfixed=2000)]
    study = read(tmp_path, feeder(*poles, *switches, *rest))
    assert (dark_without(study, "blown"), study.loads["average_kw"][0]) == ({"P"}, 2)


@pytest.mark.parametrize(("loads", "dark"), [({"PA": "A", "PB": "B"}, {"PA"}), ({"P": None}, {"P"})])
def test_one_phase_does_not_back_up_another(tmp_path, loads, dark):
    lines = [equipment("ACLineSegment", phase, "a", "b", phase=phase, length=500) for phase in ("A", "N")]
    lines += [equipment("ACLineSegment", "other", "a", "b", phase="B", length=500)]
    consumers = [equipment("EnergyConsumer", id, "b", phase=phase, p=1000) for id, phase in loads.items()]
    assert dark_without(read(tmp_path, feeder(*lines, *consumers)), "A") == dark


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "windows-1252"])
def test_encodings(tmp_path, encoding):
    text = feeder().replace("UTF-8", encoding) if encoding.startswith("windows") else feeder()
    assert list(read(tmp_path, text.encode(encoding)).loads["id"]) == ["Åsa"]


def test_the_unit_of_length_can_be_given(tmp_path):
    assert lengths(read(tmp_path, feeder(), length_unit="ft")) == {"L": 0.6096}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (feeder().replace("\n", '\n<!DOCTYPE r [<!ENTITY x SYSTEM "other.txt">]>', 1), "line 2: it has a DOCTYPE"),
        (feeder()[:-20], "well-formed"),
        (document("<a>" * 100_000), "deeper than the limit of 16"),
        (document(item("Terminal", "t", name="x" * 2_000_000)), "longer than the limit"),
        (feeder().replace(">2000<", ">2,5<"), "ACLineSegment 'L': length is '2,5'"),
        (feeder().encode("latin-1"), "not utf-8"),
        ("<html/>", "holds no CIM"),
        (profiles(1)["a_SSH_xml"], "equipment profile"),
        (document(item("DifferenceModel", "d")), "difference model"),
    ],
    ids=range(9),
)
def test_bad_files_are_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(gw.GridworthError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("files", "limit", "message"),
    [
        ({"a_xml": bytes(11_000_000)}, None, "200 times"),
        ({"a_zip": zipped(b_zip=zipped(c_xml=feeder()))}, None, "deeper than the limit of 2"),
        ({"a_xml": feeder(), "b_xml": feeder()}, (archives, "MOST_FILES", 1), "more files"),
        ({"a_xml": feeder()}, (archives, "MOST_BYTES", 1000), "takes more"),
        ({"a_xml": feeder()}, (stream, "MOST_OBJECTS", 5), "more objects"),
    ],
)
def test_limits_of_a_zip(tmp_path, monkeypatch, files, limit, message):
    (tmp_path / "a.zip").write_bytes(zipped(**files))
    if limit:
        monkeypatch.setattr(*limit)
    with pytest.raises(gw.GridworthError, match=message):
        gw.from_cim(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("name", "counts", "km", "kw", "ties"),
    [
        (
            "IEEE13.xml",
            {"line": 11, "breaker": 1, "fuse": 1, "recloser": 1, "disconnector": 2, "transformer": 4, "load": 16},
            2.499,
            3471,
            0,
        ),
        ("IEEE123.xml", {"line": 118, "disconnector": 8, "transformer": 5, "load": 91}, 11.880, 3490, 2),
        (
            "gmdm",
            {"line": 6, "breaker": 1, "fuse": 3, "recloser": 1, "disconnector": 2, "transformer": 8, "load": 7},
            6,
            349.2,
            0,
        ),
    ],
)
def test_published_models(reference_data, name, counts, km, kw, ties):
    study = gw.from_cim(reference_data / "data/cim" / name)
    parts = study.components
    own = parts[~parts["id"].str.contains(" (?:breaker|fuse) at ") & (parts["kind"] != "other")]
    assert own["kind"].value_counts().to_dict() | {"load": len(study.loads)} == counts
    assert parts["length_km"].sum() == pytest.approx(km, abs=5e-4)
    assert (study.loads["average_kw"].sum(), parts["normally_open"].sum()) == (pytest.approx(kw), ties)


def test_loads_with_no_count_are_one_customer_each(reference_data):
    study = gw.from_cim(reference_data / "data/cim/gmdm")
    assert sorted(study.loads["customers"]) == [1, 1, 1, 1, 3, 3, 4]
    assert study.assumptions["text"].str.contains("counts 10 customers on its other loads, which makes 14").any()


def test_a_length_of_zero_is_not_known_unless_the_line_is_a_jumper(tmp_path):
    jumper = equipment("ACLineSegment", "J", "a", "b", length=0, x=0.001)
    line = equipment("ACLineSegment", "L", "b", "c", length=0, r=0.5, x=0.7)
    study = read(tmp_path, feeder(jumper, line, equipment("EnergyConsumer", "P", "c", p=4e5)))
    assert lengths(study)["J"] == 0
    assert 1.5 < lengths(study)["L"] < 2.5  # overhead lines have 0.3 to 0.45 ohms a km
    assert any("no length" in text for text in study.assumptions.query("subject == 'warning'")["text"])
