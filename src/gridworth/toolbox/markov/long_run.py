"""Where a chain ends up, and how it gets there."""

import numpy as np
from scipy import sparse

from gridworth.errors import GridworthError
from gridworth.toolbox.markov.elimination import TooEntangledError, by_elimination
from gridworth.toolbox.markov.graph import Floats, Integers, rate_matrix, reachable
from gridworth.toolbox.markov.iteration import by_iteration


def stationary(rates: sparse.csr_array) -> Floats:
    """The steady state of a chain in which every state can reach every other."""
    if rates.shape[0] == 1:
        return np.ones(1)
    try:
        return by_elimination(rates)
    except TooEntangledError:
        pass  # iterate outside this block, whose traceback holds on to the half-eliminated matrices
    return by_iteration(rates)


def passage(rates: sparse.csr_array, classes: Integers, start: int) -> tuple[Floats, Floats]:
    """The mean time in each state before a closed class is entered, and the probability that it is entered there.

    A chain that starts afresh whenever it would enter one has a steady state, which is in proportion to those times.
    """
    time, entry = np.zeros((2, len(classes)))
    if classes[start] >= 0:
        entry[start] = 1.0
        return time, entry
    passing = reachable(rates, start)
    passing = passing[classes[passing] < 0]
    position = np.zeros(len(classes), dtype=np.intp)  # the closed classes share position 0 with the start
    position[passing] = np.arange(len(passing))
    moves = rates[passing].tocoo()
    time[passing] = stationary(rate_matrix(moves.row, position[moves.col], moves.data, len(passing)))
    entry = np.where(classes >= 0, time @ rates, 0.0)
    if entry.sum() < 1e-200:
        raise GridworthError("The chain takes more than 1e200 time units to be absorbed, which in practice is never.")
    return time / entry.sum(), entry / entry.sum()


def limit(rates: sparse.csr_array, classes: Integers, class_probability: Floats) -> Floats:
    """The long-run share of time in each state, given how likely the chain is to end in each closed class."""
    probability = np.where(classes >= 0, class_probability[classes], 0.0)
    sizes = np.bincount(classes[classes >= 0])
    for number in np.flatnonzero((sizes > 1) & (class_probability > 0)):
        members = np.flatnonzero(classes == number)
        probability[members] *= stationary(rates[members][:, members])
    return probability
