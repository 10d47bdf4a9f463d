"""What each event does alone, as far as that has been seen. It saves following nearly every failure in the network.

The outcomes of an event form a tree. Each node asks whether one device works, and each leaf has the rows of loads that
are then out. The tree only remembers: a result is the same whatever it holds.
"""

import numpy as np

from gridworth.flat import Records, record
from gridworth.jit import short_step, step
from gridworth.network.faults.chance import FAILS, uniform

# With a `vertex` above 0, the node `first` follows if that works and the next one if not. Else the rows are first:end,
# and with `end` 0 they are not known yet. The first nodes are the roots, for each load level and event.
NODE = record(small="vertex first end", real="probability")
# The loads are out for `hours`. In a leaf that is the mean time of switching, and the rest is not used.
# `cut` has a bit for each related outage that shares the cost, and `members` counts those and the new one.
ROW = record(whole="cut", real="hours", small="first_load end_load members account momentary")


@short_step
def look_up(nodes: Records, root: int, seed: int) -> np.record:
    node: np.record = nodes[root]
    while node.vertex > 0:
        node = nodes[node.first + (uniform(seed, node.vertex) >= node.probability)]
    return node


@step
def list_rows(vertex: Records, steps: Records, count: int, planned: bool, rows: Records, first: int) -> int:
    """Write a profile's rows from `first` on. Returns their end. Before planned work, all switching is done."""
    for index in range(count):
        row, hours = rows[first], steps[index].hours
        row.first_load, row.hours = vertex[steps[index].start].first_load, hours
        row.end_load = vertex[steps[index + 1].start].first_load
        first += row.first_load < row.end_load and (hours == np.inf if planned else hours >= 0)
    return first


@step
def learn(
    nodes: Records, used: np.record, root: int, vertex: Records, decisions: Records, choice: Records, end: int
) -> None:
    """Keep the rows from `used.rows` to `end` as the outcome of these decisions."""
    node = nodes[root]
    for index in range(len(decisions)):
        v = decisions[index].vertex
        if node.vertex == 0:
            node.vertex, node.probability, node.first = v, vertex[v].probability, used.nodes
            used.nodes += 2
        node = nodes[node.first + (choice[v] == FAILS)]
    node.first, node.end, used.rows = used.rows, end, end
