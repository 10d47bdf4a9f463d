"""A rough picture of what is at stake in each component, from the tree of supply alone. It needs no analysis."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from gridworth.importers.network import WARNING, Component, Load, Network, far_end, listed
from gridworth.importers.reachability import feeding_components

# Roughly by what share an assumption on each subject may move the indices of the part that it applies to.
_WEIGHTS = {
    "failure data": 1.0,
    "units": 1.0,
    "protection": 0.9,
    "lines": 0.7,
    "loads": 0.6,
    "switching": 0.5,
    "costs": 0.5,
    "ties": 0.3,
    "topology": 0.3,
    "capacities": 0.1,
    "voltages": 0.05,
    "left out": 0.02,
    "coordinates": 0.0,
    "source": 0.0,
}
_OTHER_WEIGHT = 0.3


class Exposure:
    def __init__(self, network: Network, types: Iterable[Mapping[str, Any]]) -> None:
        self.network = network
        self._types = {row["type"]: row for row in types}
        self._fed_by = feeding_components(network)
        self.rates = {
            item: self.number(item, "failure_rate")
            + self.number(item, "failure_rate_per_km") * self.number(item, "length_km")
            for item in network.components
        }
        self._customers = sum(map(_customers, network.loads)) or 1
        self._customers_behind = self.behind(_customers)

    def number(self, component: Component, column: str) -> float:
        """The component's cell or its type's; 0 for one that is blank or no number."""
        row = self._types[str(component.cells.get("type", component.type))]
        return _number(component.cells.get(column, row.get(column)))

    def behind(self, amount: Callable[[Load], float]) -> dict[Component, float]:
        """The sum over the loads that each component feeds."""
        at_node: dict[str, float] = defaultdict(float)
        for load in self.network.loads:
            at_node[load.node] += amount(load)
        sums = {}
        for node, feeding in reversed(self._fed_by.items()):
            if feeding is not None:
                sums[feeding] = at_node[node]
                at_node[far_end(feeding, node)] += at_node[node]
        return sums

    def interruptions(self) -> dict[Component, float]:
        """Each component's part of SAIFI, if its faults interrupt all behind the nearest protective device."""
        hit: dict[str, float] = {}
        for node, feeding in self._fed_by.items():
            if feeding is None:
                hit[node] = 0
            elif feeding.protects or self._fed_by[far_end(feeding, node)] is None:
                hit[node] = self._customers_behind[feeding]
            else:
                hit[node] = hit[far_end(feeding, node)]
        return {
            item: rate * max(hit.get(node, 0) for node in item.ends) / self._customers
            for item, rate in self.rates.items()
        }

    def ranked_assumptions(self) -> list[tuple[str, str]]:
        """Warnings first, and then by the weight of each times the share of the network that it applies to."""
        parts = self.interruptions()
        saifi, all_rates = sum(parts.values()) or 1, sum(self.rates.values()) or 1
        all_kw = sum(_number(load.average_kw) for load in self.network.loads) or 1
        shares = {item.id: max(parts[item] / saifi, rate / all_rates) for item, rate in self.rates.items()}
        feeds = {item.id: count / self._customers for item, count in self._customers_behind.items()}
        of_loads = {load.id: _number(load.average_kw) / all_kw for load in self.network.loads}
        ranked = []
        for (subject, text), names in self.network.told.items():
            known = of_loads if subject == "loads" else shares
            share = min(sum(known.get(name, 0) for name in names), 1) if names.keys() & known.keys() else 1
            if subject in ("protection", "topology") and names.keys() & feeds.keys():
                share = max(share, *(feeds.get(name, 0) for name in names))
            weight = self.network.weights.get((subject, text), _WEIGHTS.get(subject, _OTHER_WEIGHT))
            ranked.append((subject != WARNING, -weight * share, subject, listed(text, names)))
        return [(subject, text) for _, _, subject, text in sorted(ranked, key=lambda row: row[:2])]


def _customers(load: Load) -> float:
    return 1 if load.customers is None else _number(load.customers)


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else 0.0
