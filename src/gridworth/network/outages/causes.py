"""All that can take components out of service, in one list."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridworth.study import Study


class CauseKind(IntEnum):
    PERMANENT = 0
    TEMPORARY = 1
    COMMON = 2
    PLANNED = 3


@dataclass(frozen=True, eq=False)
class Causes:
    """Cause k, for k below the number of components, is the permanent failure of component k. The rest follow.

    A cause with no repair time (NaN) cannot happen, and has no terms in the model. A temporary fault needs no repair,
    which an infinite repair time expresses: only switching ends its interruptions.
    """

    kind: NDArray[np.int8]
    component: NDArray[np.int64]  # -1 for a common cause
    rate: NDArray[np.float64]  # a year
    repair: NDArray[np.float64]  # hours
    active_share: NDArray[np.float64]
    member_start: NDArray[np.int64]  # cause k takes out the components members[member_start[k]:member_start[k + 1]]
    members: NDArray[np.int64]
    common_ids: tuple[str, ...]  # of the common causes, in order


def list_causes(study: Study) -> Causes:
    """The study's causes. A component has a planned outage also where only a maintenance level would bring one."""
    if not isinstance(study, Study):
        raise TypeError(f"expected a Study, not {type(study).__name__}; read_study() reads one from a path")
    count = len(study.failure_rate)
    active_share = study.column("components", "active_share")
    temporary = np.flatnonzero(study.temporary_rate > 0)
    planned_rate = study.column("components", "planned_rate")
    planned = _with_planned_outages(study, planned_rate)
    planned_hours = np.nan_to_num(study.column("components", "planned_hours")[planned])
    common_ids, first_row, group_size, group_members = _common_groups(study)

    def common(name: str) -> NDArray[np.float64]:
        return np.asarray(study.column("common_causes", name)[first_row], dtype=float)

    sizes = [count, len(temporary), len(common_ids), len(planned)]
    member_count = np.concatenate([np.ones(count + len(temporary), int), group_size, np.ones(len(planned), int)])
    repair = study.column("components", "repair_hours")
    return Causes(
        kind=np.repeat(np.array(list(CauseKind), np.int8), sizes),
        component=np.concatenate([np.arange(count), temporary, np.full(len(common_ids), -1), planned]),
        rate=np.concatenate(
            [study.failure_rate, study.temporary_rate[temporary], common("failure_rate"), planned_rate[planned]]
        ),
        repair=np.concatenate([repair, np.full(len(temporary), np.inf), common("repair_hours"), planned_hours]),
        active_share=np.concatenate(
            [active_share, np.ones(len(temporary)), common("active_share"), active_share[planned]]
        ),
        member_start=np.concatenate([[0], np.cumsum(member_count)]),
        members=np.concatenate([np.arange(count), temporary, group_members, planned]),
        common_ids=common_ids,
    )


def _with_planned_outages(study: Study, planned_rate: NDArray[np.float64]) -> NDArray[np.int64]:
    has_outage = planned_rate > 0
    level_plans = (study.column("levels", "planned_rate") > 0) | (study.column("levels", "planned_hours") > 0)
    if level_plans.any():
        component, row = study.applicable("levels")
        has_outage[component[level_plans[row]]] = True
    return np.flatnonzero(has_outage)


def _common_groups(study: Study) -> tuple[tuple[str, ...], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """Each group's id, first row and size, and the members of all groups, one group after another."""
    ids = study.column("common_causes", "id")
    if len(ids) == 0:
        nothing = np.zeros(0, np.int64)
        return (), nothing, nothing, nothing
    group, names = pd.factorize(ids)
    member = pd.Index(study.column("components", "id")).get_indexer(study.column("common_causes", "component"))
    _, first_row, size = np.unique(group, return_index=True, return_counts=True)
    return tuple(names), first_row, size, member[np.argsort(group, kind="stable")].astype(np.int64)
