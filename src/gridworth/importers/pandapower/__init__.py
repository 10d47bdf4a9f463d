"""A pandapower network or its JSON file in, a study out.

Read `from_pandapower` first. `tables` reads the network's frames, and `branches` and `injections` add their elements.
"""

import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.importers.completion import to_study
from gridworth.importers.electrical import repeat_ratings_in_kw
from gridworth.importers.network import LEFT_OUT, Network
from gridworth.importers.pandapower.branches import add_branches
from gridworth.importers.pandapower.injections import NEEDED_TABLES, add_injections
from gridworth.importers.pandapower.tables import Tables
from gridworth.importers.prerequisites import content_of, decoded, library
from gridworth.study import Study

MOST_NESTING = 64


def from_pandapower(net: Any) -> Study:
    """A study from a pandapower network, which is not changed.

    The study's `assumptions` table holds all that was assumed or left out.
    """
    if not _is_network(net):
        raise GridworthError(
            f"from_pandapower takes a pandapower network, not a {type(net).__name__}. For a file, use import_study."
        )
    name = str(net.get("name") or "").strip()
    return _convert(
        net, Network(name or "network"), f"the pandapower network '{name}'" if name else "a pandapower network"
    )


def from_pandapower_file(file: Path) -> Study:
    text, is_guessed = decoded(content_of(file))
    pandapower = library("pandapower", extra="pandapower")
    refusal = f"Cannot import {file}: it is not a network as pandapower.to_json saves it"
    try:
        saved = json.loads(text)
    except ValueError as error:
        raise GridworthError(f"{refusal}, or it is damaged: {error}") from error
    except RecursionError:
        raise _too_deep(file) from None
    if _nesting(saved) > MOST_NESTING:
        raise _too_deep(file)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            net, unread = _load(pandapower, saved)
    except Exception as error:  # pandapower raises whatever its decoder runs into
        raise GridworthError(f"{refusal}, or it is damaged. pandapower says: {error}") from error
    if not _is_network(net):
        raise GridworthError(f"{refusal}.")
    network = Network(file.stem)
    if unread:
        network.tell(LEFT_OUT, "A table that pandapower cannot read here is left out.", *unread)
    return _convert(net, network, f"the pandapower file {file.name}" + ", read as Windows-1252" * is_guessed)


def _too_deep(file: Path) -> GridworthError:
    return GridworthError(f"Cannot import {file}: its lists and objects nest deeper than the limit of {MOST_NESTING}.")


def _nesting(saved: Any) -> int:
    depth, level = 0, [saved]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [inner for item in level for inner in (item.values() if isinstance(item, dict) else item)]
    return depth


def _load(pandapower: Any, saved: Any) -> tuple[Any, list[str]]:
    """The network, and the tables that it was read without. A controller's class may be its author's own."""
    tables = saved.get("_object") if isinstance(saved, dict) else None
    if not isinstance(tables, dict):
        return pandapower.from_json_string(json.dumps(saved), convert=True), []
    unread = []
    for name in [name for name, table in tables.items() if name not in NEEDED_TABLES and isinstance(table, dict)]:
        if name.startswith("res_"):
            del tables[name]
            continue
        try:
            json.loads(json.dumps(tables[name]), cls=pandapower.io_utils.PPJSONDecoder)
        except Exception:  # whatever the decoder runs into
            del tables[name]
            unread.append(name)
    return pandapower.from_json_string(json.dumps(saved), convert=True), unread


def _is_network(net: Any) -> bool:
    return isinstance(net, dict) and isinstance(net.get("bus"), pd.DataFrame)


def _convert(net: Any, network: Network, origin: str) -> Study:
    network.tell("source", f"Imported from {origin}.")
    tables = Tables(net, network)
    add_branches(tables, network)
    add_injections(tables, network)
    repeat_ratings_in_kw(network)
    return to_study(network)
