"""Long overlaps that a run has had too few years to see, though they would show in its means.

An error from the years alone knows nothing of them: a load behind two transformers and a line gets a small one from the
line's failures. So the pairs that cut a load off are found in the network, and weighed roughly, at mean rates.
"""

import numpy as np

from gridworth.arrays import Array, Floats, Ints
from gridworth.flat import Records
from gridworth.network.graph.tree import Tree
from gridworth.network.outages.causes import CauseKind
from gridworth.reliability.worth import COST, EENS, SAIDI
from gridworth.simulation import ledger
from gridworth.simulation.estimates import ENOUGH_EVENTS
from gridworth.simulation.stage import Stage
from gridworth.study.periods import mean_factor
from gridworth.units import HOURS_PER_YEAR

_NEIGHBOURS = 8  # each cause is paired with so many, in the order of their weight


def mark_unseen(stage: Stage, load: Records, years: int, system: Floats, of_load: Floats, of_blame: Floats) -> None:
    """Mark the figures of faults that hang on such overlaps as having too few events: see `estimates.means`."""
    causes, tree = stage.causes, stage.layout.tree
    own = np.flatnonzero((causes.kind == CauseKind.PERMANENT) & (causes.rate > 0))
    rate = causes.rate[own] * mean_factor(stage.study)
    repair = causes.repair[own] * mean_factor(stage.study, "repair_factor")
    vertex = stage.layout.component[causes.component[own]]
    pair = _cutting_pairs(tree, vertex, rate * repair**2)
    both = repair[pair].sum(axis=0)
    hours = repair[pair].prod(axis=0) / both.clip(1e-300)
    mean = rate[pair].prod(axis=0) * both / HOURS_PER_YEAR * hours
    variance = 2 * mean * hours / years
    # The loads that are below one of the two, and not below both, lie in the first and the last of three ranges.
    ends = np.append(vertex[pair], tree.vertex["end"][vertex[pair]], axis=0)
    bounds, signs = np.sort(tree.vertex["first_load"][ends], axis=0), np.array([[1], [-1], [1], [-1]])

    def of_loads(values: Floats) -> Floats:
        return np.cumsum(np.bincount(bounds.ravel(), (signs * values).ravel(), len(load) + 1), dtype=np.float64)[:-1]

    def of_causes(values: Floats) -> Floats:
        return np.bincount(stage.blame[own[pair]].ravel(), np.tile(values, 2), len(of_blame)) / 2

    missed = _is_missed(of_loads(mean), of_loads(variance), of_load[:, SAIDI, 1])
    _mark(of_load, [SAIDI, EENS, COST], missed)
    price = load["kw"] * load["per_kwh"] + load["customers_per_hour"]
    for weight, measure, caused in (
        (load["share"], SAIDI, [ledger.CAUSED_SAIDI]),
        (load["kw"], EENS, []),
        (price, COST, [ledger.CAUSED, ledger.SHARED]),
    ):
        size = -(signs * np.append(0, np.cumsum(weight))[bounds]).sum(axis=0)
        _mark(system, [measure], _is_missed(mean @ size, variance @ size**2, system[measure, 1]))
        for column in caused:
            missed = _is_missed(of_causes(mean * size), of_causes(variance * size**2), of_blame[:, column, 1])
            _mark(of_blame, [column], missed)


def _cutting_pairs(tree: Tree, vertex: Ints, weight: Floats) -> Ints:
    """As [2, pair], positions in `vertex`. Two components part the network if they lie on just the same loops."""
    tags = np.random.default_rng(0).integers(1, 2**62, len(tree.link))
    up_to = np.append(0, np.bitwise_xor.accumulate(tags[tree.ends["link"]]))[tree.vertex["first_end"]]
    loops = up_to[vertex] ^ up_to[tree.vertex["end"][vertex]]
    looped = np.flatnonzero(loops)
    order = looped[np.lexsort((-weight[looped], loops[looped]))]
    pairs = np.hstack([np.array([order[:-gap], order[gap:]]) for gap in range(1, _NEIGHBOURS + 1)])
    return np.asarray(pairs[:, loops[pairs[0]] == loops[pairs[1]]])


def _is_missed(mean: Floats, variance: Floats, error: Floats) -> Array:
    """Whether overlaps with this mean and variance are few, and yet count beside the error that was measured."""
    return np.asarray((2 * mean > error) & (4 * variance > error**2) & (mean**2 < ENOUGH_EVENTS * variance))


def _mark(figures: Floats, columns: list[int], missed: Array) -> None:
    for column in columns:
        figures[..., column, 2] = np.maximum(figures[..., column, 2], missed & (figures[..., column, 0] > 0))
