"""`gridworth optimize` and `gridworth sensitivity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import (
    PLANNING,
    JsonOption,
    OrderOption,
    StudyArgument,
    TopOption,
    check_csv_output,
    open_study,
)
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, warn
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    from gridworth.planning.policy import Optimization

_FIGURES = ["maintenance_cost", "interruption_cost", "total_cost", "saifi", "saidi"]


def _amount(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return str(text).strip().lower()


def _amount_option(help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="NUMBER|today", help=help)
    return option


def optimize(
    study: StudyArgument,
    method: Annotated[str, typer.Option(help="exact, agebom or epso.")] = "exact",
    scale: Annotated[
        float | None, typer.Option(help="Minimise this × interruption cost + maintenance cost; 1 for their sum.")
    ] = None,
    budget: Annotated[str | None, _amount_option("The least interruption cost within this maintenance cost.")] = None,
    target: Annotated[str | None, _amount_option("The least budget for this interruption cost.")] = None,
    target_saifi: Annotated[str | None, _amount_option("The least budget for this SAIFI.")] = None,
    target_saidi: Annotated[str | None, _amount_option("The least budget for this SAIDI.")] = None,
    saifi_weight: Annotated[float | None, typer.Option(help="Weigh SAIFI by this, in place of cost.")] = None,
    saidi_weight: Annotated[float | None, typer.Option(help="Weigh SAIDI by this, in place of cost.")] = None,
    no_load_worse: Annotated[bool, typer.Option("--no-load-worse", help="Let no load lose by the plan.")] = False,
    plan: Annotated[
        str | None, typer.Option(metavar="ID|LABEL", help="The plan of the front to list or write.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the plan's work list as CSV.")] = None,
    write_study: Annotated[Path | None, typer.Option(help="Write a new study with the plan carried out.")] = None,
    matrix: Annotated[Path | None, typer.Option(help="Write every component's level in every plan as CSV.")] = None,
    max_plans: Annotated[int | None, typer.Option(help="About how many plans of the front to list at most.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds, after which the best plans so far are given.")] = 120.0,
    simulated_years: Annotated[int | None, typer.Option(help="Run agebom or epso on simulations this long.")] = None,
    seed: Annotated[int, typer.Option(help="For epso and for simulations.")] = 0,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Find the best maintenance level for each component: for a budget, for a target, or the whole front."""
    opened = open_study(study)
    for path in (output, matrix):
        check_csv_output(path, opened)
    if write_study and write_study.exists():
        raise GridworthError(f"Cannot write {write_study}: it exists. Choose a new name.")
    import gridworth as gw
    from gridworth.files import write_csv

    with progress_bar("Optimising") as progress:
        result = gw.optimize(
            opened,
            method,
            scale=scale,
            budget=_amount(budget),
            target=_amount(target),
            target_saifi=_amount(target_saifi),
            target_saidi=_amount(target_saidi),
            saifi_weight=saifi_weight,
            saidi_weight=saidi_weight,
            no_load_worse=no_load_worse,
            order=order,
            max_plans=max_plans,
            time_limit=time_limit,
            simulated_years=simulated_years,
            seed=seed,
            progress=progress,
        )
    warn(result.notes)
    is_chosen = plan or output or write_study or (len(result.plans) == 1 and not as_json)
    work_list = result.work_list(plan) if is_chosen else None
    if write_study:
        gw.write_study(result.to_study(plan), write_study)
    if output:
        write_csv(work_list, output)
    if matrix:
        write_csv(result.matrix(), matrix)
    if as_json:
        print_json(result)
        return
    _print_plans(result, top)
    if work_list is not None and len(work_list):
        print_table(work_list, "Work list, the most valuable change first", top)
    elif work_list is not None:
        print("Change nothing.")


def _print_plans(result: "Optimization", top: int) -> None:
    import numpy as np

    plans = result.plans
    figures = _FIGURES + ["measure"] * (abs(result.today.measure - result.today.interruption_cost) > 0)
    print_figures({name: result.today[name] for name in figures}, "Today, a year")
    if len(plans) == 1:
        print_figures(plans.iloc[0][[*figures, "changes", "bound", "gap"]].to_dict(), "The plan")
        return
    shown = plans["labels"].map(bool).to_numpy(copy=True)
    shown[np.linspace(0, len(plans) - 1, min(top or len(plans), len(plans))).round().astype(int)] = True
    table = plans.loc[shown, ["id", *figures, "changes", "gap", "beats_today"]]
    print_table(table.assign(labels=plans["labels"].map(", ".join)), f"{shown.sum():,} of {len(plans):,} plans")
    print(f"{len(result.unanimous):,} components have the same level in every plan. --plan ID prints a work list.")


def sensitivity(
    study: StudyArgument,
    corrective: Annotated[
        list[float] | None, typer.Option(metavar="FACTOR", help="Multiplies corrective costs; may be repeated.")
    ] = None,
    effect: Annotated[
        list[float] | None, typer.Option(metavar="FACTOR", help="Multiplies the share of failures that levels prevent.")
    ] = None,
    order: OrderOption = 2,
    as_json: JsonOption = False,
) -> None:
    """Show how the best policy depends on the corrective cost and on the levels' effect."""
    opened = open_study(study)
    import gridworth as gw

    given = {
        name: factors for name, factors in (("corrective_factors", corrective), ("effect_factors", effect)) if factors
    }
    with progress_bar("Optimising") as progress:
        result = gw.policy_sensitivity(opened, order=order, progress=progress, **given)
    warn(result.notes)
    if as_json:
        print_json(result)
    else:
        print_table(result.scenarios, "Scenarios")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PLANNING)(optimize)
    app.command(rich_help_panel=PLANNING)(sensitivity)
