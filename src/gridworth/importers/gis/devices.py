"""Putting devices that are drawn as points between the things that meet at their node."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, count, cycle

from gridworth.importers.elements import LOW_VOLTAGE_KV, Terminal
from gridworth.importers.gis.carried_loads import carries_load
from gridworth.importers.gis.columns import REGULATOR
from gridworth.importers.gis.features import POWER_TRANSFORMER_KVA, Feature
from gridworth.importers.gis.review import Finding
from gridworth.importers.gis.wiring import Wiring
from gridworth.importers.network import Component, far_end

_ON_THE_LINE_METRES = 0.05
_MOST_COMPARED = 12
_ENOUGH_ALIKE = 3
_STEP = 2  # voltages closer than this may be one, given between phases and to earth


class Placer:
    """An arm is the end of a component at the node. Whatever else is at a node stays on its supply side."""

    def __init__(self, wiring: Wiring, devices: Mapping[str, list[Feature]], loaded: set[Feature]) -> None:
        self.wiring, self.network, self.devices, self.loaded = wiring, wiring.network, devices, loaded
        self.arms: dict[str, list[Terminal]] = defaultdict(list)
        for component in self.network.components:
            for end, node in enumerate(component.ends):
                if node in devices and component.kind != "busbar":
                    self.arms[node].append((component, end))
        transformers = [each for own in devices.values() for each in own if each.kind == "transformer"]
        self.feeding: dict[str, Component | None] = {}
        self._all = Counter(each.layer for each in transformers)
        self._ratings = defaultdict(list)
        for transformer in transformers:
            if transformer in loaded or (carries_load(transformer) and _rating(transformer) <= POWER_TRANSFORMER_KVA):
                self._ratings[transformer.layer].append(_rating(transformer))
        self._largest = {layer: max(ratings) for layer, ratings in self._ratings.items()}

    def place(self, sources: set[str]) -> tuple[dict[str, str], dict[str, str]]:
        """Returns the nodes that the sources move to, and those that the loads do, by the node they were drawn at."""
        bypasses = self._take_bypasses()
        self.feeding = feeding = self._feeding(sources)
        source_nodes, load_nodes = {}, {}
        for node, devices in self.devices.items():
            # The arm that supplies the node comes last.
            arms = sorted(self.arms[node], key=lambda arm: arm[0] is feeding.get(node))
            devices = sorted(devices, key=lambda device: not device.is_open)
            free, rest = list(arms), []
            for device in devices:
                if arm := self._own_arm(device, arms):
                    self._insert(device, arm)
                    free = [other for other in free if other != arm] or free
                else:
                    rest.append(device)
            transformers = [device for device in rest if device.kind == "transformer"]
            switches = [device for device in rest if device.kind != "transformer"]
            if node in sources:
                source_nodes[node] = self._at_source(node, free, transformers, switches)
            elif len(arms) <= 1:
                behind = self._lead(node, switches, transformers)
                load_nodes[node] = node if transformers or any(switch.is_open for switch in switches) else behind
            else:
                self._between(node, arms, free, transformers, switches)
        regulators = {feature: component for component, feature in self.wiring.features.items() if feature in bypasses}
        for regulator, switch in bypasses.items():
            self.wiring.add(switch, regulators[regulator].ends)
        return source_nodes, load_nodes

    def _take_bypasses(self) -> dict[Feature, Feature]:
        """An open switch at a regulator's place lies across it, not in series."""
        bypasses = {}
        for devices in self.devices.values():
            regulators = [device for device in devices if device.kind == REGULATOR]
            switches = [device for device in devices if device.is_open and "line" not in device.cells]
            if len(regulators) == 1 and len(switches) == 1 and regulators != switches:
                bypasses[regulators[0]] = switches[0]
                devices.remove(switches[0])
        return bypasses

    def _feeding(self, sources: set[str]) -> dict[str, Component | None]:
        """The component by which each node is reached past the fewest open switches."""
        touching, order = self.network.touching(), count()
        feeding: dict[str, Component | None] = {}
        waiting: list[tuple[int, int, str, Component | None]] = [(0, next(order), at, None) for at in sorted(sources)]
        while waiting:
            opened, _, node, component = heapq.heappop(waiting)
            if node not in feeding:
                feeding[node] = component
                opened += any(device.is_open for device in self.devices.get(node, ()))
                for beyond in touching[node]:
                    if (far := far_end(beyond, node)) not in feeding:
                        heapq.heappush(waiting, (opened + beyond.normally_open, next(order), far, beyond))
        return feeding

    def _own_arm(self, device: Feature, arms: list[Terminal]) -> Terminal | None:
        """The line that the device names, or on which alone it is drawn."""
        if name := device.cells.get("line"):
            named = [arm for arm in arms if (line := self.wiring.features.get(arm[0])) and line.given_id == name]
            if named:
                return named[0]
            self.wiring.review.add(Finding.UNKNOWN_REFERENCE, device.id, device.geometry)
        if len(arms) < 2 or device.geometry is None or device.kind == "transformer":
            return None
        shapes = [(arm, self.wiring.shapes.get(arm[0])) for arm in arms]
        under = [arm for arm, shape in shapes if shape and device.geometry.distance(shape) <= _ON_THE_LINE_METRES]
        return under[0] if len(under) == 1 and under[0][0].is_line else None

    def _at_source(self, node: str, arms: list[Terminal], transformers: list[Feature], switches: list[Feature]) -> str:
        if len(arms) > 1:
            on_arms = switches if len(switches) == len(arms) else [switch for switch in switches if switch.is_open]
            for switch, arm in zip(on_arms, cycle(arms)):
                self._insert(switch, arm)
            if len(switches) > 1 or on_arms:
                for switch in switches:
                    self.wiring.review.add(Finding.SIDE_GUESSED, switch.id, switch.geometry)
            switches = switches[len(on_arms) :]
        for group in (*([switch] for switch in switches), *filter(None, [transformers])):
            before = self.network.new_node(f"before {group[0].id}", node)
            for device in group:
                self.wiring.add(device, [before, node])
            node = before
        return node

    def _lead(self, node: str, switches: Sequence[Feature], transformers: Sequence[Feature]) -> str:
        """Hang switches in series from the node, and transformers side by side behind them."""
        for switch in switches:
            behind = self.network.new_node(f"after {switch.id}", node)
            self.wiring.add(switch, [node, behind])
            node = behind
        for transformer in transformers:
            self.wiring.add(transformer, [node, self.network.new_node(f"after {transformer.id}", node)])
        return node

    def _between(
        self,
        node: str,
        arms: list[Terminal],
        free: list[Terminal],
        transformers: list[Feature],
        switches: list[Feature],
    ) -> None:
        taps = [transformer for transformer in transformers if self._is_tap(transformer, arms)]
        if taps:
            fuses = [switch for switch in switches if switch.kind == "fuse" and not switch.is_open][:1]
            self._lead(node, fuses, taps)
            switches = [switch for switch in switches if switch not in fuses]
        in_series = [transformer for transformer in transformers if transformer not in taps]
        if not switches and not in_series:
            return
        branches = arms[:1] if len(arms) == 2 else self._branches(arms)
        if in_series:
            # Whatever is at a transformer's place is on its supply side.
            self._insert_transformer(node, in_series, branches, switches)
            return
        if switches[0].is_open and len(arms) > 2:
            # A tie is on an arm that has supply from its other end, so that it leaves nothing dark.
            live = [arm for arm in free if self.feeding.get(arm[0].ends[1 - arm[1]], arm[0]) is not arm[0]]
            if len(live) > 1:
                branches = [arm for arm in branches if arm in live] or live
        is_one_each = len(switches) > 1 and len(free) - len(switches) in (0, 1)
        chosen = free if is_one_each else [arm for arm in branches if arm in free] or free
        for switch, arm in zip(switches, cycle(chosen)):
            self._insert(switch, arm)
            if len(arms) > 2:
                self.wiring.review.add(Finding.SIDE_GUESSED, switch.id, switch.geometry)

    def _is_tap(self, transformer: Feature, arms: list[Terminal]) -> bool:
        if connection := transformer.cells.get("connection"):
            return connection == "tap"
        if transformer in self.loaded:
            return True
        lines = [self.wiring.features.get(component) for component, _ in arms]
        secondary, voltages = transformer.cells.get("secondary_kv"), [line and line.kv for line in lines]
        if secondary and all(kv and kv > _STEP * float(secondary) for kv in voltages):
            return True
        is_power = _rating(transformer) > POWER_TRANSFORMER_KVA or float(secondary or 0) > LOW_VOLTAGE_KV
        if len(arms) == 2 and carries_load(transformer) and not is_power:
            return True
        alike = len(self._ratings.get(transformer.layer, ()))
        is_idle = (
            alike >= _ENOUGH_ALIKE
            and 2 * alike > self._all[transformer.layer]
            and _rating(transformer) <= self._largest[transformer.layer]
        )
        if is_idle and carries_load(transformer):
            return True
        series = Finding.MID_SPAN if len(arms) == 2 and lines[0] is lines[1] else Finding.IN_SERIES
        self.wiring.review.add(Finding.IDLE if is_idle else series, transformer.id, transformer.geometry)
        return is_idle

    def _branches(self, arms: list[Terminal]) -> list[Terminal]:
        """All arms but the two that run through: the parts of one line, or else the straightest pair."""
        headings = {arm: self.wiring.heading(*arm) for arm in arms[-_MOST_COMPARED:]}

        def bend(pair: tuple[Terminal, Terminal]) -> tuple[bool, float]:
            one, other = (self.wiring.features.get(arm[0], arm) for arm in pair)
            is_drawn = all(headings[arm] for arm in pair)
            return one is not other, abs(headings[pair[0]] + headings[pair[1]]) if is_drawn else 2

        through = min(combinations(headings, 2), key=bend)
        return [arm for arm in arms if arm not in through]

    def _insert_transformer(
        self, node: str, transformers: list[Feature], arms: list[Terminal], switches: list[Feature]
    ) -> None:
        behind = self.network.new_node(f"after {transformers[0].id}", node)
        for component, end in arms:
            component.ends[end] = behind
        node = self._lead(node, switches, [])
        for transformer in transformers:
            self.wiring.add(transformer, [node, behind])

    def _insert(self, device: Feature, arm: Terminal) -> None:
        component, end = arm
        if device.kind in ("transformer", REGULATOR):
            self._insert_transformer(component.ends[end], [device], [arm], [])
        else:
            self.wiring.describe(self.network.insert(device.id, device.kind, component, end), device, device.cells)


def _rating(transformer: Feature) -> float:
    rating = transformer.cells.get("capacity_kva", transformer.cells.get("capacity_kw", 0))
    return 0 if isinstance(rating, str) else float(rating)
