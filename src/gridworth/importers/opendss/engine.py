"""Running a script in the OpenDSS engine, and copying the circuit out of it."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gridworth.errors import GridworthError
from gridworth.importers.opendss.circuit import (
    DEVICES,
    FAILURE_DATA,
    SERIES_ELEMENTS,
    TRANSFORMERS,
    Circuit,
    Element,
    Terminal,
)
from gridworth.importers.opendss.script import written_properties
from gridworth.importers.prerequisites import library

_PERMISSIONS = ("AllowChangeDir", "AllowEditor", "AllowDOScmd", "AllowForms")
_CODES = ("linecode", "linegeometry", "xfmrcode")
_VALUES = {
    "line": ("length", "units", "switch", "linetype", "normamps", *FAILURE_DATA),
    "load": ("kw", "numcust"),
    "vsource": ("basekv",),
    **dict.fromkeys(TRANSFORMERS, ("kvs", "kvas", *FAILURE_DATA)),
    **dict.fromkeys(("reactor", "capacitor"), FAILURE_DATA),
    **dict.fromkeys(DEVICES, ("switchedobj", "switchedterm", "normal")),
}


def compile_circuit(file: Path) -> Circuit:
    dss = library("dss", extra="opendss")
    with _engine(dss) as engine:
        try:
            # Unlike `compile`, this leaves the engine's output folder where it is.
            engine.Text.Command = f"redirect {_quoted(file.resolve())}"
            if not engine.NumCircuits:
                raise GridworthError(f"Cannot import {file}: it defines no circuit. Give the master file.")
            return _circuit(engine, file)
        except dss.DSSException as error:
            raise GridworthError(f"Cannot import {file}. OpenDSS says: {' '.join(str(error).split())}") from error
        except UnicodeError as error:
            raise GridworthError(
                f"Cannot import {file}: it is not an OpenDSS script, or not saved as UTF-8 or plain ASCII."
            ) from error


@contextmanager
def _engine(dss: Any) -> Iterator[Any]:
    """An engine that leaves the caller's own circuit alone, starts no program and writes to a temporary folder."""
    # These hold for the whole process, so they are put back.
    before = {name: getattr(dss.DSS, name) for name in _PERMISSIONS}
    for name in _PERMISSIONS:
        setattr(dss.DSS, name, False)
    engine = dss.DSS.NewContext()
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as output:
            engine.DataPath = output
            yield engine
    finally:
        for name, allowed in before.items():
            setattr(dss.DSS, name, allowed)
        engine.ClearAll()


def _quoted(path: Path) -> str:
    return f"'{path}'" if '"' in str(path) else f'"{path}"'


def _circuit(engine: Any, file: Path) -> Circuit:
    circuit = engine.ActiveCircuit
    codes = {}
    for family in _CODES:
        engine.SetActiveClass(family)
        for name in engine.ActiveClass.AllNames if engine.ActiveClass.Count else ():
            engine.ActiveClass.Name = name
            codes[f"{family}.{name}".lower()] = _given(circuit)
    buses = (circuit.Buses(position) for position in range(circuit.NumBuses))
    return Circuit(
        name=circuit.Name,
        # The engine's iterators skip disabled elements; this list does not.
        elements=[_element(circuit, name) for name in circuit.AllElementNames],
        codes=codes,
        written=written_properties(file),
        positions={bus.Name.lower(): (bus.x, bus.y) for bus in buses if bus.Coorddefined},
        load_multiplier=circuit.Solution.LoadMult,
    )


def _given(circuit: Any) -> dict[str, Any]:
    """The active object's properties that were set, in the order of setting."""
    return {name.lower(): value for name, value in json.loads(circuit.ActiveDSSElement.ToJSON(0)).items()}


def _element(circuit: Any, name: str) -> Element:
    circuit.SetActiveElement(name)
    active, family = circuit.ActiveCktElement, name.partition(".")[0].lower()
    is_wired = family in ("line", "load", "vsource", *TRANSFORMERS, *SERIES_ELEMENTS)
    return Element(
        name=name,
        enabled=active.Enabled,
        phases=active.NumPhases,
        terminals=tuple(_terminal(active, *at) for at in enumerate(active.BusNames, 1)) if is_wired else (),
        given=_given(circuit) if family in _VALUES else {},
        values={key: active.Properties(key).Val for key in _VALUES.get(family, ())},
    )


def _terminal(active: Any, number: int, connection: str) -> Terminal:
    bus, *suffixes = connection.lower().split(".")
    conductors = range(1, active.NumPhases + 1)
    phases = {int(suffix) for suffix in suffixes if suffix in ("1", "2", "3")} or set(conductors)
    return Terminal(bus.strip(), frozenset(phases), sum(active.IsOpen(number, phase) for phase in conductors))
