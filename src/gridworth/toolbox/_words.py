"""Naming things in messages."""

from collections.abc import Iterable

_SHOWN = 4


def listed(names: Iterable[object]) -> str:
    """The first few names, quoted, and the number left out."""
    names = list(names)
    shown = ", ".join(f"'{name}'" for name in names[:_SHOWN])
    return shown if len(names) <= _SHOWN else f"{shown} and {len(names) - _SHOWN:,} more"
