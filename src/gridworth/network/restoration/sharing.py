"""How the paths of the normal state's closed meshes share the load."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow
from scipy.sparse.linalg import spsolve

from gridworth.arrays import Floats
from gridworth.flat import Records
from gridworth.network.graph.meshes import mesh_numbers
from gridworth.network.graph.tree import Tree

_UNITS = 2**29  # SciPy's flows are 32-bit integers


class Meshes:
    """Those that the closed `links` make. Their `members` are the vertices that have a `number`."""

    def __init__(self, tree: Tree, links: Records) -> None:
        self._parent, self._links = tree.vertex["parent"][:-1], links
        self.number = mesh_numbers(tree)
        on_loop = self.number >= 0
        self.members = np.flatnonzero(on_loop)
        self._place = np.where(on_loop, np.cumsum(on_loop) - 1, len(self.members))  # all forks are one last place
        self._edges = (
            self._place[np.append(self._parent[self.members], links["near"])],
            self._place[np.append(self.members, links["far"])],
        )

    def total(self, flow: Floats) -> Floats:
        """For each member, the flow into its mesh."""
        first = self.members[self.number[self._parent[self.members]] < 0]
        return np.asarray(np.bincount(self.number[first], flow[first], len(flow))[self.number[self.members]], float)

    def _taken(self, flow: Floats) -> Floats:
        """The power that leaves the mesh at each member."""
        passed_on = np.bincount(self._edges[0][: len(self.members)], flow[self.members], len(self.members) + 1)
        return np.asarray(flow[self.members] - passed_on[:-1])

    def raised(self, rating: Floats, flow: Floats) -> Floats:
        """The members' ratings, with those of the bottlenecks raised until each mesh carries its load."""
        count, mesh, rating = len(self.members), self.number[self.members], rating.copy()
        unit = np.maximum(self.total(flow), 1.0) / _UNITS  # each mesh has its own, since no flow leaves it
        taken, own = np.floor(self._taken(flow) / unit), np.arange(count)
        source, sink = 2 * count, 2 * count + 1  # member k is entered at 2k and left at 2k + 1
        a, b = (np.append(*sides) for sides in (self._edges, self._edges[::-1]))
        a, b = a[b < count], b[b < count]
        tails = np.concatenate([2 * own, 2 * own + 1, np.where(a < count, 2 * a + 1, source)])
        heads = np.concatenate([2 * own + 1, np.full(count, sink), 2 * b])
        _, distinct = np.unique(tails * (sink + 1) + heads, return_index=True)
        arcs = tails[distinct].astype(np.int32), heads[distinct].astype(np.int32)  # SciPy 1.14 takes no others
        while True:
            room = np.concatenate([np.minimum(np.ceil(rating / unit), _UNITS + 1), taken, np.full(len(a), _UNITS + 1)])
            graph = csr_array((room.astype(np.int32)[distinct], arcs), (sink + 1,) * 2)
            flows = maximum_flow(graph, source, sink).flow
            unmet = np.bincount(mesh, (taken - flows[:, [sink]].toarray()[1:source:2, 0]) * unit)
            if not unmet.any():
                return rating
            behind = np.zeros(sink + 1, bool)
            behind[breadth_first_order(((graph - flows) > 0).T, sink, return_predecessors=False)] = True
            cut = behind[1:source:2] & ~behind[:source:2]
            rating[cut] *= 1 + 1e-8 + unmet[mesh[cut]] / np.bincount(mesh[cut], rating[cut])[mesh[cut]]

    def shares(self, impedance: Floats, flow: Floats) -> Floats:
        """The part of each member's flow along the tree that stays there when the loops share it by impedance."""
        count, (a, b) = len(self.members), self._edges
        own = impedance[self.members]
        least = 1e-6 * (own.max(initial=0) or 1.0)
        admittance = 1 / np.append(own + least, np.full(len(self._links), least))
        entries = np.concatenate([admittance, admittance, -admittance, -admittance])
        places = np.concatenate([a, b, a, b]), np.concatenate([a, b, b, a])
        fall = np.append(spsolve(coo_array((entries, places)).tocsc()[:count, :count], self._taken(flow)), 0.0)
        carried, along_tree = ((fall[b] - fall[a]) * admittance)[:count], flow[self.members]
        return np.where(along_tree > 0, carried / np.maximum(along_tree, 1.0), 1.0).clip(0)
