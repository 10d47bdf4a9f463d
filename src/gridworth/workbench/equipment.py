"""What a change on the diagram may build: the study's own types, and a few plain switches that any study can take."""

from typing import Any

import numpy as np
import pandas as pd

import gridworth as gw
from gridworth.workbench.supply import SWITCHES

OWN_CABLE = "cable for "  # begins the name of a type whose figures hold for one line alone
_MADE_UP = "(placeholder)"  # in the id of an offer
_PLAIN_SWITCHES: dict[str, dict[str, Any]] = {
    "manual disconnector": {"kind": "disconnector"},
    "remote switch": {"kind": "disconnector", "switching_hours": 0.1},
    "remote recloser": {"kind": "recloser", "switching_hours": 0.1},
    "plain fuse": {"kind": "fuse"},
}


def equipment(study: gw.Study) -> dict[str, list[dict[str, Any]]]:
    """The types of `switches`, and of `lines` that have a failure rate. Those that the study prices come first."""
    types = study.types.replace({np.nan: None, np.inf: None}).to_dict("records")
    own = {row["type"] for row in types}
    types += [{"type": name, **cells} for name, cells in _PLAIN_SWITCHES.items() if name not in own]
    prices = _prices(study)
    listed: list[dict[str, Any]] = [
        {name: row.get(name) for name in ("type", "kind", "failure_rate", "failure_rate_per_km")}
        | {"repair_hours": row.get("repair_hours"), "switching_hours": row.get("switching_hours")}
        | prices.get(row["type"], {})
        for row in sorted(types, key=lambda row: (row["type"] not in prices, row["kind"] != "disconnector"))
    ]
    rated = [row for row in listed if row["failure_rate"] is not None or row["failure_rate_per_km"] is not None]
    return {
        "switches": [row for row in listed if row["kind"] in SWITCHES],
        "lines": [row for row in rated if row["kind"] in ("line", "cable") and not row["type"].startswith(OWN_CABLE)],
    }


def _prices(study: gw.Study) -> dict[str, dict[str, float]]:
    """By type, where its real offers agree. A tie's price is for a switch and a line together, and so for neither."""
    offers = study.investments
    offers = offers[np.array([_MADE_UP not in name for name in offers["id"]], bool)]
    offers = offers[(offers["applies_to"] != "") & ((offers["adds"] == "") != (offers["becomes"] == ""))]
    offers = offers.assign(type=offers["adds"] + offers["becomes"])[["type", "cost", "cost_per_km"]].drop_duplicates()
    return dict(offers.drop_duplicates("type", keep=False).set_index("type").to_dict("index"))


def with_switch(study: gw.Study, name: str) -> gw.Study:
    """The study, with the type added if it is a plain one."""
    is_new = name in _PLAIN_SWITCHES and name not in study.column("types", "type")
    return with_type(study, name, _PLAIN_SWITCHES[name])[0] if is_new else study


def with_type(study: gw.Study, wanted: str, cells: dict[str, Any]) -> tuple[gw.Study, str]:
    """The study with one more type, and the name that this got."""
    name = free_name(wanted, set(study.column("types", "type")))
    rows = study.tables["types"].to_dict("records") if "types" in study.tables else []
    return study.replace(types=pd.DataFrame([*rows, {"type": name, **cells}])), name


def free_name(wanted: str, taken: set[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} {number}"
    return name
