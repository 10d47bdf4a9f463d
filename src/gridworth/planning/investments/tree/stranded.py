"""The load of a branch that waits although the branch has ties, because no plan gives them room for it.

This is a least amount, so the tree model stays a bound. The operator is taken to have every switch on offer, and to
fill the ties in the best way for each price by itself, in the period of the lowest load.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Array, Floats, Ints
from gridworth.planning.investments.normal_state import STATION
from gridworth.planning.investments.tree.choices import Choices
from gridworth.planning.investments.tree.spare import Spare

_FEW_BLOCKS = 10  # up to which every set of them is tried
_SETS = (np.arange(2**_FEW_BLOCKS)[:, None] >> np.arange(_FEW_BLOCKS)) & 1


class Stranded:
    def __init__(self, choices: Choices) -> None:
        study, state, channels = choices.offers.study, choices.offers.state, choices.channels
        self._choices, self._state, self._load_node = choices, state, study.topology.load_node
        lowest = float(min(study.column("periods", "load_factor"), default=1.0))
        self._spare = Spare(choices.offers, choices.links(), lowest, upgraded=True)
        self._weights = np.array([channels.weights(prices) for prices in channels.of_loads])
        # By channel: a *block* is what no switch can part in time. It is named by its top node.
        self._block = np.repeat(np.arange(len(state.depth))[:, None], len(channels.end), axis=1)
        for node in (node for node in state.order if node in choices.of_node):
            may_open = channels.opens[choices.of_node[node].equipment].any(axis=(0, 1))
            self._block[node] = np.where(may_open, node, self._block[state.parent[node]])
        self._tie_ends = np.array([tie.ends for tie in choices.ties], int).reshape(-1, 2)
        # A fault in a tie's switch darkens both its sides.
        failing = [tie.ends for tie in choices.ties if channels.fails[tie.choice.equipment[:, 1]].any()]
        closed = [state.ends(component) for component, is_open in enumerate(state.is_open) if not is_open]
        joined = sparse.coo_array(
            (np.ones(len(closed + failing)), np.array(closed + failing, int).reshape(-1, 2).T), (len(state.depth),) * 2
        )
        self._island = connected_components(joined, directed=False)[1]  # no fault darkens two of them
        self._exposed = {STATION, *(state.feeder[node] for ends in failing for node in ends)}

    def weight(self, top: int, ties: frozenset[int]) -> Floats:
        """By channel, where the branch below the node is cut off and has only these ties."""
        spare, state = self._spare, self._state
        far = {tie: spare.ends(top, tie)[1] for tie in ties}
        apart = {tie for tie in ties if self._island[far[tie]] != self._island[top]}
        others = {tie for tie in ties if state.feeder[far[tie]] != state.feeder[top]}
        # Where the fault may darken a tie's far side too, loads there may be shed to make room.
        rooms = [spare.beside_normal_load(top, fed) + spare.at_most(top, ties - fed) for fed in (others, apart)]
        entries = [spare.ends(top, tie)[0] for tie in ties]
        return self._beyond(top, entries, np.where(self._stays_in_feeder(top), *rooms))

    def _stays_in_feeder(self, top: int) -> Array:
        """By channel: whether each fault that can keep the branch cut off leaves all other feeders alone."""
        choices, channels, head = self._choices, self._choices.channels, self._state.feeder[top]
        if head in self._exposed or head == top or head not in choices.of_node:
            return np.zeros(len(channels.end), bool)
        equipment = choices.of_node[head].equipment
        holds = choices.surely_trips(head) and not (channels.fails | channels.sticks)[equipment].any()
        return np.asarray(holds & channels.opens[equipment[:, 1]].all(axis=0))

    def _beyond(self, top: int, entries: list[int], rooms: Floats) -> Floats:
        found, spare = np.zeros(len(rooms)), self._spare
        if rooms.min() >= spare.below[top]:
            return found
        loads = np.flatnonzero(self._state.is_below(self._load_node, top))
        for channel in np.flatnonzero(rooms[:-1] < spare.below[top]).tolist():
            blocks, member = np.unique(self._block[self._load_node[loads], channel], return_inverse=True)
            sizes, weights = (np.bincount(member, of[loads]) for of in (spare.sizes, self._weights[:, channel]))
            if len(blocks) <= _FEW_BLOCKS:
                sets = self._joined_sets(top, entries, blocks, channel)
                restored = (sets @ weights)[sets @ sizes <= rooms[channel]].max()
            else:
                restored = _filled_by_density(sizes, weights, rooms[channel])
            found[channel] = max(weights.sum() - restored, 0.0)
        return found

    def _joined_sets(self, top: int, entries: list[int], blocks: Ints, channel: int) -> Ints:
        """As [set, block]: those in which each block has a way from an entry that passes no block left out."""
        state, sets = self._state, _SETS[: 2 ** len(blocks), : len(blocks)]
        if state.is_below(self._tie_ends, top).all(axis=1).any():  # a tie within the branch opens other ways
            return sets
        is_reached = sets == 0
        for entry in entries:
            for at, block in enumerate(blocks.tolist()):
                one, other = state.paths(entry, block)
                turn = state.parent[one[-1]] if one else entry
                passed = np.isin(blocks, self._block[[*one, turn, *other], channel])
                is_reached[:, at] |= sets[:, passed].all(axis=1)
        return np.asarray(sets[is_reached.all(axis=1)])


def _filled_by_density(sizes: Array, worths: Array, room: float) -> float:
    """No set of the items that fits is worth more."""
    sizes, worths = sizes[sizes <= room], worths[sizes <= room]
    order = np.argsort(-np.divide(worths, sizes, out=np.full(len(sizes), math.inf), where=sizes > 0))
    return float(np.interp(room, np.cumsum([0, *sizes[order]]), np.cumsum([0, *worths[order]])))
