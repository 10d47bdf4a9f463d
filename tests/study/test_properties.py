"""Any input gives a study or a list of problems, and any study survives being saved."""

import datetime
import random
import tempfile
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridworth import InputError, Study, check, read_study, write_study
from gridworth.study.schema import SETTINGS, TABLES
from tests.study.samples import SAMPLE, assert_same, rows_of, save, saved, text_of, workbook

pytestmark = pytest.mark.filterwarnings("error")

TEXTS = [
    *("", " ", "0", "1", "2", "4", "-1", "0.5", "1,5", "1.234", "1,234", "1e999", "1e15", "1e-320", "nan", "inf", "5%"),
    *("never", "yes", "*", "#", "# a", "#N/A", "'=", "=1", '"', "\n", "\x1b", "²", "٣", "9" * 5000, "2024-02-30"),
    *("1e9999%", "0001-01-01", "busbar", "fuse", "line", "overhead", "T1", "Total", "id", "node", "\u200b", *SETTINGS),
]
OBJECTS = [
    *(None, np.nan, pd.NA, pd.NaT, True, np.True_, 10**400, -0.0, np.inf, 1j, b"x", [1, 2], {}, (), np.zeros(2)),
    *(Decimal("NaN"), Decimal("1.5"), np.float32(2), np.str_("a"), "\ud800", datetime.timedelta(1), datetime.time(1)),
    *(datetime.date(2020, 1, 1), pd.Timestamp(2020, 1, 1, tz="UTC"), np.datetime64("2020-01-01")),
]


def scrambled(chance, cells):
    """The sample with some tables added, and some cells, rows and columns changed."""
    tables = {name: rows_of(text) for name, text in SAMPLE.items()}
    for name in chance.sample(sorted(TABLES.keys() - SAMPLE.keys()), chance.randrange(3)):
        names = [column.name for column in TABLES[name].columns if column.required or chance.random() < 0.5]
        rows = [[chance.choice(["1", "0.5", "T1", "*", ""]) for _ in names] for _ in range(chance.randrange(3))]
        tables[name] = [names or ["id"], *rows]
    for _ in range(chance.randrange(5)):
        name = chance.choice(sorted(tables))
        rows, change = tables[name], chance.random()
        position = chance.randrange(len(rows[0]))
        if change < 0.5:
            chance.choice(rows[1:] or [list(rows[0])])[position] = chance.choice(cells)
        elif change < 0.75:
            header = chance.choice([*TABLES[name].names, "remark"])
            tables[name] = [[*row, chance.choice(cells) if number else header] for number, row in enumerate(rows)]
        elif change < 0.85 and len(rows[0]) > 1:
            tables[name] = [row[:position] + row[position + 1 :] for row in rows]
        elif change < 0.95:
            rows.append(list(chance.choice(rows)))
        else:
            del rows[1:]
    return tables


def damaged(chance, data):
    for _ in range(chance.randrange(1, 4)):
        at = chance.randrange(len(data) + 1)
        insert = chance.choice([b"", b'"', b"\n", b"\r", b",", b";", b"9", b"\xff\xfe", chance.randbytes(2)])
        data = data[:at] + insert + data[at + chance.choice([0, 1, 5, 50]) :]
    return data


def assert_study_or_problems(path):
    problems = check(path)
    assert all(problem.message and (problem.row is None or problem.row > 0) for problem in problems)
    if all(problem.severity == "warning" for problem in problems):
        assert np.isfinite(read_study(path).failure_rate).all()


@pytest.mark.parametrize("seed", range(4))
def test_any_cells_in_files(tmp_path, seed):
    chance = random.Random(seed)
    for trial in range(50):
        tables = {name: text_of(rows, chance.choice(",;\t")) for name, rows in scrambled(chance, TEXTS).items()}
        assert_study_or_problems(save(tmp_path / str(trial), **tables))


@pytest.mark.parametrize("seed", range(4))
def test_any_cells_in_frames(tmp_path, seed):
    chance = random.Random(seed)
    for trial in range(60):
        tables = scrambled(chance, TEXTS + 3 * OBJECTS)
        try:
            study = Study(
                **{name: pd.DataFrame(rows[1:], columns=rows[0], dtype=object) for name, rows in tables.items()}
            )
        except InputError as error:
            assert error.problems[0].severity == "error"  # noqa: PT017 (either outcome is right)
        else:
            path = tmp_path / f"{trial}{chance.choice(['', '.xlsx'])}"
            write_study(study, path)
            assert_same(read_study(path), study)


@pytest.mark.parametrize("seed", range(2))
def test_any_damage_to_a_csv_file(tmp_path, seed):
    chance = random.Random(seed)
    for _ in range(100):
        name = chance.choice(sorted(SAMPLE))
        data = SAMPLE[name].encode(chance.choice(["utf-8", "utf-8", "cp1252", "utf-16"]))
        assert_study_or_problems(save(tmp_path, **{name: damaged(chance, data)}))


@pytest.mark.parametrize("seed", range(2))
def test_any_damage_to_a_workbook(tmp_path, seed):
    chance, path = random.Random(seed), saved(workbook(), tmp_path)
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(40):
        path.write_bytes(damaged(chance, whole))
        assert_study_or_problems(path)
        victim = chance.choice(sorted(parts))
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, damaged(chance, content) if name == victim else content)
        assert_study_or_problems(path)


@given(st.binary(max_size=60) | st.text(",;\"\n\r#'id node", max_size=40))
def test_any_bytes(content):
    with tempfile.TemporaryDirectory() as folder:
        assert_study_or_problems(save(Path(folder), sources=content))


NAMES = (
    st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=6)
    | st.from_regex(r"['=+#@ ,;\"\n\t0-]{0,4}[#'=1]", fullmatch=True)
    | st.sampled_from(["Total", "_x000D_", "<r>a</r>", "007", "TRUE", "1e5", "{=A1}", "id"])
)


@given(st.lists(st.tuples(NAMES, st.floats(0, 1e15)), min_size=1, max_size=5))
def test_any_names_and_numbers_survive_both_formats(sample, rows):
    loads = pd.DataFrame(rows, columns=["feeder", "average_kw"]).assign(node="4", customers=1, id=range(len(rows)))
    study = sample.replace(loads=loads, assumptions=pd.DataFrame({"text": loads["feeder"]}))
    with tempfile.TemporaryDirectory() as folder:
        for name in ("study", "study.xlsx"):
            write_study(study, Path(folder, name))
            assert_same(read_study(Path(folder, name)), study)
