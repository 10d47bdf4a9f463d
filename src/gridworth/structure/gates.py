"""Structure functions as they are written down: gates over components, any of which may stand in several places."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from gridworth.structure.decision_diagram import Diagram


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """Works when `rule` of its parts do or, where `rule` is a diagram, when that says so."""

    rule: int | Diagram
    parts: tuple["Part", ...]


Name: TypeAlias = int | str
Part: TypeAlias = Gate | Name

ALWAYS = Gate(0, ())


def in_series(parts: Iterable[Part]) -> Part:
    kept = tuple(part for part in parts if part is not ALWAYS)
    return Gate(len(kept), kept) if len(kept) > 1 else kept[0] if kept else ALWAYS


def in_parallel(parts: Iterable[Part]) -> Part:
    kept = tuple(parts)
    return ALWAYS if ALWAYS in kept else Gate(1, kept) if len(kept) > 1 else kept[0]


def walk(top: Part) -> Iterator[tuple[Part, bool]]:
    """Depth first, without recursion: (part, False) at every meeting, and (part, True) once, after all below it."""
    seen: set[Part] = set()
    pending = [(top, False)]
    while pending:
        part, finished = pending.pop()
        yield part, finished
        if not finished and part not in seen:
            seen.add(part)
            pending.append((part, True))
            if isinstance(part, Gate):
                pending += [(below, False) for below in reversed(part.parts)]
