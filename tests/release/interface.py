"""Describing Gridworth's public interface, in the same way for the release and for today's code.

`8d5cb95.json` and `saved/` are frozen. They were made with the release's own Python, in this folder:
`python interface.py 8d5cb95.json`.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import typer

import gridworth as gw
from gridworth.cli import main, make_app

HERE = Path(__file__).parent
PACKAGES = """study study.schema importers reliability importance simulation policy scheduling report toolbox.blocks
    toolbox.markov toolbox.lcc toolbox.compare toolbox.rcm toolbox.regulation"""
# {in} is the folder of inputs, {study} the saved study, and {out} an empty folder.
COMMAND_LINES = """
    run {study} -o {out}/report --skip policy --skip simulation --skip schedule --order 1
    new {out}/new
    check {study}
    check {in}/missing
    convert {study} {out}/copy.xlsx
    import {in}/feeder.dss -o {out}/imported
    assess {study}
    assess {study} --load town
    cuts {study}
    rank {study} --by kind --all-measures
    rank {study} --load town
    switches {study}
    security {study}
    simulate {study} --years 200 --seed 1 --load town --saidi-limit 1 --saifi-limit 1 --cost-limit 1 --workers 1
    simulate {study} --years 200 --seed 1 --rare --workers 1
    optimize {study} --matrix {out}/matrix.csv
    optimize {study} --budget today -o {out}/work.csv --write-study {out}/planned --time-limit 60
    optimize {study} --method agebom
    sensitivity {study} --corrective 2 --effect 0.5
    schedule {study} -o {out}/actions.csv --gap 0.01
    schedule {study} --weights 3 -o {out}/sweep.csv
    calibrate {study} {in}/log.csv --write-study {out}/calibrated
    blocks {in}/blocks.csv --structure parallel(A,B) --time 1
    markov {in}/chain.csv --start up --time 1 --until down --group down
    lcc {in}/flows.csv --rate 5% --years 20
    compare a={study} b={study} --rate 0.05 --years 10
    rcm {study} -o {out}/modes.csv
    regulation {study} --expected-cost 100 --max-deduction 50 --revenue 1000 --network-performance 900
"""


def parameters(function):
    """Each parameter's name, kind and default. A default that is not a plain value is only marked as present."""

    def default(value):
        return "required" if value is inspect.Parameter.empty else repr(value).partition(" at 0x")[0]

    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in found]


def describe(thing):
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    own = [base for base in thing.__mro__ if base.__module__.startswith("gridworth")]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    members = sorted(name for name in {*fields, *names} if not name.startswith("_"))
    methods = [name for name in members if inspect.isfunction(getattr(thing, name, None))]
    # Results are only read; the other classes are also made by users.
    if not hasattr(thing, "to_dict") and inspect.isfunction(thing.__init__):
        methods.append("__init__")
    return {"members": members, "methods": {name: parameters(getattr(thing, name)) for name in methods}}


def commands():
    """For each command, its arguments in order and its options: whether they are needed, are switches, or repeat."""
    found = {}
    for name, command in typer.main.get_command(make_app()).commands.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        found[name] = {
            "arguments": [each.required for each in command.params if each not in options],
            "options": {
                flag: {"required": each.required, "switch": bool(each.is_flag), "repeats": each.multiple}
                for each in options
                for flag in each.opts
            },
        }
    return found


def key_paths(value, path=""):
    """Such as `plans[].gap`, for every key at every depth."""
    if isinstance(value, dict):
        paths = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
        return set(paths).union(*(key_paths(item, below) for below, item in paths.items()))
    return set().union(*(key_paths(item, f"{path}[]") for item in value)) if isinstance(value, list) else set()


def outcome(line, out):
    """A command line's status, the keys of its JSON, and the columns of the CSV files that it wrote."""
    places = {"in": HERE / "inputs", "study": HERE / "saved" / "study", "out": out}
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            main([*(word.format_map(places) for word in shlex.split(line)), "--json"])
    except SystemExit as stop:
        status = stop.code or 0
    files = {path.name: path.read_text(encoding="utf-8-sig").splitlines()[0].split(",") for path in out.glob("*.csv")}
    return {"status": status, "keys": sorted(key_paths(json.loads(printed.getvalue()))), "columns": files}


def record():
    study = gw.read_study(HERE / "saved" / "study")
    modules, homes = {}, {}
    for module in map(import_module, ["gridworth", *(f"gridworth.{name}" for name in PACKAGES.split())]):
        things = {name: getattr(module, name) for name in module.__all__}
        modules[module.__name__] = {name: describe(thing) for name, thing in things.items()}
        for name, thing in things.items():
            if inspect.isfunction(thing) or inspect.isclass(thing):
                homes.setdefault(thing.__module__, {})[name] = module.__name__
    lines = {}
    for line in map(str.strip, COMMAND_LINES.strip().splitlines()):
        with tempfile.TemporaryDirectory() as out:
            lines[line] = outcome(line, Path(out))
    tables = {name: json.loads(frame.to_json(orient="columns")) for name, frame in study.tables.items()}
    return {"modules": modules, "homes": homes, "commands": commands(), "lines": lines, "tables": tables}


if __name__ == "__main__":
    sections = (
        f"{json.dumps(section)}: {{\n"
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for section, entries in record().items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
