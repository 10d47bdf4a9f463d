"""What all equipment of a model has: a name, nodes, a voltage, a place, and whether it is in service."""

from collections import Counter, defaultdict

from gridworth.importers.cim.model import Item, Model, in_order
from gridworth.importers.cim.scales import find_scales
from gridworth.importers.network import Component, Network


class Grid:
    def __init__(self, model: Model, network: Network, length_unit: str | None) -> None:
        self.model, self.network = model, network
        self.scales = find_scales(model, network, length_unit)
        self.terminals: dict[Item, list[Item]] = defaultdict(list)
        for terminal in in_order(model.of("Terminal"), "sequenceNumber"):
            if equipment := model.follow(terminal, "ConductingEquipment"):
                self.terminals[equipment].append(terminal)
        self.phases: dict[Component | str, frozenset[str]] = {}  # of branches, and of loads by their id
        self.open_now: dict[Component, None] = {}  # switches that the model calls normally closed
        self._uses = Counter(item.name for item in self.terminals)
        self._nodes = self._name_nodes()
        self._kv: dict[str, float] = {}
        for equipment in self.terminals:
            self._describe_nodes(equipment)

    def _name_nodes(self) -> dict[Item, str]:
        """Each terminal's node. Topological nodes serve where the model has no connectivity nodes."""
        terminals = [terminal for own in self.terminals.values() for terminal in own]
        within = {}
        for terminal in terminals:
            if node := terminal.values.get("ConnectivityNode"):
                owner = self.model.items.get(node, terminal)
                within[owner.values.get("TopologicalNode") or terminal.values.get("TopologicalNode")] = node
        keys = {}
        for terminal in terminals:
            bus = terminal.values.get("TopologicalNode")
            keys[terminal] = terminal.values.get("ConnectivityNode") or (within.get(bus, bus) if bus else terminal.id)
        wanted = {key: self.model.items[key].name if key in self.model.items else key for key in keys.values()}
        uses = Counter(wanted.values())
        names = {
            key: self.network.node_names.claim(name if uses[name] == 1 else f"{name} ({key})")
            for key, name in wanted.items()
        }
        return {terminal: names[key] for terminal, key in keys.items()}

    def _describe_nodes(self, equipment: Item) -> None:
        nodes, follow = self.nodes(equipment), self.model.follow
        for terminal, node in zip(self.terminals[equipment], nodes, strict=True):
            base = (
                follow(terminal, "TopologicalNode", "BaseVoltage")
                or follow(terminal, "ConnectivityNode", "ConnectivityNodeContainer", "BaseVoltage")
                or follow(terminal, "ConnectivityNode", "ConnectivityNodeContainer", "VoltageLevel", "BaseVoltage")
            )
            if equipment.kind != "PowerTransformer":
                base = (
                    follow(equipment, "BaseVoltage") or base or follow(equipment, "EquipmentContainer", "BaseVoltage")
                )
            if kv := self.base_kv(base):
                self._kv.setdefault(node, kv)
        if route := self.route(equipment):
            # A point is where its nodes are; a line's route may be drawn from either end.
            for node, point in zip(nodes, (route[0], route[-1]), strict=False):
                if len(route) == 1 or node not in self.network.positions:
                    self.network.positions[node] = point

    def route(self, equipment: Item) -> list[tuple[float, float]]:
        location = self.model.follow(equipment, "Location")
        location = location or next(iter(self.model.referring("Location", "PowerSystemResources", equipment)), None)
        points = in_order(self.model.referring("PositionPoint", "Location", location), "sequenceNumber")
        try:
            return [(float(point.values["xPosition"]), float(point.values["yPosition"])) for point in points]
        except (KeyError, ValueError):  # CIM allows any text here, and reliability needs none of it
            return []

    def name(self, item: Item) -> str:
        return item.name if self._uses[item.name] < 2 else f"{item.name} ({item.id})"

    def node(self, terminal: Item | None) -> str | None:
        return self._nodes.get(terminal) if terminal else None

    def nodes(self, equipment: Item) -> list[str]:
        return [self._nodes[terminal] for terminal in self.terminals.get(equipment, ())]

    def kv(self, *nodes: str) -> float | None:
        return next((self._kv[node] for node in nodes if node in self._kv), None)

    def base_kv(self, base: Item | None) -> float | None:
        return self.scales.kv * volts if base and (volts := base.number("nominalVoltage")) else None

    def is_in_service(self, equipment: Item) -> bool:
        normally = equipment.flag("normallyInService")
        return equipment.flag("inService") is not False if normally is None else normally

    def is_connected(self, equipment: Item) -> list[bool]:
        return [terminal.flag("connected") is not False for terminal in self.terminals[equipment]]
