"""`gridworth import`."""

import textwrap
from typing import Annotated

import typer

from gridworth.cli.options import STUDIES, JsonOption
from gridworth.cli.output import print_json, warn

_WIDTH = 110


def import_network(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A pandapower .json file, or an OpenDSS .dss script.")],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="STUDY", help="The folder or .xlsx workbook to write.")
    ],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a study that is already there.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Make a study from a pandapower or OpenDSS network, and say what was assumed."""
    from gridworth.importers import import_study
    from gridworth.study import write_study

    study = import_study(file)
    write_study(study, output, overwrite=overwrite)
    warn(study.warnings)
    counts = {table: len(study.column(table, "id")) for table in ("components", "loads", "sources")}
    if as_json:
        print_json({"path": output, "counts": counts, "assumptions": study.assumptions})
        return
    print(f"Wrote {output} ({', '.join(f'{table}: {count:,}' for table, count in counts.items())}).")
    print("The import assumed what follows. The study keeps it in its assumptions table.")
    for subject, texts in study.assumptions.groupby("subject", sort=False)["text"]:
        print(f"\n{subject}")
        for text in texts:
            print(textwrap.fill(text, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False))


def register(app: typer.Typer) -> None:
    app.command("import", rich_help_panel=STUDIES)(import_network)
