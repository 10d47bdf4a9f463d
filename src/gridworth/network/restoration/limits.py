"""The limits on the tree, and one thread's scratch space for restoring within them.

Power is in whole milliwatts, held as floats, so that sums are exact. Voltages are squared and per unit.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, one, record, records
from gridworth.network.faults.workspace import Profile, make_profile
from gridworth.network.graph.tree import Tree

PER_KW = 1e6
MEASURES = 3  # cost, customers and energy, in the order of `restore_by`

# The series element of a vertex. `gain` is the squared ratio from its `from` to its `to`, which is its far side if it
# `faces_down`. `holds` is the voltage that it regulates to, or 0.
_ELEMENT = "resistance reactance gain holds"
# `active` and `reactive` are the normal flow, and `active_loss`, `reactive_loss` and `need` those of `voltage.pass_up`.
# `floor` is the least voltage for its own loads. `mesh` numbers the sets of closed loops (else -1). One is `stressed`
# if its loops must share the load; `mesh_rating` then stands for both ratings, and `share` of the flow stays on this
# step.
# `headroom_above` is the least spare capacity on the way to the source. `apparent_rating` limits the current, and so
# falls with the voltage; `sure_rating` is what is left of it at the lowest.
LIMIT = record(
    small="mesh stressed faces_down is_node first_switch",
    real=f"""
        active_rating apparent_rating sure_rating mesh_rating active reactive headroom_above share
        {_ELEMENT} active_loss reactive_loss fall need floor
    """,
)
# `rank` counts priorities from the highest, and `name` is the place of its id among all.
LOAD = np.dtype((np.record, [*record(whole="vertex rank name", real="active").descr, ("worth", "f8", MEASURES)]))

# A node is a vertex that the switching can matter to. Its power includes what hangs below it and is no node.
NODE = record(
    small="vertex state first_arc parent bus block special",
    real="active reactive active_flow reactive_flow room apparent_above",
)
# Arcs come in pairs: k ^ 1 runs the other way. Those between two buses are chained again by bus, and by block.
ARC = record(small="to next kind link downward bus next_of_bus next_gate barred")
# A bus is nodes between which no limit can bind. It is fed through the arc `via` (-1 if not at all), by way of `entry`,
# the first bus without supply of its own, and `part`, the last one behind a tie. Its `need` is `for_current` through
# that vertex, or else for a load's voltage. Its `voltage` falls by at least `slope` for each milliwatt more.
BUS = record(
    whole="seen filling",
    small="vertex block first_arc via parent entry part meshed degree faces_down place for_current",
    real=f"""
        active_rating apparent_rating mesh_rating active reactive active_flow reactive_flow room left wanted open
        {_ELEMENT} own_active_loss own_reactive_loss own_need active_loss reactive_loss fall need
        sure_rating voltage slope
    """,
)
# A block is what lies between operable switches; block 0 is all that has supply. A gate is an arc between two blocks.
BLOCK = record(
    whole="reached taken",
    small="first_gate gates loads barred via in_best free holder blocked_by name mask last_lot feeds meshed",
    real="active reactive",
)
# What a block adds to one criterion. Criteria with a lower `rank` go first.
ITEM = record(whole="block rank", real="worth active density")
CHOICE = record(small="gate closed last")
# A load is `back` after some hours. It is `kept` by all later steps, and may not be back before `earliest`.
LOAD_STATE = record(small="vertex block kept bit blocked_by", real="back earliest")
SLOT = record(whole="key start")
FLOW_NODE = record(whole="first_arc order arc cut", real="need want")
FLOW_ARC = record(whole="to next", real="spare")

FEW_BLOCKS = 12
_MOST_ORDERED_STEPS = 40
_REMEMBERED_PLANS, _REMEMBERED_NUMBERS = 2**17, 2**21


class Ratings(NamedTuple):
    """All that is fixed. The first three have a row for each load level."""

    vertex: Records  # of LIMIT
    headroom: Floats  # of each link: the least spare capacity on its loop
    load: Records  # of LOAD, in the order of the tree
    first_of_mesh: Ints  # the closed links of mesh k are mesh_link[first_of_mesh[k]:first_of_mesh[k + 1]]
    mesh_link: Ints
    switch: Ints  # the vertices of all switches but ties, in order
    lowest: float  # the voltage limit, or 0


class Area(NamedTuple):
    """The part of the network that one step of a restoration can matter to: `area.py`."""

    counts: np.record
    node: Records
    node_of: Ints
    arc: Records
    bus: Records
    block: Records
    order: Ints


class Search(NamedTuple):
    """The choice among an area's states: `choosing.py` and `search.py`."""

    counts: np.record
    item: Records
    choice: Records
    lists: Ints  # as [WINDOW, ITEMS and so on, place]


class Flows(NamedTuple):
    """How the paths of a closed mesh share its load: `flow.py`."""

    counts: np.record
    node: Records
    arc: Records


class Memory(NamedTuple):
    """The plans that were made before: `plans.py`."""

    counts: np.record
    slot: Records
    numbers: Ints


class Chains(NamedTuple):
    """The steps that lose least: `ordering.py`."""

    counts: np.record
    item: Records
    fits: Ints  # of each set of bits
    best: Ints
    following: Ints  # as [step, set]
    served: Floats  # as [side, set, bit]
    hours: Floats  # of each step
    earliest: Floats  # of each bit


class Limits(NamedTuple):
    ratings: Ratings
    area: Area
    search: Search
    flows: Flows
    memory: Memory
    chains: Chains
    load: Records  # of LOAD_STATE
    struck: Profile  # as it was at the instant of the failure
    interrupted: Ints  # the bounds of what lost its supply then
    plan: Ints  # of the step that was last planned; see `plans.py`


WINDOW, ITEMS, CLOSED, BEST, FRONTIER, QUEUE, PATH, ORDER = range(8)


def make_limits(tree: Tree, ratings: Ratings) -> Limits:
    """Scratch space with room for the worst case. `area.counts.level` is the load level that it works at."""
    size, loads, sets = len(tree.vertex) + 1, ratings.load.shape[1], 2**FEW_BLOCKS
    arcs, items = 2 * (size + len(tree.link)), (MEASURES + 1) * (loads + 1)

    def numbers(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    area = Area(
        one(whole="level nodes ordered arcs buses blocks meshed loaded", real="least_ratio lowest"),
        np.zeros(size, NODE),
        numbers(size),
        np.zeros(arcs, ARC),
        np.zeros(size, BUS),
        np.zeros(size, BLOCK),
        numbers(size),
    )
    search = Search(
        one(whole="items window window_items closed best frontier path stamp filling steps"),
        np.zeros(items, ITEM),
        np.zeros(arcs, CHOICE),
        numbers(ORDER + 1, max(arcs, items)),
    )
    chains = Chains(
        one(whole="bits steps items"),
        np.zeros(items, ITEM),
        numbers(sets),
        numbers(sets),
        numbers(_MOST_ORDERED_STEPS, sets),
        np.zeros((2, sets, FEW_BLOCKS)),
        np.zeros(_MOST_ORDERED_STEPS),
        np.zeros(FEW_BLOCKS),
    )
    return Limits(
        ratings,
        area,
        search,
        Flows(one(whole="nodes arcs"), np.zeros(2 * size + 1, FLOW_NODE), np.zeros(4 * size + 2 * arcs, FLOW_ARC)),
        Memory(one(whole="written"), np.zeros(_REMEMBERED_PLANS, SLOT), numbers(_REMEMBERED_NUMBERS)),
        chains,
        records(LOAD_STATE, vertex=ratings.load["vertex"][0]),
        make_profile(tree),
        numbers(2 * size),
        numbers(2 * size + arcs + 8),
    )
