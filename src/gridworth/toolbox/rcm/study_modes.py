"""The failure modes that a study itself describes."""

import numpy as np
import pandas as pd

from gridworth.network.outages.causes import CauseKind, Causes
from gridworth.study import Study

# Function, predictable, detectable. The two flags are assumptions: a study does not say why its components fail.
_KINDS = pd.DataFrame.from_dict(
    {
        "line": ("Carry power", True, True),
        "cable": ("Carry power", False, True),
        "transformer": ("Change the voltage", True, True),
        "busbar": ("Join circuits", False, True),
        "breaker": ("Carry power and clear faults", True, True),
        "recloser": ("Carry power, clear faults and reclose", True, True),
        "fuse": ("Carry power and clear faults", False, False),
        "disconnector": ("Carry power and isolate", True, False),
        "other": ("Keep the circuit in service", False, False),
    },
    orient="index",
    columns=["function", "predictable", "detectable"],
)


def study_modes(study: Study, causes: Causes) -> pd.DataFrame:
    """A row for each cause, in their order. A common cause has the id of its group."""
    permanent, common = causes.kind == CauseKind.PERMANENT, causes.kind == CauseKind.COMMON
    components = study.components.iloc[causes.component]
    ids = components["id"].to_numpy(object, copy=True)
    ids[common] = causes.common_ids
    usual = _KINDS.loc[components["kind"]]
    failure = np.select(
        [common, ~permanent, causes.active_share == 1, causes.active_share == 0],
        ["Common cause", "Temporary fault", "Short circuit", "Open circuit"],
        "Short or open circuit",
    )
    function = np.where(components["normally_open"], "Give a second way of supply", usual["function"])
    return pd.DataFrame(
        {
            "cause": np.arange(len(ids)),
            "id": ids,
            "kind": np.where(common, "group", components["kind"]),
            "function": np.where(common, "Fail independently", function),
            "failure": failure,
            "rate": np.where(causes.kind == CauseKind.PLANNED, 0.0, causes.rate),
            "share": permanent.astype(float),  # of the component's permanent failures
            "repair_cost": np.where(permanent, components["corrective_cost"], 0.0),
            "predictable": permanent & usual["predictable"].to_numpy(),
            "detectable": permanent & usual["detectable"].to_numpy(),
            "interrupts": True,
            "safety": False,
            "task": "",
            "rate_factor": np.nan,
            "task_cost": np.nan,
            "assumed": True,
        }
    )
