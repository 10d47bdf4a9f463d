"""Failure modes with no network: the table itself says what each failure does and costs."""

import numpy as np
import pandas as pd

from gridworth.tables.checked import Sheet
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table
from gridworth.toolbox.rcm.own_modes import FAILURE_MODES, check_tasks

_AS_WITH_A_STUDY = ("id", "predictable", "detectable", "safety", "function", "task", "rate_factor", "cost_per_year")

STANDALONE_MODES = Table(
    FAILURE_MODES.name,
    "Ways in which equipment fails, what each failure costs, and the task that would prevent it.",
    (
        *(FAILURE_MODES[name] for name in _AS_WITH_A_STUDY),
        Column("applies_to", "text", "The equipment that fails."),
        Column("failure_rate", "number", "Failures a year; needed to judge what pays.", minimum=0),
        Column("corrective_cost", "number", "The cost of mending one failure.", minimum=0),
        Column("interruption_cost", "number", "What else one failure costs, whatever its length.", minimum=0),
        Column("hours", "number", "How long one failure stops the function.", minimum=0),
        Column("cost_per_hour", "number", "The cost of each of those hours.", minimum=0),
        Column("customers", "number", "How many one failure interrupts.", minimum=0),
    ),
    key=("id", "applies_to"),
    required=True,
)


def standalone_modes(source: Source) -> pd.DataFrame:
    """A row for each of the table's, with its yearly costs. They are NaN where the rate or all costs are blank."""
    sheet = Sheet(source, STANDALONE_MODES)
    given, modes = sheet.frame.notna(), sheet.frame
    check_tasks(sheet, given["cost_per_year"].to_numpy())
    message = "The failure has a cost_per_hour, so give how many hours it lasts."
    sheet.refuse((given["cost_per_hour"] & ~given["hours"]).to_numpy(), "hours", message)
    sheet.finish()
    costs = modes[["corrective_cost", "interruption_cost", "cost_per_hour"]]
    rate, costs = modes["failure_rate"].where(costs.notna().any(axis=1)), costs.fillna(0)
    interruption = rate * (costs["interruption_cost"] + costs["cost_per_hour"] * modes["hours"].fillna(0))
    return modes.assign(
        id=modes["applies_to"],
        kind="",
        failure=modes["id"],
        loads=np.nan,
        kw=np.nan,
        interruption_cost=interruption,
        corrective_cost=rate * costs["corrective_cost"],
        yearly_cost=interruption + rate * costs["corrective_cost"],
        task_cost=modes["cost_per_year"],
    )
