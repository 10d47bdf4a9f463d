"""A CIM model as objects with properties, whatever the version, the namespace and the profile that gave them."""

import math
from collections import defaultdict

from gridworth.errors import GridworthError

_FLAGS = {"true": True, "1": True, "false": False, "0": False}


class Item:
    """One object. `values` are under the last part of their name: `Switch.normalOpen` is `normalOpen`."""

    __slots__ = ("id", "kind", "values")

    def __init__(self, id: str, kind: str) -> None:
        self.id, self.kind = id, kind
        self.values: dict[str, str] = {}

    @property
    def name(self) -> str:
        return self.values.get("name") or self.id

    def number(self, name: str) -> float | None:
        if name not in self.values:
            return None
        try:
            value = float(self.values[name])
        except ValueError:
            raise self.error(name, "a number with a decimal point") from None
        return value if math.isfinite(value) else None

    def flag(self, name: str) -> bool | None:
        if name not in self.values:
            return None
        if (value := _FLAGS.get(self.values[name].lower())) is None:
            raise self.error(name, "true or false")
        return value

    def choice(self, name: str) -> str:
        """An enumeration's value without its type: `SinglePhaseKind.A` is `A`."""
        return self.values.get(name, "").rpartition(".")[2]

    def error(self, name: str, wanted: str) -> GridworthError:
        return GridworthError(f"{self.kind} '{self.name}': {name} is '{self.values[name][:60]}', and must be {wanted}.")


class Model:
    def __init__(self) -> None:
        self.items: dict[str, Item] = {}
        self.is_cgmes = False
        self.disagreements: dict[Item, None] = {}
        self._by_kind: dict[str, list[Item]] = defaultdict(list)
        self._referring: dict[tuple[str, str], dict[str, list[Item]]] = {}

    def of(self, *kinds: str) -> list[Item]:
        """The objects of these classes. Ask only once all is read."""
        if not self._by_kind:
            for item in self.items.values():
                self._by_kind[item.kind].append(item)
        return [item for kind in kinds for item in self._by_kind.get(kind, ())]

    def follow(self, item: Item | None, *references: str) -> Item | None:
        for reference in references:
            item = self.items.get(item.values.get(reference, "")) if item else None
        return item

    def referring(self, kind: str, reference: str, target: Item | None) -> list[Item]:
        """The objects of a class whose reference leads to the target."""
        if (kind, reference) not in self._referring:
            index = self._referring[kind, reference] = defaultdict(list)
            for item in self.of(kind):
                index[item.values.get(reference, "")].append(item)
        return self._referring[kind, reference].get(target.id, []) if target else []


def in_order(items: list[Item], number: str) -> list[Item]:
    return sorted(items, key=lambda item: item.number(number) or 0)
