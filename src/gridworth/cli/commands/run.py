"""`gridworth run`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import STUDIES, JsonOption, OrderOption, StudyArgument, open_study
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, warn


def run(
    study: StudyArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")] = Path("out"),
    skip: Annotated[
        list[str] | None, typer.Option(metavar="PART", help="policy, simulation or schedule; may be repeated.")
    ] = None,
    order: OrderOption = 2,
    as_json: JsonOption = False,
) -> None:
    """The main job: write report.html and results.xlsx, with indices, ranking, policy and schedule."""
    opened = open_study(study)
    from gridworth.report import running as writing

    with progress_bar("Analysing") as progress:
        report = writing.run(opened, output, order=order, skip=skip or (), progress=progress)
    warn(report.notes)
    system, paths = report.assessment.system, {"report": output / writing.PAGE, "results": output / writing.WORKBOOK}
    if as_json:
        print_json({name: str(path) for name, path in paths.items()} | {"system": system, "notes": report.notes})
        return
    print_figures({name: system[name] for name in ("saifi", "saidi", "interruption_cost")}, "Today, a year")
    if policy := report.optimization:
        plans = policy.beside_today().query("labels != ''").set_index("labels").rename_axis("plan")
        title = "Maintenance policies" + ", with planned outages" * (report.assessment.planned is not None)
        print_table(plans.filter(regex="_cost$|_change$|^sai[fd]i$").reset_index(), title)
    print(f"Wrote {paths['report']} and {paths['results']}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(run)
