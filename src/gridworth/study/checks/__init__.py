"""Checks that look at more than one cell. Each topic's `check` reports to the `Draft` that it is given.

They run even where single cells are wrong, so that all problems come at once. Such a cell holds no value, and a second
problem about it is dropped.
"""

import pkgutil
from importlib import import_module

from gridworth.study.checks.draft import Draft

_FIRST = ("components", "network", "reliability", "policy", "scheduling")  # the rest may rely on what these found


def check_all(draft: Draft) -> None:
    others = sorted(module.name for module in pkgutil.iter_modules(__path__) if module.name not in _FIRST)
    for name in (*_FIRST, *others):
        if check := getattr(import_module(f"{__name__}.{name}"), "check", None):
            check(draft)
