"""Keeping different phases from backing each other up, in a study that knows no phases."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from gridworth.importers.cim.grid import Grid
from gridworth.importers.cim.impedances import ALL_PHASES
from gridworth.importers.groups import Groups
from gridworth.importers.network import WARNING, Component, far_end


def follow_phases(grid: Grid) -> None:
    if any(phases != ALL_PHASES for phases in grid.phases.values()):
        _part_nodes(grid)
        _chain_banks(grid)
        _tell_false_loops(grid)


def _phases(grid: Grid, item: Component | str) -> frozenset[str]:
    return grid.phases.get(item) or ALL_PHASES


def _part_nodes(grid: Grid) -> None:
    """Where phases meet at a node and nothing there uses them together, each gets a node of its own."""
    network = grid.network
    loads_at = defaultdict(list)
    for row, load in enumerate(network.loads):
        loads_at[load.node].append(row)
    supplied = {source.node for source in network.sources}
    for node, components in network.touching().items():
        present = frozenset().union(*(_phases(grid, component) for component in components))
        needs = {row: _phases(grid, network.loads[row].id) & present or present for row in loads_at[node]}
        together: Groups[str] = Groups()
        for phases in (*(_phases(grid, component) for component in components), *needs.values()):
            for phase in phases:
                together.join(min(phases), phase)
        groups = sorted({together[phase] for phase in present})
        if len(groups) == 1 or node in supplied:
            continue
        parts = {group: network.new_node(f"{node} phase {group}", node) for group in groups}
        for component in components:
            component.ends[component.ends.index(node)] = parts[together[min(_phases(grid, component))]]
        for row, phases in needs.items():
            network.loads[row] = replace(network.loads[row], node=parts[together[min(phases)]])
        network.tell("topology", "Phases that meet at a node but are not joined there have a node each.", node)


def _chain_banks(grid: Grid) -> None:
    """Put in series the runs of different phases between the same two nodes: what lies behind needs them all."""
    network = grid.network
    touching = network.touching()
    stops = {load.node for load in network.loads} | {source.node for source in network.sources}
    stops |= {node for node, at in touching.items() if len(at) != 2 or ALL_PHASES in (_phases(grid, c) for c in at)}
    runs: dict[tuple[str, str], list[list[Component]]] = defaultdict(list)
    for start in sorted(stops):
        for first in touching.get(start, ()):
            run, node = [first], far_end(first, start)
            while node not in stops:
                run.append(next(other for other in touching[node] if other is not run[-1]))
                node = far_end(run[-1], node)
            if start < node:
                runs[start, node].append(run)
    for (start, end), bank in runs.items():
        phases = [_phases(grid, run[0]) for run in bank]
        if len(bank) == 1 or sum(map(len, phases)) > len(frozenset().union(*phases)):
            continue
        for before, after in pairwise(bank):
            between = network.new_node(f"after {before[-1].id}", end)
            before[-1].ends[before[-1].ends.index(end)] = after[0].ends[after[0].ends.index(start)] = between
        for component in (component for run in bank for component in run):
            grid.phases[component] = frozenset().union(*phases)
            _carry_all_phases(component, len(bank))
            text = "Single phases side by side are put in series, since none can stand in for another."
            network.tell("topology", text, component.id)


def _carry_all_phases(component: Component, runs: int) -> None:
    """Each had a share of the load, and now has all of it and a share of the voltage drop."""
    factors = {"capacity_kva": runs, "capacity_amperes": runs, "resistance_ohm": runs**-2, "reactance_ohm": runs**-2}
    for column in factors.keys() & component.cells.keys():
        component.cells[column] = float(component.cells[column]) * factors[column]
    if "voltage_ratio" in component.cells:
        component.cells["voltage_ratio"] = float(component.cells["voltage_ratio"]) ** (1 / runs)


def _tell_false_loops(grid: Grid) -> None:
    nodes: Groups[str] = Groups()
    conductors: Groups[tuple[str, str]] = Groups()
    for component in sorted(grid.network.components, key=lambda component: component.normally_open):
        start, end = component.ends
        is_new = [conductors.join((start, phase), (end, phase)) for phase in _phases(grid, component)]
        if not nodes.join(start, end) and all(is_new):
            text = (
                "Different phases form a loop here. The study takes it for a second way of supply, which it is not, so "
                "the loads on it come out too reliable. Remove one side."
            )
            grid.network.tell(WARNING, text, component.id)
