"""The `gridworth` command: parsing and printing only. Each module of `commands` adds its own with `register`."""

import io
import logging
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from gridworth import __version__
from gridworth.cli import commands
from gridworth.cli.output import print_failure
from gridworth.errors import GridworthError

BAD_INPUT = 2

# In the order of the help.
_ORDER = """
    run serve new check convert import_
    assess restore rank simulate connectivity
    optimize schedule invest
    history calibrate lifetimes
    blocks markov lcc compare rcm regulation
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


def main(arguments: list[str] | None = None) -> None:
    """Run the command and exit with its status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show must not end the command
        sys.stdout.reconfigure(errors="backslashreplace")
    log, handler = logging.getLogger("gridworth"), logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    try:
        make_app()(arguments, prog_name="gridworth")
    except GridworthError as error:
        print_failure(error, as_json="--json" in arguments)
        sys.exit(BAD_INPUT)
    finally:
        log.removeHandler(handler)
