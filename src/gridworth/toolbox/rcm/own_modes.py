"""The user's table of failure modes, checked against a study and spread over its components."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridworth.study import Study
from gridworth.study.applicability import applicable_rows
from gridworth.study.schema import KINDS
from gridworth.study.schema.policy import APPLIES_TO
from gridworth.tables.checked import Sheet
from gridworth.tables.findings import Suggester, quoted
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table
from gridworth.toolbox._words import listed

SHARE_ROUNDING = 1e-9

FAILURE_MODES = Table(
    "failure_modes",
    "Ways in which components fail, and the task that would prevent each.",
    (
        Column("id", "text", "The failure; it may stand on several rows.", required=True),
        APPLIES_TO,
        Column("predictable", "flag", "Whether age or use tells when it is due.", required=True),
        Column("detectable", "flag", "Whether it shows before it happens.", required=True),
        Column("share", "number", "Its share of the component's failures in the study.", minimum=0, maximum=1),
        Column("failure_rate", "number", "Failures a year beyond those in the study.", minimum=0),
        Column("failure_rate_per_km", "number", "The same per km; added.", minimum=0),
        Column("interrupts", "flag", "Whether it takes the component out of service.", default=True),
        Column("corrective_cost", "number", "The operator's cost of one failure.", minimum=0),
        Column("safety", "flag", "Whether it must be prevented, whatever that costs.", default=False),
        Column("function", "text", "What the component should do."),
        Column("task", "text", "What would prevent it."),
        Column("rate_factor", "number", "The task multiplies this mode's rate by this.", minimum=0, maximum=1),
        Column("cost_per_year", "number", "The task's yearly cost for each component.", minimum=0),
        Column("cost_per_km_year", "number", "The same per km; added.", minimum=0),
    ),
    key=("id", "applies_to"),
)


def read_own_modes(source: Source, study: Study) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A row for each component and mode, whose cause is the component's position; and notes."""
    sheet = Sheet(source, FAILURE_MODES)
    ids, types, kinds = (study.column("components", name) for name in ("id", "type", "kind"))
    component, row = applicable_rows(
        sheet["id"], sheet["applies_to"], ids=ids, types=types, kinds=kinds, can_fail=study.failure_rate > 0
    )
    _check_targets(sheet, study)
    _check_rows(sheet)
    _check_components(sheet, study, component, row)
    sheet.finish()

    modes = sheet.frame.iloc[row].reset_index(drop=True)
    length = np.nan_to_num(study.column("components", "length_km")[component])
    numbers = modes.select_dtypes(float).fillna(0)
    repair_cost = np.where(modes["interrupts"], study.column("components", "corrective_cost")[component], 0)
    added = numbers["failure_rate"] + numbers["failure_rate_per_km"] * length
    task_cost = numbers["cost_per_year"] + numbers["cost_per_km_year"] * length
    own = modes[["function", "predictable", "detectable", "interrupts", "safety", "task", "rate_factor"]].assign(
        cause=component,
        failure=modes["id"],
        share=numbers["share"],
        rate=numbers["share"] * study.failure_rate[component] + added,
        repair_cost=np.where(modes["corrective_cost"].isna(), repair_cost, modes["corrective_cost"]),
        task_cost=task_cost.where(modes["rate_factor"].notna()),
    )
    idle = sheet.frame["id"][~sheet.frame["id"].isin(own["failure"][own["rate"] > 0])].unique()
    note = f"These failure modes have no row, as they reach no component or have a rate of 0: {listed(idle)}."
    return own, (note,) if len(idle) else ()


def _check_targets(sheet: Sheet, study: Study) -> None:
    target = sheet["applies_to"]
    known = dict.fromkeys(["*", *KINDS, *study.column("types", "type"), *study.column("components", "id")])
    suggest = Suggester(known)
    sheet.refuse(
        np.array([name not in known and name.lower() not in KINDS for name in target], bool),
        "applies_to",
        lambda row: f"{quoted(target[row])} is not a component, a type or a kind.{suggest(target[row])}",
    )


def _check_rows(sheet: Sheet) -> None:
    given = sheet.frame.notna()
    splits, adds = given["share"].to_numpy(), (given["failure_rate"] | given["failure_rate_per_km"]).to_numpy()
    sheet.refuse(
        splits == adds,
        "share",
        "Give either a share, for failures that the study counts already, or a failure_rate, for others.",
    )
    sheet.refuse(
        splits & ~adds & ~sheet["interrupts"],
        "interrupts",
        "The study's failures all take the component out. For one that does not, give a failure_rate, not a share.",
    )
    check_tasks(sheet, (given["cost_per_year"] | given["cost_per_km_year"]).to_numpy())


def check_tasks(sheet: Sheet, costs: NDArray[np.bool_]) -> None:
    """A task needs both its effect and its cost. `costs` tells which rows give one."""
    helps = ~np.isnan(sheet["rate_factor"])
    sheet.refuse(
        costs & ~helps, "rate_factor", "The task has a cost, so give the share of the failures that it leaves."
    )
    sheet.refuse(helps & ~costs, "cost_per_year", "The task has a rate_factor, so give its cost; 0 if it is free.")


def _check_components(sheet: Sheet, study: Study, component: NDArray[np.intp], row: NDArray[np.intp]) -> None:
    def refuse(wrong: NDArray[np.bool_], column: str, message: str) -> None:
        example = np.full(len(sheet.frame), -1)
        example[row[wrong][::-1]] = component[wrong][::-1]
        ids = study.column("components", "id")
        sheet.refuse(example >= 0, column, lambda at: message.format(quoted(ids[example[at]])))

    share = np.nan_to_num(sheet["share"][row])
    running = pd.Series(share).groupby(component).cumsum().to_numpy()
    refuse((share > 0) & (running > 1 + SHARE_ROUNDING), "share", "With this row the shares of {} add up to over 1.")
    for column in ("failure_rate_per_km", "cost_per_km_year"):
        unmeasured = (sheet[column][row] > 0) & np.isnan(study.column("components", "length_km")[component])
        refuse(unmeasured, column, "{} has no length_km in the study, which a value per km needs.")
    goes_out = sheet["interrupts"][row] & ((sheet["failure_rate"] > 0) | (sheet["failure_rate_per_km"] > 0))[row]
    refuse(
        goes_out & np.isnan(study.column("components", "repair_hours")[component]),
        "applies_to",
        "{} has no repair_hours in the study, so the effect of its failure is unknown. Give it one there.",
    )
