"""From a network as its file describes it to a study that can be assessed."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gridworth.errors import GridworthError, InputError, Problem
from gridworth.importers import typical
from gridworth.importers.exposure import Exposure
from gridworth.importers.network import LEFT_OUT, Load, Network, Source
from gridworth.importers.plausibility import warn_of_the_implausible
from gridworth.importers.protection import add_isolation, add_protection, keep_momentary_faults
from gridworth.importers.reachability import leave_out_unsupplied
from gridworth.study import Study
from gridworth.study.placeholder_offers import with_placeholder_offers
from gridworth.study.schema import TABLES


def to_study(network: Network) -> Study:
    if not network.sources:
        raise _nothing_to_study(network, "no source in service")
    leave_out_unsupplied(network)
    if not network.loads:
        raise _nothing_to_study(network, "no load that is in service and has supply")
    if not network.components:
        raise _nothing_to_study(network, "no line, transformer or switch that a source reaches")
    add_isolation(network)
    add_protection(network)
    if network.temporary_faults_need_reclosing:
        keep_momentary_faults(network)
    if "switching_hours" not in network.settings:
        network.settings["switching_hours"] = hours = typical.SWITCHING_HOURS
        text = f"Every switch takes {hours:g} h to operate (the setting switching_hours), unless it has its own time."
        network.tell("switching", text)
    if "min_voltage" not in network.settings and any("resistance_ohm" in item.cells for item in network.components):
        network.tell(
            "voltages", "No back-feed is held to a voltage until you give the setting min_voltage, such as 0.95."
        )
    rows: dict[str, Sequence[Mapping[str, Any]]] = {
        "types": typical.type_rows(network),
        "components": _component_rows(network),
        "sources": [_row(source) for source in network.sources],
        "loads": _load_rows(network),
        "levels": typical.level_rows(network),
        "nodes": _node_rows(network),
        "settings": [{"name": name, "value": value} for name, value in network.settings.items()],
    }
    exposure = Exposure(network, rows["types"])
    warn_of_the_implausible(exposure)
    rows["assumptions"] = [{"subject": subject, "text": text} for subject, text in exposure.ranked_assumptions()]
    frames = {table: _frame(table, rows[table]) for table in rows if rows[table]}
    try:
        return Study(name=network.name, **with_placeholder_offers(frames))
    except InputError as error:
        raise InputError(_with_id(problem, rows) for problem in error.problems) from None


def _nothing_to_study(network: Network, lack: str) -> GridworthError:
    reasons = "".join(f" {text}" for subject, text in network.assumptions() if subject == LEFT_OUT)
    return GridworthError(f"Cannot import {network.name}: it has {lack}.{reasons}")


def _with_id(problem: Problem, rows: Mapping[str, Sequence[Mapping[str, Any]]]) -> Problem:
    """The problem under its element's name, since a row number means nothing in the imported file."""
    if problem.table is None or problem.row is None or problem.row - 2 >= len(rows.get(problem.table, ())):
        return problem
    row = rows[problem.table][problem.row - 2]
    message = f"'{row.get('id', row.get('type'))}': {problem.message}"
    return Problem(problem.table, None, problem.column, message, problem.severity)


def _component_rows(network: Network) -> list[dict[str, Any]]:
    if own := [component.id for component in network.components if component.has_own_rate]:
        network.tell(
            "failure data", "Failure rates that the file sets are kept, and go before the type's.", *own, weight=0
        )
    return [
        {
            "id": component.id,
            "kind": component.kind,
            "from": component.ends[0],
            "to": component.ends[1],
            "type": component.type,
            "normally_open": component.normally_open or None,
            **component.cells,
        }
        for component in network.components
    ]


def _load_rows(network: Network) -> list[dict[str, Any]]:
    if uncounted := [load.id for load in network.loads if load.customers is None]:
        text = "A load with no customer count is one customer, so SAIFI and SAIDI weigh such loads alike."
        if counted := sum(load.customers or 0 for load in network.loads):
            text += (
                f" The file counts {counted:,} customers on its other loads, which makes {counted + len(uncounted):,}."
            )
        network.tell("loads", text, *uncounted)
    costs = {"cost_per_kw": typical.COST_PER_KW, "cost_per_kwh": typical.COST_PER_KWH}
    rows = []
    for load in network.loads:
        row = _row(load) | {"customers": 1 if load.customers is None else load.customers}
        if not row.keys() & {*costs, "sector"}:
            row |= costs
            text = (
                f"Every load has placeholder interruption costs of {typical.COST_PER_KW:g} per kW and "
                f"{typical.COST_PER_KWH:g} per kWh, in no particular currency, unless the file prices it. "
                "Put your own in the loads table."
            )
            network.tell("costs", text)
        rows.append(row)
    return rows


def _row(item: Load | Source) -> dict[str, Any]:
    return {name: value for name, value in vars(item).items() if name != "cells"} | item.cells


def _node_rows(network: Network) -> list[dict[str, Any]]:
    nodes = network.touching()
    placed = [{"id": node, "x": x, "y": y} for node, (x, y) in network.positions.items() if node in nodes]
    unplaced = [node for node in nodes if node not in network.positions and network.bus_of(node) == node]
    if not placed:
        network.tell("coordinates", "The file has no coordinates.")
    elif unplaced:
        network.tell("coordinates", "Some buses have no coordinates in the file.", *unplaced)
    return placed


def _frame(table: str, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """The columns that hold anything, in the schema's order, and then the user's own."""
    frame = pd.DataFrame([{name: _tidy(value) for name, value in row.items()} for row in rows])
    frame = frame.dropna(axis="columns", how="all")
    known = [name for name in TABLES[table].names if name in frame]
    return frame[known + [name for name in frame if name not in known]]


def _tidy(value: Any) -> Any:
    """A number without the last digits' noise that converting a unit leaves."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
