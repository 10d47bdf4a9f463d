"""`gridworth optimize` and `gridworth sensitivity`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.chances import chances_of, print_chances, with_chances
from gridworth.cli.options import (
    PLANNING,
    Amount,
    JsonOption,
    OrderOption,
    OutputOption,
    OverwriteOption,
    StudyArgument,
    TimeLimitOption,
    TopOption,
    WriteStudyOption,
    amount_option,
    factor_option,
    open_study,
    output_option,
)
from gridworth.cli.output import print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.planning.questions import LEAST_TOTAL

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.planning.policy import Optimization

_ONLY_CHANGES = "Maintenance and totals are changes from today, as the study lacks some of today's preventive_cost."
_LOSERS_SHOWN = 5


def optimize(
    study: StudyArgument,
    method: Annotated[str, typer.Option(help="exact, agebom or epso.")] = "exact",
    scale: Annotated[
        float | None, typer.Option(help="Minimise this × interruption cost + maintenance cost; 1 for their sum.")
    ] = None,
    budget: Annotated[Amount, amount_option("The least interruption cost within this maintenance cost.")] = None,
    target: Annotated[Amount, amount_option("The least budget for this interruption cost.")] = None,
    target_saifi: Annotated[Amount, amount_option("The least budget for this SAIFI; beside --budget, a cap.")] = None,
    target_saidi: Annotated[Amount, amount_option("The least budget for this SAIDI; beside --budget, a cap.")] = None,
    saifi_weight: Annotated[float | None, typer.Option(help="Weigh SAIFI by this, in place of cost.")] = None,
    saidi_weight: Annotated[float | None, typer.Option(help="Weigh SAIDI by this, in place of cost.")] = None,
    no_load_worse: Annotated[bool, typer.Option("--no-load-worse", help="Let no load lose by the plan.")] = False,
    min_saving: Annotated[
        float | None, typer.Option(help="What a change must save a year; 0 allows any. By default, next to nothing.")
    ] = None,
    plan: Annotated[
        str | None,
        typer.Option(
            metavar="ID|LABEL", help="The plan of the front to list, or to write in place of least_total_cost."
        ),
    ] = None,
    output: Annotated[Path | None, output_option("Write the plan's work list as CSV.")] = None,
    loads: Annotated[Path | None, typer.Option(help="Write each load's figures beside today's as CSV.")] = None,
    write_study: WriteStudyOption = None,
    overwrite: OverwriteOption = False,
    matrix: Annotated[Path | None, typer.Option(help="Write every component's level in every plan as CSV.")] = None,
    max_plans: Annotated[int | None, typer.Option(help="About how many plans of the front to list at most.")] = None,
    time_limit: TimeLimitOption = 120.0,
    simulated_years: Annotated[int | None, typer.Option(help="Run agebom or epso on simulations this long.")] = None,
    start: Annotated[
        str | None, typer.Option(help="Where epso starts: random, or agebom as it does on simulations.")
    ] = None,
    seed: Annotated[int, typer.Option(help="For epso and for simulations.")] = 0,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Find the best maintenance level for each component: for a budget, for a target, or the whole front."""
    opened = open_study(study)
    check_outputs(output, loads, matrix, study=opened, write_study=write_study, overwrite=overwrite)
    import gridworth as gw

    with progress_bar("Optimising") as progress:
        result = gw.optimize(
            opened,
            method,
            scale=scale,
            budget=budget,
            target=target,
            target_saifi=target_saifi,
            target_saidi=target_saidi,
            saifi_weight=saifi_weight,
            saidi_weight=saidi_weight,
            no_load_worse=no_load_worse,
            min_saving=min_saving,
            order=order,
            max_plans=max_plans,
            time_limit=time_limit,
            simulated_years=simulated_years,
            start=start,
            seed=seed,
            progress=progress,
        )
    warn(result.notes)
    has_default = any(LEAST_TOTAL in labels for labels in result.plans["labels"])
    if plan is None and (output or loads or write_study) and len(result.plans) > 1 and has_default:
        plan = LEAST_TOTAL
        warn(["Writing the plan of the least total cost. --plan ID writes another."])
    is_chosen = plan or output or loads or write_study or (len(result.plans) == 1 and not as_json)
    if is_chosen:
        work_list, by_load = result.work_list(plan), result.loads(plan)
        if write_study:
            gw.write_study(result.to_study(plan), write_study, overwrite=overwrite)
        save_table(work_list, output)
        save_table(by_load, loads)
    if matrix:
        save_table(result.matrix(), matrix)
    chances = chances_of(opened, result, plan)
    if as_json:
        print_json(with_chances(result, chances))
        return
    if len(result.plans) == 1:
        _print_plan(result)
    else:
        _print_front(result, top, plan)
    if is_chosen:
        _print_work(work_list, by_load, top)
    print_chances(chances, top)


def _print_plan(result: "Optimization") -> None:
    import pandas as pd

    plan = result.plans.iloc[0]
    names = ["maintenance_cost", "interruption_cost", "total_cost", "saifi", "saidi"]
    names += ["measure"] * (result.today.measure not in [result.today[name] for name in names])
    table = pd.DataFrame({"": names, "today": [result.today[name] for name in names]})
    table["plan"] = plan[names].to_numpy(float)
    table["change"] = (table["plan"] - table["today"]).where(
        abs(table["plan"] - table["today"]) > 1e-10 * abs(table["today"]), 0 * table["today"]
    )
    if not result.whole_spending:
        table.loc[table[""].isin(["maintenance_cost", "total_cost"]), ["today", "plan"]] = float("nan")
    print_table(table, "The plan beside today, a year")
    if not result.whole_spending:
        print(_ONLY_CHANGES)
    print(f"Changes: {plan.changes:,}. {_proven(plan)}.\n")


def _proven(plan: "pd.Series") -> str:
    """The amount comes first: where a limit costs about what it saves, the gap is a share of next to nothing."""
    from gridworth.planning.proof import amount, per_cent

    missed = plan["objective"] - plan["bound"]
    if plan["status"] == "optimal":
        return "No plan is better"
    if not missed >= 0:
        return "Nothing is proven of how good it is"
    costs = ("interruption_cost", "maintenance_cost", "total_cost")
    name = next((name for name in costs if math.isclose(plan[name], plan["objective"])), "objective")
    said = f"No plan lowers the {name.replace('_', ' ')} by more than a further {amount(missed)}"
    return said + (f", or {per_cent(plan['gap'])} of its change from today at best" if plan["gap"] < 1 else "")


def _print_front(result: "Optimization", top: int, chosen: str | None) -> None:
    import numpy as np

    from gridworth.planning.proof import per_cent

    table, count = result.beside_today(), len(result.plans)
    indices = table[["saifi", "saidi"]]
    rises = (indices > indices.iloc[0] * (1 + 1e-9)).any(axis=1)
    table["beats_today"] = np.where(table["beats_today"], np.where(rises, "in cost only", "yes"), "no")
    table["gap"] = table["gap"].map(per_cent)
    shown = ((table["labels"] != "") | (table["id"].astype(str) == chosen)).to_numpy(copy=True)
    shown[np.linspace(1, count, min(top or count, count)).round().astype(int)] = True
    print_table(table[shown], f"Today, and {shown.sum() - 1:,} of {count:,} plans, a year")
    if not result.whole_spending:
        print(_ONLY_CHANGES)
    if result.unanimous:
        print(f"Components with the same level in every plan: {len(result.unanimous):,}.")
    print("--plan ID prints a work list.")


def _print_work(work_list: "pd.DataFrame", by_load: "pd.DataFrame", top: int) -> None:
    if not len(work_list):
        print("Change nothing.")
        return
    print_table(work_list, "Work list, the most valuable change first", top)
    losers = by_load[by_load["cost_change"] > 0].drop(columns=["today_failure_rate", "failure_rate"])
    if len(losers):
        title = f"{len(losers):,} of {len(by_load):,} loads lose by the plan; --no-load-worse prevents that"
        print_table(losers, title, min(top, _LOSERS_SHOWN))
    else:
        print("No load's interruption cost rises.")


def sensitivity(
    study: StudyArgument,
    corrective: Annotated[list[float] | None, factor_option("Multiplies corrective costs; may be repeated.")] = None,
    effect: Annotated[
        list[float] | None, factor_option("Multiplies the share of failures that levels prevent.")
    ] = None,
    time_limit: TimeLimitOption = None,
    output: OutputOption = None,
    order: OrderOption = 2,
    as_json: JsonOption = False,
) -> None:
    """Show how the best policy depends on the corrective cost and on the levels' effect."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    import gridworth as gw

    given = {
        name: factors for name, factors in (("corrective_factors", corrective), ("effect_factors", effect)) if factors
    }
    with progress_bar("Optimising") as progress:
        result = gw.policy_sensitivity(opened, order=order, time_limit=time_limit, progress=progress, **given)
    warn(result.notes)
    save_table(result.scenarios, output)
    table, totals = (
        result.scenarios,
        {"least_total_cost": "least_total_change", "base_plan_total_cost": "base_plan_total_change"},
    )
    if as_json:
        print_json(result)
    elif result.whole_spending and (table["least_total_cost"] >= 0).all():
        print_table(table, "Scenarios")
    else:
        changes = table.assign(**{name: table[name] - table["today_total_cost"] for name in totals})
        print_table(changes.drop(columns="today_total_cost").rename(columns=totals), "Scenarios")
        print(_ONLY_CHANGES)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PLANNING)(optimize)
    app.command(rich_help_panel=PLANNING)(sensitivity)
