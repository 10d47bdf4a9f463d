"""`gridworth schedule`."""

from calendar import month_abbr
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.chances import chances_of, print_chances, with_chances
from gridworth.cli.options import (
    PLANNING,
    Amount,
    GapOption,
    JsonOption,
    OrderOption,
    StudyArgument,
    TimeLimitOption,
    TopOption,
    amount_option,
    open_study,
    output_option,
    share_option,
)
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.planning.schedule import Schedule
    from gridworth.study import Study

_YEAR_COLUMNS = ["year", "actions", "action_cost"] + [
    prefix + name for name in ("outage_cost", "saifi", "saidi") for prefix in ("", "baseline_")
]
_SWEEP_COLUMNS = ["weight", "actions", "action_cost", "outage_cost", "total_cost", "saifi", "saidi", "gap"]
_MONITORING_COLUMNS = ["component", "action", "rate_factor", "cost", "cost_per_year", "net_saving_per_year"]
_AIM = (
    "'horizon' counts the outage cost of all months; 'end', a year at the last month's rates; "
    "'change', the step in yearly cost that each action makes."
)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PLANNING)(schedule)


def schedule(
    study: StudyArgument,
    weight: Annotated[
        float | None,
        share_option("Weight of action cost against outage cost, 0 to 1. The default, 0.5, minimises their sum."),
    ] = None,
    aim: Annotated[str, typer.Option(help=_AIM)] = "horizon",
    target_saifi: Annotated[Amount, amount_option("The best plan with at most this SAIFI in the last year.")] = None,
    target_saidi: Annotated[Amount, amount_option("The same for SAIDI, in hours.")] = None,
    search_weight: Annotated[
        bool, typer.Option("--search-weight", help="Meet the targets by lowering the weight, as Shayesteh does.")
    ] = False,
    plan: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Start from this policy plan, such as least_total_cost.")
    ] = None,
    sweep: Annotated[bool, typer.Option("--sweep", help="Give the cost curves, from weight 1 to weight 0.")] = False,
    weights: Annotated[int | None, typer.Option(help="How many weights to sweep; 51 unless given.")] = None,
    gap: GapOption = None,
    time_limit: TimeLimitOption = None,
    order: OrderOption = 2,
    output: Annotated[Path | None, output_option("Also write the work list, or the sweep, to this CSV file.")] = None,
    rates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each component's failure rate by month to this CSV file.")
    ] = None,
    top: TopOption = 30,
    as_json: JsonOption = False,
) -> None:
    """Plan which action to do to which component, in which month."""
    from gridworth.planning import schedule as scheduling

    sweep = sweep or weights is not None
    if sweep and ((weight, target_saifi, target_saidi) != (None, None, None) or search_weight):
        raise GridworthError("A sweep tries every weight, so it takes neither --weight nor a target.")
    if sweep and rates:
        raise GridworthError("--rates is for one schedule. Give its --weight in place of the sweep.")
    opened = open_study(study)
    check_outputs(output, rates, study=opened)
    if sweep:
        with progress_bar("Sweeping weights") as progress:
            count = 51 if weights is None else weights
            curves = scheduling.sweep(
                opened,
                weights=count,
                aim=aim,
                plan=plan,
                order=order,
                gap=gap,
                time_limit=time_limit,
                progress=progress,
            )
        warn(curves.notes)
        save_table(curves.points, output)
        if as_json:
            print_json(curves)
        else:
            _print_sweep(curves.points)
        return
    with progress_bar("Scheduling") as progress:
        result = scheduling.schedule(
            opened,
            weight=weight,
            aim=aim,
            target_saifi=target_saifi,
            target_saidi=target_saidi,
            search_weight=search_weight,
            plan=plan,
            order=order,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
        )
    warn(result.notes)
    save_table(result.actions, output)
    if rates:
        save_table(result.failure_rates(), rates)
    chances = chances_of(opened, result)
    if as_json:
        print_json(with_chances(result, chances))
    else:
        _print_schedule(result, opened, top)
        print_chances(chances, top)


def _print_sweep(points: "pd.DataFrame") -> None:
    from gridworth.planning.proof import per_cent

    table = points[_SWEEP_COLUMNS].assign(
        gap=points["gap"].map(per_cent), above_bound=(points["objective"] - points["bound"]).round(2)
    )
    print_table(table, "Cost curves (discounted; SAIFI and SAIDI of the last year)")
    print("above_bound is the most by which the objective may miss the best; gap, that as a share of the gain.")


def _print_schedule(result: "Schedule", study: "Study", top: int) -> None:
    import pandas as pd

    from gridworth.planning.proof import per_cent
    from gridworth.planning.schedule.advice import proven

    currency = study.settings["currency"]
    figures = {
        "action_cost": result.action_cost,
        "outage_cost": result.outage_cost,
        "baseline_outage_cost": result.baseline.outage_cost,
        **({"end_outage_cost": result.end_outage_cost} if result.aim == "end" else {}),
        **({"residual_value": result.residual_value} if result.residual_value else {}),
        "net_saving": result.baseline.outage_cost - result.outage_cost - result.action_cost + result.residual_value,
        **{name: getattr(result, name) for name in ("weight", "objective", "bound")},
        "gap": None if result.gap is None else per_cent(result.gap),
        "status": result.status,
    }
    print_figures(figures, f"Whole horizon (discounted{f', {currency}' if currency else ''}; baseline: doing nothing)")
    print(f"{proven(result)}\n")
    parts = {"corrective_cost": result.corrective_cost, "interruption_cost": result.interruption_cost}
    print_figures(
        parts | ({"of_which_from_work": result.work_outage_cost} if result.work_outage_cost else {}), "Outage cost"
    )
    indices = [(name, result.today[name], getattr(result, name), result.baseline[name]) for name in ("saifi", "saidi")]
    print_table(pd.DataFrame(indices, columns=["index", "today", "last_year", "baseline_last_year"]), "Reliability")
    works = bool(result.actions["outage_hours"].any())
    print_table(result.years[_YEAR_COLUMNS + ["work_saidi"] * works].astype({"year": str}), "By year (not discounted)")
    if len(result.monitoring):
        print_table(
            result.monitoring[[*_MONITORING_COLUMNS, "payback_years", "month"]], "Monitoring, at today's rates", top
        )
    if len(result.actions):
        more = [name for name in ("cost_per_year", "outage_hours") if result.actions[name].any()]
        work = result.actions[["month", "year", "component", "action", "cost", *more, "pinned"]]
        if (study.column("actions", "to_month") - study.column("actions", "from_month") != 11).any():
            work.insert(1, "in", [month_abbr[(month - 1) % 12 + 1] for month in work["month"]])
        print_table(work.astype({"year": str}), "Work list", top)
