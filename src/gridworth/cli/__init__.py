"""The `gridworth` command: a command line in; tables, JSON, files and an exit status out. It calculates nothing.

Each module of `commands` adds its own with `register`. Read `options.py` first, for the options that they share.
`paths.py` checks the outputs before any work, and `output.py` prints.
"""

import gc
import sys
from typing import TYPE_CHECKING

from gridworth import interrupts

if TYPE_CHECKING:
    import typer

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # the libraries' imports make many objects and no garbage


def make_app() -> "typer.Typer":
    from gridworth.cli import app

    return app.make_app()


def main(arguments: list[str] | None = None) -> None:
    """Run the command and exit with its status."""
    if arguments is None:  # the process is ours; a program that passes arguments keeps its own Ctrl-C
        interrupts.exit_on_interrupt()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from gridworth.cli.app import execute  # after the above, as imports take long enough to be interrupted

        sys.exit(execute(sys.argv[1:] if arguments is None else arguments))
    finally:
        interrupts.exit_if_interrupted()
        if arguments is None:
            gc.freeze()  # else Python searches every object for cycles as it ends
