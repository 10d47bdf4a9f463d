"""Getting at a file's bytes, or saying why that cannot be done."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridworth.errors import did_you_mean
from gridworth.tables.findings import quoted, refusal
from gridworth.tables.limits import check_bytes

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


@contextmanager
def access(path: Path, table: str | None) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        message = "it is locked, or you lack permission. Close it in the program that has it open, or copy it."
        raise refusal(table, f"Cannot read {path}: {message}") from error
    except OSError as error:
        raise refusal(table, f"Cannot read {path}: {error.strerror or error}.") from error


def require(path: Path, table: str | None) -> None:
    """Refuse a path at which there is nothing."""
    with access(path, table):
        if path.exists():
            return
        neighbours = os.listdir(path.parent) if path.parent.is_dir() else []
    raise refusal(table, f"There is no file or folder {path}.{did_you_mean(path.name, neighbours[:1000])}")


def read_bytes(path: Path, table: str | None) -> bytes:
    require(path, table)
    with access(path, table):
        if not path.is_file():
            raise refusal(table, f"{path} is not a file. Give a CSV file or an .xlsx workbook.")
        check_bytes(table, f"The file {quoted(path.name)}", path.stat().st_size)
        return path.read_bytes()
