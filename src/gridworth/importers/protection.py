"""The protection and switching that a power-flow model leaves unsaid."""

from collections import Counter

from gridworth.importers import typical
from gridworth.importers.network import LEFT_OUT, Component, Network, far_end
from gridworth.importers.reachability import feeding_components

_STATION_TYPES = (typical.POWER_TRANSFORMER, typical.DISTRIBUTION_TRANSFORMER)
_LOW_VOLTAGE_TYPES = {name for (_, is_low), name in typical.LINE_TYPES.items() if is_low}


def add_protection(network: Network) -> None:
    """Protect transformers and feeder heads, without which every fault would interrupt a whole station or more."""
    _Protector(network).run()
    network.tell("protection", "Every protective device trips when it should, and only the nearest one does.")


class _Protector:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.touching = network.touching()
        self.junctions = {item.node for item in network.loads} | {item.node for item in network.sources}
        self.file_has_protection = any(component.protects for component in network.components)

    def run(self) -> None:
        fed_by = feeding_components(self.network, through_ties=True)
        nearness = {node: position for position, node in enumerate(fed_by)}
        transformers = sorted(
            (component for component in self.network.components if component.type in _STATION_TYPES),
            key=lambda transformer: min(nearness[node] for node in transformer.ends),
        )
        stations = [source.node for source in self.network.sources]
        outlets = []
        for transformer in transformers:
            primary, *secondaries = sorted(self._terminals(transformer), key=lambda at: nearness[at[0].ends[at[1]]])
            is_power = transformer.type == typical.POWER_TRANSFORMER
            stations += [leg.ends[end] for leg, end in secondaries]
            if self._is_described(transformer):
                continue
            self._protect(*primary, "breaker" if is_power else "fuse", "on a transformer's supply side")
            outlets += secondaries if is_power else []
        # From the far end, so that the units of a bank share the last one's breaker.
        for leg, end in reversed(outlets):
            self._protect(leg, end, "breaker", "on a power transformer's load side")
        for line, end in self._feeder_heads(stations):
            if not self._is_described(line):
                self._protect(line, end, "fuse" if line.type in _LOW_VOLTAGE_TYPES else "breaker", "at a feeder head")

    def _is_described(self, component: Component) -> bool:
        """A file with both rates and protective devices is a reliability model, whose protection is as meant."""
        return self.file_has_protection and component.has_own_rate

    def _terminals(self, transformer: Component) -> list[tuple[Component, int]]:
        star = transformer.ends[1]
        windings = [leg for leg in self.touching[star] if leg.type == typical.WINDING and leg.ends[1] == star]
        return [(leg, 0) for leg in (transformer, *windings)] if windings else [(transformer, 0), (transformer, 1)]

    def _feeder_heads(self, stations: list[str]) -> list[tuple[Component, int]]:
        """The ends at which lines leave the switchgear of a source or of a transformer's load side."""
        heads = []
        seen = set(stations)
        waiting = list(dict.fromkeys(stations))
        for node in waiting:
            for component in self.touching[node]:
                if component.is_line:
                    heads.append((component, component.ends.index(node)))
                elif component.type not in (*_STATION_TYPES, typical.WINDING, typical.OUT_OF_SERVICE):
                    beyond = far_end(component, node)
                    if beyond not in seen and not component.normally_open:
                        seen.add(beyond)
                        waiting.append(beyond)
        return heads

    def _protect(self, component: Component, end: int, kind: str, place: str) -> None:
        if self._has_own_device(component, end):
            return
        outer = component.ends[end]
        name = f"{component.id} {kind} at {self.network.bus_of(outer)}"
        device = self.network.insert(name, kind, component, end)
        self.touching[outer][self.touching[outer].index(component)] = device
        self.touching[component.ends[end]] = [device, component]
        self.network.tell("protection", f"A {kind} is added {place}, where the file has none.", component.id)

    def _has_own_device(self, component: Component, end: int) -> bool:
        """Whether a protective device lies between this end and the next node at which anything branches off."""
        node, previous = component.ends[end], component
        while len(self.touching[node]) == 2 and node not in self.junctions:
            previous = next(other for other in self.touching[node] if other is not previous)
            if previous.protects or previous is component:
                return previous.protects
            node = far_end(previous, node)
        return False


def add_isolation(network: Network) -> None:
    """Let a failed branch be disconnected where the network is built for that but the file shows no switches."""
    hours = typical.SWITCHING_HOURS
    branches = [
        component
        for component in network.components
        if (component.is_line or component.kind == "transformer") and component.type != typical.OUT_OF_SERVICE
    ]
    buses = [frozenset(map(network.bus_of, branch.ends)) for branch in branches]
    circuits = Counter(buses)
    for branch, pair in zip(branches, buses, strict=True):
        if circuits[pair] > 1:
            branch.cells["isolation_hours"] = hours
            text = f"Parallel circuits back each other up, and a failed one is disconnected within {hours:g} h."
            network.tell("switching", text, branch.id)

    has_standby = any(component.type == typical.OUT_OF_SERVICE for component in network.components)
    closed = (component for component in network.components if not component.normally_open)
    if has_standby and not any(component.protects or component.kind == "disconnector" for component in closed):
        for line in filter(lambda branch: branch.is_line, branches):
            line.cells["isolation_hours"] = hours
        text = (
            "The file has ties but no closed switches, so it switches by taking lines out of service: "
            f"any failed line is disconnected in {hours:g} h (the column isolation_hours)."
        )
        network.tell("switching", text)


def keep_momentary_faults(network: Network) -> None:
    """Keep temporary faults only behind a device that recloses, since OpenDSS never counts one as sustained."""
    recloses: dict[str, bool] = {}
    for node, feeding in feeding_components(network).items():
        if feeding is None:
            recloses[node] = False
        elif feeding.protects:
            recloses[node] = bool(feeding.cells.get("recloses", feeding.kind == "recloser"))
        else:
            recloses[node] = recloses[far_end(feeding, node)]
    for component in network.components:
        if "temporary_rate" in component.cells and not all(recloses.get(node) for node in component.ends):
            del component.cells["temporary_rate"]
            text = (
                "Temporary faults are left out where the nearest protective device does not reclose: they would "
                "count as sustained interruptions, which they do not in OpenDSS. The column temporary_rate takes them."
            )
            network.tell(LEFT_OUT, text, component.id)
