"""From a failure's class and economy to the measure against it."""

import numpy as np
import pandas as pd

from gridworth.study import Study


def with_measures(modes: pd.DataFrame) -> pd.DataFrame:
    """The modes with their failure_class, saving, pays, measure and reason."""
    predictable, detectable, safety = (modes[name].to_numpy(bool) for name in ("predictable", "detectable", "safety"))
    saving = (modes["yearly_cost"] * (1 - modes["rate_factor"])).to_numpy()
    priced, pays = ~np.isnan(saving), saving > modes["task_cost"].to_numpy()
    harmless = ((modes["yearly_cost"] == 0) & ~(modes["loads"] > 0) & ~(modes["customers"] > 0)).to_numpy()
    prevention = np.select([detectable, predictable], ["condition-based", "periodic"], "redesign")
    rules = [  # the first that holds decides
        (safety, prevention, "safety"),
        (pays, prevention, "the task pays"),
        (priced, "corrective", "the task does not pay"),
        (harmless, "corrective", "no consequence"),
        (predictable | detectable, prevention, "no task is priced"),
    ]
    holds, measures, reasons = zip(*rules, strict=True)
    return modes.assign(
        failure_class=np.char.add(np.where(predictable, "1", "2"), np.where(detectable, "A", "B")),
        saving=saving,
        pays=np.where(priced, pays.astype(object), np.array(None)),
        measure=np.select(holds, measures, "corrective"),
        reason=np.select(holds, reasons, "random and sudden"),
    )


def level_tasks(study: Study) -> tuple[pd.DataFrame, bool]:
    """The study's levels that lower a failure rate and change nothing else; and whether it has others besides."""
    component, row = study.applicable("levels")
    levels = study.levels.iloc[row]
    length = np.nan_to_num(study.column("components", "length_km")[component])
    plain = (levels["repair_factor"] == 1) & levels["planned_rate"].isna() & levels["planned_hours"].isna()
    tasks = pd.DataFrame(
        {
            "cause": component,
            "task": levels["id"].to_numpy(),
            "rate_factor": levels["rate_factor"].to_numpy(),
            "task_cost": (levels["cost_per_year"] + levels["cost_per_km_year"] * length).to_numpy(),
        }
    )
    return tasks[(plain & (levels["rate_factor"] < 1)).to_numpy()], not plain.all()
