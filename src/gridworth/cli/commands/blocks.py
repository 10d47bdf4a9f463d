"""`gridworth blocks`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import TOOLBOX, JsonOption, TopOption, output_option
from gridworth.cli.output import print_figures, print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.errors import GridworthError


def blocks(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A table: id, and reliability or failure_rate.")],
    structure: Annotated[str | None, typer.Option(help="Such as 'series(A, parallel(B, C))'.")] = None,
    path: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Or a path; repeat it for each.")] = None,
    cut: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Or a cut; repeat it for each.")] = None,
    time: Annotated[list[float] | None, typer.Option(help="Give the survival at this time; may be repeated.")] = None,
    expression: Annotated[bool, typer.Option("--expression", help="Also print the structure function.")] = False,
    output: Annotated[Path | None, output_option("Also write the importance table to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Solve a block diagram: reliability, lifetime, minimal paths and cuts, and importance."""
    if sum(map(bool, (structure, path, cut))) != 1:
        raise GridworthError("Describe the diagram in one way: with --structure, with --path or with --cut.")
    check_outputs(output, inputs=[file])
    import pandas as pd

    from gridworth.toolbox.blocks import analyse, parse

    outer, inner = ("parallel", "series") if path else ("series", "parallel")
    text = structure or f"{outer}({','.join(f'{inner}({names})' for names in path or cut or ())})"
    result = analyse(parse(text), file, times=time or ())
    warn(result.notes)
    save_table(result.components, output)
    if as_json:
        print_json(result)
        return
    print_figures({name: getattr(result, name) for name in ("reliability", "mean_time_to_failure")}, "The structure")
    if expression and result.structure_function:
        print(f"Structure function\n{result.structure_function}\n")
    print_table(result.components, "Importance", top)
    if time:
        print_table(result.survival, "Survival")
    for title, sets in (("Minimal paths", result.minimal_paths), ("Minimal cuts", result.minimal_cuts)):
        if sets is not None:
            print_table(pd.DataFrame({"components": [", ".join(found) for found in sets]}), title, top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(blocks)
