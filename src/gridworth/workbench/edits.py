"""The changes that are made on the diagram. Each takes a study and a form's fields, and gives a new study."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import gridworth as gw
from gridworth.workbench.asking import Fields, number, optional_number, row_of, text
from gridworth.workbench.equipment import OWN_CABLE, equipment, free_name, with_switch, with_type
from gridworth.workbench.supply import Supply


class Edit(NamedTuple):
    label: str
    study: gw.Study
    touched: tuple[str, ...]


def add_switch(study: gw.Study, fields: Fields) -> Edit:
    component, node, kind = (text(fields, name) for name in ("component", "node", "type"))
    name = free_name("new switch", set(study.column("components", "id")))
    changed = gw.apply_changes(with_switch(study, kind), [gw.AddSwitch(component, node, kind, name)])
    return Edit(f"Add {name} ({kind}) on {component}, at {node}", changed, (name,))


def add_tie(study: gw.Study, fields: Fields) -> Edit:
    start, end, kind, line = (text(fields, name) for name in ("node", "to_node", "type", "line_type"))
    if start == end or not end:
        raise gw.GridworthError("Choose another node for the tie's far end.")
    name, length = free_name("new tie", set(study.column("components", "id"))), optional_number(fields, "length_km")
    changed = gw.apply_changes(with_switch(study, kind), [gw.AddTie(start, end, kind, line, length, name)])
    if (capacity := optional_number(fields, "capacity_kw")) is not None:
        changed = _with_cells(changed, row_of(changed, "components", name), {"capacity_kw": capacity})
    with_line = f", with {f'{length:g} km of' if length else 'a'} {line}" if line else ""
    return Edit(f"Add {name} ({kind}) from {start} to {end}{with_line}", changed, (name,))


def move_open_point(study: gw.Study, fields: Fields) -> Edit:
    tie, switch = text(fields, "component"), text(fields, "open")
    if switch not in Supply(study).other_open_points(row_of(study, "components", tie)):
        raise gw.GridworthError(f"'{switch}' is no closed switch on the loop that '{tie}' closes.")
    changed = gw.apply_changes(study, [gw.MoveOpenPoint(tie, switch)])
    return Edit(f"Move the open point from {tie} to {switch}", changed, (switch, tie))


def bury(study: gw.Study, fields: Fields) -> Edit:
    """As one of the study's cable types, or as a cable with the given figures."""
    component, cable = text(fields, "component"), text(fields, "type")
    if study.column("components", "kind")[row_of(study, "components", component)] != "line":
        raise gw.GridworthError(f"'{component}' is no overhead line.")
    if not cable:
        cells = {name: number(fields, name) for name in ("failure_rate", "repair_hours")}
        study, cable = with_type(study, OWN_CABLE + component, {"kind": "cable", **cells})
    elif not any(row["type"] == cable and row["kind"] == "cable" for row in equipment(study)["lines"]):
        raise gw.GridworthError(f"'{cable}' is no type of cable with a failure rate.")
    return Edit(f"Bury {component} ({cable})", gw.apply_changes(study, [gw.ChangeType(component, cable)]), (component,))


def change_rate(study: gw.Study, fields: Fields) -> Edit:
    """The failure rate is the one that results, with length, age and health. A blank field stays as it is."""
    component = text(fields, "component")
    row, told = row_of(study, "components", component), []
    cells: dict[str, Any] = {}
    if (rate := optional_number(fields, "failure_rate")) is not None and rate != (old := study.failure_rate[row]):
        cells |= _cells_for_rate(study, row, rate)
        told.append(f"failures a year from {old:.3g} to {rate:.3g}")
    for name, words in (("repair_hours", "repair"), ("switching_hours", "switching")):
        if (hours := optional_number(fields, name)) is not None and hours != study.column("components", name)[row]:
            cells[name] = hours
            told.append(f"{words} to {hours:g} h")
    if not cells:
        raise gw.GridworthError("These are the figures that it has. Type another.")
    changed = _with_cells(study, row, cells)
    if rate is not None and not np.isclose(changed.failure_rate[row], rate, rtol=1e-9, atol=0):
        raise gw.GridworthError(f"The age or health of '{component}' sets its rate. Change those under Tables.")
    return Edit(f"Change {component}: {', '.join(told)}", changed, (component,))


def _cells_for_rate(study: gw.Study, row: int, rate: float) -> dict[str, float]:
    def cell(name: str) -> float:
        return float(np.nan_to_num(study.column("components", name)[row]))

    old, plain = study.failure_rate[row], cell("failure_rate") + cell("failure_rate_per_km") * cell("length_km")
    if old > 0 and (old != plain or cell("weibull_shape")):  # it goes on ageing from the new rate
        return {"calibration_factor": cell("calibration_factor") * rate / old}
    cells = {"failure_rate": rate} | ({"failure_rate_per_km": 0.0} if cell("failure_rate_per_km") else {})
    return cells | ({"calibration_factor": 1.0} if cell("calibration_factor") != 1 else {})


def _with_cells(study: gw.Study, row: int, cells: dict[str, float]) -> gw.Study:
    components = study.tables["components"]
    for name, value in cells.items():
        components.loc[row, name] = value
    return study.replace(components=components)


_EDITS: dict[str, Callable[[gw.Study, Fields], Edit]] = {
    edit.__name__: edit for edit in (add_switch, add_tie, move_open_point, bury, change_rate)
}


def edited(study: gw.Study, fields: Fields) -> Edit:
    if (kind := text(fields, "change")) not in _EDITS:
        raise gw.GridworthError(f"The change must be one of {', '.join(_EDITS)}.")
    return _EDITS[kind](study, fields)
