"""`gridworth loading`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import (
    TOOLBOX,
    JsonOption,
    OrderOption,
    OverwriteOption,
    StudyArgument,
    TopOption,
    WriteStudyOption,
    open_study,
    output_option,
    share_option,
)
from gridworth.cli.output import print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs

_INDICES = ["saifi", "saidi", "eens_kwh", "interruption_cost"]


def loading(
    study: StudyArgument,
    growth: Annotated[float, share_option("How much all loads grow in all, such as 20%.")] = 0.0,
    doubling: Annotated[
        float | None, share_option("The rise in loading that doubles a rate, where the study gives none.")
    ] = None,
    output: Annotated[Path | None, output_option("Also write the components to this CSV file.")] = None,
    write_study: WriteStudyOption = None,
    overwrite: OverwriteOption = False,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Let failure rates rise with each component's loading, today or after the load has grown."""
    opened = open_study(study)
    check_outputs(output, study=opened, write_study=write_study, overwrite=overwrite)
    import pandas as pd

    import gridworth as gw
    from gridworth.toolbox.loading import loading

    result = loading(opened, growth=growth, doubling=doubling, order=order)
    warn(result.notes)
    if write_study:
        gw.write_study(result.to_study(), write_study, overwrite=overwrite)
    save_table(result.components, output)
    if as_json:
        print_json(result)
        return
    grown = {"grown load, same rates": result.same_rates} if growth else {}
    cases = {"as given": result.today, **grown, "with the new rates": result.new_rates}
    table = pd.DataFrame([{"case": name, **figures} for name, figures in cases.items()])
    print_table(table[["case", *_INDICES]], "System, a year")
    print_table(result.components.drop(columns="type"), "Components, the largest rise first", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(loading)
