"""Studies as people type them: units, kinds, extra rows, and the slips that would give a wrong number in silence."""

import datetime
import random

import pytest

from gridworth import check, read_study, write_study
from gridworth.tables.units import UnitError, factor
from tests.study.samples import SAMPLE, assert_same, edited, only_problem, place, save, saved, workbook

RING = {
    "components": """\
id,kind,from,to,failure_rate,repair_hours,normally_open
CB1,breaker,s,p,,,
L1,line,p,x,1,10,
D1,disconnector,x,a,,,
CB2,breaker,s,q,,,
L2,line,q,y,1,10,
D2,disconnector,y,b,,,
T,disconnector,a,b,,,yes
""",
    "sources": "id,node\ngrid,s\n",
    "loads": "id,node,customers,average_kw\nA,a,100,100\nB,b,100,100\n",
    "types": None,
}


def ring(folder, *changes):
    text = RING["components"]
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return save(folder, **RING | {"components": text})


def changed(table, *changes):
    text = SAMPLE[table]
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return {table: text}


@pytest.mark.parametrize(
    ("unit", "column", "expected"),
    [
        ("m", "length_km", 0.001),
        ("miles", "length_km", 1.609344),
        ("min", "repair_hours", 1 / 60),
        ("days", "repair_hours", 24),
        ("h", "duration_minutes", 60),
        ("MW", "average_kw", 1000),
        ("1/(km·a)", "failure_rate_per_km", 1),
        ("failures per 100 km and year", "failure_rate_per_km", 0.01),
        ("/mile", "failure_rate_per_km", 1 / 1.609344),
        ("km⁻¹ yr⁻¹", "failure_rate_per_km", 1),
        ("MWh/year", "average_kw", 1000 / 8760),
        ("1/h", "failure_rate", 8760),
        ("€/MWh", "cost_per_kwh", 0.001),
        ("MSEK", "cost", 1e6),
        ("k€/km/yr", "cost_per_km_year", 1000),
        ("Ω/kft", "resistance_ohm_per_km", 1 / 0.3048),
        ("% per year", "discount_rate", 0.01),
    ],
)
def test_units(unit, column, expected):
    assert factor(unit, column) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("unit", "column"), [("kVA", "average_kw"), ("/km", "failure_rate"), ("m", "repair_hours"), ("rod", "length_km")]
)
def test_a_unit_that_does_not_fit(unit, column):
    with pytest.raises(UnitError):
        factor(unit, column)


@pytest.mark.parametrize(
    "tables",
    [
        changed("components", "length_km", "Length (m)", "2.5", "2500"),
        changed("components", "length_km", "LENGTH_M", "2.5", "2500"),
        changed("components", "repair_hours", "Repair time [min]", ",10,", ",600,"),
        changed("components", "trip_probability", "Trip probability (%)", "0.95", "95"),
        changed("components", "trip_probability", "Trip probability (%)", "0.95", "95%"),
        changed("components", ",10,", ",10:00,", "0.015", "3/200"),
        changed("components", "from,to", "From node,To node", "normally_open", "Normally open (yes/no)"),
        changed(
            "components", "breaker", "Circuit breaker", "disconnector", "load break switch", "transformer", "Trafo"
        ),
        changed("components", ",yes", ",NO", ",no\n", ",NC\n"),
        changed("components", ",yes", ",Open", ",no\n", ",closed\n"),
        changed("components", ",yes", ",YES", ",no\n", ",NO\n"),
        changed("components", "length_km", "Length", "open\n", "open\n,,,,,m,1/yr,h,-,\n", "2.5", "2500"),
        changed("components", "T1,", SAMPLE["components"].splitlines()[0] + "\nT1,"),
        changed("types", "failure_rate_per_km", "Failure rate (/km)", ",line", ",OHL"),
        changed("types", "failure_rate_per_km", "Failure rate (per 100 km and year)", "0.065", "6.5"),
        changed("types", "_per_km", "", "hours\n", "hours\n,,[1/km/a],[h]\n"),
        changed("loads", "average_kw\n", "average_kw\n,,,kW\n"),
        changed("loads", "average_kw\n", "average_kw\n,,-,-\n"),
        changed("types", "hours\n", "hours\n,,km,h\n"),
        changed("loads", "id,", "```csv\nid,", ",80\n", ",８０\n```\n"),
        changed("loads", "1234.5", '"1,234.5"', "average_kw", "Average load (kW)"),
        {"settings": "name,value,unit\ncurrency,€,\ndiscount_rate,7,%\nswitching_hours,60,min\n"},
        {"settings": "name,value\ncurrency,€\nDiscount rate (%),7\nSwitching time (min),60\n"},
    ],
)
def test_it_reads_as_the_clean_file_and_stays_so_when_saved(tmp_path, sample, tables):
    study = read_study(save(tmp_path / "typed", **tables))
    write_study(study, tmp_path / "copy")
    for each in (study, read_study(tmp_path / "copy")):
        assert_same(each, sample)
        assert each.warnings == ()


def test_lengths_in_any_unit_and_place_give_the_same_km(tmp_path):
    draw = random.Random(2)
    for unit, km in (("m", 0.001), ("ft", 0.0003048), ("mi", 1.609344)):
        for heading in (f"Length ({unit})", f"length_{unit}", f"Length in {unit}", f"Length [{unit.upper()}]"):
            length = draw.uniform(1, 90)
            study = read_study(save(tmp_path, **changed("components", "length_km", heading, "2.5", repr(length))))
            assert study.components["length_km"][1] == pytest.approx(length * km, rel=1e-15)


@pytest.mark.parametrize(
    ("heading", "said"),
    [("Length", "add its unit"), ("Length (rod)", "'rod' is not known"), ("Lenght (m)", "length (m)")],
)
def test_advice_never_drops_a_unit(tmp_path, heading, said):
    assert said in check(save(tmp_path, **changed("components", "length_km", heading)))[-1].message


def test_a_row_of_units_must_fit(tmp_path):
    problem = only_problem(save(tmp_path, **changed("loads", "average_kw\n", "average_kw\n,,,kVA\n")))
    assert (problem.severity, problem.column) == ("error", "average_kw")


def test_money_as_accountants_write_it(tmp_path):
    levels = 'id,applies_to,cost_per_year\na,*,"$1,200.50"\nb,*,(€50)\nc,*,7-\n'
    settings = "name,value,unit\ncurrency,kEUR,\nyearly_budget,500,kEUR/year\n"
    study = read_study(save(tmp_path, levels=levels, settings=settings))
    assert study.levels["cost_per_year"].tolist() == [1200.5, -50, -7]
    assert study.settings["yearly_budget"] == 500


def test_thousands_follow_the_decimal_mark_of_their_file(tmp_path):
    study = read_study(save(tmp_path, loads='id,node,customers,average_kw\nA,4,"1,200",100.5\nB,4,100,"2,400"\n'))
    assert study.loads[["customers", "average_kw"]].to_numpy().tolist() == [[1200, 100.5], [100, 2400]]
    assert study.warnings == ()


@pytest.mark.parametrize("row", ["Summa,,210,1314.5", "Total feeder 1,,210,1314.5", ",Subtotal,210,1314.5"])
def test_totals_are_left_out_wherever_they_stand(tmp_path, sample, row):
    for loads in (SAMPLE["loads"] + row, SAMPLE["loads"].replace("102,", f"{row}\n102,")):
        study = read_study(save(tmp_path, loads=loads))
        assert_same(study, sample)
        assert ["totals" in warning.message for warning in study.warnings] == [True]


@pytest.mark.parametrize("merged", ["ABCD", "AB"])
def test_a_header_that_is_merged_down(tmp_path, sample, merged):
    book = workbook()
    book["loads"].insert_rows(2)
    book["loads"]["D2"] = "kW"
    for letter in merged:
        book["loads"].merge_cells(f"{letter}1:{letter}2")
    study = read_study(saved(book, tmp_path))
    assert_same(study, sample)
    assert study.warnings == ()


def test_a_name_that_became_a_date(tmp_path):
    book = workbook()
    book["components"]["A3"] = datetime.date(2026, 1, 2)
    assert place(only_problem(saved(book, tmp_path))) == ("warning", "components", 3, "id")
    assert "1-2" in only_problem(save(tmp_path / "csv", components=edited("components", 3, "id", "02-Jan"))).message


def test_a_tie_typed_as_no_has_two_readings(tmp_path):
    problem = only_problem(ring(tmp_path, ",yes", ",NO"))
    assert place(problem) == ("warning", "components", 8, "normally_open")
    assert "normally open (yes), or no (closed)" in problem.message
    mixed = ring(tmp_path, "x,a,,,", "x,a,,,NC", "y,b,,,", "y,b,,,NO")
    assert place(check(mixed)[0]) == ("error", "components", 7, "normally_open")


@pytest.mark.parametrize(
    ("changes", "severity", "said"),
    [
        (("a,b,,,yes", "a,B,,,yes"), "warning", "'B' and 'b'"),
        (("a,b,,,yes", "a,elsewhere,,,yes"), "warning", "leads nowhere"),
        (("disconnector,x,a", "disconnector,X,a"), "error", "'X' and 'x'"),
        (("p,x,", "p,Växjö 01,", ",x,a", ",vaxjo1,a"), "error", "'vaxjo1' and 'Växjö 01'"),
        (("p,x,", "p,north,", ",x,a", ",nroth,a"), "error", "Did you mean 'north'?"),
        (("T,", "stub,line,a,field,,,\nT,"), "warning", "'stub' at 'field'"),
        ((",1,10", ",,"), "warning", "Nothing in the study can fail"),
        (("x,1,10", "x,50,10"), "warning", "implausibly many"),
    ],
)
def test_slips_in_a_network(tmp_path, changes, severity, said):
    problem = check(ring(tmp_path, *changes))[0]
    assert problem.severity == severity
    assert said in problem.message
    assert "close one" not in problem.message


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (changed("components", "2.5", "2500"), "metres"),
        (changed("types", "0.065", "6.5"), "per 100 km"),
        ({"settings": "name,value\nload_growth_per_year,1\n"}, "100 % a year"),
        ({"actions": "id,applies_to,Cost (kSEK)\nrenew,line,5\n"}, "in SEK, and other costs in EUR"),
        ({"settings": "name,value\nswitching_hours,60\n"}, "minutes"),
    ],
)
def test_implausible_values_are_named(tmp_path, tables, said):
    problem = only_problem(save(tmp_path, **tables))
    assert problem.severity == "warning"
    assert said in problem.message


def test_a_tie_is_not_told_to_end_where_it_starts(tmp_path):
    problem = check(ring(tmp_path, "p,x,", "p,north,", ",x,a", ",north,a", "a,b,,,yes", "north,north2,,,yes"))[0]
    assert ("leads nowhere" in problem.message, "Did you mean" in problem.message) == (True, False)


def test_a_unit_after_a_stroke(tmp_path):
    components = "id,kind,from,to,Length/m,Failure rate/km,repair_hours\nL,XLPE cable,s,a,500,0.1,2\n"
    loads = "id,node,customers,Average load / MW\nA,a,1,0.2\n"
    study = read_study(save(tmp_path, **RING | {"components": components, "loads": loads}))
    assert (study.failure_rate[0], study.loads["average_kw"][0]) == pytest.approx((0.05, 200))


@pytest.mark.parametrize("way", ["heading", "row", "mapping"])
@pytest.mark.parametrize(("length", "km", "time", "hours"), [("yd", 0.9144, "h", 1000), ("mm", 0.001, "ms", 1 / 3600)])
def test_a_unit_that_looks_like_the_pattern_of_a_date_is_converted(tmp_path, way, length, km, time, hours):
    head = {
        "heading": f"Line length ({length}),Repair ({time})",
        "row": f"length_km,repair_hours\n,,,,,{length},{time}",
        "mapping": "length_km,repair_hours",
    }[way]
    text = f"id,kind,from,to,failure_rate,{head}\nL,line,s,a,1,1000,1000\nM,line,a,b,1,1000,1000\n"
    mapping = {"components": {"units": {"length_km": length, "repair_hours": time}}} if way == "mapping" else None
    study = read_study(save(tmp_path, **RING | {"components": text}), mapping=mapping)
    assert study.components.loc[0, ["length_km", "repair_hours"]].tolist() == pytest.approx([km, hours])


def test_minutes_and_seconds_are_not_read_as_hours_and_minutes(tmp_path):
    clock = ["repair_hours", "Repair (hh:mm)", "x,1,10", "x,1,1:30"]
    assert read_study(ring(tmp_path, *clock)).components["repair_hours"][1] == 1.5
    problems = check(ring(tmp_path, *clock[2:]), mapping={"components": {"units": {"repair_hours": "mm:ss"}}})
    assert "'mm:ss' is not known" in problems[0].message


@pytest.mark.parametrize("heading", ["MTBF (years)", "λ (f/yr)", "Energy (MWh)"])
def test_a_unit_alone_makes_no_heading_like_another(tmp_path, heading):
    text = f"id,kind,from,to,failure_rate,repair_hours,{heading}\nL,line,s,a,1,1,5\nM,line,a,b,1,1,5\n"
    (problem,) = check(save(tmp_path, **RING | {"components": text}))
    assert problem.message == "Unknown column, which is kept but not used."


@pytest.mark.parametrize(("end", "is_slip"), [("N1243", True), ("N124", True), ("N12345", True), ("N2349", False)])
def test_a_tie_is_pointed_only_to_a_node_that_is_one_slip_away(tmp_path, end, is_slip):
    (problem,) = check(ring(tmp_path, "q,y,", "q,N1234,", ",y,b", ",N1234,b", "a,b,,,yes", f"a,{end},,,yes"))
    assert ("Did you mean 'N1234'" in problem.message) == is_slip
