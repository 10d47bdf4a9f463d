"""The value of a faster switch: where remote control pays."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, to_frame
from gridworth.errors import GridworthError
from gridworth.flat import Records
from gridworth.importance.measures import check_measure, saving
from gridworth.jit import kernel
from gridworth.network.graph.tree import is_kind
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.network.outages.network import lay_out_network
from gridworth.network.outages.trials import SwitchTrials
from gridworth.reliability.durations import Slots, fill_slots
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SUMMED, Worth, at_load, interruption
from gridworth.results import Result
from gridworth.structure.indices import ranking
from gridworth.study import Study


@dataclass(frozen=True, eq=False)
class SwitchRanking(Result):
    """`saving` is that of making one switch remote. `saving_if_last` holds where all the others are remote already."""

    measure: str
    value: float
    saving_of_all: float
    remote_minutes: float
    switches: pd.DataFrame
    notes: tuple[str, ...]


def rank_switches(
    study: Study,
    *,
    measure: str = "interruption_cost",
    remote_minutes: float = 5.0,
    progress: Callable[[float], None] | None = None,
) -> SwitchRanking:
    """What each disconnector, breaker and recloser would save a year if it could be operated in `remote_minutes`."""
    check_measure(measure)
    if not 0 <= remote_minutes < math.inf:
        raise GridworthError(f"The remote switching time must be 0 minutes or more, not {remote_minutes}.")
    model, hours = build_model(study, 1), study.column("components", "switching_hours")
    slowest = np.maximum(hours, study.column("components", "reclose_hours") * is_kind(study, ("breaker", "recloser")))
    rows = np.flatnonzero(is_kind(study, ("disconnector", "breaker", "recloser")) & (slowest > remote_minutes / 60))
    remote, report = np.full(len(hours), np.inf), progress or (lambda share: None)
    remote[rows] = remote_minutes / 60
    today, faster = _try_each(model, rows, None, remote, lambda share: report(share / 2))
    ideal, slower = _try_each(model, rows, remote, None, lambda share: report(0.5 + share / 2))

    alone, last = saving(study, measure, today, -faster), saving(study, measure, ideal + slower, slower)
    columns = {name: study.column("components", name)[rows] for name in ("id", "kind", "type")}
    columns |= {"feeder": model.feeders.of_component[rows], "tie": study.column("components", "normally_open")[rows]}
    columns |= {"switching_hours": hours[rows], "saving": alone, "saving_if_last": last}
    switches = to_frame(columns, copy=False).iloc[ranking(abs(alone), abs(last))].reset_index(drop=True)
    value, of_all = saving(study, measure, today, None), saving(study, measure, today, today - ideal)
    notes = ["Savings count single failures. They do not add up: switches can stand in for, or need, each other."]
    notes += [note for note in model.notes if not note.startswith("Order 1")]
    return SwitchRanking(measure, float(value), float(of_all), float(remote_minutes), switches, tuple(notes))


def _try_each(
    model: OutageModel, rows: np.ndarray, usual: Floats | None, other: Floats | None, progress: Callable[[float], None]
) -> tuple[Floats, Floats]:
    """The summed measures with the `usual` remote times, and their change with each switch at its `other`."""
    evaluator = Evaluator(model)
    total, change = np.zeros(len(SUMMED)), np.zeros((len(rows), len(SUMMED)))
    networks = [lay_out_network(model.study, False, causes=model.causes, remote=hours) for hours in (usual, other)]
    for number, period in enumerate(model.periods):
        trials = SwitchTrials(networks[0], networks[1], networks[0].level[number])
        rate, repair = evaluator.fault_rate * period.failure_factor, model.causes.repair * period.repair_factor
        slots, weight = fill_slots(networks[0].members, rate, repair), np.full(len(SUMMED), period.share)
        worth = at_load(evaluator.worth, period.load_factor)
        before, after = np.zeros((2, len(slots.start) - 1, len(SUMMED)))
        _add_to_events(trials.all_singles(), slots, worth, before)
        total += weight * before.sum(axis=0)
        for position, row in enumerate(rows.tolist()):
            events, singles = trials.try_switch(row)
            after[events] = 0.0
            _add_to_events(singles, slots, worth, after)
            change[position] += weight * (after[events] - before[events]).sum(axis=0)
            progress((number + position / len(rows)) / len(model.periods))
    return total, np.where(abs(change) > 1e-13 * total, change, 0.0)


@kernel
def _add_to_events(singles: Records, events: Slots, worth: Worth, sums: Floats) -> None:
    for term in singles:
        for slot in range(events.start[term.event], events.start[term.event + 1]):
            value = interruption(worth, term.first_load, term.end_load, min(term.hours, events.repair[slot]))[0]
            for measure in range(len(value)):
                sums[term.event, measure] += term.probability * events.weight[slot] * value[measure]
