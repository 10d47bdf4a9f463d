"""The files in a folder or a zip, within limits that are checked before anything is unpacked."""

import os
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from gridworth.errors import GridworthError, did_you_mean

MOST_BYTES = 2_000_000_000  # of all the files that are read, once unpacked
MOST_FILES = 10_000
MOST_COMPRESSION = 200  # models pack some 10 to 40 times
_SMALL_BYTES = 10_000_000  # below which any compression is harmless


def cannot_import(path: object, cause: str) -> GridworthError:
    return GridworthError(f"Cannot import {path}: {cause}")


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Turns what the disk or a damaged zip raises into a message."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise cannot_import(path, f"the zip is damaged, or packed in a way that is not supported ({error}).") from error
    except OSError as error:
        raise cannot_import(path, f"{error.strerror or error}.") from error


def require(path: Path) -> None:
    with reading(path):
        if not path.exists():
            neighbours = os.listdir(path.parent)[:1000] if path.parent.is_dir() else []
            raise cannot_import(path, f"there is no such file or folder.{did_you_mean(path.name, neighbours)}")
        if not path.is_dir() and not path.stat().st_size:
            raise cannot_import(path, "the file is empty.")


class Allowance:
    """Counts the files and bytes of one import."""

    def __init__(self, path: object) -> None:
        self._path, self._files, self._bytes = path, 0, 0

    def spend(self, size: int, files: int = 1) -> None:
        self._files += files
        self._bytes += size
        if self._files > MOST_FILES:
            raise cannot_import(self._path, f"it holds more files than the limit of {MOST_FILES:,}.")
        if self._bytes > MOST_BYTES:
            cause = (
                f"unpacked, it takes more than the limit of {MOST_BYTES / 1e6:,.0f} MB. Export a part of the network."
            )
            raise cannot_import(self._path, cause)


def files_in(folder: Path, suffixes: Collection[str]) -> list[Path]:
    """The folder's own entries with these endings, but for hidden ones."""
    with reading(folder):
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes and path.name[0] != ".")


def open_zip(content: Path | IO[bytes], name: object) -> zipfile.ZipFile:
    with reading(name):
        return zipfile.ZipFile(content)


def members(archive: zipfile.ZipFile, name: object, allowance: Allowance) -> list[zipfile.ZipInfo]:
    """The files of a zip. Python reads no more of one than its stated size, so the statement can be trusted."""
    entries = archive.infolist()
    allowance.spend(0, len(entries))
    found = []
    for entry in entries:
        parts = member_path(entry).parts
        if entry.is_dir() or not parts or parts[0] == "__MACOSX" or parts[-1].startswith("."):
            continue
        if entry.flag_bits & 1:
            raise cannot_import(name, "the zip has a password. Unpack it first.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise cannot_import(name, "the zip is packed by another method than deflate. Unpack it first.")
        allowance.spend(entry.file_size, 0)
        found.append(entry)
    size, packed = sum(entry.file_size for entry in found), sum(entry.compress_size for entry in found)
    if size > max(_SMALL_BYTES, MOST_COMPRESSION * packed):
        cause = (
            f"it unpacks to more than the limit of {MOST_COMPRESSION} times its size. If you trust it, unpack it first."
        )
        raise cannot_import(name, cause)
    return sorted(found, key=lambda entry: entry.filename)


def member_path(entry: zipfile.ZipInfo) -> PurePosixPath:
    """The member's name, without the parts that would lead out of the folder that it is unpacked to."""
    parts = entry.filename.replace("\\", "/").split("/")
    return PurePosixPath(*(part for part in parts if part not in ("", ".", "..") and ":" not in part))
