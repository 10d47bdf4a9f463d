"""The XML documents of a file, a folder or a zip, each as a stream."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from gridworth.importers.archives import (
    Allowance,
    cannot_import,
    files_in,
    member_path,
    members,
    open_zip,
    reading,
    require,
)

SUFFIXES = (".xml", ".rdf")
MOST_ZIP_DEPTH = 2  # CGMES is exchanged as a zip of one zip for each profile


def open_documents(paths: Sequence[Path]) -> Iterator[tuple[str, IO[bytes]]]:
    files = []
    for path in paths:
        require(path)
        files += files_in(path, (*SUFFIXES, ".zip")) if path.is_dir() else [path]
    allowance = Allowance(paths[0])
    for file in files:
        with reading(file):
            allowance.spend(file.stat().st_size)
    for file in files:
        if file.suffix.lower() == ".zip":
            yield from _in_zip(file, str(file), allowance, 1)
        else:
            with reading(file), file.open("rb") as stream:
                yield str(file), stream


def _in_zip(content: Path | IO[bytes], name: str, allowance: Allowance, depth: int) -> Iterator[tuple[str, IO[bytes]]]:
    if depth > MOST_ZIP_DEPTH:
        raise cannot_import(name, f"zips lie within each other deeper than the limit of {MOST_ZIP_DEPTH}.")
    with reading(name), open_zip(content, name) as archive:
        for entry in members(archive, name, allowance):
            inner = member_path(entry)
            if inner.suffix.lower() == ".zip":
                yield from _in_zip(io.BytesIO(archive.read(entry)), f"{name}/{inner}", allowance, depth + 1)
            elif inner.suffix.lower() in SUFFIXES:
                with archive.open(entry) as stream:
                    yield f"{name}/{inner}", stream
