"""Lower limits of the products of rates that matter most, which is how redundant components are planned together.

Each rate is placed between knots, as a share of the highest that it can be. For any mix of plans, a product is least
where one rate is low whenever the other is high. The prices that prove this are a cut: a curve for each of the two
rates, whose sum is nowhere above their product. A group of components has one variable for its products in each block
of months, and that variable is kept above every cut.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.choices import Flags
from gridworth.planning.schedule.component_plans import Charge, Planner
from gridworth.planning.schedule.measures import Measure
from gridworth.planning.schedule.timeline import products_of

_MOST_ENTRIES = 4e6  # products × months × knots²
_ALWAYS, _NEGLIGIBLE = 30, 3e-4  # so few products all matter; of more, not those that add up to this share of the whole
_MOST_KNOTS = 11
_MOST_WORK = 4e5  # for one component, whose steps are found anew at every price
_VARIABLES, _MOST_BLOCKS = 60, 5


class Products:
    """A feature is a slot, a month and a knot. A plan has a weight of 1 on the knots of each slot that it uses."""

    def __init__(self, measure: Measure, planner: Planner) -> None:
        self._timeline = timeline = measure.timeline
        self.knots, months = _knots(planner), len(timeline.month)
        self.chosen = _choose(measure, planner, int(_MOST_ENTRIES / months / len(self.knots) ** 2))
        at = np.flatnonzero(self.chosen)
        self._slots, ends = np.unique(measure.slots[at, :2], return_inverse=True)
        self._ends = ends.reshape(-1, 2)
        self._position = np.full(timeline.none + 1, len(self._slots))
        self._position[self._slots] = np.arange(len(self._slots))
        self.involved = np.isin(np.arange(len(timeline.choices.components)), timeline.owner[self._slots])
        self.shape = (len(self._slots), months, len(self.knots))
        self.size = int(np.prod(self.shape))
        self.pairs: Ints = timeline.owner[self._slots][self._ends]

        group = groups_of(len(self.involved), self.pairs)[timeline.owner[self._slots]]
        _, first, group = np.unique(group, return_index=True, return_inverse=True)
        counted = measure.weights.any(axis=0)
        blocks = int(np.clip(_VARIABLES // max(len(first), 1), 1, min(_MOST_BLOCKS, max(counted.sum(), 1))))
        block = np.maximum(np.cumsum(counted) - 1, 0) * blocks // max(counted.sum(), 1)
        self._variable = group[:, None] * blocks + block  # [slot, month]
        self.owner: Ints = np.repeat(timeline.owner[self._slots[first]], blocks)  # a component of each variable
        worth = measure.worth(at) * timeline.highest[measure.slots[at, :2]].prod(axis=1)
        of_product = self._variable[self._ends[:, 0]]
        # Variables run from 0 to 1, in units of this.
        self.unit: Floats = np.bincount(of_product.ravel(), worth.ravel(), len(self.owner)).astype(float)
        self._share = worth / np.where(self.unit > 0, self.unit, 1.0)[of_product]

    def features(self, owner: Ints, plans: Ints) -> sparse.csr_array:
        """[plan, feature]."""
        at, found = np.flatnonzero(self.involved[owner]), []
        if not len(at):
            return sparse.csr_array((len(plans), self.size))
        for slot, rate in self._timeline.layers(owner[at], plans[at]):
            plan, month = np.nonzero(self._position[slot] < len(self._slots))
            knot, beyond = (part[plan, month] for part in self._place(slot, rate))
            feature = (self._position[slot[plan, month]] * self.shape[1] + month) * self.shape[2] + knot
            found += [(at[plan], feature, 1 - beyond), (at[plan], feature + 1, beyond)]
        row, column, weight = (np.concatenate(side) for side in zip(*found, strict=True))
        kept = weight > 1e-14
        return sparse.csr_array((weight[kept], (row[kept], column[kept])), (len(plans), self.size))

    def charge(self, prices: Floats) -> Charge:
        """What rates cost at a price for each feature."""
        table = np.concatenate([prices, np.zeros(self.shape[1] * self.shape[2])])
        by_month = self._timeline.month * len(self.knots)

        def cost(slot: Ints, rate: Floats) -> Floats:
            knot, beyond = self._place(slot, rate)
            at = self._position[slot] * (self.shape[1] * self.shape[2]) + by_month + knot
            return np.asarray(table[at] * (1 - beyond) + table[at + 1] * beyond)

        return cost

    def cuts(self, mix: Floats) -> tuple[sparse.csr_array, Floats]:
        """The best cut of each variable for a mix of features: variable ≥ row × features + constant."""
        mass = mix.reshape(self.shape).copy()
        mass[..., 0] += 1 - mass.sum(axis=-1)  # a slot that is not in use has the rate 0
        one, other = np.cumsum(mass, axis=-1)[self._ends.T]
        (first, second), (fourth, third) = self._curves(one, other), self._curves(other, one)
        table, constant = np.zeros(self.shape), np.zeros(len(self.unit))
        for end, curve in zip(self._ends.T, (first + third, second + fourth), strict=True):
            curve = curve * self._share[..., None] / 2
            constant += np.bincount(self._variable[end].ravel(), curve[..., 0].ravel(), len(constant))
            spread = sparse.csr_array((np.ones(len(end)), (end, np.arange(len(end)))), (len(table), len(end)))
            table += (spread @ (curve - curve[..., :1]).reshape(len(end), -1)).reshape(self.shape)
        at = np.flatnonzero(table)
        row = self._variable.ravel()[at // len(self.knots)]
        return sparse.csr_array((table.ravel()[at], (row, at)), (len(constant), self.size)), constant

    def _curves(self, one: Floats, other: Floats) -> tuple[Floats, Floats]:
        """From cumulative mixes. The first curve's slope is the other rate where they meet; the second fits under."""
        level = np.clip(1 - one[..., :-1], 1e-7, 1 - 1e-7)
        met = sum(other[..., knot, None] < level for knot in range(len(self.knots) - 1))
        first = np.zeros_like(one)
        np.cumsum(self.knots[met] * np.diff(self.knots), axis=-1, out=first[..., 1:])
        second = np.zeros_like(one)
        for at, knot in enumerate(self.knots[1:], start=1):
            np.minimum(second, knot * self.knots - first[..., at, None], out=second)
        return first, second

    def _place(self, slot: Ints, rate: Floats) -> tuple[Ints, Floats]:
        """The knot below each rate, and how far it is from there to the next."""
        share = rate / np.maximum(self._timeline.highest[slot, self._timeline.month], 1e-300)
        place = np.interp(share, self.knots, np.arange(len(self.knots)))
        knot = np.minimum(place.astype(np.int64), len(self.knots) - 2)
        return knot, place - knot


def groups_of(count: int, pairs: Ints) -> Ints:
    """A number for each of `count` components, the same for those that `pairs` connect."""
    graph = sparse.csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _choose(measure: Measure, planner: Planner, most: int) -> Flags:
    timeline = measure.timeline
    # Curves would spoil what makes estimated steps safe: that each action gains less after another.
    estimated = np.append(planner.estimated | (planner.work > _MOST_WORK), False)[timeline.owner[measure.slots]].any(
        axis=1
    )
    error = measure.error * (measure.slots[:, 2] == timeline.none) * (measure.coefficient > 0) * ~estimated
    order = np.argsort(-error, kind="stable")[: np.count_nonzero(error)]
    if len(order) > _ALWAYS:
        whole = np.vdot(measure.linear[timeline.owner >= 0], timeline.untouched[timeline.owner >= 0]) + error.sum()
        remaining = np.cumsum(error[order][::-1])[::-1]
        # Where the most that can be afforded would leave nearly all of the error, they are not worth their time.
        helps = len(order) <= most or remaining[most] < 0.7 * remaining[0]
        order = order[: min(most, int((remaining > _NEGLIGIBLE * whole).sum())) if helps else 0]
    return np.isin(np.arange(len(error)), order)


def _knots(planner: Planner) -> Floats:
    """The shares that rates can have, where those are few. Any knots are safe, and these make the cuts exact."""
    choices = planner.choices
    shares = np.array(products_of(np.unique(choices.factor)[: 2 * _MOST_KNOTS], choices.most, _MOST_KNOTS))
    shares /= shares[-1]
    if len(shares) > _MOST_KNOTS:
        shares = np.linspace(0, 1, _MOST_KNOTS) ** 2
    elif (choices.age_factor < 1).any():
        shares = np.append(shares, [0.03, 0.1, 0.3, 0.55, 0.8])
    return np.unique(np.append(shares, [0.0, 1.0]))
