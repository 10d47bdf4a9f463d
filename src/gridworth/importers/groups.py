"""Things that are joined step by step into groups."""

from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class Groups(Generic[T]):
    """Unlike SciPy's disjoint set, it takes a thing that it has not met as a group of its own."""

    def __init__(self) -> None:
        self._above: dict[T, T] = {}

    def __getitem__(self, member: T) -> T:
        """The member that stands for the whole group."""
        above = self._above
        while member in above:
            parent = above[member]
            above[member] = member = above.get(parent, parent)
        return member

    def join(self, kept: T, other: T) -> bool:
        """Whether the two were apart. The first one's group keeps its name."""
        kept, other = self[kept], self[other]
        if kept != other:
            self._above[other] = kept
        return kept != other
