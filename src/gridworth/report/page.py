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
from gridworth.network.outages.model import OutageModel
from gridworth.planning.policy.results import TODAY, Optimization
from gridworth.report.analyses import Report
from gridworth.report.diagram import diagram_data
from gridworth.report.headings import heading
from gridworth.report.packing import columns_of, rounded
from gridworth.report.tables import Table, caveats, first_plan
from gridworth.study import Study

_MOST_ROWS = 3000
_COLUMNS = {
    "System": None,
    "Feeders": "id customers saifi saidi maifi caidi eens_kwh interruption_cost",
    "Loads": "id feeder customers failure_rate outage_hours mean_duration_hours interruption_cost planned_cost",
    "Components": "id kind type feeder failure_rate hazard repair potential saidi_potential",
    "Kinds": None,
    "Plans": "id labels maintenance_cost interruption_cost total_cost saifi saidi changes beats_today gap",
    "Simulated years": None,
    "Simulated percentiles": None,
    "Schedule": "month year component action cost rate_factor",
    "Schedule by year": "year actions action_cost outage_cost baseline_outage_cost saifi saidi baseline_saidi",
    "Cost curves": "weight action_cost outage_cost total_cost",
}
_WORK_LIST = ("component", "feeder", "level", "maintenance_cost", "interruption_cost", "saving")


def render_page(model: OutageModel, report: Report, tables: dict[str, Table]) -> str:
    study, policy, currency = model.study, report.optimization, model.study.settings["currency"]
    data: dict[str, Any] = {
        "currency": currency or "money",
        "tables": {
            name: _table_data(tables[name], keys, currency) for name, keys in _COLUMNS.items() if name in tables
        },
        "diagram": diagram_data(model, report),
        "policy": policy and _policy_data(model, policy, currency),
    }
    environment = Environment(
        loader=PackageLoader("gridworth.report", "assets"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"number": _number, "money": lambda value: f"{_number(value)} {currency}".strip()}
    assets = files("gridworth.report") / "assets"
    return environment.get_template("report.html").render(
        study=study,
        report=report,
        version=__version__,
        caveats=caveats(study, report),
        answer=policy and _answer(policy),
        detailed=data["diagram"]["detailed"],
        style=Markup((assets / "report.css").read_text(encoding="utf-8")),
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
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def _table_data(table: Table, keys: str | None, currency: str) -> dict[str, Any]:
    frame = table.frame[[key for key in keys.split() if key in table.frame]] if keys else table.frame
    return {
        "headings": {key: heading(key, currency, yearly=table.yearly) for key in frame},
        "columns": columns_of(frame.head(_MOST_ROWS)),
        "rows": len(frame),
    }


def _answer(policy: Optimization) -> dict[str, Any]:
    """The plans that the opening speaks of, by label, and the first things to do."""
    plans = {label: plan for plan in policy.plans.itertuples() for label in plan.labels}
    shown = first_plan(policy)
    work = policy.work_list(shown)
    gains, savings = work[work["interruption_cost"] < 0], work[work["interruption_cost"] >= 0]
    first = pd.concat([gains.nsmallest(max(7, 10 - len(savings)), "interruption_cost"), savings]).head(10)
    return plans | {"today": policy.today, "shown": shown, "first": first.to_dict("records")}


def _policy_data(model: OutageModel, policy: Optimization, currency: str) -> dict[str, Any]:
    """A *change* is one level for one component. A plan has a character for each component: 0, or its change from 1."""
    matrix, study = policy.matrix().set_index("id"), model.study
    work_lists = [policy.work_list(plan).set_index("component") for plan in policy.plans["id"]]
    changes = pd.concat([work[["level", "maintenance_cost"]] for work in work_lists]).reset_index()
    changes = changes.drop_duplicates(["component", "level"])
    changes["owner"] = matrix.index.get_indexer(changes["component"])
    changes = changes.sort_values("owner", kind="stable")
    changes["option"] = changes.groupby("owner").cumcount() + 1
    level, levels = pd.factorize(changes["level"])
    option_of = changes.set_index(["component", "level"])[["owner", "option"]]
    options, effects = [], []
    for work in work_lists:
        chosen = option_of.loc[pd.MultiIndex.from_arrays([work.index, work["level"]])]
        codes = np.zeros(len(matrix), int)
        codes[chosen["owner"]] = chosen["option"]
        options.append("".join(map(chr, codes + ord("0"))))
        effects.append(rounded(work["interruption_cost"].to_numpy()[np.argsort(chosen["owner"].to_numpy())], 4))
    rows = pd.Index(study.column("components", "id")).get_indexer(matrix.index)
    feeder, feeders = pd.factorize(model.feeders.of_component[rows])
    return {
        "ids": matrix.index.tolist(),
        "feeder": feeder.tolist(),
        "feeders": feeders.tolist(),
        "first_change": np.searchsorted(changes["owner"], np.arange(len(matrix))).tolist(),
        "change_level": level.tolist(),
        "change_cost": rounded(changes["maintenance_cost"]),
        "levels": levels.tolist(),
        "level_direction": _directions(study, levels),
        "today": TODAY,
        "options": options,
        "effects": effects,
        "first": first_plan(policy),
        "headings": {key: heading(key, currency) for key in _WORK_LIST},
    }


def _directions(study: Study, levels: pd.Index) -> list[int]:
    """1 for a level that makes outages rarer or shorter, else -1."""
    table = study.levels
    factor = (table["rate_factor"] * table["repair_factor"]).groupby(table["id"]).mean()
    return [1 if factor[level] < 1 else -1 for level in levels]
