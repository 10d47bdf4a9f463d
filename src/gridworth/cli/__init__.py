"""The `gridworth` command: a command line in; tables, JSON, files and an exit status out. It calculates nothing.

Each module of `commands` adds its own with `register`. Read `options.py` first, for what they share.
"""

import sys
from typing import TYPE_CHECKING

from gridworth import interrupts

if TYPE_CHECKING:
    import typer


def make_app() -> "typer.Typer":
    from gridworth.cli import app

    return app.make_app()


def main(arguments: list[str] | None = None) -> None:
    """Run the command and exit with its status."""
    if arguments is None:  # the process is ours; a program that passes arguments keeps its own Ctrl-C
        interrupts.exit_on_interrupt()
    try:
        from gridworth.cli.app import execute  # after the above, as imports take long enough to be interrupted

        sys.exit(execute(sys.argv[1:] if arguments is None else arguments))
    finally:
        interrupts.exit_if_interrupted()
