"""`gridworth lifetimes`."""

from typing import Annotated

import typer

from gridworth.cli.options import (
    RECORDS,
    JsonOption,
    MappingOption,
    OverwriteOption,
    TopOption,
    WriteStudyOption,
    open_study,
)
from gridworth.cli.output import print_json, print_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.cli.records import ColumnOption, TableOrPageOption, save
from gridworth.errors import GridworthError

_SHORT = {"weibull_shape": "shape", "weibull_scale_years": "scale"}


def lifetimes(
    assets: Annotated[str, typer.Argument(metavar="REGISTER", help="A table of assets, in service and removed.")],
    first_year: Annotated[int | None, typer.Option(help="The first year whose failures are recorded.")] = None,
    last_year: Annotated[int | None, typer.Option(help="The last such year.")] = None,
    type_name: Annotated[
        str, typer.Option("--type", metavar="NAME", help="The type of assets that name none.")
    ] = "all",
    column: ColumnOption = None,
    mapping: MappingOption = None,
    study: Annotated[
        str | None, typer.Option(metavar="STUDY", help="The study that --write-study starts from.")
    ] = None,
    write_study: WriteStudyOption = None,
    overwrite: OverwriteOption = False,
    output: TableOrPageOption = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Fit a Weibull curve to each type of an asset register."""
    if (study is None) != (write_study is None):
        raise GridworthError("Give --study and --write-study together: the study to put the curves in, and its copy.")
    opened = open_study(study) if study else None
    inputs = [assets, mapping]
    check_outputs(output, study=opened, inputs=inputs, write_study=write_study, overwrite=overwrite, pages=True)
    import gridworth as gw
    from gridworth import records

    result = records.lifetimes(
        assets, first_year=first_year, last_year=last_year, type=type_name, columns=column or (), mapping=mapping
    )
    warn(result.notes)
    if opened and write_study:
        aged = result.to_study(opened)
        gw.write_study(aged, write_study, overwrite=overwrite)
        warn([aged.column("assumptions", "text")[-1], *(each for each in aged.warnings if each not in opened.warnings)])
    save(result, result.types, output)
    if as_json:
        print_json(result)
        return
    names = {name + end: short + end for name, short in _SHORT.items() for end in ("", "_low", "_high")}
    shown = result.types[["id", "assets", "failures", *names, "median_life_years"]].rename(columns=names)
    print_table(shown, "Weibull curves, with 90 % intervals (scale in years)", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=RECORDS)(lifetimes)
