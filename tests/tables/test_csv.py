import csv
import re

import pytest

from gridworth import check, read_study
from gridworth.tables import limits
from tests.study.samples import SAMPLE, assert_same, edited, only_problem, place, rows_of, save, text_of


def decimal_commas(text, separator):
    return text_of([[cell.replace(".", ",") for cell in row] for row in rows_of(text)], separator)


def with_header(text, change):
    header, *rows = rows_of(text)
    return text_of([list(map(change, header)), *rows])


FORMS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: decimal_commas(text, ";"),
    "quoted decimal commas": lambda text: decimal_commas(text, ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "separator hint": lambda text: "sep=;\r\n" + text.replace(",", ";"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "unicode text": lambda text: decimal_commas(text, "\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: text.replace("ä", "a\u0308", 1),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "title": lambda text: f"Network export\n\n{text}",
    "comments": lambda text: f"# id, node, kind, type, name, value\n{text}# the end\n",
    "header as a comment": lambda text: f"# {text}",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n  \n"),
    "empty first column": lambda text: text_of([["", *row] for row in rows_of(text)]),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "a whole sheet of separators": lambda text: text.replace("\n", "," * 16_000 + "\n"),
    "all quoted": lambda text: text_of(rows_of(text), quoting=csv.QUOTE_ALL),
    "spaces around quotes": lambda text: text_of(rows_of(text), quoting=csv.QUOTE_ALL).replace(",", " , "),
    "header in words": lambda text: with_header(text, lambda name: f" {name.replace('_', ' ').title()} "),
    "columns reversed": lambda text: text_of([row[::-1] for row in rows_of(text)]),
    "percentages": lambda text: text.replace("0.95", "95%").replace("0.07", "7 %"),
    "TRUE": lambda text: text.replace("yes", "TRUE").replace(",no\n", ",FALSE\n"),
    "1": lambda text: text.replace("yes", "1").replace(",no\n", ",0\n"),
    "x": lambda text: text.replace("yes", "x"),
    "kinds in capitals": lambda text: text.replace("breaker", "Breaker").replace("line", "LINE"),
    "grouped thousands": lambda text: text.replace("1234.5", '"1,234.5"'),
    "grouped by spaces": lambda text: decimal_commas(text, ";").replace("1234", "1\u00a0234"),
    "grouped by points": lambda text: decimal_commas(text, ";").replace("1234", "1.234"),
    "exponents": lambda text: text.replace("0.015", "1.5E-02"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_give_the_same_study_without_a_word(tmp_path, sample, form):
    study = read_study(save(tmp_path, **{name: FORMS[form](text) for name, text in SAMPLE.items()}))
    assert_same(study, sample)
    assert study.warnings == ()


def test_names_stay_text(tmp_path):
    names = ["007", "7", "7.0", "NA", "null", "nan", "None", "1e5", "TRUE", "1-2", "-1", "a", "A"]
    loads = "id,node,customers,average_kw\n" + "".join(f"{name},4,1,1\n" for name in names)
    assert read_study(save(tmp_path, loads=loads)).loads["id"].tolist() == names


LOADS = "id,node,customers,average_kw,cost_per_kw\n"


@pytest.mark.parametrize(
    ("loads", "severity", "row", "said"),
    [
        (LOADS + 'a,4,1,"1,234",5', "error", 2, "ambiguous"),
        (LOADS.replace(",", ";") + "a;4;1;1.234;0,5", "warning", 2, "read as 1234"),
        (LOADS.replace(",", ";") + "a;4;1;1,234;1", "warning", 2, "read as 1.234"),
        (LOADS.replace(",", "\t") + "a\t4\t1\t1.234\t1", "warning", 2, "point separates thousands"),
        (LOADS + "a,4,1,2,5,3", "error", 2, "more cells than the header"),
        (LOADS + "a,4,1,2,5,", "warning", 2, "this row has 6"),
        (LOADS + "a,4,1,1,1\nb,4,80,3", "warning", 3, "this row has 4"),
        (LOADS + 'a,4,1,1,1\n"b,4,1,1,1\nc,4,1,1,1', "error", 3, "quote"),
        (LOADS + '"a,4,1,1,1\n"b",4,1,1,1\n', "error", 2, "quote"),
        (LOADS + 'a,4,1,1,"1', "error", 2, "quote"),
        (LOADS.replace("cost_per_kw", "Average kW") + "a,4,1,1,2", "error", 1, "Two columns"),
        (LOADS + "a,4,1,1,1\n# b,4,1,1,1", "warning", 3, "taken for a comment"),
        (LOADS + "a,4,1,1,1\n#b,4,1,1,1", "warning", 3, "read as data"),
        (LOADS + "a,4,1,1,1\nTotal,,1,1,1", "warning", 3, "totals"),
        ("b,4,1,1,1\n" + LOADS + "a,4,1,1,1", "warning", 1, "above the header"),
        (LOADS + "7.35999E+17,4,1,1,1", "warning", 2, "rounded"),
        ("a,4,1,1,1\n", "error", None, "No row names the columns"),
        (LOADS, "error", None, "no rows"),
        ("", "error", None, "empty"),
        (bytes(range(256)), "error", None, "not text"),
        ((LOADS + "a,4,1,1,1").encode("utf-16")[:-1], "error", None, "damaged"),
        (LOADS.encode() + "å".encode() + b"\xe4,4,1,1,1", "warning", None, "'åä'"),
        ((LOADS + "Подстанция северная,4,1,1,1").encode("cp1251"), "warning", None, "encoding is not certain"),
    ],
)
def test_what_could_be_misread_is_reported(tmp_path, loads, severity, row, said):
    problem = only_problem(save(tmp_path, loads=loads))
    assert (problem.severity, problem.table, problem.row) == (severity, "loads", row)
    assert said in problem.message


def test_a_guessed_setting_is_reported(tmp_path):
    problem = only_problem(save(tmp_path, settings="name;value\nyearly_budget;100,000\n"))
    assert place(problem) == ("warning", "settings", 2, "value")


def test_other_numbers_settle_what_a_comma_means(tmp_path):
    tables = {name: decimal_commas(text, ";") for name, text in SAMPLE.items()}
    study = read_study(save(tmp_path, **tables | {"loads": "id;node;customers;average_kw\na;4;1;1,234"}))
    assert (study.loads["average_kw"][0], study.warnings) == (1.234, ())
    study = read_study(save(tmp_path, loads=LOADS + 'a,4,1,"1,234","2,000.5"'))
    assert (study.loads["average_kw"][0], study.warnings) == (1234, ())


def test_the_separator_hint_has_no_row_number(tmp_path):
    assert only_problem(save(tmp_path, loads="sep=,\n" + edited("loads", 3, "customers", "x"))).row == 3


@pytest.mark.parametrize(("limit", "value"), [("ROWS", 4), ("COLUMNS", 9), ("CELLS", 40), ("BYTES", 200)])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, f"MOST_{limit}", value)
    (problem,) = check(save(tmp_path))
    assert problem.table == "components"
    assert re.search(r"the limit is \d", problem.message)
