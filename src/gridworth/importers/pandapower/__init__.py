"""pandapower networks."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.importers.completion import to_study
from gridworth.importers.network import Network
from gridworth.importers.pandapower.branches import add_branches
from gridworth.importers.pandapower.injections import add_injections
from gridworth.importers.pandapower.tables import Tables
from gridworth.importers.prerequisites import content_of, library
from gridworth.study import Study


def from_pandapower(net: Any) -> Study:
    """A study from a pandapower network, which is not changed.

    The study's `assumptions` table holds all that was assumed or left out.
    """
    if not _is_network(net):
        raise GridworthError(
            f"from_pandapower takes a pandapower network, not a {type(net).__name__}. For a file, use import_study."
        )
    name = str(net.get("name") or "").strip()
    return _convert(net, name or "network", f"the pandapower network '{name}'" if name else "a pandapower network")


def from_pandapower_file(file: Path) -> Study:
    content = content_of(file)
    pandapower = library("pandapower", extra="pandapower")
    refusal = f"Cannot import {file}: it is not a network as pandapower.to_json saves it"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            net = pandapower.from_json_string(content.decode("utf-8-sig"), convert=True)
    except Exception as error:  # pandapower raises whatever its decoder runs into
        raise GridworthError(f"{refusal}, or it is damaged. pandapower says: {error}") from error
    if not _is_network(net):
        raise GridworthError(f"{refusal}.")
    return _convert(net, file.stem, f"the pandapower file {file.name}")


def _is_network(net: Any) -> bool:
    return isinstance(net, dict) and isinstance(net.get("bus"), pd.DataFrame)


def _convert(net: Any, name: str, origin: str) -> Study:
    network = Network(name)
    network.tell("source", f"Imported from {origin}.")
    tables = Tables(net, network)
    add_branches(tables, network)
    add_injections(tables, network)
    return to_study(network)
