"""Checks that look at more than one cell. Each topic's `check` reports to the `Draft` that it is given.

They run even where single cells are wrong, so that all problems come at once. Such a cell holds no value, and a second
problem about it is dropped.
"""

from gridworth.study.checks import components, network, policy, reliability, scheduling
from gridworth.study.checks.draft import Draft


def check_all(draft: Draft) -> None:
    for topic in (components, network, reliability, policy, scheduling):
        topic.check(draft)
