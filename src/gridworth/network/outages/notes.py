"""What a reader of the results must know about the model behind them."""

from gridworth.network.graph.tree import ALWAYS, Layout, is_kind
from gridworth.network.restoration.limits import has_capacities
from gridworth.study import Study
from gridworth.study.periods import mean_factor

_NEGLIGIBLE = 1e-9


def on_study(study: Study, layout: Layout, order: int) -> list[str]:
    notes, hours = [], layout.tree.link["hours"]
    if order == 1 and len(hours):
        notes.append(
            "Order 1 leaves out overlapping failures. The network has redundant supply, so a low or zero figure "
            "does not mean that a load is safe: use --order 2."
        )
    if not has_capacities(study):
        if (hours > ALWAYS).any():
            notes.append("The study gives no capacities, so back-feeds are assumed to carry any load.")
        elif len(hours):
            notes.append(
                "The study gives no capacities, so back-feeds and parallel paths are assumed to carry any load."
            )
    elif order == 3:
        notes.append("Cut sets of three components see connections alone, not capacities.")
    unsaved = study.column("components", "fuse_saving") & is_kind(study, ("fuse",))
    if unsaved.any() and (unsaved := unsaved & (layout.tree.vertex["saved"][layout.component] == 0)).any():
        ids = list(study.column("components", "id")[unsaved])
        notes.append(f"The device upstream does not reclose, so these fuses are not saved: {_some(ids)}.")
    for name, what in (("load_factor", "load"), ("failure_factor", "failure rate")):
        mean = mean_factor(study, name)
        if abs(mean - 1) > 0.005:
            notes.append(f"The periods' {name} averages {mean:.3g}, and so scales the {what}.")
    return notes


def on_overloads(ids: list[str]) -> list[str]:
    if not ids:
        return []
    return [
        "Overloaded with nothing out, and taken to carry that load but no more: "
        f"{_some(list(dict.fromkeys(ids)))}. Check capacity_kw and average_kw."
    ]


def on_unresolved(failures: float, hours: float) -> list[str]:
    if max(failures, hours) < _NEGLIGIBLE:
        return []
    return [
        "Devices and ties have too many outcomes to list, so the rarest were drawn at random. That can misjudge "
        f"at most {failures:.2g} failures a year, and the state of the network for {hours:.2g} hours a year."
    ]


def _some(ids: list[str]) -> str:
    return ", ".join(ids[:5]) + (f" and {len(ids) - 5:,} more" if len(ids) > 5 else "")
