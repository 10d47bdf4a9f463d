"""Rate matrices: sparse, with no diagonal and no stored zeros, so that they are also the chain's graph."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]


def rate_matrix(origin: Integers, target: Integers, rate: Floats, size: int) -> sparse.csr_array:
    """The matrix of these transitions. Those between the same two states add."""
    moves = (origin != target) & (rate > 0)
    return sparse.csr_array((rate[moves], (origin[moves], target[moves])), shape=(size, size))


def closed_classes(rates: sparse.csr_array) -> Integers:
    """The number, from 0, of the closed class that each state lies in; -1 for a state that is left for good."""
    count, component = csgraph.connected_components(rates, connection="strong")
    origin, target = (component[ends] for ends in rates.tocoo().coords)
    closed = np.ones(count, dtype=bool)
    closed[origin[origin != target]] = False
    numbers: Integers = np.where(closed, np.cumsum(closed) - 1, -1)[component]
    return numbers


def reachable(rates: sparse.csr_array, start: int) -> Integers:
    """The states that can follow `start`, which comes first."""
    states: Integers = csgraph.breadth_first_order(rates, start, return_predecessors=False)
    return states
