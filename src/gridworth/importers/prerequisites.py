"""What an import needs before it can start: a readable file, and the format's own library."""

import os
from importlib import import_module
from pathlib import Path
from types import ModuleType

from gridworth.errors import GridworthError


def library(module: str, *, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise GridworthError(
            f'This format needs the {extra} extra ({error}). Install it with: pip install "gridworth[{extra}]"'
        ) from error


def content_of(file: Path) -> bytes:
    if os.path.isdir(file):
        raise GridworthError(f"Cannot import {file}: it is a folder. Give the name of a file.")
    try:
        content = file.read_bytes()
    except OSError as error:
        raise GridworthError(f"Cannot import {file}: {error.strerror or error}.") from error
    if not content.strip():
        raise GridworthError(f"Cannot import {file}: the file is empty.")
    return content
