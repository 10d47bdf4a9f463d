"""A study's yearly figures, as the toolbox needs them."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.reliability import Assessment
from gridworth.study import Study


def planned_cost(assessment: Assessment) -> float:
    """The interruption cost of planned outages, which the system's indices leave out."""
    return 0.0 if assessment.planned is None else float(assessment.planned["interruption_cost"])


def with_cells(study: Study, table: str, where: np.ndarray, **columns: Floats) -> Study:
    """The study with these values in the rows `where`. Other cells stay as given, so blanks still follow their type."""
    frame = study.tables[table]
    for name, values in columns.items():
        given = frame[name].to_numpy(object) if name in frame else np.full(len(frame), None)
        frame[name] = np.where(where, values, given)
    return study.replace(**{table: frame})
