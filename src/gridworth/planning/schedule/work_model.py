"""An OutageModel that also knows the outages of work, and the repair times that actions can give."""

import numpy as np
import pandas as pd

from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.schedule.choices import Choices


def needs_work_model(choices: Choices) -> bool:
    return bool(choices.hours.any() or (choices.repair_factor != 1).any())


def build_work_model(choices: Choices, order: int) -> OutageModel:
    """A model holds for all that a study's levels can give, so a copy of the study gets levels at the extremes."""
    study, first = choices.study, choices.start[:-1]
    ids = study.column("components", "id")[choices.components]
    hours = np.where(choices.hours > 0, choices.hours, np.nan)
    levels = []
    for name, extreme in (("shortest", np.fmin), ("longest", np.fmax)):
        factor = extreme(extreme.reduceat(choices.repair_factor, first), 1.0) ** choices.most
        out = extreme.reduceat(hours, first)
        columns = {"repair_factor": factor, "planned_rate": np.where(out > 0, 0.5, np.nan), "planned_hours": out}
        levels.append(pd.DataFrame({"id": name, "applies_to": ids, **columns})[(factor != 1) | (out > 0)])
    # Only what has a repair time is followed as a failure, and that is how its backups are found.
    components, repair = study.tables["components"], study.column("components", "repair_hours").copy()
    worked_on = choices.components[choices.owner[choices.hours > 0]]
    repair[worked_on] = np.where(np.isnan(repair[worked_on]), choices.hours.max(), repair[worked_on])
    return build_model(
        study.replace(components=components.assign(repair_hours=repair), levels=pd.concat(levels)), order
    )
