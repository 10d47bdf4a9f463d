"""A block diagram, and the ways to build one. A name that stands in several places is one component."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridworth.arrays import Floats
from gridworth.errors import GridworthError, did_you_mean
from gridworth.structure.decision_diagram import FAILS, WORKS
from gridworth.structure.gates import Gate, Part
from gridworth.structure.indices import classic_indices, solve
from gridworth.structure.minimal_sets import MinimalSets
from gridworth.structure.modules import Structure, split_into_modules
from gridworth.structure.supply_graph import Supply, find_loads
from gridworth.study import Study
from gridworth.toolbox._numbers import checked
from gridworth.toolbox.blocks import expression
from gridworth.toolbox.blocks.lifetimes import Lifetimes

MOST_SETS = 1_000_000
_MOST_WORK = 10**9  # sets × depth²: each level copies every set, and the sets grow with the levels
Values = float | Mapping[str, float]
"""One number for all components, or one for each by name."""


class Block:
    """Components fail independently. Lifetimes are Weibull with mean 1 / failure rate, and there is no repair."""

    def __init__(self, top: Part) -> None:
        self._top = top

    @cached_property
    def _structure(self) -> Structure:
        return split_into_modules(self._top)

    @cached_property
    def _depth(self) -> int:
        """How many levels of modules there are; a series within a series is no new level."""
        rules: list[object] = [None] * len(self._structure.names)
        depths = [0] * len(rules)
        for rule, parts in self._structure.modules:
            depths.append(max(depths[part] + (rules[part] is not rule) for part in parts))
            rules.append(rule)
        return max(depths, default=0)

    @property
    def components(self) -> list[str]:
        return [str(name) for name in self._structure.names]

    def minimal_paths(self) -> list[tuple[str, ...]]:
        return self._minimal(WORKS, "paths")

    def minimal_cuts(self) -> list[tuple[str, ...]]:
        return self._minimal(FAILS, "cuts")

    def structure_function(self) -> str:
        """The function as text, such as `x[A] + x[B] - x[A]*x[B]`, where x[A] is 1 while A works.

        It is multiplied out if that takes at most 1,000 terms, and reliabilities may then stand for the x. Otherwise it
        is a product over the minimal cuts or paths, whichever are fewer.
        """
        paths, cuts = (MinimalSets(self._structure, side).count for side in (WORKS, FAILS))
        if min(paths, cuts) > expression.MOST_TERMS:
            raise GridworthError(
                f"The structure function has over {expression.MOST_TERMS:,} factors, too many to write."
            )
        if paths <= expression.MOST_TERMS and (
            text := expression.multiplied_out(self.minimal_paths(), self.components)
        ):
            return text
        return expression.by_paths(self.minimal_paths()) if paths < cuts else expression.by_cuts(self.minimal_cuts())

    def reliability(self, reliabilities: Values) -> float:
        return float(self._solved(reliabilities)[WORKS])

    def unreliability(self, reliabilities: Values) -> float:
        """One minus the reliability, without the digits that subtracting would lose."""
        return float(self._solved(reliabilities)[FAILS])

    def importance(self, reliabilities: Values) -> pd.DataFrame:
        """Birnbaum, structural, criticality, Fussell-Vesely, RAW and RRW. What is undefined or infinite is NaN."""
        works = self._each("reliability", reliabilities, most=1)
        return pd.DataFrame({"id": self.components} | classic_indices(self._structure, 1 - works, works).columns)

    def survival(self, times: ArrayLike, failure_rates: Values, shapes: Values = 1.0) -> Floats:
        """The probability that the structure still works at each of the times."""
        at = np.array([checked("A time", time) for time in np.ravel(times).tolist()])
        return self._lifetimes(failure_rates, shapes).survival(at).reshape(np.shape(times))

    def mean_time_to_failure(self, failure_rates: Values, shapes: Values = 1.0) -> float:
        return self._lifetimes(failure_rates, shapes).mean_time()

    def barlow_proschan(self, failure_rates: Values, shapes: Values = 1.0) -> dict[str, float]:
        """For each component, the probability that its failure is the one that ends the structure's life."""
        return dict(zip(self.components, self._lifetimes(failure_rates, shapes).last_straws(), strict=True))

    def _solved(self, reliabilities: Values) -> tuple[float, float]:
        return solve(self._structure, [(1 - p, p) for p in self._each("reliability", reliabilities, most=1).tolist()])[
            -1
        ]

    def _lifetimes(self, failure_rates: Values, shapes: Values) -> Lifetimes:
        rates = self._each("failure rate", failure_rates)
        return Lifetimes(self._structure, rates, self._each("shape", shapes, least=0.3, most=20))

    def _each(self, what: str, values: Values, least: float = 0.0, most: float = math.inf) -> Floats:
        names = self.components
        given = {str(k): v for k, v in values.items()} if hasattr(values, "items") else dict.fromkeys(names, values)
        for name in (name for name in names if name not in given):
            raise GridworthError(f"No {what} is given for '{name}'.{did_you_mean(name, given)}")
        return np.array([checked(f"The {what} of '{name}'", given[name], least=least, most=most) for name in names])

    def _minimal(self, side: int, what: str) -> list[tuple[str, ...]]:
        sets, names = MinimalSets(self._structure, side), self.components
        if sets.count > MOST_SETS:
            raise GridworthError(f"There are more than {MOST_SETS:,} minimal {what}, which is too many to list.")
        if sets.count * self._depth**2 > _MOST_WORK:
            raise GridworthError(f"The structure is nested too deeply to list its {sets.count:,} minimal {what}.")
        return [tuple(names[member] for member in found) for found in sets.listed()]


Piece = Block | str | int


def k_out_of_n(k: int, *parts: Piece) -> Block:
    """Works while at least k of its parts do. A part is a block or a component's name."""
    if not parts:
        raise GridworthError("A block needs at least one part.")
    if not isinstance(k, Integral) or not 1 <= k <= len(parts):
        raise GridworthError(f"k must be a whole number from 1 to the number of parts, {len(parts)}, not {k!r}.")
    for part in (part for part in parts if not isinstance(part, Block | str | Integral)):
        raise GridworthError(f"A part is a name or a block, not {part!r}. Write series(*names) for a list.")
    return Block(Gate(int(k), tuple(part._top if isinstance(part, Block) else str(part) for part in parts)))


def series(*parts: Piece) -> Block:
    return k_out_of_n(len(parts), *parts)


def parallel(*parts: Piece) -> Block:
    return k_out_of_n(1, *parts)


def from_paths(paths: Iterable[Iterable[Piece]]) -> Block:
    """Works while all of some path does. The paths need not be minimal."""
    return parallel(*(series(*_members(path)) for path in paths))


def from_cuts(cuts: Iterable[Iterable[Piece]]) -> Block:
    """Fails when all of some cut has. The cuts need not be minimal."""
    return series(*(parallel(*_members(cut)) for cut in cuts))


def _members(names: Iterable[Piece]) -> Iterable[Piece]:
    return [names] if isinstance(names, str) else sorted(names, key=str) if isinstance(names, set) else names


def of_load(study: Study, load: str) -> Block:
    """What must work for a load of a study to be connected to a source, with the ties closed."""
    row = int(find_loads(study, str(load))[0])
    return Block(Supply(study).structure(row, list(study.column("components", "id"))))
