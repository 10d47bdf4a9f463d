"""The OpenDSS engine, which works out what the properties of lines, transformers and loads come to."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridworth.importers.opendss.circuit import Terminal
from gridworth.importers.opendss.syntax import Vocabulary
from gridworth.importers.prerequisites import library

_PERMISSIONS = ("AllowChangeDir", "AllowEditor", "AllowDOScmd", "AllowForms")


class Engine:
    def __init__(self, dss: Any, context: Any) -> None:
        self._context, self._refusal = context, dss.DSSException
        self._circuit = context.ActiveCircuit
        executive = context.Executive
        self.verbs = Vocabulary(executive.Command(n + 1) for n in range(executive.NumCommands))
        self.options = Vocabulary(executive.Option(n + 1) for n in range(executive.NumOptions))
        self.classes: dict[str, str] = {name.lower(): name for name in context.Classes}
        self._folder: Path | None = None

    def properties(self, families: Iterable[str]) -> dict[str, Vocabulary]:
        """Of each class. Only an object can be asked for them, so this leaves a circuit of samples, to be cleared."""
        self.run("new circuit.sample")
        found = {}
        for family in families:
            self.run(f"new {family}.sample")
            self._context.SetActiveClass(family)
            self._context.ActiveClass.Name = "sample"
            found[family] = Vocabulary(self._circuit.ActiveDSSElement.AllPropertyNames)
        return found

    def run(self, command: str, folder: Path | None = None) -> str | None:
        """Returns what the engine has against it, if anything. Files that it names are looked for in the folder."""
        try:
            if folder is not None and folder != self._folder and "file" in command.lower():
                self._context.DataPath, self._folder = str(folder.resolve()), folder
            self._context.Text.Command = command
        except self._refusal as error:
            return " ".join(str(error.args[-1]).split())
        except UnicodeError:
            return "The command cannot be read."
        return None

    def values(self, name: str, keys: tuple[str, ...]) -> dict[str, str]:
        family, _, short_name = name.partition(".")
        self._context.SetActiveClass(family)
        self._context.ActiveClass.Name = short_name
        return {key: self._circuit.ActiveDSSElement.Properties(key).Val for key in keys}

    def wiring(self, name: str) -> tuple[bool, int, tuple[Terminal, ...]]:
        """Whether the element is enabled, its number of phases, and its terminals."""
        self._circuit.SetActiveElement(name)
        element = self._circuit.ActiveCktElement
        phases, conductors = element.NumPhases, element.NumConductors
        terminals = []
        for number, connection in enumerate(element.BusNames, 1):
            bus, *written = connection.lower().split(".")
            nodes = [n + 1 if n < phases else 0 for n in range(conductors)]
            for n, node in enumerate(written[:conductors]):
                nodes[n] = int(node) if node.strip().isdecimal() else nodes[n]
            is_open = element.IsOpen(number, 0)
            opened = frozenset(n for n in range(phases) if is_open and element.IsOpen(number, n + 1))
            terminals.append(Terminal(bus.strip(), tuple(nodes), opened))
        return element.Enabled, phases, tuple(terminals)

    def impedances(self, names: list[str]) -> dict[str, NDArray[np.complex128]]:
        """The ohms between the two terminals of each, conductor by conductor. This closes and enables them all."""
        for name in names:
            self._circuit.SetActiveElement(name)
            element = self._circuit.ActiveCktElement
            element.Enabled = True
            element.Close(1, 0)
            element.Close(2, 0)
        with suppress(self._refusal):
            self._circuit.Solution.BuildYMatrix(2, False)
        found = {}
        for name in names:
            with suppress(self._refusal, ValueError):
                self._circuit.SetActiveElement(name)
                size = self._circuit.ActiveCktElement.NumConductors
                admittances = np.asarray(self._circuit.ActiveCktElement.Yprim).view(complex).reshape(2 * size, -1)
                found[name] = np.linalg.inv(-admittances[:size, size:])
        return found

    @property
    def load_multiplier(self) -> float:
        return float(self._circuit.Solution.LoadMult)


@contextmanager
def private_engine() -> Iterator[Engine]:
    """An engine that leaves the caller's own circuit alone, starts no program and writes to a temporary folder."""
    dss = library("dss", extra="opendss")
    # These hold for the whole process, so they are put back.
    before = {name: getattr(dss.DSS, name) for name in (*_PERMISSIONS, "AdvancedTypes")}
    for name in before:
        setattr(dss.DSS, name, False)
    context = dss.DSS.NewContext()
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as output:
            context.DataPath = output
            yield Engine(dss, context)
    finally:
        for name, allowed in before.items():
            setattr(dss.DSS, name, allowed)
        context.ClearAll()
