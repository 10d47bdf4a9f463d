"""Naming things in messages."""

import unicodedata
from collections.abc import Iterable

_SHOWN = 4


def listed(names: Iterable[object]) -> str:
    """The first few names, quoted, and the number left out."""
    names = list(names)
    shown = ", ".join(f"'{name}'" for name in names[:_SHOWN])
    return shown if len(names) <= _SHOWN else f"{shown} and {len(names) - _SHOWN:,} more"


def look_alike_notes(names: Iterable[str], things: str) -> tuple[str, ...]:
    """A note if distinct names differ only in how they were typed: a slip that splits one thing in two."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip("."), []).append(
            name
        )
    alike = [name for group in spellings.values() if len(group) > 1 for name in group]
    return (f"{listed(alike)} count as different {things}. If they are one, spell it one way.",) if alike else ()
