"""The Pareto front: the corners of its convex hull, and then the plans between them that no scale reaches."""

import heapq
from collections.abc import Callable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.policy.neighbourhood import Found, Neighbourhood
from gridworth.planning.policy.problem import Proposal
from gridworth.planning.policy.tradeoff import Corner, Point, Tradeoff

_EFFORT, _LEAST_EFFORT = 1e8, 3e5  # in all, and for one edge
_EFFORT_IF_THINNED = 5e6  # in all, once the front is known to have more plans than are listed
_FIRST_MOVES = 16  # so that the first search near an edge is quick, and finds some plans


class Front(NamedTuple):
    plans: list[Proposal]  # each with a bound of the measure at its own cost
    complete: bool


class _Edge(NamedTuple):
    """Two neighbours on the hull, and the best plan at the scale at which they are equally good."""

    cheaper: Point
    dearer: Point
    corner: Corner


def find_front(tradeoff: Tradeoff, most: int, progress: Callable[[float], None]) -> Front:
    """At most `most` plans. Where the front has more, the widest steps are filled first."""
    corners, edges, complete = _find_hull(tradeoff, most, lambda share: progress(share / 2))
    plans = [Proposal(c.point.plan, c.point.measure - c.doubt / c.scale, c.scale) for c in corners]
    if len(corners) >= most:
        return Front(plans, False)
    between: list[tuple[Found, int]] = []
    effort, count_so_far = _EFFORT, len(corners)
    ends = corners[0].point, corners[1].point
    edges = sorted(edges, key=lambda edge: -_length(edge.cheaper, edge.dearer, *ends))
    for number, edge in enumerate(edges):
        # An even spread of `most` plans has this many on the edge. Where some must be dropped, more are not sought.
        share = most * _length(edge.cheaper, edge.dearer, *ends) / 2
        if count_so_far > most:
            complete, effort = False, min(effort, _EFFORT_IF_THINNED)
        if (count_so_far > most and (share < 2 or effort <= 0)) or tradeoff.deadline.is_up():
            complete = False
            break
        enough = max(2 * share, most - count_so_far)
        found, inside, is_whole, work = _fill(
            tradeoff, edge, max(effort / (len(edges) - number), _LEAST_EFFORT), enough
        )
        between += [(found, int(at)) for at in inside] if found else []
        complete, effort, count_so_far = complete and is_whole, effort - work, count_so_far + len(inside)
        progress(0.5 + (number + 1) / len(edges) / 2)
    measure = np.array([c.point.measure for c in corners] + [found.measure[at] for found, at in between])
    cost = np.array([c.point.cost for c in corners] + [found.cost[at] for found, at in between])
    chosen = spread_out(measure, cost, len(corners), most)
    points = [between[at - len(corners)][0].point(between[at - len(corners)][1]) for at in chosen[len(corners) :]]
    return Front(
        plans + [Proposal(point.plan, point.measure) for point in points], complete and len(chosen) == len(cost)
    )


def _length(cheaper: Point, dearer: Point, first: Point, last: Point) -> float:
    """As a share of the whole front's, in cost and in the measure, added."""
    in_cost = (dearer.cost - cheaper.cost) / (last.cost - first.cost)
    return in_cost + (cheaper.measure - dearer.measure) / (first.measure - last.measure)


def _area(cheaper: Point, dearer: Point) -> float:
    return (dearer.cost - cheaper.cost) * (cheaper.measure - dearer.measure)


def _find_hull(
    tradeoff: Tradeoff, most: int, progress: Callable[[float], None]
) -> tuple[list[Corner], list[_Edge], bool]:
    corners, edges, tiebreak = [tradeoff.cheapest, tradeoff.most_reliable], [], count()
    open_pairs = [(0.0, next(tiebreak), corners[0].point, corners[1].point)]
    while open_pairs and len(corners) < most and not tradeoff.deadline.is_up():
        *_, cheaper, dearer = heapq.heappop(open_pairs)
        if (corner := tradeoff.between(cheaper, dearer)) is None:
            continue
        if tradeoff.is_new(corner, cheaper, dearer):
            corners.append(corner)
            for pair in pairwise((cheaper, corner.point, dearer)):
                heapq.heappush(open_pairs, (-_area(*pair), next(tiebreak), *pair))
        else:
            edges.append(_Edge(cheaper, dearer, corner))
        progress(len(corners) / most)
    return corners, edges, not open_pairs and not any(corner.doubt for corner in corners)


def _fill(tradeoff: Tradeoff, edge: _Edge, effort: float, enough: float) -> tuple[Found | None, Ints, bool, float]:
    """The plans near the edge, those of them that lie between its ends, whether they are all, and the work done.

    The search widens until it has more than `enough`.
    """
    (cheaper, dearer, corner), margin = edge, tradeoff.cost_tolerance
    level = corner.point.at(corner.scale)
    needed = corner.scale * cheaper.measure + dearer.cost - level
    near = Neighbourhood(tradeoff, corner, needed)
    slack = float(np.clip(near.slack_for(_FIRST_MOVES), needed / 1000, needed / 4))
    best, inside = None, np.zeros(0, np.int64)
    while (slack := min(slack, needed, near.reach)) >= 0 and (found := near.search(slack, effort - near.work)):
        best, inside = found, np.flatnonzero((found.cost > cheaper.cost + margin) & (found.cost < dearer.cost - margin))
        # A plan that is still unknown lies under one of the steps between those that are known.
        steps = corner.scale * np.append(cheaper.measure, found.measure[inside]) + np.append(
            found.cost[inside], dearer.cost
        )
        needed = steps.max() - level
        if slack >= min(needed - margin, near.reach) or len(inside) > enough:
            return best, inside, slack >= needed - margin, near.work
        slack *= 3
    return best, inside, False, near.work


def spread_out(measure: Floats, cost: Floats, kept: int, most: int) -> list[int]:
    """The first `kept` points, and then one after another the point that is farthest from all so far."""
    if len(cost) <= most:
        return list(range(len(cost)))
    along = cost / (np.ptp(cost) or 1) - measure / (np.ptp(measure) or 1)
    chosen, distance = [], np.full(len(cost), np.inf)
    for number in range(max(most, kept)):
        chosen.append(number if number < kept else int(distance.argmax()))
        distance = np.minimum(distance, abs(along - along[chosen[-1]]))
    return chosen


def undominated(measure: Sequence[float], cost: Sequence[float], rounding: tuple[float, float]) -> list[int]:
    """Positions by rising cost. Of points that are equal within the rounding of the two, the first is kept."""
    kept: list[int] = []
    for at in sorted(range(len(cost)), key=lambda at: cost[at]):
        if kept and cost[at] <= cost[kept[-1]] + rounding[1]:
            gain = measure[kept[-1]] - measure[at]
            if gain > rounding[0] or (gain >= -rounding[0] and at < kept[-1]):
                kept[-1] = at
        elif not kept or measure[at] < measure[kept[-1]] - rounding[0]:
            kept.append(at)
    return kept
