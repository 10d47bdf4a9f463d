"""`gridworth compare`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.commands.lcc import OtherRatesOption, RateOption, print_life_cycle_cost
from gridworth.cli.options import (
    TOOLBOX,
    JsonOption,
    OrderOption,
    TopOption,
    open_study,
    output_option,
    parse_share,
)
from gridworth.cli.output import print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    from gridworth.study import Study

_ALWAYS_SHOWN = ["id", "saifi", "saidi", "caidi", "eens_kwh", "interruption_cost"]
_SHOWN_IF_USED = ["planned_cost", "corrective_cost", "index_cost"]


def compare(
    studies: Annotated[
        list[str], typer.Argument(metavar="STUDY...", help="Two or more studies. NAME=STUDY gives one a name.")
    ],
    rate: RateOption,
    years: Annotated[int, typer.Option(metavar="N", help="The horizon.")],
    cash_flows: Annotated[
        str | None, typer.Option(metavar="FILE", help="Investments and upkeep, as for lcc, by the variants' names.")
    ] = None,
    growth: Annotated[
        float, typer.Option(parser=parse_share, metavar="G", help="Yearly growth of the costs that the studies give.")
    ] = 0.0,
    saidi_cost: Annotated[float, typer.Option(help="A yearly cost per hour of SAIDI.")] = 0.0,
    saifi_cost: Annotated[float, typer.Option(help="A yearly cost per interruption of SAIFI.")] = 0.0,
    other_rates: OtherRatesOption = None,
    order: OrderOption = 2,
    output: Annotated[Path | None, output_option("Also write the variants to this CSV file.")] = None,
    top: TopOption = 30,
    as_json: JsonOption = False,
) -> None:
    """Compare variants of a study by their indices and life-cycle cost."""
    from gridworth.toolbox.compare import compare

    variants = _open_variants(studies)
    for study in variants.values():
        check_outputs(output, study=study, inputs=[cash_flows])
    with progress_bar("Assessing") as progress:
        result = compare(
            variants,
            rate=rate,
            years=years,
            cash_flows=cash_flows,
            growth=growth,
            saidi_cost=saidi_cost,
            saifi_cost=saifi_cost,
            other_rates=other_rates or None,
            order=order,
            progress=progress,
        )
    warn(result.notes)
    save_table(result.variants.merge(result.alternatives, on="id"), output)
    if as_json:
        print_json(result)
        return
    shown = _ALWAYS_SHOWN + [name for name in _SHOWN_IF_USED if result.variants[name].any()]
    print_table(result.variants[shown], "Each year", top)
    print_life_cycle_cost(result, top)


def _open_variants(arguments: list[str]) -> "dict[str, Study]":
    variants = {}
    for argument in arguments:
        name, location = argument.split("=", 1) if "=" in argument and not os.path.exists(argument) else ("", argument)
        try:
            study = open_study(location)
        except GridworthError:
            warn([f"The errors below are in {location}."])
            raise
        name = name.strip() or study.name
        if name in variants:
            raise GridworthError(f"Two variants are called '{name}'. Name one otherwise, as in other={location}.")
        variants[name] = study
    return variants


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(compare)
