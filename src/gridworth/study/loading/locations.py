"""Which files and sheets hold a study's tables, and what to say about those that do not."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from gridworth.errors import InputError, did_you_mean
from gridworth.study.schema import TABLES
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.paths import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, access
from gridworth.tables.untyped import folded

EXAMPLES = Path(__file__).parents[2] / "examples"
EXAMPLE_PREFIX = "example:"
OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
NETWORK_SUFFIXES = (".json", ".dss")
_TABLE_SUFFIXES = TEXT_SUFFIXES + WORKBOOK_SUFFIXES
_WAYS_TO_START = "'gridworth new PATH' writes a study to start from, and --mapping lets 'convert' read your own files."
_NOTES = ("readme", "notes", "about")
_NOT_FOR_US = (".", "~", "_", "#")  # hidden files, a spreadsheet's lock files, and what the user has set aside


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir() if (folder / "components.csv").exists())


def locate(location: str | os.PathLike[str]) -> Path:
    """The path that a STUDY argument stands for."""
    text = os.fspath(location)
    if not text:
        raise refusal(None, "The path is empty. Give a folder, a workbook or example:NAME.")
    if not text.startswith(EXAMPLE_PREFIX):
        return Path(os.path.expanduser(text))
    name, names = text.removeprefix(EXAMPLE_PREFIX), example_names()
    if name.lower() not in names:
        hint = did_you_mean(name, names)
        raise refusal(None, f"There is no example {quoted(name)}.{hint} The examples are {', '.join(names)}.")
    return EXAMPLES / name.lower()


def unsupported_study(path: Path) -> InputError:
    suffix = path.suffix.lower()
    hint = ""
    if suffix in NETWORK_SUFFIXES:
        hint = f" To make one from pandapower or OpenDSS, run: gridworth import {path} -o STUDY"
    elif suffix in TEXT_SUFFIXES:
        hint = f" This file is a single table; give its folder, {path.parent}."
    elif suffix in OTHER_SPREADSHEETS:
        hint = " Save it as .xlsx."
    supported = "A study is a folder of CSV files, an .xlsx workbook, or example:NAME."
    return refusal(None, f"The format of {quoted(path.name)} is not supported. {supported}{hint}")


def table_named(name: str) -> str | None:
    return next((table for table in TABLES if folded(table) == folded(name)), None)


def _split(file_name: str) -> tuple[str, str]:
    """The stem and the suffix. Windows hides suffixes, which leads to names such as loads.csv.txt."""
    stem, suffix = os.path.splitext(file_name.strip().lower())
    return stem.removesuffix(".csv"), suffix


def _file_names(folder: Path) -> list[str]:
    with access(folder, None):
        return sorted(name for name in os.listdir(folder) if not name.startswith(_NOT_FOR_US))


def table_files(folder: Path) -> dict[str, list[Path]]:
    """The files that are named as each table."""
    found: dict[str, list[Path]] = {}
    for name in _file_names(folder):
        stem, suffix = _split(name)
        if suffix in _TABLE_SUFFIXES and (table := table_named(stem)):
            found.setdefault(table, []).append(folder / name)
    return found


def table_like_files(folder: Path) -> list[str]:
    return [name for name in _file_names(folder) if _split(name)[1] in _TABLE_SUFFIXES]


def is_aside(name: str) -> bool:
    """Whether the name of a file or a sheet says that it is no table."""
    return folded(_split(name)[0]) in _NOTES or name.startswith(_NOT_FOR_US)


def is_csv(path: Path) -> bool:
    return _split(path.name)[1] == ".csv"


def choose_file(table: str, paths: list[Path], findings: Findings) -> Path:
    """A CSV file goes before the file that it may have been exported from."""
    preferred = [path for path in paths if is_csv(path)] or paths
    refuse_twins(table, "files", [path.name for path in preferred])
    for other in paths:
        if other != preferred[0]:
            message = f"{quoted(preferred[0].name)} is read, and {quoted(other.name)} is not. Remove or rename one."
            findings.add(table, None, None, message, "warning")
    return preferred[0]


def refuse_twins(table: str, what: str, names: list[str]) -> None:
    if len(names) > 1:
        shown = " and ".join(map(quoted, names))
        raise refusal(table, f"The {what} {shown} are each named as this table. Keep one, and rename the rest.")


def report_other_files(folder: Path, found: Collection[str], findings: Findings) -> None:
    """Warn of files that may have been meant as tables."""
    absent = [table for table in TABLES if table not in found]
    for name in _file_names(folder):
        stem, suffix = _split(name)
        table = table_named(stem)
        if table in absent and suffix in ("", *OTHER_SPREADSHEETS) and os.path.isfile(folder / name):
            message = f"The format of {quoted(name)} is not supported. Save it as {table}.csv or {table}.xlsx."
            findings.add(table, None, None, message)
        elif not table and (suffix in (".csv", ".tsv") or (suffix in _TABLE_SUFFIXES and did_you_mean(stem, absent))):
            report_unread("file", name, stem, absent, findings)


def report_unread(what: str, name: str, stem: str, absent: Iterable[str], findings: Findings) -> None:
    if not is_aside(name):
        hint = did_you_mean(stem, absent) or " Start its name with _ if that is as meant."
        message = f"The {what} {quoted(name)} is not named as a table of a study, so it is not read.{hint}"
        findings.add(None, None, None, message, "warning")


def no_tables_in(folder: Path) -> InputError:
    with access(folder, None):
        inside = [
            name
            for name in _file_names(folder)
            if _split(name)[1] in WORKBOOK_SUFFIXES or os.path.isfile(folder / name / "components.csv")
        ]
    hint = f"Did you mean {folder / inside[0]}?" if inside else _WAYS_TO_START
    needed = ", ".join(f"{table.name}.csv" for table in TABLES.values() if table.required)
    return refusal(None, f"The folder {folder} holds no study, which needs {needed}. {hint}")
