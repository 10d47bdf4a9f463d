"""A study of format 1 may hold a later column, setting or table as its own. It opens, and loses nothing when saved."""

import pandas as pd
import pytest

from gridworth import read_study, write_study
from gridworth.study.schema import SETTINGS, TABLES
from gridworth.study.schema.released import RELEASED_COLUMNS, RELEASED_SETTINGS
from tests.study.samples import SAMPLE, assert_same, edited, rows_of, save, text_of

OWN = "see the plan"


def later(table):
    columns = [each for each in TABLES[table].columns if each.name not in RELEASED_COLUMNS[table]]
    return [each.name for each in columns if each.holds not in ("text", "any")]


def test_the_released_names_are_all_still_there():
    assert all(names <= set(TABLES[table].names) for table, names in RELEASED_COLUMNS.items())
    assert SETTINGS.keys() >= RELEASED_SETTINGS


@pytest.mark.parametrize("target", ["copy", "copy.xlsx"])
def test_every_later_name_may_hold_anything(tmp_path, sample, target):
    tables = {}
    for table in ("components", "types", "sources", "loads"):
        header, *rows = rows_of(SAMPLE[table])
        tables[table] = text_of([header + later(table), *(row + [OWN] * len(later(table)) for row in rows)])
    settings = [name for name, each in SETTINGS.items() if name not in RELEASED_SETTINGS and each.holds != "text"]
    tables["settings"] = SAMPLE["settings"] + "".join(f"{name},{OWN}\n" for name in settings * 2)
    study = read_study(save(tmp_path / "own", **tables)).replace(nodes=None)
    write_study(study, tmp_path / target)
    for each in (study, read_study(tmp_path / target)):
        assert_same(each, sample)
        assert all("not used" in warning.message for warning in each.warnings)
        assert {"peak_kw", "value"} <= {warning.column for warning in each.warnings}
        assert all((each.tables[table][later(table)] == OWN).all(axis=None) for table in tables if table != "settings")
        assert each.tables["settings"]["value"].tolist().count(OWN) == 2 * len(settings)


def test_the_readable_cells_of_a_later_column_are_used(tmp_path):
    study = read_study(save(tmp_path, loads="id,node,customers,average_kw,Priority\na,4,1,1,high\nb,4,1,1,2\n"))
    assert study.loads["priority"].tolist() == [0, 2]
    assert study.tables["loads"]["priority"].tolist() == ["high", 2]


def test_a_later_column_has_no_say_in_what_older_numbers_mean(tmp_path):
    loads = 'id,node,customers,average_kw,priority,Priority\na,4,1,1.234,"1,5",x\n'
    assert read_study(save(tmp_path, loads=loads)).loads["average_kw"][0] == 1.234


@pytest.mark.parametrize("heading", ["Repair year", "Repair (year)", "Failure rate factor", "Repair time (min)"])
def test_an_own_column_is_not_taken_for_one_of_ours(tmp_path, sample, heading):
    study = read_study(save(tmp_path, components=edited("components", 3, heading, "2027")))
    assert_same(study, sample)
    assert study.tables["components"][heading][1] == "2027"


def test_a_column_with_a_unit_and_other_words_is_kept_whole(tmp_path):
    study = read_study(save(tmp_path, sources="id,node,Capacity (MW)\ngrid,1,40\nspare,1,ask\n"))
    assert study.sources["capacity_kw"].tolist() == [40_000, float("inf")]
    assert study.tables["sources"]["Capacity (MW)"].tolist() == ["40", "ask"]


@pytest.mark.parametrize(
    ("text", "used"),
    [
        ("project,sum\nnew depot,2 M\n", 0),
        ("id,cost,cost\na,1,2\n", 0),
        ("id,applies_to,becomes,cost\na,L1,overhead,ask\nb,L1,overhead,5\n", 1),
    ],
)
def test_an_own_table_with_a_later_name_is_kept(tmp_path, text, used):
    study = read_study(save(tmp_path / "own", investments=text))
    assert len(study.investments) == used
    assert "not used" in study.warnings[0].message
    write_study(study.replace(nodes=None), tmp_path / "copy")
    saved = pd.read_csv(tmp_path / "copy" / "investments.csv", dtype=str)
    assert saved.to_numpy().tolist() == rows_of(text)[1:]


@pytest.mark.parametrize("name", ["investments.csv", "investments.xlsx", "investments.xls"])
def test_an_own_file_that_is_no_table_neither_refuses_nor_is_removed(tmp_path, sample, name):
    own = save(tmp_path / "own") / name
    own.write_bytes(bytes(range(256)))
    study = read_study(own.parent)
    assert_same(study, sample)
    write_study(study, own.parent, overwrite=True)
    assert own.read_bytes() == bytes(range(256))
