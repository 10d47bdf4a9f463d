"""Which rows of a table with an `applies_to` column hold for which components."""

import numpy as np

from gridworth.arrays import Array, factorize, objects


def applicable_rows(
    row_ids: Array, targets: Array, *, ids: Array, types: Array, kinds: Array, can_fail: Array
) -> tuple[Array, Array]:
    """Pairs of a component and a row, sorted, with only the most specific row of each row id."""
    if not len(targets):
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    everything = np.where(can_fail, objects(["*"]), objects([""]))
    as_kinds = objects([target.lower() for target in targets])
    pairs = [_join(ids, targets), _join(types, targets), _join(kinds, as_kinds), _join(everything, targets)]
    component, row = (np.concatenate(side) for side in zip(*pairs, strict=True))
    name, names = factorize(row_ids)
    # The pairs stand in order of specificity, and np.unique finds the first of each.
    _, first = np.unique(component * len(names) + name[row], return_index=True)
    component, row = np.divmod(np.sort(component[first] * len(targets) + row[first]), len(targets))
    return component, row


def _join(labels: Array, targets: Array) -> tuple[Array, Array]:
    """Every pair of positions at which a label equals a target. A blank matches nothing."""
    rows = np.flatnonzero(targets != "")
    codes, distinct = factorize(np.concatenate([targets[rows], labels]))
    row_code, label_code = codes[: len(rows)], codes[len(rows) :]
    per_code = np.bincount(row_code, minlength=len(distinct))
    matches = per_code[label_code]
    component = np.repeat(np.arange(len(labels)), matches)
    within = np.arange(len(component)) - np.repeat(np.cumsum(matches) - matches, matches)
    start = (np.cumsum(per_code) - per_code)[label_code[component]]
    return component, rows[np.argsort(row_code, kind="stable")][start + within]
