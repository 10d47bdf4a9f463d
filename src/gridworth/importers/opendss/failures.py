"""The failure data that a script sets. The engine's defaults take no notice of units, so they are never taken over."""

from collections.abc import Mapping

from gridworth.importers.network import Component, Network
from gridworth.importers.opendss.circuit import FAILURE_DATA, Element

_LINE_DEFAULTS = {(0.1, 20, 3)}
_TRANSFORMER_DEFAULTS = {(0.007, 0, 0), (0.007, 100, 36)}
_DEFAULTS: Mapping[str, set[tuple[float, int, int]]] = {
    **dict.fromkeys(("line", "linecode"), _LINE_DEFAULTS),
    **dict.fromkeys(("transformer", "autotrans"), _TRANSFORMER_DEFAULTS | _LINE_DEFAULTS),
    **dict.fromkeys(("reactor", "capacitor"), {(0.0005, 100, 3)} | _LINE_DEFAULTS),
}


def set_failure_data(network: Network, element: Element) -> dict[str, float]:
    """What the script sets, unless it only spells out all three defaults, as programs that write scripts do."""
    given = {key: element.number(key) for key in FAILURE_DATA if key in element.given}
    if tuple(round(value, 12) for value in given.values()) in _DEFAULTS.get(element.family, ()):
        text = "FaultRate, PctPerm and Repair that only repeat OpenDSS's defaults are taken as not set."
        network.tell("failure data", text, element.name)
        return {}
    return given


def keep_failure_data(
    network: Network,
    element: Element,
    component: Component,
    *,
    length: float = 1.0,
    inherited: Mapping[str, float] | None = None,
) -> None:
    """`length` is in the unit that the fault rate is per."""
    given = {**(inherited or {}), **set_failure_data(network, element)}
    if given.get("repair", 0) > 0:
        component.cells["repair_hours"] = given["repair"]
    if "faultrate" in given:
        faults = given["faultrate"] * length
        share = (given["pctperm"] if "pctperm" in given else _unset_percent(network, element)) / 100
        component.cells["failure_rate"] = faults * share
        if faults > 0 and share < 1:
            component.cells["temporary_rate"] = faults * (1 - share)
    elif given.get("pctperm") == 0:
        component.cells["failure_rate"] = 0.0
    elif "pctperm" in given:
        network.tell("failure data", "A PctPerm with no FaultRate is not used.", element.name)


def _unset_percent(network: Network, element: Element) -> float:
    # For transformers the engine has 0 %, which would void the very rate that the script sets.
    percent = 20 if element.family == "line" else 100
    text = f"Where the file sets FaultRate but not PctPerm, {percent:g} % of the faults are permanent."
    network.tell("failure data", text, element.name)
    return percent
