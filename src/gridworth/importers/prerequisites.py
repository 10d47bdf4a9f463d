"""What an import needs before it can start: a readable file of a size that can be handled, and the format's library."""

import codecs
import os
from importlib import import_module
from pathlib import Path
from types import ModuleType

from gridworth.errors import GridworthError

MOST_BYTES = 256 * 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def library(module: str, *, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise GridworthError(
            f'This format needs the {extra} extra ({error}). Install it with: pip install "gridworth[{extra}]"'
        ) from error


def content_of(file: Path, *, may_be_empty: bool = False) -> bytes:
    if os.path.isdir(file):
        raise GridworthError(f"Cannot import {file}: it is a folder. Give the name of a file.")
    try:
        size = file.stat().st_size
        if size > MOST_BYTES:
            raise GridworthError(f"Cannot import {file}: it is larger than the limit of {MOST_BYTES >> 20} MB.")
        if not file.is_file():
            raise GridworthError(f"Cannot import {file}: it is not an ordinary file.")
        content = file.read_bytes()
    except OSError as error:
        raise GridworthError(f"Cannot import {file}: {error.strerror or error}.") from error
    if not (may_be_empty or content.strip()):
        raise GridworthError(f"Cannot import {file}: the file is empty.")
    return content


def decoded(content: bytes) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed. That can garble a name, but never a number."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, errors="replace"), False
    head = content[:200]
    if head.count(0) > len(head) / 3:
        return content.decode("utf-16-be" if head[0] == 0 else "utf-16-le", errors="replace"), False
    try:
        return content.decode("utf-8-sig"), False
    except UnicodeError:
        # Only the bytes that are no UTF-8, so that one stray byte leaves the other names as they are in other files.
        return content.decode("utf-8-sig", errors="surrogateescape").translate(_WINDOWS_1252), True
