"""`gridworth lcc`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import TOOLBOX, JsonOption, TopOption, output_option, parse_share
from gridworth.cli.output import print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs

if TYPE_CHECKING:
    from gridworth.toolbox.lcc import LifeCycleCost


RateOption = Annotated[float, typer.Option(parser=parse_share, metavar="R", help="The discount rate: 0.07 or 7%.")]
OtherRatesOption = Annotated[
    list[float] | None,
    typer.Option(
        "--other-rate",
        parser=parse_share,
        metavar="R",
        help="A rate for the sensitivity table, instead of two points either side. Repeatable.",
    ),
]


def lcc(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A table of cash flows: alternative, item, amount, ...")],
    rate: RateOption,
    years: Annotated[
        float | None, typer.Option(metavar="N", help="The horizon; by default, when all life_years end together.")
    ] = None,
    other_rates: OtherRatesOption = None,
    output: Annotated[Path | None, output_option("Also write the alternatives to this CSV file.")] = None,
    top: TopOption = 30,
    as_json: JsonOption = False,
) -> None:
    """Compare alternatives by the present value of their costs."""
    check_outputs(output, inputs=[file])
    from gridworth.toolbox.lcc import life_cycle_cost

    result = life_cycle_cost(file, rate=rate, years=years, other_rates=other_rates or None)
    warn(result.notes)
    save_table(result.alternatives, output)
    if as_json:
        print_json(result)
    else:
        print_life_cycle_cost(result, top)


def print_life_cycle_cost(result: "LifeCycleCost", top: int) -> None:
    ranked = result.alternatives.sort_values("present_value", kind="stable")
    print_table(ranked, f"Cost over {result.years:g} years at {_percent(result.rate)}, cheapest first", top)
    print_table(result.items, "Items", top)
    by_rate = result.sensitivity.pivot(index="id", columns="rate", values="present_value").loc[ranked["id"]]
    print_table(by_rate.rename(columns=_percent).reset_index(), "Present value by discount rate", top)
    if len(result.break_even):
        print_table(result.break_even, "Discount rates at which two alternatives cost the same", top)
    elif len(ranked) > 1:
        print("No discount rate from -50 % to 100 % makes another alternative the cheapest.")


def _percent(rate: float) -> str:
    return f"{100 * rate:.12g} %"


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(lcc)
