"""All that can be said of a block diagram, given a table of its components."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError, InputError, Problem, did_you_mean
from gridworth.results import Result
from gridworth.tables.checked import Sheet
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table
from gridworth.toolbox._words import listed
from gridworth.toolbox.blocks.block import Block

T = TypeVar("T")

COMPONENTS = Table(
    "blocks",
    "The components of a block diagram.",
    (
        Column("id", "text", "The name that the structure uses.", required=True),
        Column("reliability", "number", "The probability that it works.", minimum=0, maximum=1),
        Column("failure_rate", "number", "One over its mean life.", minimum=0, unit=""),
        Column("shape", "number", "The Weibull shape of its life.", default=1, minimum=0.3, maximum=20),
    ),
    key=("id",),
    required=True,
)


@dataclass(frozen=True, eq=False)
class BlockAnalysis(Result):
    """A figure is NaN where the table lacks the column that it needs. What is too long to write out is None."""

    reliability: float
    unreliability: float
    mean_time_to_failure: float
    components: pd.DataFrame
    survival: pd.DataFrame
    minimal_paths: list[tuple[str, ...]] | None
    minimal_cuts: list[tuple[str, ...]] | None
    notes: tuple[str, ...]
    structure_function: str | None = None


def analyse(block: Block, components: Source, *, times: Sequence[float] = ()) -> BlockAnalysis:
    """`components` is a file or a frame with `id`, and `reliability` or `failure_rate` or both."""
    sheet, names = Sheet(components, COMPONENTS), block.components
    used = np.isin(sheet["id"], names)
    given = {name: ~np.isnan(sheet[name][used]).all() for name in ("reliability", "failure_rate")}
    for name in [name for name in given if given[name]] or ["reliability"]:
        sheet.refuse(
            used & np.isnan(sheet[name]), name, "Give every component a reliability, or every one a failure_rate."
        )
    sheet.finish()
    if missing := sorted(set(names) - set(sheet["id"])):
        texts = (f"The structure has '{name}', which no row has.{did_you_mean(name, sheet['id'])}" for name in missing)
        raise InputError(Problem(COMPONENTS.name, None, "id", text) for text in texts)
    if len(times) and not given["failure_rate"]:
        raise GridworthError("The survival function needs the column failure_rate.")
    works, rates, shapes = (dict(zip(sheet["id"], sheet[name].tolist(), strict=True)) for name in (*given, "shape"))
    notes = [f"Not in the structure: {listed(sheet['id'][~used])}."] if not used.all() else []

    def if_short(write: Callable[[], T]) -> T | None:
        try:
            return write()
        except GridworthError as error:
            notes.append(str(error))
            return None

    table = block.importance(works) if given["reliability"] else block.importance(0.5)[["id", "structural"]]
    if given["failure_rate"]:
        table = table.assign(barlow_proschan=list(block.barlow_proschan(rates, shapes).values()))
    return BlockAnalysis(
        reliability=block.reliability(works) if given["reliability"] else np.nan,
        unreliability=block.unreliability(works) if given["reliability"] else np.nan,
        mean_time_to_failure=block.mean_time_to_failure(rates, shapes) if given["failure_rate"] else np.nan,
        components=table,
        survival=pd.DataFrame({"time": times, "survival": block.survival(times, rates, shapes) if len(times) else []}),
        minimal_paths=if_short(block.minimal_paths),
        minimal_cuts=if_short(block.minimal_cuts),
        structure_function=if_short(block.structure_function),
        notes=tuple(notes),
    )
