"""What the page may do to the session. Each takes the fields of a request."""

from collections.abc import Callable

import gridworth as gw
from gridworth.workbench.asking import Fields, as_asked, number, optional_number, text
from gridworth.workbench.edits import edited
from gridworth.workbench.session import Session


def example(session: Session, fields: Fields) -> None:
    session.open(gw.read_cells(f"example:{text(fields, 'name')}"))


def change(session: Session, fields: Fields) -> None:
    cost = 0.0 if text(fields, "change") == "move_open_point" else optional_number(fields, "cost")
    before = session.current
    session.change(*edited(before.usable, fields), cost)
    if before.estimated and before.estimated[0] == as_asked(fields):
        session.current.single_faults = before.estimated[1]  # which the next estimate starts from


def cell(session: Session, fields: Fields) -> None:
    cells, table, typed = session.current.cells, text(fields, "table"), text(fields, "text")
    row, column = int(number(fields, "row")), int(number(fields, "column"))
    changed, about = cells.with_cell(table, row, column, typed), cells.columns(table).iloc[column]
    label = f"{table}, row {row}: " + (f"set {about['heading']} to {typed}" if typed else f"clear {about['heading']}")
    session.mend(label, changed, about["name"])


def heading(session: Session, fields: Fields) -> None:
    table, typed = text(fields, "table"), text(fields, "text")
    changed = session.current.cells.with_heading(table, int(number(fields, "column")), typed)
    session.mend(f"{table}: name a column {typed}", changed, typed)


def remove_row(session: Session, fields: Fields) -> None:
    table, row = text(fields, "table"), int(number(fields, "row"))
    session.mend(f"{table}: remove row {row}", session.current.cells.without_row(table, row))


def undo(session: Session, fields: Fields) -> None:
    session.undo()


def redo(session: Session, fields: Fields) -> None:
    session.redo()


def keep(session: Session, fields: Fields) -> None:
    session.keep(text(fields, "name"))


def forget(session: Session, fields: Fields) -> None:
    session.kept.pop(text(fields, "name"), None)


def go_to(session: Session, fields: Fields) -> None:
    session.go_to(int(number(fields, "number")))


ACTIONS: dict[str, Callable[[Session, Fields], None]] = {
    action.__name__: action for action in (example, change, cell, heading, remove_row, undo, redo, keep, forget, go_to)
}
