"""What the user has open, and every change made to it. It lives in the server, so a reload loses nothing."""

import time
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import pandas as pd

import gridworth as gw

if TYPE_CHECKING:
    from gridworth.importance.components import Ranking
    from gridworth.reliability.assessment import Assessment
    from gridworth.report.drawing import Diagram
    from gridworth.study.cells import Cells

_numbers = count(1)
_PLACING = ("id", "from", "to", "node", "x", "y")
_TRIED = "What is called today has these changes from the workbench in it, and their cost is not counted:"


@dataclass(eq=False)
class Version:
    """The study after one more change. With errors it has `typed` cells and `problems`, but no `study`.

    `cost` is paid once for the change, and is None if no price was given. `yearly_cost` is paid each year. `touched`
    are the components to point out.
    """

    label: str
    parent: "Version | None"
    study: gw.Study | None
    problems: tuple[gw.Problem, ...]
    typed: "Cells | None" = None
    cost: float | None = None
    yearly_cost: float = 0.0
    touched: tuple[str, ...] = ()
    keeps_places: bool = True
    seconds: float = 0.0  # that the assessment took
    estimated: "tuple[dict[str, str], Assessment] | None" = None  # the last change asked of it, and that at order 1
    number: int = field(default_factory=lambda: next(_numbers))

    @cached_property
    def cells(self) -> "Cells":
        return self.typed or gw.read_cells(self.usable)

    @cached_property
    def assessment(self) -> "Assessment | None":
        """None if the study has errors, or if the engine refuses it, which is then one more of the problems."""
        began = time.monotonic()
        try:
            return gw.assess(self.study) if self.study else None
        except gw.GridworthError as error:
            self.problems = (*problems_of(error), *self.problems)
            return None
        finally:
            self.seconds = time.monotonic() - began

    @cached_property
    def single_faults(self) -> "Assessment":
        return gw.assess(self.usable, order=1)

    @cached_property
    def ranking(self) -> "Ranking":
        return gw.rank(self.usable, all_measures=True)

    @cached_property
    def diagram(self) -> "Diagram":
        before = self.parent if self.keeps_places and self.parent and self.parent.study else None
        return gw.diagram(self.usable, before.diagram if before else None)

    @property
    def usable(self) -> gw.Study:
        if self.study is None:
            raise gw.GridworthError("The study has errors. Mend them under Tables first.")
        return self.study

    @property
    def with_changes_told(self) -> gw.Study:
        """For a report, whose reader would else take what was only tried for the network of today."""
        labels = [version.label for version in self.line if version.typed is None]
        if not labels:
            return self.usable
        told = {"subject": "what if", "text": f"{_TRIED} {'. '.join(labels)}."}
        return self.usable.replace(assumptions=pd.DataFrame([told, *self.usable.assumptions.to_dict("records")]))

    @property
    def line(self) -> list["Version"]:
        """From the file as it was opened to this version."""
        versions = [self]
        while versions[-1].parent:
            versions.append(versions[-1].parent)
        return versions[::-1]


class Session:
    """`undone` are the versions that redo brings back, the next one last. `kept` are alternatives, by name."""

    def __init__(self) -> None:
        self._current: Version | None = None
        self.undone: list[Version] = []
        self.kept: dict[str, Version] = {}

    @property
    def is_empty(self) -> bool:
        return self._current is None

    @property
    def current(self) -> Version:
        if self._current is None:
            raise gw.GridworthError("Open a study first.")
        return self._current

    @property
    def baseline(self) -> Version | None:
        """What changes are measured against: the first version that has results."""
        return next((version for version in self.current.line if version.assessment), None)

    def open(self, cells: "Cells") -> None:
        self._current, self.undone, self.kept = Version("As opened", None, *cells.check(), cells), [], {}

    def change(
        self, label: str, study: gw.Study, touched: tuple[str, ...], cost: float | None, yearly: float = 0.0
    ) -> None:
        version = Version(label, self.current, study, study.warnings, None, cost, yearly, touched)
        if not version.assessment:
            raise gw.InputError(version.problems)
        self._current, self.undone = version, []

    def mend(self, label: str, cells: "Cells", column: str = "") -> None:
        """Errors are allowed here, since it may take several cells to put one thing right."""
        version = Version(label, self.current, *cells.check(), cells, keeps_places=column not in _PLACING)
        self._current, self.undone = version, []

    def undo(self) -> None:
        if self.current.parent:
            self.undone.append(self.current)
            self._current = self.current.parent

    def redo(self) -> None:
        if self.undone:
            self._current = self.undone.pop()

    def keep(self, name: str) -> None:
        if not (name := name.strip()) or self.kept.get(name, self.current) is not self.current:
            raise gw.GridworthError("Give the alternative a name that no other has.")
        if not self.current.assessment:
            raise gw.GridworthError("The study has errors, so there is nothing to compare.")
        self.kept[name] = self.current

    def go_to(self, number: int) -> None:
        """To an earlier or an undone step, or to an alternative. Work that redo could not bring back is kept."""
        steps = [*self.current.line, *reversed(self.undone)]
        target = next((each for each in [*steps, *self.kept.values()] if each.number == number), None)
        if target is None:
            raise gw.GridworthError("That version is gone.")
        if target not in steps and not any(self.current in kept.line for kept in self.kept.values()):
            names = (f"Alternative {number}" for number in count(1))
            self.kept[next(name for name in names if name not in self.kept)] = self.current
        self._current, self.undone = target, steps[: steps.index(target) : -1] if target in steps else []


def problems_of(error: gw.GridworthError) -> tuple[gw.Problem, ...]:
    return error.problems if isinstance(error, gw.InputError) else (gw.Problem(None, None, None, str(error)),)
