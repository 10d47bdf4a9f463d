"""The network as numbered nodes."""

from dataclasses import dataclass

import numpy as np

from gridworth.arrays import Array, factorize, objects, read_only


@dataclass(frozen=True, eq=False)
class Topology:
    """Positions in `node_names` for each component, load and source. `kind` holds positions in `schema.KINDS`."""

    node_names: Array
    from_node: Array
    to_node: Array  # -1 for a busbar
    load_node: Array
    source_node: Array
    kind: Array


def number_nodes(start: Array, end: Array, loads: Array, sources: Array, kind: Array) -> Topology:
    """Number the nodes in order of appearance, those of components first. A blank name becomes -1."""
    ends = np.column_stack([start, end]).ravel()
    codes, names = factorize(np.concatenate([objects([""]), ends, sources, loads]))
    nodes = codes[1:].astype(np.int32) - np.int32(1)
    wired, source_node, load_node = np.split(nodes, [len(ends), len(ends) + len(sources)])
    arrays = (names[1:], wired[0::2], wired[1::2], load_node, source_node, kind)
    return Topology(*(read_only(array.copy()) for array in arrays))
