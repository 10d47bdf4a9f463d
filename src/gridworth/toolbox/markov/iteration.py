"""The steady state of an irreducible chain that is too entangled to eliminate, by multilevel aggregation.

Balancing each state's flows settles the fast movements. The slow ones are settled in a smaller chain, whose states are
groups that the fastest transitions hold together. As in elimination, nothing is subtracted.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridworth.errors import GridworthError
from gridworth.toolbox.markov.elimination import by_elimination
from gridworth.toolbox.markov.graph import Floats, rate_matrix

_TOLERANCE = 1e-10
_MOST_WORK = 3e10  # multiplications in the sweeps of one run
_SWEEPS = 25
_KEPT = 0.2  # of the old value in a sweep; with none, a chain that alternates between two sets never settles
_EXACT_SIZE = 200
_FLOOR = 1e-280


def by_iteration(rates: sparse.csr_array) -> Floats:
    """The steady-state probabilities.

    A stiff chain can seem settled long before it is, so two runs from unlike guesses have to meet in every state.
    """
    rates = rates / rates.data.max()
    first, second = np.exp(np.random.default_rng(0).normal(scale=3, size=(2, rates.shape[0])))
    sweeps, work = _SWEEPS, 0
    while work < _MOST_WORK:
        before, first, second = first, _cycle(rates, first, sweeps), _cycle(rates, second, sweeps)
        if all(np.allclose(first, other, rtol=_TOLERANCE, atol=_FLOOR / _TOLERANCE) for other in (before, second)):
            return first
        work += 2 * sweeps * rates.nnz
        sweeps += sweeps // 8  # where grouping has not done it by now, the chain diffuses, and sweeps are cheaper
    raise GridworthError(
        f"The chain's {rates.shape[0]:,} states are too entangled to solve directly, and iteration does not settle. "
        "Merge states that behave alike, or model independent parts as chains of their own."
    )


def _cycle(rates: sparse.csr_array, probability: Floats, sweeps: int = _SWEEPS) -> Floats:
    if len(probability) <= _EXACT_SIZE:
        return by_elimination(rates) if rates.nnz else np.ones(1)
    probability = _balance(rates, probability, sweeps)
    count, group = _groups(rates)
    total = np.bincount(group, probability).astype(np.float64)
    share = probability / total[group]
    moves = rates.tocoo()
    flow = np.maximum(share[moves.row] * moves.data, _FLOOR)
    between = rate_matrix(group[moves.row], group[moves.col], flow, count)
    return _balance(rates, share * _cycle(between, total)[group], sweeps)


def _balance(rates: sparse.csr_array, probability: Floats, sweeps: int) -> Floats:
    exits, inflow = rates.sum(axis=1), rates.T
    for _ in range(sweeps):
        probability = _KEPT * probability + (1 - _KEPT) * (inflow @ probability) / exits
        probability = np.maximum(probability / probability.sum(), _FLOOR)
    return probability


def _groups(rates: sparse.csr_array) -> tuple[int, np.ndarray]:
    """Join each state to the one that it most often goes to. This at least halves their number."""
    size = rates.shape[0]
    moves = rates.tocoo()
    fastest = moves.data == np.maximum.reduceat(rates.data, rates.indptr[:-1])[moves.row]
    successor = np.empty(size, dtype=np.intp)
    successor[moves.row[fastest]] = moves.col[fastest]
    count, group = csgraph.connected_components(rate_matrix(np.arange(size), successor, np.ones(size), size))
    return count, group
