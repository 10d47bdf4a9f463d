"""A structure function split into modules: pieces that share no component, and are solved one at a time.

Series and parallel pairs have closed forms. Every other module is a decision diagram.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from gridworth.structure import probes
from gridworth.structure.decision_diagram import FAILS, WORKS, Chance, Chances, Diagram, at_least, outcome_chances
from gridworth.structure.formula import formula_diagram
from gridworth.structure.gates import ALWAYS, Gate, Name, Part, walk


class Rule(Protocol):
    """How a module follows from its parts. All but `whole` give, for each part, the probability of an event."""

    def whole(self, parts: Sequence[Chances]) -> Chances:
        """The module fails; it works."""

    def is_critical(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        """The module works if, and only if, the part does."""

    def fails_anyway(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        """The module fails although the part works."""

    def completes_cut(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        """All the other members of some minimal cut that holds the part have failed."""


class _Series:
    def whole(self, parts: Sequence[Chances]) -> Chances:
        first, second = parts
        return first[FAILS] + first[WORKS] * second[FAILS], first[WORKS] * second[WORKS]

    def is_critical(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return parts[1][WORKS], parts[0][WORKS]

    def fails_anyway(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return parts[1][FAILS], parts[0][FAILS]

    def completes_cut(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return 1.0, 1.0


class _Parallel:
    def whole(self, parts: Sequence[Chances]) -> Chances:
        first, second = parts
        return first[FAILS] * second[FAILS], first[WORKS] + first[FAILS] * second[WORKS]

    def is_critical(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return parts[1][FAILS], parts[0][FAILS]

    def fails_anyway(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return 0.0, 0.0

    completes_cut = is_critical


SERIES, PARALLEL = _Series(), _Parallel()


class Decided:
    """The rule of a decision diagram. Its probes are built when first asked for, and serve every later call."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram

    def whole(self, parts: Sequence[Chances]) -> Chances:
        fails, works = (outcome_chances(self.diagram.layers, parts, end)[0] for end in (FAILS, WORKS))
        return fails[self.diagram.root], works[self.diagram.root]

    @cached_property
    def _critical(self) -> probes.Probe:
        return probes.is_critical(self.diagram)

    def is_critical(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return self._critical.chances(parts)

    def fails_anyway(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return probes.fails_anyway(self.diagram).chances(parts)

    def completes_cut(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        return probes.completes_cut(self.diagram).chances(parts)


class _Vote(Decided):
    def completes_cut(self, parts: Sequence[Chances]) -> Sequence[Chance]:
        # All parts count alike, so whenever the whole is down with the part, the part is in a failed minimal cut.
        return [a + b for a, b in zip(self.is_critical(parts), self.fails_anyway(parts), strict=True)]


@dataclass(frozen=True, eq=False)
class Structure:
    """A tree of elements: first the components, then the modules, each after its parts. The last is the whole.

    A structure with no elements always works.
    """

    names: Sequence[Name]
    modules: Sequence[tuple[Rule, Sequence[int]]]


def split_into_modules(top: Part) -> Structure:
    if top is ALWAYS:
        return Structure((), ())
    independent = _independent_parts(top)
    names = [part for part in independent if not isinstance(part, Gate)]
    element: dict[Part, int] = {name: number for number, name in enumerate(names)}
    modules: list[tuple[Rule, Sequence[int]]] = []

    def add(rule: Rule, parts: Sequence[int]) -> int:
        modules.append((rule, parts))
        return len(names) + len(modules) - 1

    for gate in independent:
        if not isinstance(gate, Gate):
            continue
        rule, parts = gate.rule, gate.parts
        if len(set(parts)) < len(parts) or not all(part in independent for part in parts):
            rule, variables = formula_diagram(gate, independent)
            parts = tuple(variables)
        numbers = [element[part] for part in parts]
        if isinstance(rule, Diagram):
            element[gate] = add(Decided(rule), numbers)
        elif 1 < rule < len(parts):
            element[gate] = add(_Vote(at_least(rule, len(parts))), numbers)
        else:
            for first in range(0, 2 * len(parts) - 2, 2):  # pairs, then pairs of pairs: rounding errors stay small
                numbers.append(add(PARALLEL if rule == 1 else SERIES, numbers[first : first + 2]))
            element[gate] = numbers[-1]
    return Structure(names, modules)


def _independent_parts(top: Part) -> dict[Part, None]:
    """The components, and the gates with nothing below them that is also reached from outside; lowest first.

    That holds for a gate if all that is below it is met only between the walk's arriving there and its leaving.
    """
    first: dict[Part, int] = {}
    last: dict[Part, int] = {}
    left: dict[Part, int] = {}
    for time, (part, finished) in enumerate(walk(top)):
        first.setdefault(part, time)
        (left if finished else last)[part] = time
    independent: dict[Part, None] = {}
    for part, leaving in left.items():
        if isinstance(part, Gate):
            earliest, latest = min(map(first.__getitem__, part.parts)), max(map(last.__getitem__, part.parts))
            if earliest < first[part] or latest > leaving:
                first[part], last[part] = min(first[part], earliest), max(last[part], latest)
                continue
        independent[part] = None
    return independent
