"""`gridworth run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import (
    STUDIES,
    JsonOption,
    MappingOption,
    OrderOption,
    StudyArgument,
    TimeLimitOption,
    open_study,
)
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, warn
from gridworth.cli.records import ColumnOption
from gridworth.errors import GridworthError
from gridworth.files import expanded

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.report import Report
    from gridworth.study import Study

SkipOption = Annotated[
    list[str] | None,
    typer.Option(metavar="PART", help="investments, policy, schedule or simulation; may be repeated."),
]
LogOption = Annotated[
    str | None, typer.Option("--log", metavar="LOG", help="An outage log, whose history the report then shows too.")
]
_MOST_GROUPS, _SMALL_MONEY = 20, 1000
_MONEY = ["cost", "cost_per_year", "spending", "outages", "net_saving", "interruption_cost"]


def run(
    study: StudyArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")] = Path("out"),
    skip: SkipOption = None,
    order: OrderOption = 2,
    time_limit: TimeLimitOption = None,
    log: LogOption = None,
    column: ColumnOption = None,
    mapping: MappingOption = None,
    as_json: JsonOption = False,
) -> None:
    """The main job: one programme of investments, maintenance and scheduled work, as report.html and results.xlsx."""
    if log is None and (column or mapping):
        raise GridworthError("--column and --mapping describe an outage log. Give that with --log.")
    opened = open_study(study)
    from gridworth import running

    output = expanded(output)
    paths, past = {"report": output / running.PAGE, "results": output / running.WORKBOOK}, None
    if log is not None:
        from gridworth.records import history

        if expanded(log).resolve() == paths["results"].resolve():
            raise GridworthError(f"Cannot write {paths['results']}: it is the outage log. Choose another folder.")
        if not (customers := float(opened.column("loads", "customers").sum())):
            raise GridworthError("The study's loads have no customers, so the log gives no SAIFI or SAIDI.")
        past = history(log, customers, columns=column or (), mapping=mapping)
    with progress_bar("Analysing") as progress:
        report = running.run(
            opened, output, order=order, skip=skip or (), progress=progress, time_limit=time_limit, history=past
        )
    warn(report.notes)
    if as_json:
        figures = {"system": report.assessment.system, "programme": report.programme, "notes": report.notes}
        print_json({name: str(path) for name, path in paths.items()} | figures)
        return
    _print_programme(opened, report)
    print(f"Wrote {paths['report']} and {paths['results']}.")


def _print_programme(study: "Study", report: "Report") -> None:
    from gridworth.report.names import cheaper_levels, share_text
    from gridworth.report.tables import programme_tables

    tables, system = programme_tables(study, report), report.assessment.system
    if not tables or not len(work := tables["Programme work"].frame):
        print_figures({name: system[name] for name in ("saifi", "saidi", "interruption_cost")}, "Today, a year")
        if tables:
            print("The programme is to change nothing.")
    else:
        title = "What to do" + f" (the first {_MOST_GROUPS} of {len(work):,})" * (len(work) > _MOST_GROUPS)
        print_table(_whole(work[["step", "work", "where", "cost", "cost_per_year"]].head(_MOST_GROUPS)), title)
        steps = _whole(tables["Programme"].frame.drop(columns=["items", "low", "high", "status"], errors="ignore"))
        steps["gap"] = steps["gap"].map(share_text) if "gap" in steps else "-"
        if "chance" in steps:
            steps["chance"] = steps.pop("chance").clip(upper=0.999).map(share_text)
        print_table(steps, "What it costs once, and what it changes a year")
        print_table(_whole(tables["Programme indices"].frame), "What the customers see, a year")
    if report.programme and (cheaper := cheaper_levels(report.programme, study.settings["currency"])):
        print(cheaper, "The report compares them.\n")


def _whole(table: "pd.DataFrame") -> "pd.DataFrame":
    """Money in whole units, unless the amounts are small."""
    money = table.columns.intersection(_MONEY)
    if table[money].abs().max().max() < _SMALL_MONEY or not (table[money].abs() < 1e15).all(axis=None):
        return table.copy()
    return table.round(dict.fromkeys(money, 0)).astype(dict.fromkeys(money, "int64"))


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(run)
