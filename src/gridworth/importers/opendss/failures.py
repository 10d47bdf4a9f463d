"""The failure data that a script sets. The engine's defaults take no notice of units, so they are never taken over."""

from collections.abc import Mapping

from gridworth.importers.network import Component, Network
from gridworth.importers.opendss.circuit import Element


def keep_failure_data(
    network: Network,
    element: Element,
    component: Component,
    *,
    length: float = 1.0,
    inherited: Mapping[str, float] | None = None,
) -> None:
    """`length` is in the unit that the fault rate is per."""
    given = {**(inherited or {}), **element.given}
    if given.get("repair", 0) > 0:
        component.cells["repair_hours"] = float(given["repair"])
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
    if component.is_line and component.has_own_rate:
        component.cells["failure_rate_per_km"] = 0.0


def _unset_percent(network: Network, element: Element) -> float:
    # For transformers the engine has 0 %, which would void the very rate that the script sets.
    percent = element.number("pctperm") or 100.0
    text = f"Where the file sets FaultRate but not PctPerm, {percent:g} % of the faults are permanent."
    network.tell("failure data", text, element.name)
    return percent
