"""`gridworth history`."""

from typing import Annotated

import typer

from gridworth.cli.options import RECORDS, JsonOption, MappingOption, TopOption
from gridworth.cli.output import print_json, print_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.cli.records import ColumnOption, LogArgument, TableOrPageOption, save
from gridworth.errors import GridworthError

_INDICES = ["saifi", "saidi", "caidi", "maifi"]


def history(
    log: LogArgument,
    customers: Annotated[
        list[str], typer.Option(metavar="N", help="The customers served. Or YEAR=N, repeated for each year.")
    ],
    momentary_minutes: Annotated[float, typer.Option(help="The longest interruption that is momentary.")] = 5.0,
    column: ColumnOption = None,
    mapping: MappingOption = None,
    output: TableOrPageOption = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Compute the IEEE 1366 indices from an outage log, with and without major event days."""
    check_outputs(output, inputs=[log, mapping], pages=True)
    from gridworth import records

    result = records.history(
        log, _served(customers), momentary_minutes=momentary_minutes, columns=column or (), mapping=mapping
    )
    warn(result.notes)
    save(result, result.years, output)
    if as_json:
        print_json(result)
        return
    years = result.years
    planned = ["planned_saifi", "planned_saidi"] if years["planned_saifi"].any() else []
    print_table(
        years[["year", *_INDICES, *planned]].astype({"year": str}),
        f"By year{', planned work included' * bool(planned)} (SAIDI and CAIDI in hours)",
    )
    if years["major_event_threshold"].notna().any():
        without = years[["year", *(f"{name}_without_major_events" for name in _INDICES), "major_event_threshold"]]
        without = without.rename(columns=lambda name: name.removesuffix("_without_major_events"))
        print_table(without.astype({"year": str}), "Without major event days")
    if len(result.major_event_days):
        print_table(result.major_event_days, "Major event days", top)
    if len(result.months) > 1:
        print_table(result.months[["month", *_INDICES]][::-1], "By month, the latest first", top)
    covered = result.years_covered
    when = f"a year, over {covered:.3g} years" if covered > 1 else f"from {result.first_date} to {result.last_date}"
    for name, table in (("feeders", result.feeders), ("causes", result.causes)):
        if len(table):
            shown = table.filter(["id", "share_of_saidi", *_INDICES, "own_saifi", "own_saidi"])
            print_table(shown, f"The worst {name}: what each adds to the system's indices {when}", top)


def _served(given: list[str]) -> float | dict[int, float]:
    try:
        if len(given) == 1 and "=" not in given[0]:
            return int(given[0])
        return {int(year): int(number) for year, number in (text.split("=") for text in given)}
    except ValueError:
        advice = "Give one whole number, such as 230674, or one for each year, such as 2023=230674."
        raise GridworthError(f"--customers cannot be {' and '.join(given)}. {advice}") from None


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=RECORDS)(history)
