"""Moving the normally open points along their loops, one at a time, for as long as the full model gains."""

from collections.abc import Iterator
from typing import Any

from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.full_model import bare
from gridworth.planning.investments.normal_state import STATION, NormalState, device_limits
from gridworth.reliability.assessment import Assessment, assess
from gridworth.study import Study
from gridworth.study.changes import Editor, MoveOpenPoint

_SMALL = 500  # components, up to which every switch on a loop is tried
_PATIENCE = 2  # switches in a row that gain nothing, after which a larger network's search turns back
_FIGURES = ("interruption_cost", "saifi", "saidi")


def find_open_points(study: Study, measure: str, order: int, deadline: Deadline) -> list[dict[str, Any]]:
    """The moves in order: the tie to `close`, the switch to `open`, and what each saves after those before it."""
    study, moves = bare(study), []
    limits, now = device_limits(study, NormalState(study)), assess(study, order)
    ids, accepted = study.column("components", "id"), set(_limit_notes(now))
    patience = _PATIENCE if len(ids) > _SMALL else len(ids)
    waiting = [tie for tie, is_open in enumerate(study.column("components", "normally_open")) if is_open]
    settled: list[int] = []
    state, editor = NormalState(study), Editor(study)
    while waiting and not deadline.is_up():
        tie = waiting.pop(0)
        best: tuple[Assessment, Study, int] = now, study, tie
        for side in _switches_on_loop(study, state, tie):
            in_vain = 0
            for switch in side:
                if in_vain == patience or deadline.is_up():
                    break
                trial = editor.apply([MoveOpenPoint(ids[tie], ids[switch])])
                result, in_vain = assess(trial, order), in_vain + 1
                gains = result.system[measure] < best[0].system[measure] * (1 - 1e-9)
                if gains and accepted.issuperset(_limit_notes(result)) and _keeps(limits, study, trial):
                    best, in_vain = (result, trial, switch), 0
        if best[2] != tie:
            saved = {f"{name}_saved": now.system[name] - best[0].system[name] for name in _FIGURES}
            moves.append({"close": ids[tie], "open": ids[best[2]]} | saved)
            now, study = best[:2]
            state, editor, waiting, settled = NormalState(study), Editor(study), waiting + settled, []
        settled.append(best[2])
    return moves


def _switches_on_loop(study: Study, state: NormalState, tie: int) -> Iterator[list[int]]:
    """On each side, from the tie outwards. A fuse is no open point, and a feeder keeps its first device."""
    ends = state.ends(tie)
    hours, usable = (study.column("components", name) for name in ("switching_hours", "transfer_probability"))
    if min(state.depth[node] for node in ends) < 0 or hours[tie] == float("inf") or not usable[tie]:
        return
    for path in state.paths(*ends):
        inside = [node for node in path if state.feeder[node] not in (STATION, node)]
        switches = [state.feeding[node] for node in inside]
        yield [
            c for c in switches if state.kind[c] in ("disconnector", "recloser", "breaker") and hours[c] < float("inf")
        ]


def _limit_notes(result: Assessment) -> list[str]:
    """The model tells in a note of a rating or a voltage limit that is broken with nothing out."""
    return [note for note in result.notes if "nothing out" in note]


def _keeps(limits: dict[int, int], before: Study, after: Study) -> bool:
    if not limits:
        return True
    state, names = NormalState(after), before.topology.node_names
    return all(state.devices[state.node_of[names[node]]] <= limit for node, limit in limits.items())
