"""The minimal cuts (`side` FAILS) or minimal paths (`side` WORKS) of a structure, put together from its modules'."""

from itertools import chain, product

from gridworth.structure.decision_diagram import FAILS, WORKS, Diagram
from gridworth.structure.families import count_sets, list_sets, members, minimal_family
from gridworth.structure.modules import SERIES, Decided, Structure


class MinimalSets:
    """Counts the sets when it is made, which is cheap however many they are; lists them only when asked."""

    def __init__(self, structure: Structure, side: int) -> None:
        self._structure, self._side = structure, side
        self._families: dict[int, Diagram] = {}
        counts = [1] * len(structure.names)
        for rule, parts in structure.modules:
            weights = [counts[part] for part in parts]
            if isinstance(rule, Decided):
                family = self._families[len(counts)] = minimal_family(rule.diagram, side)
                counts.append(count_sets(family, side, weights))
            else:
                counts.append(sum(weights) if self._either_will_do(rule is SERIES) else weights[0] * weights[1])
        self.count = counts[-1] if counts else int(side == WORKS)

    def listed(self) -> list[tuple[int, ...]]:
        """Each set as the rising positions of its components; the shortest first."""
        first = len(self._structure.names)
        if not first:
            return [()] * self.count
        sets: dict[int, list[tuple[int, ...]]] = {component: [(component,)] for component in range(first)}
        for module in self._needed():
            rule, parts = self._structure.modules[module - first]
            below = [sets.pop(part, []) for part in parts]
            if module in self._families:
                choices = list(list_sets(self._families[module], self._side))
            else:
                choices = [(0,), (1,)] if self._either_will_do(rule is SERIES) else [(0, 1)]
            sets[module] = [
                picked[0] if len(picked) == 1 else tuple(chain(*picked))
                for choice in choices
                for picked in product(*(below[place] for place in choice))
            ]
        whole = sets[first + len(self._structure.modules) - 1]
        return sorted((tuple(sorted(found)) for found in whole), key=lambda found: (len(found), found))

    def _either_will_do(self, series: bool) -> bool:
        return series == (self._side == FAILS)

    def _needed(self) -> list[int]:
        """The modules, lowest first, but for those that have no bearing on the whole: these may have any number."""
        first = len(self._structure.names)
        needed = [first + len(self._structure.modules) - 1] if self._structure.modules else []
        for module in needed:
            parts = self._structure.modules[module - first][1]
            used = members(self._families[module], self._side) if module in self._families else (True, True)
            needed += [part for part, matters in zip(parts, used, strict=True) if matters and part >= first]
        return sorted(needed)
