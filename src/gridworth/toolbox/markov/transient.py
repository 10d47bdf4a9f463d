"""State probabilities at a given time. Only non-negative terms are added, so small probabilities keep their digits."""

import math

import numpy as np
from scipy import sparse

from gridworth.errors import GridworthError
from gridworth.toolbox.markov.graph import Floats

_ALWAYS_DENSE = 200
_MOST_DENSE = 2_500
_MOST_WORK = 2e10  # multiplications in a walk, jump by jump
_STEP_OVERHEAD = 10_000  # what one jump costs besides, in the same unit
_DENSE_SPEED = 20  # how much faster a dense product multiplies
_TERMS = 18  # of the series for a step of at most half a jump


def advance(rates: sparse.csr_array, probability: Floats, time: float, *, discrete: bool) -> Floats:
    """The probabilities `time` later."""
    if time == 0 or not rates.nnz:
        return probability
    exits = rates.sum(axis=1)
    pace = 1.0 if discrete else float(exits.max())
    jump = (rates / pace + sparse.diags_array(np.maximum(1 - exits / pace, 0))).tocsr()
    jumps, size = pace * time, len(probability)
    if not math.isfinite(jumps):
        raise GridworthError(f"The time {time:g} is too long to compute with. Ask for the steady state instead.")
    walking = (jumps + _spread(jumps)) * (jump.nnz + _STEP_OVERHEAD)
    squaring = (_TERMS + math.log2(jumps + size)) * size**3 / _DENSE_SPEED
    if size <= _ALWAYS_DENSE or (size <= _MOST_DENSE and squaring < walking):
        return _by_power(jump, probability, int(time)) if discrete else probability @ _exponential(jump, jumps)
    if walking > _MOST_WORK:
        raise GridworthError(
            f"Following {size:,} states to time {time:g} takes {jumps:.2g} steps, which is too many. "
            "Ask for an earlier time or the steady state, or merge the states that are left fastest."
        )
    return _by_walking(jump, probability, np.eye(1, int(time) + 1, int(time))[0] if discrete else _poisson(jumps))


def _spread(jumps: float) -> float:
    """More jumps than the mean by this many have a probability that underflows."""
    return 40 * math.sqrt(jumps) + 200


def _poisson(mean: float) -> Floats:
    """The probabilities of 0, 1, 2, ... jumps, built outwards from the likeliest."""
    mode = int(mean)
    fewer = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    more = np.cumprod(mean / np.arange(mode + 1, mean + _spread(mean)))
    weights = np.concatenate([fewer, [1.0], more])
    return np.asarray(weights / weights.sum())


def _by_walking(jump: sparse.csr_array, probability: Floats, weights: Floats) -> Floats:
    inflow, total = jump.T.tocsr(), np.zeros_like(probability)
    for weight in weights:
        if weight:
            total += weight * probability
        probability = inflow @ probability
    return np.asarray(total / total.sum())


def _exponential(jump: sparse.csr_array, jumps: float) -> Floats:
    """The transition probabilities over a time with this mean number of jumps."""
    size = jump.shape[0]
    # No fewer steps than states, or the farthest states would lie beyond the reach of the cut series.
    halvings = math.ceil(math.log2(max(jumps, size))) + 1
    step = jump * math.ldexp(jumps, -halvings)
    term, matrix = np.eye(size), np.eye(size)
    for power in range(1, _TERMS + 1):
        term = step @ term / power
        matrix += term
    matrix = _stochastic(matrix)
    for _ in range(halvings):
        matrix = _stochastic(matrix @ matrix)
    return matrix


def _by_power(jump: sparse.csr_array, probability: Floats, steps: int) -> Floats:
    matrix = jump.toarray()
    while steps:
        steps, odd = divmod(steps, 2)
        if odd:
            probability = probability @ matrix
        matrix = _stochastic(matrix @ matrix)
    return probability


def _stochastic(matrix: Floats) -> Floats:
    """Rows that sum to 1 again: squaring would otherwise double their rounding error each time."""
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))
