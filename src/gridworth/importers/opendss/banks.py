"""Branches that carry different phases between the same two nodes, such as three single-phase regulators."""

from collections import defaultdict
from dataclasses import dataclass, field

from gridworth.importers.electrical import RATINGS
from gridworth.importers.network import LEFT_OUT, Component, Network
from gridworth.importers.opendss.circuit import LAST_PHASE
from gridworth.importers.opendss.conductors import Branch, Conductors, Wiring


@dataclass(eq=False)
class Bank:
    """Most hold a single branch. The sides of a bank are those of its first unit."""

    units: list[Branch]
    nodes: list[str]  # by side
    reversed_units: set[Branch] = field(default_factory=set)
    carries_others: bool = False
    tie_kw: float | None = None  # all that it can feed as a tie, where it lacks phases for more

    @property
    def name(self) -> str:
        return self.units[0].element.name

    @property
    def is_open(self) -> bool:
        return self.units[0].is_open

    @property
    def closed_paths(self) -> list[list[Conductors]]:
        return [path[:: self.direction(unit)] for unit in self.units for path in unit.closed_paths]

    def direction(self, unit: Branch) -> int:
        return -1 if unit in self.reversed_units else 1

    def carried(self, side: int) -> Conductors:
        """The conductors that it joins at this side: for a tie, once that is closed."""
        if self.is_open:
            return Conductors().union(*(unit.sides[:: self.direction(unit)][side] for unit in self.units))
        return Conductors().union(*(path[side] for path in self.closed_paths if sum(map(bool, path)) > 1))


def form_banks(branches: list[Branch], wiring: Wiring, network: Network) -> list[Bank]:
    banks: list[Bank] = []
    between: dict[tuple[frozenset[str], bool], list[Bank]] = defaultdict(list)
    for branch in branches:
        nodes = [node for node in map(wiring.node, branch.sides) if node is not None]
        if len(nodes) < len(branch.sides) or len(set(nodes)) < len(nodes):
            network.tell(LEFT_OUT, _why_left_out(branch, nodes), branch.element.name)
            continue
        rivals = between[frozenset(nodes), branch.is_open] if len(nodes) == 2 else []
        bank = next((bank for bank in rivals if _adds_phases(branch, nodes, bank)), None)
        if bank is None:
            banks.append(Bank([branch], nodes))
            rivals.append(banks[-1])
        else:
            bank.units.append(branch)
            bank.reversed_units |= set() if nodes == bank.nodes else {branch}
    return banks


def _why_left_out(branch: Branch, nodes: list[str]) -> str:
    if len(nodes) == len(branch.sides):
        return "A branch with both ends on one bus is left out."
    if any(all(node > LAST_PHASE for _, node in side) for side in branch.sides):
        return "A neutral or an earth supplies no load, and is left out."
    return "Components that no source reaches, even with the ties closed, are left out."


def _adds_phases(branch: Branch, nodes: list[str], bank: Bank) -> bool:
    own = branch.sides[nodes.index(bank.nodes[0])]
    for unit in bank.units:
        other = unit.sides[:: bank.direction(unit)][0]
        # The jumper of an open-delta regulator has a phase of the windings beside it, and is needed with them.
        is_jumper = unit.is_transformer != branch.is_transformer and unit.element.phases == branch.element.phases == 1
        if own == other or ((own < other or own > other) and not is_jumper):
            return False
    return True


def nodes_in_series(bank: Bank, network: Network) -> list[list[str]]:
    """The nodes of each unit. Every phase is needed, so the units form a chain, not redundant paths."""
    if len(bank.units) == 1:
        return [bank.nodes]
    first, last = bank.nodes
    chain = [first, *(network.new_node(f"after {unit.element.name}", first) for unit in bank.units[:-1]), last]
    text = (
        "Branches on different phases between the same buses are put in series, each with the capacity of all: "
        "the failure of one interrupts every phase."
    )
    network.tell("topology", text, *(unit.element.name for unit in bank.units))
    return [chain[n : n + 2][:: bank.direction(unit)] for n, unit in enumerate(bank.units)]


def share_the_load(units: list[Component], *, side_by_side: int) -> None:
    """Give a chain the rating, impedance and ratio that this many units have beside each other."""
    for unit in units if side_by_side > 1 else ():
        in_series = sum(other.kind == unit.kind for other in units)
        beside = side_by_side - len(units) + in_series
        factors = dict.fromkeys(RATINGS, float(beside))
        factors |= dict.fromkeys(("resistance_ohm", "reactance_ohm"), 1 / (beside * in_series))
        for column in factors.keys() & unit.cells.keys():
            unit.cells[column] = float(unit.cells[column]) * factors[column]
        if "voltage_ratio" in unit.cells:
            unit.cells["voltage_ratio"] = float(unit.cells["voltage_ratio"]) ** (1 / in_series)
