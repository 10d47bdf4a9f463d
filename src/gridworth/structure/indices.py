"""The reliability of a structure and the classic importance of its components: one pass up its modules, one down."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Floats
from gridworth.structure.decision_diagram import FAILS, Chance, Chances, TooComplexError
from gridworth.structure.modules import Rule, Structure

_TINY = float(np.finfo(np.float64).tiny)

NO_FUSSELL_VESELY = (
    "Fussell-Vesely is left blank inside a mesh whose minimal cut sets overlap in too many ways to find it exactly. "
    "Criticality is a lower limit of it, and close to it where failures are rare."
)


class Indices(NamedTuple):
    fails: float
    works: float
    columns: dict[str, Floats]  # a value for each of the structure's components
    notes: tuple[str, ...]


def solve(structure: Structure, components: Sequence[Chances]) -> list[Chances]:
    """The chances of every element. The last are those of the whole."""
    chances = list(components)
    for rule, parts in structure.modules:
        chances.append(rule.whole([chances[part] for part in parts]))
    return chances or [(0.0, 1.0)]


def birnbaum(structure: Structure, chances: Sequence[Chances]) -> list[Chance]:
    """For every element, the probability that the whole works if, and only if, that element does."""
    critical: list[Chance] = [1.0] * len(chances)
    for module, (rule, parts) in _downwards(structure):
        for part, within in zip(parts, rule.is_critical([chances[part] for part in parts]), strict=True):
            critical[part] = critical[module] * within
    return critical


def classic_indices(structure: Structure, fails: Floats, works: Floats) -> Indices:
    """All six indices, from each component's probabilities. One that is undefined or infinite is NaN."""
    count = len(structure.names)
    chances = solve(structure, list(zip(fails.tolist(), works.tolist(), strict=True)))
    critical = birnbaum(structure, chances)
    importance = np.array(critical[:count])
    structural = np.array(birnbaum(structure, solve(structure, [(0.5, 0.5)] * count))[:count])
    if_perfect = np.array(_fails_anyway(structure, chances, critical)[:count])
    in_cut = np.array(_completes_cut(structure, chances)[:count])
    system_fails, system_works = map(float, chances[-1])
    columns = {
        "birnbaum": importance,
        "structural": structural,
        "criticality": np.minimum(ratio(importance * fails, system_fails), 1.0),
        "fussell_vesely": np.minimum(ratio(np.where(fails > 0, in_cut * fails, 0.0), system_fails), 1.0),
        "raw": np.maximum(ratio(if_perfect + importance, system_fails), 1.0),
        "rrw": np.maximum(ratio(system_fails, if_perfect), 1.0),
    }
    notes = (NO_FUSSELL_VESELY,) if np.isnan(in_cut[fails > 0]).any() else ()
    return Indices(min(system_fails, 1.0), min(system_works, 1.0), columns, notes)


def ratio(above: Floats | float, below: Floats | float) -> Floats:
    """NaN where the divisor is zero, or too small for a float to hold its digits."""
    return np.asarray(above / np.where(np.asarray(below) >= _TINY, below, np.nan))


def without_bearing(count: int, system_fails: float) -> dict[str, Floats]:
    """The indices of `count` components that the structure does not depend on."""
    one = float(ratio(system_fails, system_fails))
    values = {
        "birnbaum": 0.0,
        "structural": 0.0,
        "criticality": 0 * one,
        "fussell_vesely": 0 * one,
        "raw": one,
        "rrw": one,
    }
    return {name: np.full(count, value) for name, value in values.items()}


def ranking(*keys: Floats) -> NDArray[np.int64]:
    """Positions from the largest to the smallest. Values that differ only by rounding keep their order."""
    columns = []
    for key in reversed(keys):
        fraction, exponent = np.frexp(np.nan_to_num(key))
        columns.append(-np.ldexp(fraction.round(11), exponent))
    return np.asarray(np.lexsort(columns))


def _fails_anyway(structure: Structure, chances: Sequence[Chances], critical: Sequence[Chance]) -> list[Chance]:
    """With a part perfect the whole fails if it would with the module perfect, or if the module decides and fails."""
    fails: list[Chance] = [0.0] * len(chances)
    for module, (rule, parts) in _downwards(structure):
        for part, within in zip(parts, rule.fails_anyway([chances[part] for part in parts]), strict=True):
            fails[part] = fails[module] + critical[module] * within
    return fails


def _completes_cut(structure: Structure, chances: Sequence[Chances]) -> list[Chance]:
    """A minimal cut through a part is one of its module's, joined to the rest of one through that module."""
    completes: list[Chance] = [1.0] * len(chances)
    for module, (rule, parts) in _downwards(structure):
        try:
            inside = rule.completes_cut([chances[part] for part in parts]) if chances[module][FAILS] else None
        except TooComplexError:
            inside = [np.nan] * len(parts)
        for part, within in zip(parts, inside or [0.0] * len(parts), strict=True):
            completes[part] = completes[module] * within
    return completes


def _downwards(structure: Structure) -> list[tuple[int, tuple[Rule, Sequence[int]]]]:
    return list(enumerate(structure.modules, start=len(structure.names)))[::-1]
