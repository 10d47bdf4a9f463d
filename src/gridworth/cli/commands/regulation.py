"""`gridworth regulation`."""

from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import TOOLBOX, JsonOption, OrderOption, factor_option, open_study
from gridworth.cli.output import print_figures, print_json, print_table, warn
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    from gridworth.study import Study

_SHOWN = ("interruption_cost", "expected_cost", "deduction", "debiting_grade", "risks_inspection")


def regulation(
    max_deduction: Annotated[float, typer.Option(help="The largest deduction.")],
    study: Annotated[
        str | None, typer.Argument(metavar="[STUDY]", help="A study that gives the interruption cost.")
    ] = None,
    interruption_cost: Annotated[float | None, typer.Option(help="The reported cost, in place of STUDY.")] = None,
    expected_cost: Annotated[float | None, typer.Option(help="The reference network's interruption cost.")] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="STUDY", help="A study of the reference network, in place of --expected-cost.")
    ] = None,
    revenue: Annotated[float | None, typer.Option(help="The year's revenue, for the debiting grade.")] = None,
    network_performance: Annotated[
        float | None, typer.Option(help="The value of the network's service, before the deduction.")
    ] = None,
    pass_through_cost: Annotated[float, typer.Option(help="Costs that are taken off the revenue.")] = 0.0,
    grade_limit: Annotated[float, factor_option("A debiting grade above this risks an inspection.")] = 1.0,
    order: OrderOption = 2,
    as_json: JsonOption = False,
) -> None:
    """The quality deduction and debiting grade of the Swedish Network Performance Assessment Model."""
    from gridworth.toolbox.regulation import review

    result = review(
        _either(study, interruption_cost, "STUDY or --interruption-cost"),
        expected_cost=_either(reference, expected_cost, "--reference or --expected-cost"),
        max_deduction=max_deduction,
        revenue=revenue,
        network_performance=network_performance,
        pass_through_cost=pass_through_cost,
        grade_limit=grade_limit,
        order=order,
    )
    warn(result.notes)
    if as_json:
        print_json(result)
        return
    print_figures({name: getattr(result, name) for name in _SHOWN}, "The year")
    print_table(result.curve, "Corners of the deduction's graph")
    for reason in result.reasons:
        print(reason)


def _either(location: str | None, cost: float | None, names: str) -> "Study | float":
    if location is not None and cost is None:
        return open_study(location)
    if location is None and cost is not None:
        return cost
    raise GridworthError(f"Give either {names}{'' if location is None else ', not both'}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(regulation)
