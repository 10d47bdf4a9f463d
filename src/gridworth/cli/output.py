"""Printing: results to standard output, all else to standard error. Users' text is never read as markup."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from gridworth.errors import GridworthError, InputError, Problem
from gridworth.files import expanded, write_csv
from gridworth.progress import shown_by

if TYPE_CHECKING:
    import pandas as pd

_UNLIMITED_WIDTH = 10_000
_SECONDS_BETWEEN_LINES = 10.0


def print_json(result: Any) -> None:
    """Print a result object, or a mapping of them, as one JSON object."""
    from gridworth.results import plain

    print(json.dumps(plain(result), allow_nan=False))


def save_table(frame: "pd.DataFrame", path: Path | None) -> None:
    """Write the table of `-o`, where that is given. `paths.check_outputs` has looked at the path."""
    if path is not None:
        write_csv(frame, expanded(path))


def format_value(value: Any) -> str:
    """A figure to five significant digits, a large one whole; a dash where there is none."""
    if isinstance(value, bool) or type(value).__name__ == "bool":
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, Real):
        return "-" if value is None else str(value)
    number = float(value) + 0.0
    if not math.isfinite(number):
        return "-"
    if 0.999 < number < 1 - 1e-13:  # an availability: the digits that matter follow the nines
        return f"{number:.{min(15, 3 - math.floor(math.log10(1 - number)))}f}".rstrip("0")
    return f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:.5g}"


def print_table(frame: "pd.DataFrame", title: str, top: int = 0) -> None:
    """Print the first `top` rows of `frame` (all for 0), never cutting a figure short."""
    shown = frame.head(top) if top else frame
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in shown.columns:
        table.add_column(Text(str(name)), justify="right" if shown[name].dtype.kind in "fiu" else "left")
    for row in shown.itertuples(index=False):
        table.add_row(*(Text(format_value(value)) for value in row))
    _print(title, table)
    if len(shown) < len(frame):
        print(f"... and {len(frame) - len(shown):,} more; --top 0 prints all.")
    print()


def print_figures(figures: Mapping[str, Any], title: str) -> None:
    """Print named figures, one to a line."""
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column()
    table.add_column(justify="right")
    for name, value in figures.items():
        table.add_row(Text(name), Text(format_value(value)))
    _print(title, table)
    print()


def _print(title: str, table: Table) -> None:
    console = Console(width=_UNLIMITED_WIDTH, highlight=False)
    console.print(Text(title, style="bold"))
    console.print(table)


def warn(messages: Iterable[str | Problem]) -> None:
    """Print a result's notes, or a study's warnings."""
    for message in messages:
        label = message.severity if isinstance(message, Problem) else "note"
        print(f"{label}: {message}", file=sys.stderr)


def print_failure(error: GridworthError, as_json: bool) -> None:
    problems = error.problems if isinstance(error, InputError) else (Problem(None, None, None, str(error)),)
    warn(problems)
    if as_json:
        print(json.dumps({"problems": [asdict(problem) for problem in problems]}))


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, or now and then a line where that is no terminal.

    Yields a function of the share done.
    """
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _progress_lines(description)
        return
    with Progress(console=console, transient=True, redirect_stdout=False) as bars:

        @contextmanager
        def bar(name: str) -> Iterator[Callable[[float], None]]:
            task = bars.add_task(name, total=1.0)
            try:
                yield lambda share: bars.update(task, completed=share)
            finally:
                bars.remove_task(task)

        with shown_by(bar), bar(description) as report:  # long work within gets a bar below this one
            yield report


def _progress_lines(description: str) -> Callable[[float], None]:
    last = time.monotonic()

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES and share < 1:
            last = time.monotonic()
            print(f"{description}: {share:.0%}", file=sys.stderr)

    return report
