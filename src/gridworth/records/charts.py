"""The charts of a history and of lifetimes, and a page that holds them."""

import html
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gridworth.files import whole_file
from gridworth.results import plain

_BLUE, _GREY, _ORANGE = "#2563a8", "#9aa5b1", "#d9730d"
_MOST_BARS = 15
_HEAD, _TAIL = 10, 24  # the letters that are kept of a long label
_SAIDI = "SAIDI, hours"


class Chart(NamedTuple):
    """`data` and `layout` are plain JSON for `Plotly.newPlot`. Users' text in them is escaped; `title` is not."""

    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]


def _chart(title: str, x: Mapping[str, Any], y: Mapping[str, Any], *traces: Mapping[str, Any], **more: Any) -> Chart:
    layout = {
        "xaxis": {"automargin": True, **x},
        "yaxis": {"automargin": True, **y},
        "margin": {"t": 30, "r": 10},
        "legend": {"orientation": "h", "y": 1.12},
        "barmode": "stack",
    }
    return Chart(title, plain(traces), layout | more)


def _axis(text: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": text}, **more}


def _bars(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, **more: Any) -> dict[str, Any]:
    return {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colour}, **more}


def of_history(
    years: pd.DataFrame, months: pd.DataFrame, days: pd.DataFrame, groups: Mapping[str, pd.DataFrame], yearly: bool
) -> list[Chart]:
    """`groups` are tables of what feeders or causes add to SAIDI, by title; `yearly` says that it is a year's."""
    found, judged = [], years["major_event_threshold"].notna()
    for index, axis in (("saidi", _SAIDI), ("saifi", "SAIFI, interruptions")):
        ordinary = years[f"{index}_without_major_events"]
        stack = (
            ("all days: no threshold yet", ordinary, ~judged, _GREY),
            ("ordinary days", ordinary, judged, _BLUE),
            ("major event days", years[index] - ordinary, judged, _ORANGE),
        )
        stacked = (_bars(name, years["year"], y * at, colour) for name, y, at, colour in stack if at.any())
        found.append(_chart(f"{index.upper()} by year", {"type": "category"}, _axis(axis), *stacked))
    parts = (("unplanned", _BLUE), ("planned", _GREY))
    by_month = (_bars(part, months["month"], months[f"{part}_saidi"], colour) for part, colour in parts)
    found.append(_chart("SAIDI by month", {"type": "category", "nticks": 12}, _axis(_SAIDI), *by_month))
    dots = {
        "name": "day",
        "mode": "markers",
        "x": days["date"],
        "y": days["saidi"],
        "marker": {"color": _BLUE, "size": 4},
    }
    limit = {"name": "major event threshold", "mode": "lines", "x": days["date"], "y": days["threshold"]}
    limit["line"] = {"color": _ORANGE, "shape": "vh"}
    is_wide = days["saidi"].max() > 100 * days["saidi"].min()
    scale = _axis(_SAIDI, type="log", dtick=1 if is_wide else "D2", tickformat=".1r")
    found.append(_chart("SAIDI by day", {"type": "date"}, scale, dots, *[limit] * bool(judged.any())))
    for title, table in groups.items():
        if len(worst := table.head(_MOST_BARS)):
            # Bars stand at their rank, since two long names may be cut to the same label.
            labels = [name if len(name) <= _HEAD + _TAIL else f"{name[:_HEAD]}…{name[-_TAIL:]}" for name in worst["id"]]
            ticks = {"tickvals": list(range(len(worst))), "ticktext": [html.escape(each, False) for each in labels]}
            bars = _bars(_SAIDI, worst["saidi"], range(len(worst)), _BLUE, orientation="h")
            bars |= {"hovertext": [html.escape(name, False) for name in worst["id"]], "hoverinfo": "x+text"}
            found.append(
                _chart(
                    title, _axis(f"Adds to SAIDI, hours{' a year' * yearly}"), ticks | {"autorange": "reversed"}, bars
                )
            )
    return found


def of_survival(name: str, curve: pd.DataFrame) -> Chart:
    age = curve["age"]
    seen = {"name": "Kaplan-Meier", "x": age, "y": curve["kaplan_meier"], "line": {"color": _BLUE, "shape": "hv"}}
    fitted = {"name": "Weibull", "x": age, "y": curve["weibull"], "line": {"color": _ORANGE}}
    lines = (trace | {"mode": "lines"} for trace in (seen, fitted))
    return _chart(name, _axis("Age, years"), _axis("Share that has not failed", range=[0, 1.02]), *lines)


def write_page(
    path: str | os.PathLike[str],
    title: str,
    charts: Sequence[Chart],
    tables: Mapping[str, pd.DataFrame],
    notes: Sequence[str],
) -> None:
    from jinja2 import Environment
    from markupsafe import Markup
    from plotly.offline import get_plotlyjs

    template = Environment(autoescape=True).from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    shown = {
        name: (
            [str(column).replace("_", " ") for column in table],
            [map(_cell, row) for row in table.astype(object).to_numpy()],
        )
        for name, table in tables.items()
        if len(table)
    }
    page = template.render(title=title, charts=charts, tables=shown, notes=notes, plotly=Markup(get_plotlyjs()))
    with whole_file(os.path.expanduser(path)) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if math.isfinite(value) else "-"
    return str(value)
