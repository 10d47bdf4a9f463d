"""The data of the network diagram: every component, or for a large network every feeder."""

import math
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import objects
from gridworth.flat import owners_of, starts_of
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SAIDI, SAIFI
from gridworth.report.analyses import Report
from gridworth.report.packing import columns_of, rounded
from gridworth.report.positions import HEIGHT, WIDTH, draw, fit

_MOST_COMPONENTS, _MOST_FEEDERS = 12_000, 6_000
_MOST_WORK = 6e7  # each load's causes take one pass over the model
_CAUSES = 10


def diagram_data(model: OutageModel, report: Report) -> dict[str, Any]:
    count, loads = len(model.study.failure_rate), len(model.load_order)
    terms = sum(count + len(period.terms.overlaps) + len(period.terms.triples) for period in model.periods)
    detailed = count <= _MOST_COMPONENTS and loads * terms <= _MOST_WORK
    data = _by_component(model, report) if detailed else _by_feeder(model, report)
    return data | {"detailed": detailed, "size": [WIDTH, HEIGHT]}


def _by_component(model: OutageModel, report: Report) -> dict[str, Any]:
    study, drawing = model.study, draw(model.study)
    parts = study.components[["id", "kind", "normally_open", "repair_hours"]].assign(failure_rate=study.failure_rate)
    parts = parts.merge(report.ranking.components[["id", "hazard", "potential"]], on="id", how="left")
    loads = report.assessment.loads[["id", "customers", "failure_rate", "outage_hours", "interruption_cost"]]
    return {
        "parts": columns_of(parts) | {"at": _places(drawing.components)},
        "loads": columns_of(loads) | {"at": _places(drawing.loads), "causes": _causes_of_loads(model)},
        **{name: _places(getattr(drawing, name)) for name in ("sources", "wires", "tie_wires")},
        "effects": _effects(model),
    }


def _places(points: np.ndarray) -> list[list[float]]:
    return list(points.round(2).tolist())


def _effects(model: OutageModel) -> dict[str, Any]:
    """What each component's failure does alone, in the longest period: ranges of loads, with hours and chance."""
    period = max(model.periods, key=lambda period: period.share)
    events, singles, count = period.terms.events, period.terms.singles, len(model.study.failure_rate)
    event = owners_of(events.start)
    ways: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    for cause, own, share in zip(
        events.members["cause"].tolist(), event.tolist(), events.members["share"], strict=True
    ):
        if cause < count:
            ways[cause].append((own, float(share)))
    return {
        "ways": ways,
        "start": starts_of(singles["event"], len(events.start) - 1).tolist(),
        **columns_of(
            pd.DataFrame({name: singles[name] for name in ("first_load", "end_load", "hours", "probability")})
        ),
        "load_order": model.load_order.tolist(),
        "repair_factor": period.repair_factor,
    }


def _causes_of_loads(model: OutageModel) -> list[list[tuple[Any, ...]]]:
    """For each load the components, or common causes by name, with the interruptions and hours that they bring."""
    causes, count = model.causes, len(model.study.failure_rate)
    names = np.append(objects(range(count)), objects(model.causes.common_ids))
    owner = np.where(causes.component >= 0, causes.component, count + np.cumsum(causes.component < 0) - 1)
    found = []
    for load in range(len(model.load_order)):
        evaluator = Evaluator(model, only_load=load)
        by_rate = evaluator.gradient(evaluator.fault_rate).by_rate
        rate, hours = (np.bincount(owner, evaluator.fault_rate * by_rate[:, at]) for at in (SAIFI, SAIDI))
        top = np.flatnonzero(hours > 0)
        top = top[np.argsort(-hours[top], kind="stable")[:_CAUSES]]
        found.append(list(zip(names[top].tolist(), rounded(rate[top]), rounded(hours[top]), strict=True)))
    return found


def _by_feeder(model: OutageModel, report: Report) -> dict[str, Any]:
    """Feeders stand in rows, in the order of the study, each with all its loads as one."""
    study, ranked = model.study, report.ranking.components
    names = pd.Index(pd.unique(np.append(model.feeders.of_load, model.feeders.of_component)), dtype=object)
    sums = ranked.groupby("feeder")[["failure_rate", "potential"]].sum().reindex(names, fill_value=0.0)
    sums = sums[names.isin(sums["potential"].nlargest(_MOST_FEEDERS).index)]
    parts = sums.assign(kind="feeder", hazard=sums["potential"] / sums["failure_rate"]).rename_axis("id").reset_index()
    loads = report.assessment.feeders.set_index("id").reindex(sums.index).rename_axis("id").reset_index()
    loads = loads.rename(columns={"saifi": "failure_rate", "saidi": "outage_hours"})
    row, column = np.divmod(np.arange(len(parts)), 2 * math.ceil(math.sqrt(len(parts) * 1.5)))
    top, bottom = np.split(fit(np.column_stack([np.tile(column, 2), np.append(row, row + 0.6)]), keep_shape=False), 2)

    topology, number = study.topology, sums.index.get_indexer(model.feeders.of_component)
    ties, at_node = study.column("components", "normally_open"), np.full(len(topology.node_names) + 1, -1)
    for end in (topology.from_node, topology.to_node):
        at_node[end[~ties]] = number[~ties]
    pairs = np.unique(np.column_stack([at_node[topology.from_node[ties]], at_node[topology.to_node[ties]]]), axis=0)
    worst = dict(list(ranked.groupby("feeder", sort=False).head(_CAUSES).groupby("feeder")[["id", "potential"]]))
    leading = [
        list(zip(worst[n]["id"], rounded(worst[n]["potential"]), strict=True)) if n in worst else [] for n in sums.index
    ]
    return {
        "parts": columns_of(parts) | {"at": _places(np.hstack([top, bottom])), "leading": leading},
        "loads": columns_of(loads) | {"at": _places(bottom)},
        "sources": [],
        "wires": [],
        "tie_wires": _places(bottom[pairs[(pairs >= 0).all(axis=1)]].reshape(-1, 4)),
    }
