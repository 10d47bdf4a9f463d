"""Single changes to a network, and the study that results from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array, filled, to_frame
from gridworth.errors import GridworthError, did_you_mean
from gridworth.study.schema import SWITCHES, TABLES
from gridworth.study.study import Study

Cells = dict[str, Any]  # a row's filled cells; flags are "yes" or "no"

_PERMANENT = ("failure_rate", "failure_rate_per_km")
_TEMPORARY = ("temporary_rate", "temporary_rate_per_km")
# What describes the old equipment's failures, and so goes with it.
_WEAR = ("installed", "weibull_shape", "weibull_scale_years", "weibull_length_km", "health_index", "calibration_factor")
_COLUMNS = {column.name: column for column in TABLES["components"].columns}


@dataclass(frozen=True)
class AddSwitch:
    """A closed switch of `type` between `component` and its end `node`. A blank `id` is made up."""

    component: str
    node: str
    type: str
    id: str = ""


@dataclass(frozen=True)
class ChangeType:
    """The filled cells of `type` replace the component's. Whether it is normally open stays."""

    component: str
    type: str


@dataclass(frozen=True)
class AddTie:
    """An open switch of `type` at `to_node`; and, with a `line_type`, a line to it from `from_node`."""

    from_node: str
    to_node: str
    type: str
    line_type: str = ""
    length_km: float | None = None
    id: str = ""


@dataclass(frozen=True)
class MoveOpenPoint:
    """The tie `close` becomes normally closed, and the switch `open` takes its place, with its transfer_probability."""

    close: str
    open: str


Change = AddSwitch | ChangeType | AddTie | MoveOpenPoint


def apply_changes(study: Study, changes: Iterable[Change]) -> Study:
    """A new checked study. Components keep their rows, and new ones follow in the order of the changes."""
    return Editor(study).apply(changes)


class Editor:
    """Reads a study's tables once, for any number of sets of changes."""

    def __init__(self, study: Study) -> None:
        self.study = study
        given = study.tables["components"]
        self._columns = {str(name): given[name].to_numpy() for name in given.columns}
        self._row = {name: row for row, name in enumerate(study.column("components", "id"))}
        self._cells: dict[int, Cells] = {}
        self._nodes = set(study.topology.node_names)
        rows = study.tables["types"].to_dict("records") if "types" in study.tables else []
        self._types = {row["type"]: _filled(row) for row in rows}

    def cells(self, component: str) -> Cells:
        """The component's own filled cells."""
        if component not in self._row:
            raise GridworthError(f"The study has no component '{component}'.{did_you_mean(component, self._row)}")
        if (row := self._row[component]) not in self._cells:
            self._cells[row] = _filled({name: values[row] for name, values in self._columns.items()})
        return dict(self._cells[row])

    def of_type(self, name: str) -> Cells:
        if name not in self._types:
            raise GridworthError(f"The types table has no '{name}'.{did_you_mean(name, self._types)}")
        return self._types[name]

    def with_type(self, cells: Cells) -> Cells:
        """The cells, with those that their type fills."""
        return self._types.get(cells.get("type"), {}) | cells

    def retyped(self, cells: Cells, name: str) -> Cells:
        """A component's own cells once it has become `name`."""
        new, old = self.of_type(name), self.with_type(cells)
        new = {column: value for column, value in new.items() if column not in ("type", "normally_open")}
        renewed, kind = bool(new.keys() & {*_PERMANENT, "weibull_scale_years"}), new.get("kind", old["kind"])
        gone = {*_PERMANENT, *_TEMPORARY, *_WEAR} if renewed else set(_TEMPORARY) if new.keys() & _TEMPORARY else set()
        if "type" in cells and not gone and kind == old["kind"]:
            return cells | new  # still the same equipment, to which its type's levels and actions go on applying
        gone |= {column for column in old if _COLUMNS[column].kinds and kind not in _COLUMNS[column].kinds}
        kept = {column: value for column, value in old.items() if column not in gone and column not in new}
        if "normally_open" in self.of_type(name):
            kept.setdefault("normally_open", "no")
        return kept | self._as_new(name)

    def _as_new(self, name: str) -> Cells:
        """A type that fails by a life curve alone needs a year of installation, which is now."""
        given, year = self.of_type(name).keys(), self.study.settings["start_year"]
        needs_year = "weibull_scale_years" in given and not given & {*_PERMANENT, "installed"} and year > 0
        return {"type": name} | ({"installed": float(year)} if needs_year else {})

    def new_switch(self, name: str, is_open: bool) -> Cells:
        given = self.of_type(name)
        if given.get("kind") not in SWITCHES:
            raise GridworthError(f"The type '{name}' is no switch. Give it a kind: {', '.join(SWITCHES)}.")
        cells = self._as_new(name)
        if is_open or "normally_open" in given:
            cells["normally_open"] = "yes" if is_open else "no"
        if not is_open and "transfer_probability" in given:
            cells["transfer_probability"] = 1.0
        # Levels and actions that are priced per km need a length of all that they apply to.
        return cells if "length_km" in given else cells | {"length_km": 0.0}

    def new_line(self, name: str, length_km: float | None) -> Cells:
        cells = self._as_new(name) | ({} if "kind" in self.of_type(name) else {"kind": "line"})
        return cells if length_km is None else cells | {"length_km": length_km}

    def apply(self, changes: Iterable[Change], **tables: pd.DataFrame | None) -> Study:
        """The study with the changes made, and with these other tables replaced."""
        edit = _Edit(self)
        for change in changes:
            edit.make(change)
        if edit.beside and "nodes" in self.study.tables:
            nodes = self.study.tables["nodes"]
            places = pd.DataFrame({"id": list(edit.beside.values()), "_new": list(edit.beside)}).merge(nodes, on="id")
            tables["nodes"] = pd.concat([nodes, places.assign(id=places["_new"])[nodes.columns]], ignore_index=True)
        return self.study.replace(components=self._frame(edit.rows), **tables)

    def _frame(self, rows: dict[str, Cells]) -> pd.DataFrame:
        new = [name for name in rows if name not in self._row]
        size, added = len(self._row) + len(new), {name: len(self._row) + at for at, name in enumerate(new)}
        positions = [added[name] if name in added else self._row[name] for name in rows]
        columns: dict[str, Array] = {}
        for name in dict.fromkeys([*self._columns, *(name for cells in rows.values() for name in cells)]):
            is_text = name not in _COLUMNS or _COLUMNS[name].holds in ("text", "choice", "flag")
            old = self._columns.get(name, np.zeros(0, object if is_text else float))
            blank, dtype = ("", object) if old.dtype == object else (np.nan, float)
            columns[name] = np.concatenate([old, filled(size - len(old), blank, dtype)])
            if name in _COLUMNS:
                columns[name][positions] = [cells.get(name, blank) for cells in rows.values()]
        return to_frame(columns, copy=False)


class _Edit:
    """The rows that a set of changes has touched so far."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.rows: dict[str, Cells] = {}
        self.beside: dict[str, str] = {}  # each new node, and the old one at whose place it is drawn

    def make(self, change: Change) -> None:
        if isinstance(change, ChangeType):
            self.rows[change.component] = self.editor.retyped(self._cells(change.component), change.type)
        elif isinstance(change, AddSwitch):
            self._add_switch(change)
        elif isinstance(change, AddTie):
            self._add_tie(change)
        else:
            self._move_open_point(change)

    def _cells(self, component: str) -> Cells:
        if component not in self.rows:
            self.rows[component] = self.editor.cells(component)
        return self.rows[component]

    def _add_switch(self, change: AddSwitch) -> None:
        host = self._cells(change.component)
        if "to" not in host or change.node not in (host["from"], host["to"]):
            raise GridworthError(f"No switch can go between '{change.component}' and '{change.node}': it is no end.")
        name = self._free_name(change.id or f"{change.type} at {change.component}")
        end, other = ("from", "to") if host["from"] == change.node else ("to", "from")
        host[end] = self._new_node(name, change.node)
        self.rows[name] = self.editor.new_switch(change.type, False) | {"id": name, end: change.node, other: host[end]}

    def _add_tie(self, change: AddTie) -> None:
        for node in (change.from_node, change.to_node):
            if node not in self.editor._nodes and node not in self.beside:
                raise GridworthError(f"The network has no node '{node}'.{did_you_mean(node, self.editor._nodes)}")
        name, start = self._free_name(change.id or f"tie {change.from_node} to {change.to_node}"), change.from_node
        self.rows[name] = self.editor.new_switch(change.type, True) | {"id": name, "from": start, "to": change.to_node}
        if change.line_type:
            line, self.rows[name]["from"] = self._free_name(f"{name} line"), self._new_node(name, change.to_node)
            ends = {"id": line, "from": start, "to": self.rows[name]["from"]}
            self.rows[line] = self.editor.new_line(change.line_type, change.length_km) | ends

    def _move_open_point(self, change: MoveOpenPoint) -> None:
        closing, opening = self._cells(change.close), self._cells(change.open)
        tie, switch = self.editor.with_type(closing), self.editor.with_type(opening)
        if tie.get("normally_open") != "yes":
            raise GridworthError(f"'{change.close}' is not normally open, so there is no open point to move.")
        if switch.get("normally_open") == "yes" or switch["kind"] not in SWITCHES:
            raise GridworthError(f"The open point cannot move to '{change.open}', which is no closed switch.")
        closing["normally_open"], opening["normally_open"] = "no", "yes"
        if "transfer_probability" in tie:
            closing["transfer_probability"], opening["transfer_probability"] = 1.0, tie["transfer_probability"]

    def _free_name(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self.rows or name in self.editor._row:
            number += 1
            name = f"{wanted} ({number})"
        return name

    def _new_node(self, switch: str, beside: str) -> str:
        name = f"{switch} node"
        while name in self.beside or name in self.editor._nodes:
            name += "'"
        self.beside[name] = self.beside.get(beside, beside)
        return name


def _filled(row: dict[Any, Any]) -> Cells:
    return {name: value for name, value in row.items() if name in _COLUMNS and value == value and value != ""}
