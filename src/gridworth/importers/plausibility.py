"""Warnings of lengths, rates and results that no distribution network has. Most come from a wrong unit.

These need the voltage, the length or the tree of supply. The study's own checks warn of single cells.
"""

import math
from statistics import median

from gridworth.importers import typical
from gridworth.importers.exposure import Exposure
from gridworth.importers.network import WARNING, Component, Network
from gridworth.importers.reachability import meshes

# The longest line between two nodes, in km, by the highest voltage in kV.
_LONGEST_KM = {1.0: 5, 50.0: 100, math.inf: 1000}
_SHORTEST_MEDIAN_KM = 0.0001
_MOST_PER_KM = 3
_NOTICEABLE_RATE = 0.02
_MOST_SAIFI = 50
_MOST_AMPERES, _BUSWORK_KM = 2000, 0.2


def warn_of_the_implausible(exposure: Exposure) -> None:
    network = exposure.network
    lines = [item for item in network.components if item.is_line]
    for line in lines:
        _check_length(exposure, line)
    if (
        len(lines) > 2
        and 0 < (usual := median(exposure.number(line, "length_km") for line in lines)) < _SHORTEST_MEDIAN_KM
    ):
        network.tell(WARNING, f"Half of the lines are at most {1000 * usual:.2g} m long. Check the unit of length.")
    for component, rate in exposure.rates.items():
        km = exposure.number(component, "length_km")
        if km > 0 and rate > max(_MOST_PER_KM * km, _NOTICEABLE_RATE):
            text = f"Over {_MOST_PER_KM} failures a km and year is implausible: check the unit that the rate is per."
            network.tell(WARNING, text, f"{component.id} ({rate / km:,.3g})")
    if (saifi := sum(exposure.interruptions().values())) > _MOST_SAIFI:
        text = (
            f"A customer would be interrupted about {saifi:,.0f} times a year, which is implausible. "
            "Check the lengths, the failure rates and the protection."
        )
        network.tell(WARNING, text)
    _check_currents(exposure)
    _check_ratings(exposure)


def _check_length(exposure: Exposure, line: Component) -> None:
    kv = exposure.number(line, "voltage_kv") or (1 if line.type in typical.LOW_VOLTAGE_TYPES else 50)
    longest = next(km for highest, km in _LONGEST_KM.items() if kv <= highest)
    if (km := exposure.number(line, "length_km")) > longest:
        text = f"A line of over {longest:,} km is implausible at its voltage: check the unit of length."
        exposure.network.tell(WARNING, text, f"{line.id} ({km:,.0f} km)")


def _check_currents(exposure: Exposure) -> None:
    """Loads in the wrong unit show where no line has a rating too."""
    network = exposure.network
    amperes = {
        line: kw / (3**0.5 * kv)
        for line, kw in exposure.behind(lambda load: load.average_kw).items()
        if (kv := exposure.number(line, "voltage_kv")) and exposure.number(line, "length_km") > _BUSWORK_KM
    }
    text = f"A line would carry over {_MOST_AMPERES:,} A, which is implausible: check the unit of the loads."
    for line in _off_loops(network, [line for line in amperes if amperes[line] > _MOST_AMPERES]):
        network.tell(WARNING, text, f"{line.id} ({amperes[line]:,.0f} A)")


def _check_ratings(exposure: Exposure) -> None:
    """By active power alone, and only where no loop shares it, so that each one named is truly above its rating."""
    network = exposure.network
    peaks = exposure.behind(lambda load: kw if isinstance(kw := load.cells.get("peak_kw"), float) else 0.0)
    loadings = {}
    for component, kw in (item for item in peaks.items() if item[1] > 0):
        from_amperes = (
            3**0.5 * exposure.number(component, "voltage_kv") * exposure.number(component, "capacity_amperes")
        )
        kva = exposure.number(component, "capacity_kva") or from_amperes
        if 0 < kva < kw / 1.001:
            loadings[component] = kw / kva
    text = (
        "Some components carry more than their rating in the normal state, with generation left out, so no "
        "back-feed can pass them. Check the ratings and peak_kw."
    )
    for component in _off_loops(network, list(loadings)):
        network.tell(WARNING, text, f"{component.id} ({loadings[component]:.0%})")


def _off_loops(network: Network, components: list[Component]) -> list[Component]:
    """Those whose load no closed loop shares."""
    shared = meshes(network, [item for item in network.components if not item.normally_open]) if components else {}
    return [component for component in components if component not in shared]
