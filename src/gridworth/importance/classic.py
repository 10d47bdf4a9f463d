"""The classic importance indices of one load, from connectivity alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.results import Result
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.indices import classic_indices, ranking, without_bearing
from gridworth.structure.modules import split_into_modules
from gridworth.structure.supply_graph import (
    Supply,
    conducting,
    describe_components,
    find_loads,
    left_out,
    unavailability,
)
from gridworth.study import Study
from gridworth.tables.findings import quoted


@dataclass(frozen=True, eq=False)
class LoadRanking(Result):
    """`components` is sorted by criticality. `unavailability` is the probability that no path reaches the load."""

    load: str
    unavailability: float
    components: pd.DataFrame
    notes: tuple[str, ...]


def rank_load(study: Study, load: str) -> LoadRanking:
    """Birnbaum, structural, criticality, Fussell-Vesely, RAW and RRW of every component, for the supply of `load`.

    Ties are closed, and each component is down with probability λr/8760. An undefined or infinite index is NaN.
    """
    load = str(load)
    row = int(find_loads(study, load)[0])
    fails = unavailability(study)
    try:
        structure = split_into_modules(Supply(study).structure(row, list(range(len(fails)))))
        involved = np.array(structure.names, dtype=np.int64)
        indices = classic_indices(structure, fails[involved], 1 - fails[involved])
    except TooComplexError:
        raise TooComplexError(
            f"With the ties closed, the network that supplies {quoted(load)} is too densely meshed for exact indices. "
            "`gridworth cuts --load` lists its minimal cut sets, and `gridworth rank` alone ranks all components."
        ) from None
    columns = without_bearing(len(fails), indices.fails)
    for name, values in indices.columns.items():
        columns[name][involved] = values
    order = ranking(columns["criticality"], columns["birnbaum"], columns["structural"])
    components = describe_components(study).assign(**columns).iloc[order].reset_index(drop=True)
    return LoadRanking(load, indices.fails, components, (*_tie_notes(study), *left_out(study), *indices.notes))


def _tie_notes(study: Study) -> tuple[str, ...]:
    notes = ["These indices see connectivity alone: ties are closed, and switching and tripping are left out."]
    if not conducting(study, open_ties=False).all():
        notes.append("Even the ties that can never be used count as closed.")
    return tuple(notes)
