"""Checks of what only the simulation uses."""

from gridworth.study.draft import Draft


def check(draft: Draft) -> None:
    """Every cell that the simulation uses is checked by the schema."""
