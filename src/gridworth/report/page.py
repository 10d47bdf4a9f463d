"""The report as one HTML file that needs no network."""

import base64
import json
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from gridworth import __version__
from gridworth.planning.schedule.results import Schedule
from gridworth.report.analyses import Report
from gridworth.report.diagram import diagram_data
from gridworth.report.headings import heading
from gridworth.report.names import STEPS, cheaper_levels, share_text, stage_names, year_name
from gridworth.report.packing import columns_of, rounded
from gridworth.report.policy_data import policy_data
from gridworth.report.tables import TRIAL, Table, caveats
from gridworth.results import plain
from gridworth.study import Study

_MOST_ROWS, _RATE_CURVES, _POINTS = 3000, 7, 1000
_INVESTMENTS = "investment component at cost saving saving_alone payback_years net_present_value customers_gaining"
_IF_ANY = ("place", "type", "few_events", "work_outage_cost")
_COLUMNS = {
    "System": None,
    "Feeders": "id customers saifi saidi maifi caidi eens_kwh interruption_cost",
    "Loads": "id feeder customers failure_rate outage_hours mean_duration_hours interruption_cost planned_cost",
    "Components": "id kind type feeder failure_rate hazard repair potential saidi_potential",
    "Kinds": None,
    "Programme items": "step work component place feeder year cost cost_per_year chance sure",
    "Investments": _INVESTMENTS,
    TRIAL: _INVESTMENTS,
    "Simulated years": None,
    "Simulated percentiles": None,
    "Schedule": "year month component action cost outage_hours",
    "Schedule by year": "year actions action_cost corrective_cost interruption_cost work_outage_cost saifi saidi",
    "Cost curves": "weight action_cost outage_cost residual_value total_cost actions saifi saidi gap",
    "Monitoring": None,
    "History by year": "year saifi saidi caidi maifi planned_saidi saidi_without_major_events",
}


def render_page(study: Study, report: Report, tables: dict[str, Table]) -> str:
    currency, programme = study.settings["currency"], report.programme
    assert programme is not None
    data: dict[str, Any] = {
        "currency": currency or "money",
        "tables": {
            name: _table_data(tables[name], keys, currency) for name, keys in _COLUMNS.items() if name in tables
        },
        "diagram": diagram_data(study, report),
        "importance": columns_of(_importance_points(report.ranking.components)),
        "work": columns_of(programme.work[["step", "work", "where", "components"]]),
        "outlook": columns_of(programme.years),
        "policy": report._policy and policy_data(study, report._policy, tables["Plans"].frame),
        "schedule": report.schedule and _schedule_data(study, report, report.schedule),
        "history": report.history and [plain([c.title, c.data, c.layout]) for c in report.history.charts()],
    }
    environment = Environment(
        loader=PackageLoader("gridworth.report", "assets"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {
        "number": _number,
        "short": _short,
        "money": lambda value: f"{_number(value)} {currency}".strip(),
        "signed": lambda value: "+" * bool(value > 0) + _number(value),
        "percent": share_text,
        "year": lambda year: year_name(study, year),
    }
    environment.tests["known"] = pd.notna
    assets = files("gridworth.report") / "assets"
    return environment.get_template("report.html").render(
        study=study,
        report=report,
        programme=programme,
        steps=programme.steps.to_dict("records"),
        stages=programme.stages.assign(name=stage_names(study, programme.stages)).to_dict("records"),
        groups=programme.work.reset_index(names="row").to_dict("records"),
        step_names=STEPS,
        is_sampled=len(data["importance"]["id"]) < len(report.ranking.components),
        has_budget=np.isfinite(study.settings["yearly_budget"]),
        cheaper=cheaper_levels(programme, currency),
        tables=tables,
        trial=TRIAL,
        currency=currency,
        version=__version__,
        caveats=caveats(study, report),
        style=Markup("".join((assets / name).read_text(encoding="utf-8") for name in ("report.css", "diagram.css"))),
        plotly=Markup(get_plotlyjs()),
        import_map=Markup(_import_map(assets)),
        # With no < left in it, no text of the user's can end the element that holds the data.
        data=Markup(json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")),
    )


def _import_map(assets: Traversable) -> str:
    """Each script under its file's name, as a data address: a page opened from disk may import no other file."""
    imports = {}
    for name in sorted(file.name for file in assets.iterdir() if file.name.endswith(".js")):
        # A data address has no folder that "./" could refer to.
        source = (assets / name).read_bytes().replace(b' from "./', b' from "')
        imports[name] = f"data:text/javascript;charset=utf-8;base64,{base64.b64encode(source).decode()}"
    return json.dumps({"imports": imports})


def _number(value: float) -> str:
    if not np.isfinite(value):
        return "–"
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}").replace("-", "−", int(value < 0))


def _short(value: float) -> str:
    """Millions to three digits, which fit a card."""
    return f"{_number(value / 1e6)}\N{NO-BREAK SPACE}M" if value >= 1e6 else _number(value)


def _table_data(table: Table, keys: str | None, currency: str) -> dict[str, Any]:
    frame = table.frame[[key for key in keys.split() if key in table.frame]] if keys else table.frame
    frame = frame.drop(columns=[key for key in _IF_ANY if key in frame and not frame[key].any()])
    if "few_events" in frame and "percentile" in frame:
        frame = frame.assign(few_events=frame["few_events"].map(bool)).dropna(subset="interruption_cost")
    return {
        "headings": {key: heading(key, currency, yearly=table.yearly) for key in frame},
        "columns": columns_of(frame.head(_MOST_ROWS)),
        "rows": len(frame),
    }


def _importance_points(components: pd.DataFrame) -> pd.DataFrame:
    """Of many components, those with the largest potential or hazard, and an even sample of the rest."""
    rows = np.arange(len(components))
    is_risky = components["hazard"].rank(method="first", ascending=False).to_numpy() <= _POINTS
    is_shown = (rows < _POINTS) | is_risky | (rows % max(len(rows) // _POINTS, 1) == 0)
    return components.loc[is_shown, ["id", "kind", "potential", "hazard"]]


def _schedule_data(study: Study, report: Report, schedule: Schedule) -> dict[str, Any]:
    """The calendar, and the failure rates of the costliest components that get work, or else of the costliest."""
    actions, rates = schedule.actions, schedule.failure_rates().set_index("component")
    ranked, today = report.ranking.components["id"], report.ranking.components.set_index("id")["failure_rate"]
    ranked = ranked[ranked.isin(rates.index)]
    worked = ranked[ranked.isin(actions["component"])]
    # One curve for each kind of action comes first, since like work draws like curves.
    action = worked.map(actions.drop_duplicates("component").set_index("component")["action"])
    shown = worked.iloc[np.argsort(action.groupby(action).cumcount().to_numpy(), kind="stable")]
    return {
        "calendar": [
            [int(own["month"].iloc[0]), own["action"].iloc[0], len(own), own["component"].head(12).tolist()]
            for _, own in actions.groupby(["month", "action"], sort=False)
        ],
        "months": int(study.settings["horizon_months"]),
        "is_dated": bool(pd.notna(study.settings["start_year"])),
        "rates": [
            [name, rounded([today[name], *rates.loc[name]], 4)]
            for name in (shown if len(shown) else ranked)[:_RATE_CURVES]
        ],
        "doing_nothing": schedule.baseline["outage_cost"],
        "total_cost": schedule.action_cost + schedule.outage_cost - schedule.residual_value,
    }
