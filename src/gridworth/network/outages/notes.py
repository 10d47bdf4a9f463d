"""What a reader of the results must know about the network behind them."""

import numpy as np

from gridworth.network.graph.tree import ALWAYS, is_kind
from gridworth.network.outages.network import Network
from gridworth.network.restoration.ratings import has_capacities, has_voltage_limit
from gridworth.study.periods import mean_factor

TOO_MANY_TRIPLES = (
    "The network is so densely meshed that its cut sets of three are too many to count, so these figures are of order "
    "2. `gridworth simulate` counts overlaps of any order."
)


def on_network(network: Network, order: int) -> list[str]:
    study, layout, notes = network.study, network.layout, []
    if order == 1 and len(layout.tree.link):
        notes.append(
            "Order 1 leaves out overlapping failures. The network has redundant supply, so a low or zero figure "
            "does not mean that a load is safe: use --order 2."
        )
    notes += on_limits(network)
    if order == 3 and network.ratings:
        notes.append("Cut sets of three components see connections alone, not capacities.")
    unsaved = study.column("components", "fuse_saving") & is_kind(study, ("fuse",))
    if unsaved.any() and (unsaved := unsaved & (layout.tree.vertex["saved_by"][layout.component] == 0)).any():
        ids = list(study.column("components", "id")[unsaved])
        notes.append(f"The device upstream does not reclose, so these fuses are not saved: {_some(ids)}.")
    for name, what in (("load_factor", "load"), ("failure_factor", "failure rate")):
        mean = mean_factor(study, name)
        if abs(mean - 1) > 0.005:
            notes.append(f"The periods' {name} averages {mean:.3g}, and so scales the {what}.")
    return notes


def on_limits(network: Network) -> list[str]:
    study, hours, notes = network.study, network.layout.tree.link["hours"], []
    if not has_capacities(study) and len(hours):
        paths = "back-feeds" if (hours > ALWAYS).any() else "back-feeds and parallel paths"
        allowed = " that the voltage allows" if has_voltage_limit(study) else ""
        notes.append(f"The study gives no capacities, so {paths} are assumed to carry any load{allowed}.")
    too_low = study.column("loads", "peak_kw") < study.column("loads", "average_kw")
    if network.ratings and too_low.any():
        ids = list(study.column("loads", "id")[too_low])
        notes.append(f"Limits hold at peak_kw, though it is below average_kw for the loads {_some(ids)}.")
    if (study.settings["min_voltage"] or 0) > 0 and not has_voltage_limit(study):
        notes.append("min_voltage is not applied: no component has both an impedance and a voltage_kv.")
    if has_voltage_limit(study) or np.isfinite(study.column("components", "capacity_amperes")).any():
        stated = np.isfinite(study.column("components", "capacity_amperes"))
        for name in ("resistance_ohm", "resistance_ohm_per_km", "reactance_ohm", "reactance_ohm_per_km"):
            stated = stated | (study.column("components", name) > 0) & has_voltage_limit(study)
        if ids := list(study.column("components", "id")[stated & np.isnan(study.column("components", "voltage_kv"))]):
            notes.append(f"These components have no voltage_kv, so their amperes and ohms are not used: {_some(ids)}.")
    if network.exceeded.overloaded:
        notes.append(
            "Overloaded with nothing out, and taken to carry that load but no more: "
            f"{_some(network.exceeded.overloaded)}. Check their ratings and the loads."
        )
    if network.exceeded.low_voltage:
        notes.append(
            "Below min_voltage with nothing out, and held to that voltage instead: the loads "
            f"{_some(network.exceeded.low_voltage)}. Check the taps and the sources' regulated_voltage."
        )
    return notes


def _some(ids: list[str]) -> str:
    return ", ".join(ids[:5]) + (f" and {len(ids) - 5:,} more" if len(ids) > 5 else "")
