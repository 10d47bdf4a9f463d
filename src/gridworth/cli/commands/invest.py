"""`gridworth invest`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.chances import chances_of, print_chances, with_chances
from gridworth.cli.options import (
    PLANNING,
    Amount,
    GapOption,
    JsonOption,
    OrderOption,
    OutputOption,
    OverwriteOption,
    StudyArgument,
    TimeLimitOption,
    TopOption,
    WriteStudyOption,
    amount_option,
)
from gridworth.cli.output import print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.planning.investments import Investment
    from gridworth.study import Study

_FIGURES = ["investment_cost", "interruption_cost", "total_cost", "saifi", "saidi"]
_RETURNS = ["saving", "saving_alone", "payback_years", "net_present_value"]


def invest(
    study: StudyArgument,
    budget: Annotated[Amount, amount_option("The least interruption cost for this sum, paid once.")] = None,
    scale: Annotated[
        float | None, typer.Option(help="Minimise this × interruption cost + all other yearly costs; 1 for their sum.")
    ] = None,
    target_saidi: Annotated[Amount, amount_option("The least investment for this SAIDI.")] = None,
    target_saifi: Annotated[Amount, amount_option("The least investment for this SAIFI.")] = None,
    open_points: Annotated[
        bool, typer.Option("--open-points", help="First move the normally open points, which costs nothing.")
    ] = False,
    plan: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The plan of the front to list or write; by default least_total_cost."),
    ] = None,
    output: OutputOption = None,
    write_study: WriteStudyOption = None,
    overwrite: OverwriteOption = False,
    max_plans: Annotated[int | None, typer.Option(help="How many plans of the front to list at most.")] = None,
    gap: GapOption = None,
    time_limit: TimeLimitOption = None,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Choose among switches, remote control, reclosers, ties and cabling: for a budget, a target, or the front."""
    opened = _open_study(study)
    check_outputs(output, study=opened, write_study=write_study, overwrite=overwrite)
    import gridworth as gw

    with progress_bar("Searching") as progress:
        result = gw.invest(
            opened,
            budget=budget,
            scale=scale,
            target_saidi=target_saidi,
            target_saifi=target_saifi,
            open_points=open_points,
            order=order,
            max_plans=max_plans,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
        )
    warn(result.notes)
    chosen, is_front = result.plan_id(plan), len(result.plans) > 1
    if is_front and plan is None and (output or write_study):
        warn([f"Writing plan {chosen}, which has the least total cost. --plan ID writes another."])
    if is_front and (output or (plan is not None and not as_json)):
        warn(result.work_list(chosen, time_limit).attrs["notes"])
    if write_study:
        gw.write_study(result.to_study(chosen), write_study, overwrite=overwrite)
    if output:
        work_list = result.work_list(chosen, time_limit)
        save_table(work_list.assign(loads_gaining=work_list["loads_gaining"].map(", ".join)), output)
    found = chances_of(opened, result, chosen)
    if as_json:
        print_json(with_chances(result, found))
        return
    if len(result.open_points):
        print_table(result.open_points, "Open points to move, in this order", top)
    if is_front and plan is None:
        _print_front(result, top)
    else:
        targets = {"saidi_saved": target_saidi, "saifi_saved": target_saifi}
        saved = [name for name, target in targets.items() if target is not None]
        _print_plan(result, chosen, result.work_list(chosen, time_limit), saved, top)
    print_chances(found, top)


def _open_study(location: str) -> "Study":
    """A bad offer is told once, as the error that it is here."""
    from gridworth.study import read_study
    from gridworth.study.checks.investments import bad_offers

    study = read_study(location)
    refused = {(problem.table, problem.row, problem.column) for problem in bad_offers(study)}
    warn(warning for warning in study.warnings if (warning.table, warning.row, warning.column) not in refused)
    return study


def _print_front(result: "Investment", top: int) -> None:
    import numpy as np

    plans, best = result.plans, result.plan_id()
    rows = np.linspace(0, len(plans) - 1, min(top or len(plans), len(plans))).round().astype(int)
    shown = plans.assign(investments=plans["investments"].map(len)).iloc[np.union1d(rows, [best])]
    print_table(shown[["id", *_FIGURES, "investments", "gap"]], f"{len(shown):,} of {len(plans):,} plans")
    print(f"Plan {best} has the least total cost a year of these. --plan ID lists a plan's investments.")


def _print_plan(result: "Investment", chosen: int, work_list: "pd.DataFrame", saved: list[str], top: int) -> None:
    import pandas as pd

    plan = result.plans.iloc[chosen]
    figures = {"": list(result.today), "today": list(result.today.values())}
    print_table(pd.DataFrame(figures | {"plan": [plan[name] for name in result.today]}), "Paid once, and then a year")
    if len(work_list):
        ties = work_list["from"].astype(str) + " to " + work_list["to"].astype(str)
        places = work_list.assign(component=work_list["component"].fillna(ties), at=work_list["at"].fillna(""))
        returns = _RETURNS if result.today["interruption_cost"] else []  # a target needs no prices
        columns = ["investment", "component", "at", "cost", *saved, *returns, "customers_gaining"]
        print_table(places[columns], "Investments, and what they save a year", top)
    else:
        print("Invest in nothing.")
    print(_verdict(result.question, plan))


def _verdict(question: str, plan: "pd.Series") -> str:
    from gridworth.cli.output import format_value
    from gridworth.planning.proof import per_cent

    if plan["status"] == "optimal":
        return "No cheaper plan meets the target." if question == "target" else "No plan is better."
    if math.isnan(plan["gap"]):
        return "This is the best plan that was found. A better one may exist."
    what = {"target": "meets the target for less than", "scale": "has an objective below"}
    claim = what.get(question, "for this money has an interruption cost below")
    return f"No plan {claim} {format_value(plan['bound'])}, which leaves a gap of {per_cent(plan['gap'])}."


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PLANNING)(invest)
