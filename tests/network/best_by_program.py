"""The most that a radial state within kW ratings restores, as an integer program over every component."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from tests.network.slow import Cause
from tests.network.slow_network import IN_THE_END, Network, State


def least_lost(study, component):
    """The cost an hour of all that the fault interrupts, and of what must wait. Parallel paths may share any load."""
    network = Network(study, max(study.periods["load_factor"], default=1.0))
    cause = Cause([network.parts[component]], "active", 1, 1)
    tripped, out = network.trip(cause, State(), frozenset())
    healthy = network.reach(network.sources, out | set(network.ties))
    dead = network.dead_area(cause, State(), tripped, IN_THE_END)
    dark = network.reach(network.sources, dead) - healthy - {t for t in network.ties if set(network.near[t]) <= healthy}
    gates = dark & set(network.switches)
    block, blocks = dict.fromkeys(healthy, 0), 1
    for vertex in sorted(dark - gates):
        if vertex not in block:
            block |= dict.fromkeys(network.reach([vertex], dead | gates | healthy), blocks)
            blocks += 1
    ways = [(g, a, b) for g in sorted(gates) for a in network.near[g] for b in network.near[g] if a != b]
    ways = [(g, a, b) for g, a, b in ways if a in block and block.get(b, 0) > 0]
    arcs = [(a, b) for a in sorted(block) for b in network.near[a] if b in block and b not in network.sources]
    first_way, first_arc = blocks, blocks + len(ways)  # columns: blocks that are on, gates that feed, flows
    arcs = [(a, b) for _, a, b in ways] + arcs
    rows, low, high, total = lil_array((4 * len(arcs), first_arc + len(arcs))), [], [], sum(network.demand.values())

    def add(entries, least, most):
        for column, value in entries:
            rows[len(low), column] += value
        low.append(least)
        high.append(most)

    entering, leaving = {v: [] for v in block}, {v: [] for v in block}
    for k, (a, b) in enumerate(arcs):
        leaving[a].append(first_arc + k)
        entering[b].append(first_arc + k)
    for v in sorted(block.keys() - network.sources):
        flows = [(k, 1) for k in entering[v]]
        add([*flows, *((k, -1) for k in leaving[v]), (block[v], -network.demand.get(v, 0))], 0, 0)
        if v in network.capacity:
            add(flows, 0, network.capacity[v])
    for k, (gate, a, _) in enumerate(ways):
        add([(first_arc + k, 1), (first_way + k, -min(total, network.capacity.get(gate, total)))], -np.inf, 0)
        add([(first_way + k, 1), (block[a], -1)], -np.inf, 0)
    for number in range(1, blocks):
        add([(number, -1), *((first_way + k, 1) for k, way in enumerate(ways) if block[way[2]] == number)], 0, 0)
    add([(0, 1)], 1, 1)
    worth, interrupted = np.zeros(rows.shape[1]), network.unsupplied(healthy)
    for load in interrupted:
        if network.loads[load] in block:
            worth[block[network.loads[load]]] += network.worth[load][1]
    whole = np.arange(len(worth)) < first_arc
    constraint = LinearConstraint(rows[: len(low)].tocsr(), low, high)
    solved = milp(
        -worth,
        constraints=constraint,
        integrality=whole,
        bounds=Bounds(0, np.where(whole, 1, np.inf)),
        options={"time_limit": 20},
    )
    at_stake = sum(network.worth[load][1] for load in interrupted)
    return at_stake, at_stake + solved.fun
