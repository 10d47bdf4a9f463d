"""The steady state of an irreducible chain, by the state reduction of Grassmann, Taksar and Heyman.

A state is removed by passing its inflow on to its successors. Nothing is ever subtracted, so the smallest probability
is as accurate as the largest. While the chain is sparse, many states that are not neighbours go in one matrix product.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridworth.errors import GridworthError
from gridworth.toolbox.markov.graph import Floats, rate_matrix

_ALWAYS_DENSE = 64
_MOST_DENSE = 5_000
_DENSE_SHARE = 0.04
_MOST_TRANSITIONS = 4_000_000
_BLOCK = 96
_ANCHORS = 5


class TooEntangledError(Exception):
    """Removing states would add more transitions than fit in memory."""


class _TrappedError(Exception):
    """The chain takes so long to get away from this state that the rates out of it may have underflowed."""

    def __init__(self, state: int) -> None:
        self.state = state


def by_elimination(rates: sparse.csr_array) -> Floats:
    """The steady-state probabilities."""
    rates = rates / rates.data.max()
    # The anchor is the state kept to the end. It must not be absurdly improbable, and a trap shows a better one.
    anchor = int(np.argmax(np.log(rates.sum(axis=0)) - np.log(rates.sum(axis=1))))
    for precision in (np.float64, np.longdouble):
        for _ in range(_ANCHORS):
            try:
                weight = _weights(rates.astype(precision), anchor)
                return np.asarray(weight / weight.sum(), dtype=np.float64)
            except _TrappedError as trap:
                anchor = trap.state
    raise GridworthError(
        "The chain has parts between which it moves too seldom for floating-point numbers to hold. "
        "In practice it never leaves the part that it starts in, so model that part alone."
    )


def _weights(rates: sparse.csr_array, anchor: int) -> Floats:
    """Each state's probability as a multiple of the anchor's."""
    random = np.random.default_rng(0)
    states = np.arange(rates.shape[0])
    stay = np.ones(len(states), dtype=rates.dtype)  # time in a state and in those removed behind it, per time in it
    rounds = []
    while not _is_dense(rates):
        gone = _cheap_strangers(rates, states == anchor, random)
        leaving, staying = rates[gone], rates[~gone]
        exits, inflow = leaving.sum(axis=1), staying[:, gone]
        stay = stay[~gone] + inflow @ _time_to_leave(stay[gone], exits, states[gone])
        merged = (staying[:, ~gone] + inflow @ (sparse.diags_array(1 / exits) @ leaving[:, ~gone])).tocoo()
        states = states[~gone]
        rates = rate_matrix(merged.row, merged.col, merged.data, len(states))
        rounds.append((gone, inflow.tocoo(), exits))

    order = np.argsort(states != anchor, kind="stable")
    weight = np.empty_like(stay)
    weight[order] = _dense_weights(rates[order][:, order].toarray(), stay[order], states[order])
    for gone, inflow, exits in reversed(rounds):
        kept, weight = weight, np.empty(len(gone), dtype=weight.dtype)
        weight[~gone], weight[gone] = kept, inflow.T @ kept / exits
    return weight


def _is_dense(rates: sparse.csr_array) -> bool:
    size, crowded = rates.shape[0], rates.nnz > _MOST_TRANSITIONS
    if crowded and size > _MOST_DENSE:
        raise TooEntangledError
    return bool(size <= _ALWAYS_DENSE or crowded or (size <= _MOST_DENSE and rates.nnz > _DENSE_SHARE * size**2))


def _cheap_strangers(
    rates: sparse.csr_array, anchored: NDArray[np.bool_], random: np.random.Generator
) -> NDArray[np.bool_]:
    """States whose removal adds few transitions, no two of them neighbours."""
    origin, target = rates.tocoo().coords
    size = len(anchored)
    added = np.bincount(origin, minlength=size) * np.bincount(target, minlength=size) + random.random(size)
    added[anchored] = np.inf
    chosen: NDArray[np.bool_] = added <= np.median(added) + 1
    chosen[np.where(added[origin] > added[target], origin, target)] = False
    if size > _MOST_DENSE and added[chosen].sum() > 4 * _MOST_TRANSITIONS:
        raise TooEntangledError
    return chosen


def _time_to_leave(stay: Floats, exits: Floats, states: NDArray[np.intp]) -> Floats:
    """The mean time until the chain reaches a state that remains. While it is in range, underflow does no harm."""
    with np.errstate(divide="ignore", over="ignore"):
        time = stay / exits
    if time.max() > np.finfo(time.dtype).max ** 0.8:
        raise _TrappedError(int(states[np.argmax(time)]))
    return time


def _dense_weights(rates: Floats, stay: Floats, states: NDArray[np.intp]) -> Floats:
    """Remove all states but the first, from the last. Updates wait for the end of a block, to be one matrix product."""
    size = len(rates)
    exits = np.ones_like(stay)
    for end in range(size, 1, -_BLOCK):
        begin = max(end - _BLOCK, 1)
        for state in range(end - 1, begin - 1, -1):
            this, done = slice(state, state + 1), slice(state + 1, end)
            rates[state, :state] += rates[state, done] @ rates[done, :state]
            rates[:state, state] += rates[:state, done] @ rates[done, state]
            exits[state] = rates[state, :state].sum()
            stay[:state] += rates[:state, state] * _time_to_leave(stay[this], exits[this], states[this])
            rates[state, :state] /= exits[state]
        rates[:begin, :begin] += rates[:begin, begin:end] @ rates[begin:end, :begin]
    weight = np.ones_like(stay)
    for state in range(1, size):
        weight[state] = weight[:state] @ rates[:state, state] / exits[state]
    return weight
