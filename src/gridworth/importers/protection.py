"""The protection and switching that a power-flow model leaves unsaid."""

from collections import Counter

from gridworth.importers import typical
from gridworth.importers.network import LEFT_OUT, Component, Network, far_end
from gridworth.importers.reachability import FedBy, feeding_components, meshes, supply_and_reach

_STATION_TYPES = (typical.POWER_TRANSFORMER, typical.DISTRIBUTION_TRANSFORMER)


def add_protection(network: Network) -> None:
    """Protect transformers, feeder heads and meshes, or every fault would interrupt a whole station or more."""
    _Protector(network).run()
    network.tell(
        "protection", "Every protective device trips when it should, and only the nearest one does.", weight=0.2
    )


class _Protector:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.touching = network.touching()
        self.junctions = {item.node for item in network.loads} | {item.node for item in network.sources}
        supplied, self.reachable = supply_and_reach(network)
        self.guarded, self.guarded_since_station = _behind_devices(network, supplied, self.reachable)

    def run(self) -> None:
        nearness = {node: position for position, node in enumerate(self.reachable)}
        transformers = sorted(
            (component for component in self.network.components if component.type in _STATION_TYPES),
            key=lambda transformer: min(nearness[node] for node in transformer.ends),
        )
        closed = [component for component in self.network.components if not component.normally_open]
        looped = meshes(self.network, closed)
        on_loops = self._meshed_lines(looped)
        on_bare_loops = self._meshed_lines(meshes(self.network, [c for c in closed if c in looped and not c.protects]))
        stations = [source.node for source in self.network.sources]
        outlets = []
        for transformer in transformers:
            primary, *secondaries = sorted(self._terminals(transformer), key=lambda at: nearness[at[0].ends[at[1]]])
            is_power = transformer.type == typical.POWER_TRANSFORMER
            stations += [leg.ends[end] for leg, end in secondaries]
            if self._is_described(transformer, self.guarded):
                continue
            self._protect(*primary, "breaker" if is_power else "fuse", "on a transformer's supply side")
            outlets += secondaries if is_power else []
        # From the far end, so that the units of a bank share the last one's breaker.
        for leg, end in reversed(outlets):
            self._protect(leg, end, "breaker", "on a power transformer's load side")
        heads = self._feeder_heads(stations)
        for line, end in heads:
            is_low = line.type in typical.LOW_VOLTAGE_TYPES
            if not self._is_described(line, self.guarded if is_low else self.guarded_since_station):
                self._protect(line, end, _device_for(line), "at a feeder head")
        self._protect_meshes(on_loops, on_bare_loops, {line for line, _ in heads})

    def _is_described(self, component: Component, guarded: set[Component]) -> bool:
        """With both a rate and a device before it, it is part of a reliability model, whose protection is as meant."""
        if component.has_own_rate and component in guarded:
            text = "No protection is added where the file gives a component both a rate and a device that clears it."
            self.network.tell("protection", text, weight=0.3)
        return component.has_own_rate and component in guarded

    def _meshed_lines(self, looped: dict[Component, str]) -> dict[Component, str]:
        """The lines on loops, by mesh. Circuits between the same two buses are no loop by themselves."""
        bus_of = self.network.bus_of
        pairs = {item: frozenset(map(bus_of, item.ends)) for item in looped}
        one_of = {pair: item for item, pair in pairs.items() if len(pair) == 2}
        found = meshes(self.network, list(one_of.values()), bus_of)
        return {item: found[one_of[pair]] for item, pair in pairs.items() if item.is_line and one_of.get(pair) in found}

    def _protect_meshes(self, lines: dict[Component, str], bare: dict[Component, str], heads: set[Component]) -> None:
        """A closed mesh is run with protection at each line's ends. A loop inside a protected feeder is not."""
        unprotected = {mesh for line, mesh in bare.items() if line in heads or line not in self.guarded_since_station}
        for line in sorted(lines, key=lambda line: line.id):
            if bare.get(line) in unprotected:
                for end in (0, 1):
                    self._protect(line, end, _device_for(line), "at each end of a line in a closed ring or mesh")
            elif not all(self._has_own_device(line, end) for end in (0, 1)):
                text = (
                    "A closed loop has only the protection that the file gives it, so a fault on it interrupts all "
                    "between those devices."
                )
                self.network.tell("protection", text, line.id)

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


def _device_for(line: Component) -> str:
    return "fuse" if line.type in typical.LOW_VOLTAGE_TYPES else "breaker"


def _behind_devices(network: Network, supplied: FedBy, reachable: FedBy) -> tuple[set[Component], set[Component]]:
    """What has one of the file's protective devices before it: anywhere, and since the last power transformer."""
    anywhere: set[str] = set()
    since_station: set[str] = set()
    # Through ties only where nothing else leads, or a neighbour's device would count for this feeder.
    fed_by = supplied | {node: item for node, item in reachable.items() if node not in supplied}
    for node, feeding in fed_by.items():
        if feeding is not None:
            before = far_end(feeding, node)
            if feeding.protects or before in anywhere:
                anywhere.add(node)
            if feeding.protects or (before in since_station and feeding.type != typical.POWER_TRANSFORMER):
                since_station.add(node)
    return (
        {item for item in network.components if anywhere.issuperset(item.ends)},
        {item for item in network.components if since_station.issuperset(item.ends)},
    )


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
