"""A few offers with made-up prices, so that `invest` has something to show for a new or imported study."""

from collections.abc import Mapping

import pandas as pd

_TYPES: dict[str, dict[str, object]] = {
    "new disconnector": {"kind": "disconnector"},
    "new remote switch": {"kind": "disconnector", "switching_hours": 0.1},
    "new recloser": {"kind": "recloser", "switching_hours": 0.1},
    "remote control": {"switching_hours": 0.1},
}
# The name, the kinds that it applies to, its column and type, the cost and the upkeep.
_OFFERS = (
    ("disconnector", ("line", "cable"), "adds", "new disconnector", 5_000, 50),
    ("remote switch", ("line", "cable"), "adds", "new remote switch", 15_000, 300),
    ("recloser", ("line",), "adds", "new recloser", 25_000, 500),
    ("remote control", ("disconnector",), "becomes", "remote control", 10_000, 250),
)
PLACEHOLDER = "(placeholder)"
_ASSUMPTION = (
    f"The offers marked {PLACEHOLDER} have made-up prices, of about the size usual in euros, and their switches never "
    "fail. Put in your own prices and switching times, in the investments and types tables, and remove the mark."
)


def with_placeholder_offers(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A study's frames with `investments`, the types that it needs and a row of `assumptions` that says so.

    Tables that have offers already, or nothing that an offer applies to, come back as they are.
    """
    tables = dict(tables)
    components, types = tables["components"], tables.get("types", pd.DataFrame({"type": []}))
    kinds = set(components.get("kind", ()))
    if "type" in components and "kind" in types:
        untold = components["kind"].fillna("") == "" if "kind" in components else slice(None)
        kinds |= set(types["kind"][types["type"].isin(components["type"][untold])])
    taken = set(types["type"])
    offers = [
        {"id": f"{name} {PLACEHOLDER}", "applies_to": kind, column: new, "cost": cost, "cost_per_year": upkeep}
        for name, applies_to, column, new, cost, upkeep in _OFFERS
        for kind in applies_to
        if kind in kinds and new not in taken
    ]
    if not offers or len(tables.get("investments", ())):
        return tables
    needed = {offer.get("adds") or offer["becomes"] for offer in offers}
    columns = ["id", "applies_to", "adds", "becomes", "cost", "cost_per_year"]
    return tables | {
        "investments": pd.DataFrame(offers, columns=columns),
        "types": _extended(tables.get("types"), [{"type": name} | _TYPES[name] for name in _TYPES if name in needed]),
        "assumptions": _extended(tables.get("assumptions"), [{"subject": "investments", "text": _ASSUMPTION}]),
    }


def _extended(table: pd.DataFrame | None, rows: list[dict[str, object]]) -> pd.DataFrame:
    return pd.DataFrame([*([] if table is None else table.to_dict("records")), *rows])
