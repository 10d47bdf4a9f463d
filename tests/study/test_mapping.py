import csv

import openpyxl
import pandas as pd
import pytest

from gridworth import InputError, check, read_study, write_study
from gridworth.tables.checked import Sheet
from gridworth.tables.mapping.file import table_mapping
from gridworth.tables.schema import Column, Table

SHEETS = {
    "Ledningar": [
        ["Export ur nätregistret"],
        ["Littera", "Från", "Till", "Längd (m)", "Typ", "Status"],
        ["L1", 2, "Växjö", 2500, "FeAl", "i drift"],
        ["L9", 2, 9, 700, "FeAl", "raserad"],
        ["Summa", "", "", 3200, "", ""],
    ],
    "Kopplare": [["Nr", "Kod", "A", "B", "Läge"], ["CB", 29, 1, 2, "S"], ["tie", 19, "Växjö", 1, "Ö"]],
    "Kunder": [["Station", "Antal", "Effekt"], ["", "st", "MW"], ["Växjö", 200, 1.25]],
}
MAPPING = """
[[components]]
sheet = "Ledningar"
columns = { id = "Littera", from = "Från", to = "Till", length_km = "Längd (m)", type = "Typ" }
where = { Status = "i drift" }

[[components]]
sheet = "Kopplare"
columns = { id = "Nr", kind = "Kod", from = "A", to = "B", normally_open = "Läge" }
codes.kind = { 29 = "breaker", "*" = "disconnector" }
codes.normally_open = { "Ö" = true, S = false }

[loads]
sheet = "Kunder"
columns = { id = "Station", node = "Station", customers = "Antal", average_kw = "Effekt" }
values = { cost_per_kwh = 5 }

[sources]
values = { id = "grid", node = "1" }

[types]
rows = [{ type = "FeAl", kind = "OHL", failure_rate_per_km = 6.5, repair_hours = 5 }]
units = { failure_rate_per_km = "per 100 km" }

[settings]
currency = "SEK"
"""


def own_files(folder, form, mapping=MAPPING):
    (folder / "mapping.toml").write_text(mapping, encoding="utf-8-sig")
    if form == "folder":
        for name, rows in SHEETS.items():
            with open(folder / f"{name}.csv", "w", encoding="cp1252", newline="") as file:
                csv.writer(file, delimiter=";").writerows([str(cell).replace(".", ",") for cell in row] for row in rows)
        return folder, folder / "mapping.toml"
    book = openpyxl.Workbook()
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([cell or None for cell in row])
    book.save(folder / "own.xlsx")
    return folder / "own.xlsx", folder / "mapping.toml"


@pytest.mark.parametrize("form", ["folder", "workbook"])
def test_an_own_spreadsheet_becomes_a_study(tmp_path, form):
    path, mapping = own_files(tmp_path, form)
    study = read_study(path, mapping=mapping)
    assert [(warning.row, "totals" in warning.message) for warning in study.warnings] == [(5, True)]
    write_study(study, tmp_path / "study")
    for each in (study, read_study(tmp_path / "study")):
        assert each.components[["id", "kind", "from", "normally_open"]].to_numpy().tolist() == [
            ["L1", "line", "2", False],
            ["CB", "breaker", "1", False],
            ["tie", "disconnector", "Växjö", True],
        ]
        assert each.failure_rate.tolist() == pytest.approx([2.5 * 0.065, 0, 0])
        assert each.loads[["customers", "average_kw", "cost_per_kwh"]].to_numpy().tolist() == [[200, 1250, 5]]
        assert each.settings["currency"] == "SEK"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"Ledningar"', '"Ledning"', "Did you mean 'Ledningar'?"),
        ('"Littera"', '"Litera"', "Did you mean 'Littera'?"),
        ("length_km =", "length =", "Did you mean 'length_km'?"),
        ("length_km =", "repair_hours =", "does not fit repair_hours"),
        ('"per 100 km"', '"per rod"', "not known"),
        ("[loads]", "[load]", "Did you mean 'loads'?"),
        ("where =", "were =", "Did you mean 'where'?"),
        ('sheet = "Kunder"', "sheet = Kunder", "line 14"),
        ('sheet = "Kunder"', "sheet = 3", "text in quotes"),
        ('where = { Status = "i drift" }', "where = 1", "a table such as"),
        (', "*" = "disconnector"', "", "(In sheet 'Kopplare'.)"),
        ('to = "B"', 'to = "A"', "(In sheet 'Kopplare'.)"),
        ('"SEK"', "[" * 5000 + "]" * 5000, "nested too deeply"),
        ('"SEK"', "[" * 9 + "]" * 9, "nested too deeply"),
        ('"SEK"', f'"{"x" * 1_000_000}"', "the limit is"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mapping_that_does_not_fit_names_the_cause(tmp_path, old, new, said):
    path, mapping = own_files(tmp_path, "workbook", MAPPING.replace(old, new))
    problem = check(path, mapping=mapping)[0]
    assert problem.severity == "error"
    assert said in problem.message


FLOWS = Table(
    "flows",
    "Payments.",
    (Column("alternative", "text", "Of."), Column("item", "text", "For."), Column("cost", "number", "How much.")),
    totals="item",
    totals_within="alternative",
)


def test_pairs_name_the_columns_and_totals_are_left_out():
    rows = [("repair", "Total overhaul", 1), ("repair", "Total repair", 1), ("replace", "Total", 2)]
    frame = pd.DataFrame(rows, columns=["alternative", "What", "Price (kEUR)"])
    sheet = Sheet(frame, FLOWS, columns=["item=what", "cost=Price (kEUR)"])
    assert (sheet["cost"].tolist(), sheet.rows.tolist()) == ([1000, 2000], [2, 4])
    with pytest.raises(InputError, match="NAME=HEADER"):
        Sheet(frame, FLOWS, columns=["item"])


def test_a_mapping_filters_converts_and_fills_a_frame():
    frame = pd.DataFrame({"P": [1.0, 2.0, None], "use": ["no", "yes", "yes"]})
    keys = {"columns": {"cost": "P"}, "units": {"cost": "k€"}, "values": {"cost": 5}, "where_not": {"use": "no"}}
    sheet = Sheet(frame, FLOWS, table_mapping(FLOWS, keys))
    assert (sheet["cost"].tolist(), sheet.rows.tolist()) == ([2000, 5], [3, 4])


def test_meters_are_no_unit_in_a_count():
    log = Table("log", "Outages.", (Column("customers", "number", "How many."),))
    mapping = table_mapping(log, {"columns": {"customers": "Meters"}})
    assert Sheet(pd.DataFrame({"Meters": [40]}), log, mapping)["customers"].tolist() == [40]


@pytest.mark.parametrize(("form", "cell"), [("mm:ss", "90:00"), ("dd:hh:mm", "00:01:30"), ("hh.mm", "1.30")])
def test_a_duration_in_another_form_is_not_read_as_hours(form, cell):
    log = Table("log", "Outages.", (Column("duration_hours", "number", "How long."),))
    with pytest.raises(InputError, match=f"The unit '{form}'"):
        Sheet(pd.DataFrame({f"Out ({form})": [cell]}), log, columns=[f"duration_hours=Out ({form})"])
