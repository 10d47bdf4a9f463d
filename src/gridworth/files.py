"""Writing files whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gridworth.errors import GridworthError
from gridworth.interrupts import removed_on_interrupt

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def expanded(path: str | os.PathLike[str]) -> Path:
    """Not every shell expands ~. Unlike `Path.expanduser`, this leaves a name such as ~old.csv as it is."""
    return Path(os.path.expanduser(path))


@contextmanager
def scratch_folder(beside: Path) -> Iterator[Path]:
    """A temporary folder on the same disk as `beside`, so that moving a file from it is one step."""
    try:
        beside.parent.mkdir(parents=True, exist_ok=True)
        folder = beside.parent / f".gridworth-{secrets.token_hex(6)}"
        with removed_on_interrupt(folder):
            try:
                folder.mkdir()
                yield folder
            finally:
                shutil.rmtree(folder, ignore_errors=True)
    except Exception as error:
        # XlsxWriter raises an error of its own, with the system's as its context.
        cause = error if isinstance(error, OSError | GridworthError) else error.__context__
        if not isinstance(cause, OSError):
            raise
        raise GridworthError(f"Cannot write {beside}: {explain(cause)}") from error


def explain(error: OSError) -> str:
    """Why writing failed, and what to do about it."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{error.strerror}. The disk is full: free some space, or choose another place."
    advice = "Close the file if another program has it open, or choose" if error.errno == errno.EACCES else "Choose"
    return f"{error.strerror or error}. {advice} another place."


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a temporary path to write to, which replaces `path` only if the block succeeds."""
    target = Path(path)
    if os.path.isdir(target):
        raise GridworthError(f"Cannot write {target}: it is a folder. Give the name of a file.")
    with scratch_folder(target) as folder:
        temporary = folder / target.name
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)


def write_csv(frame: "pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Write a table of results. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    safe = frame.rename(columns=_defused)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe.isetitem(position, safe.iloc[:, position].map(_defused))
    text = safe.to_csv(index=False, lineterminator="\n")
    with whole_file(path) as temporary:
        # Without the byte-order mark, Excel reads UTF-8 as the local code page. Plain ASCII needs none.
        temporary.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _defused(value: object) -> object:
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
