"""Answering a question with the papers' methods, which know only scales and prove nothing."""

from collections.abc import Callable, Iterable

import numpy as np

from gridworth.planning.policy.agebom import agebom, estimate_changes
from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.epso import epso
from gridworth.planning.policy.limited import Limit, OutOfReachError
from gridworth.planning.policy.oracles import Analysis
from gridworth.planning.policy.problem import Proposal
from gridworth.planning.policy.tradeoff import Point
from gridworth.planning.questions import keeps_to

SCALES = {"agebom": 20, "epso": 8}
_HALVINGS = {"agebom": 12, "epso": 3}
_START_SCALES = (0.5, 1.0, 2.0)  # times its own, where EPSO starts from AGEBOM's plans


def propose(
    oracle: Analysis,
    method: str,
    question: Limit | float | None,
    seed: int,
    from_agebom: bool,
    progress: Callable[[float], None],
) -> list[Proposal]:
    """The plan at each of a range of scales; or the one plan that answers the question."""
    problem, random = oracle.problem, np.random.default_rng(seed)

    def swarm(scale: float) -> Plan:
        starts = agebom(Analysis(problem), [scale * factor for factor in _START_SCALES]) if from_agebom else ()
        return epso(oracle, scale, random, list(starts))

    def at(scales: list[float]) -> Iterable[Proposal]:
        plans = agebom(oracle, scales) if method == "agebom" else map(swarm, scales)
        return (Proposal(plan, scale=scale) for plan, scale in zip(plans, scales, strict=True))

    if isinstance(question, float):
        return list(at([question]))
    found, scales = [], _scales(Analysis(problem), SCALES[method])
    for proposal in at(scales):
        found.append(proposal)
        progress(len(found) / len(scales))
    if question is None:
        return found

    def point(proposal: Proposal) -> Point:
        return Point(proposal.plan, float(problem.sums(proposal.plan) @ problem.mix), problem.cost.value(proposal.plan))

    def fits(proposal: Proposal) -> bool:
        return keeps_to(question.limited(point(proposal)), question.most)

    for _ in range(_HALVINGS[method]):
        below, above = ([p.scale for p in found if (fits(p) == question.on_cost) == side] for side in (True, False))
        if below and above:
            found += at([float(np.sqrt(max(below) * min(above)))])
    found.append(Proposal(problem.choices.today))
    if not any(map(fits, found)):
        raise OutOfReachError(min(map(point, found), key=question.limited))
    return [min(filter(fits, found), key=lambda p: (question.objective(point(p)), question.limited(point(p))))]


def _scales(oracle: Analysis, count: int) -> list[float]:
    """From a scale at which no change pays today to one at which all do, closest together where most begin to."""
    measure, cost = estimate_changes(oracle, oracle.problem.choices.today)
    trades = oracle.problem.choices.offered & (measure * cost < 0)
    if not trades.any():
        return [1.0]
    even = np.log(-cost[trades] / measure[trades])
    inner = np.linspace(np.quantile(even, 0.02) - 0.1, np.quantile(even, 0.8) + 0.1, count - 2)
    return list(np.exp([even.min() - 3, *inner, even.max() + 3]).tolist())
