"""The commands of a script and of the files that it includes, however they were saved and wherever they were moved."""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gridworth.errors import GridworthError
from gridworth.importers.network import WARNING, Network
from gridworth.importers.opendss.syntax import Parameter, Vocabulary, as_number, parameters
from gridworth.importers.prerequisites import MOST_BYTES, content_of, decoded

MOST_NESTING = 32
MOST_FILES = 20_000
MOST_LINES = 5_000_000
_LINE_END = re.compile(r"\r\n|\r|\n")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))
_NO_NETWORK_IN_IT = re.compile(r"shape|profile|monitor|coord|busxy|plot", re.IGNORECASE)


@dataclass(frozen=True)
class Command:
    verb: str  # in full; blank for one that begins with a property, as Line.a.length=2
    parameters: list[Parameter]
    file: Path
    line: int

    @property
    def place(self) -> str:
        return f"{self.file.name}, line {self.line}"

    def error(self, message: str) -> GridworthError:
        return GridworthError(f"Cannot import {self.file}, line {self.line}: {message}")


class Script:
    def __init__(self, master: Path, verbs: Vocabulary, network: Network) -> None:
        self._master, self._verbs, self._network = master, verbs, network
        self.folder = master.parent
        self._variables: dict[str, str] = {}
        self._files = self._bytes = self._lines = 0

    def commands(self, *including: Path) -> Iterator[Command]:
        """Those of the last file of the chain, which begins with the master file."""
        chain = including or (self._master,)
        for number, line in self._uncommented(chain[-1]):
            given = parameters(f"~ {line[1:]}" if line.startswith("~") else line, self._variables)
            if not given:
                continue
            verb = "" if given[0].name else self._verbs.in_full(given.pop(0).value.lower())
            command = Command(verb, given, chain[-1], number)
            if verb in ("redirect", "compile"):
                yield from self._included(command, chain)
            elif verb == "var":
                self._variables |= {name: text for name, text in given if name}
            elif verb == "cd" and given:
                self.change_folder(given[0].value)
            else:
                yield command

    def change_folder(self, name: str) -> None:
        folder = _spelt_anyhow(self.folder, _parts(name))
        if folder is not None and folder.is_dir():
            self.folder = folder

    def coordinates(self, command: Command) -> dict[str, tuple[float, float]]:
        file = self._find(command)
        if file is None:
            self._network.tell("coordinates", "A file of coordinates is missing.", command.place)
            return {}
        positions: dict[str, tuple[float, float]] = {}
        for _, line in self._uncommented(file):
            positions |= position([cell.value for cell in parameters(line.replace(";", " "))])
        return {bus: (y, x) for bus, (x, y) in positions.items()} if command.verb == "latlongcoords" else positions

    def _included(self, command: Command, chain: tuple[Path, ...]) -> Iterator[Command]:
        name = command.parameters[0].value if command.parameters else ""
        file = self._find(command)
        if file is None:
            if not _NO_NETWORK_IN_IT.search("".join(_parts(name)[-1:])):
                raise command.error(f"the file '{name}' is not found, and may hold a part of the network.")
            text = "A file that is not found is passed over, since its name says that it holds no part of the network."
            self._network.tell(WARNING, text, name)
            return
        if any(file.samefile(outer) for outer in chain):
            raise command.error(f"'{name}' includes itself.")
        if len(chain) >= MOST_NESTING:
            raise command.error(f"files include each other deeper than the limit of {MOST_NESTING}.")
        before, self.folder = self.folder, file.parent
        yield from self.commands(*chain, file)
        self.folder = before if command.verb == "redirect" else file.parent

    def _find(self, command: Command) -> Path | None:
        if not command.parameters:
            return None
        name = command.parameters[0].value
        parts = _parts(name)
        # A path from the root is often that of its author's computer, so its tail is looked for here as well.
        is_absolute = bool(parts) and (parts[0] == "/" or parts[0].endswith(":"))
        for start in range(min(len(parts), MOST_NESTING) if is_absolute else min(len(parts), 1)):
            for folder in dict.fromkeys((self.folder, command.file.parent, self._master.parent)):
                for ending in ("", ".dss"):
                    file = _spelt_anyhow(folder, [*parts[start:-1], parts[-1] + ending])
                    if file is not None and file.is_file():
                        if start:
                            self._network.tell("source", "A file was found near the script, not at its path.", name)
                        return file
        return None

    def _uncommented(self, file: Path) -> Iterator[tuple[int, str]]:
        content = content_of(file, may_be_empty=True)
        self._files += 1
        self._bytes += len(content)
        self._lines += max(content.count(b"\n"), content.count(b"\r"))
        if self._files > MOST_FILES or self._bytes > MOST_BYTES or self._lines > MOST_LINES:
            raise GridworthError(
                f"Cannot import {self._master}: with all that it includes, it is beyond the limit of "
                f"{MOST_FILES:,} files, {MOST_LINES:,} lines or {MOST_BYTES >> 20} MB."
            )
        text, is_guessed = decoded(content)
        if "\0" in text.rstrip("\0"):
            raise GridworthError(f"Cannot import {file}: it is not an OpenDSS script, nor any other text.")
        if is_guessed:
            self._network.tell("source", "A file that is not UTF-8 is read as Windows-1252.", file.name)
        is_comment = False
        for number, line in enumerate(map(str.strip, _LINE_END.split(text.rstrip("\0").translate(_INVISIBLE))), 1):
            if is_comment or line.startswith("/*"):
                is_comment = "*/" not in line
            elif line:
                yield number, line


def position(cells: list[str]) -> dict[str, tuple[float, float]]:
    """A bus with its two coordinates, or nothing if the cells are not that."""
    x, y = map(as_number, (*cells, "", "", "")[1:3])
    return {} if x is None or y is None or not math.isfinite(x + y) else {cells[0].lower(): (x, y)}


def _parts(name: str) -> list[str]:
    parts = [part for part in re.split(r"[\\/]", name) if part]
    return ["/", *parts] if name.startswith(("/", "\\")) else parts


def _spelt_anyhow(folder: Path, parts: list[str]) -> Path | None:
    """The path as Windows finds it, whatever the case of its letters."""
    try:
        for part in parts:
            step = part + os.sep if part.endswith(":") else part
            if not (folder / step).exists():
                step = next(name for name in sorted(os.listdir(folder)) if name.lower() == part.lower())
            folder /= step
    except (OSError, ValueError, StopIteration):
        return None
    return folder
