"""From a script to its circuit in the normal state."""

from pathlib import Path

from gridworth.errors import GridworthError
from gridworth.importers.network import Network
from gridworth.importers.opendss.circuit import CODES, DEVICES, FAILURE_DATA, TRANSFORMERS, Circuit, Element
from gridworth.importers.opendss.definitions import NEEDED, Definitions
from gridworth.importers.opendss.engine import Engine, private_engine
from gridworth.importers.opendss.syntax import is_yes

_WINDINGS = ("conns", "kvs", "kvas", "taps", "%rs", "xscarray", "normhkva")
_VALUES = {
    "line": ("length", "switch", "linetype", "normamps"),
    "load": ("kw", "kvar", "numcust", "conn", "status"),
    "vsource": ("basekv", "pu"),
    "regcontrol": ("transformer", "winding", "vreg", "ptratio"),
    "reactor": ("normamps",),
    **dict.fromkeys(TRANSFORMERS, _WINDINGS),
}
_BILLING = ("kwh", "kwhdays", "cfactor")
_CURVES = ("loadshape", "tshape", "priceshape", "xycurve", "growthshape", "tcc_curve", "spectrum", "dynamicexp")


def read_circuit(file: Path, network: Network) -> Circuit:
    with private_engine() as engine:
        script = Definitions(file, engine, network)
        if script.circuit is None:
            raise GridworthError(f"Cannot import {file}: it defines no circuit. Give the master file.")
        objects = [_element(engine, script, name) for name in script.written if name.partition(".")[0] not in _CURVES]
        elements = [element for element in objects if element.family not in CODES]
        in_series = [item.name for item in elements if item.is_branch and item.family not in TRANSFORMERS]
        return Circuit(
            name=script.circuit,
            elements=elements,
            codes={code.name.lower(): code for code in objects if code.family in CODES},
            impedances=engine.impedances(in_series),
            positions=script.positions,
            voltage_bases=script.voltage_bases,
            load_multiplier=engine.load_multiplier,
        )


def _element(engine: Engine, script: Definitions, key: str) -> Element:
    family, _, short_name = key.partition(".")
    name, given = f"{script.classes[family]}.{short_name}", script.written[key]
    if family in DEVICES or family not in (*NEEDED, "regcontrol") or key in script.refused:
        return Element(name, given, enabled=is_yes(given.get("enabled", "yes")) and key not in script.refused)
    seldom = [name for names in (FAILURE_DATA, _BILLING) if given.keys() & names for name in names]
    values = engine.values(key, (*_VALUES.get(family, ()), *seldom))
    if family in (*CODES, "regcontrol"):
        return Element(name, given, values, is_yes(given.get("enabled", "yes")))
    return Element(name, given, values, *engine.wiring(key))
