"""`gridworth restore`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import (
    ANALYSIS,
    JsonOption,
    StudyArgument,
    TopOption,
    open_study,
    output_option,
)
from gridworth.cli.output import print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs

if TYPE_CHECKING:
    import pandas as pd

_ORDER = ("open", "disconnect", "reconnect", "close", "restored")
_WHY = {
    "faulted section": "no switch parts it from the fault",
    "no tie": "no tie reaches it",
    "rating": "the rating of {}",
    "voltage": "the voltage would be too low",
}


def restore(
    study: StudyArgument,
    component: Annotated[
        str, typer.Argument(metavar="COMPONENT", help="The id of the component with the short circuit.")
    ],
    output: Annotated[Path | None, output_option("Write the operations, in order, to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Show the switching that restores most after a fault, and why the other loads wait."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    import pandas as pd

    from gridworth import reliability

    result = reliability.restore(opened, component)
    warn(result.notes)
    steps = result.steps.to_dict("records")
    operations = [(step["hours"], what, name) for step in steps for what in _ORDER for name in step[what]]
    save_table(pd.DataFrame(operations, columns=["hours", "operation", "id"]), output)
    if as_json:
        print_json(result)
        return
    print(f"A short circuit in {result.component} interrupts {_some(result.interrupted, top) or 'no load'}.\n")
    for number, step in enumerate(steps):
        print("At once, by itself" if number == 0 else f"After {step['hours']:.3g} h")
        for what in _ORDER:
            if step[what]:
                print(f"  {what:<10}  {_some(step[what], top if what == 'restored' else 0)}")
    print()
    if result.waiting:
        print_table(_explained(result.reasons), "Loads that wait for the repair", top)
    else:
        print("No load waits for the repair.")


def _explained(reasons: "pd.DataFrame") -> "pd.DataFrame":
    why = [_WHY[reason].format(limit) for reason, limit in zip(reasons["reason"], reasons["limit"], strict=True)]
    return reasons.drop(columns=["reason", "limit"]).assign(why=why).sort_values("kw", ascending=False, kind="stable")


def _some(names: "list[str] | tuple[str, ...]", most: int) -> str:
    return ", ".join(names[: most or None]) + (f" and {len(names) - most:,} more" if 0 < most < len(names) else "")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(restore)
