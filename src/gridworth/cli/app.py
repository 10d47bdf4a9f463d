"""Finding the commands, running one, and turning whatever stops it into a message and a status."""

import errno
import io
import logging
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated, Any

import typer

from gridworth import __version__
from gridworth.cli import commands
from gridworth.cli.output import print_failure, progress_bar
from gridworth.errors import GridworthError
from gridworth.files import explain
from gridworth.progress import shown_by

BAD_INPUT = 2
# Click's UsageError. Some versions of Typer bring their own Click, and none exports this class.
_UsageError: Any = typer.BadParameter.__base__

# In the order of the help.
_ORDER = """
    run serve new check convert import_
    assess restore rank simulate connectivity bottlenecks
    optimize schedule invest
    history calibrate lifetimes
    blocks markov lcc compare spares loading rcm regulation
"""


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gridworth {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Reliability, interruption cost and maintenance planning for electric distribution networks."""


def make_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    place = {name: index for index, name in enumerate(_ORDER.split())}
    modules = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for module in sorted(modules, key=lambda name: place.get(name, len(place))):
        import_module(f"gridworth.cli.commands.{module}").register(app)
    return app


class _ToStandardError(logging.Handler):
    """Looks the stream up for each message, so that one printed beside a progress bar goes above it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)


def execute(arguments: list[str]) -> int:
    """Run a command line and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show must not end the command
        sys.stdout.reconfigure(errors="backslashreplace")
    as_json = "--json" in arguments
    log, handler = logging.getLogger("gridworth"), _ToStandardError()
    log.addHandler(handler)
    try:
        return _run(arguments, as_json)
    except GridworthError as error:
        failure = error
    except _UsageError as error:
        failure = GridworthError(error.format_message())
    except MemoryError:
        failure = GridworthError("There is not enough memory. Ask for less, such as a lower --order or fewer years.")
    except RecursionError:
        failure = GridworthError("The input is nested too deeply to be read.")
    except BrokenPipeError:  # the reader has seen enough, as `head` has
        _discard_output()
        return 1
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        failure = GridworthError(f"Cannot write {error.filename or 'the output'}: {explain(error)}")
    finally:
        log.removeHandler(handler)
    try:
        print_failure(failure, as_json)
        sys.stdout.flush()
    except OSError:
        _discard_output()
    return BAD_INPUT


def _run(arguments: list[str], as_json: bool) -> int:
    try:
        # Standing alone, Typer prints a bad option's message itself, which would leave the JSON out.
        with shown_by(progress_bar):
            status = make_app()(arguments, prog_name="gridworth", standalone_mode=not as_json)
    except SystemExit as stop:
        status = stop.code
    sys.stdout.flush()  # a full disk shows here, while it can still be told
    return status if isinstance(status, int) else 0


def _discard_output() -> None:
    """Python flushes standard output once more as it ends, and would report the same failure with a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
