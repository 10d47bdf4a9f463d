"""The limits that components share: the crews' capacity, the yearly budget, and backups that must stay in service."""

import math

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.flat import spans
from gridworth.planning.schedule.choices import Choices, Flags

# Sums such as 0.1 + 0.2 must fit a limit of 0.3.
ROUNDING = 1 + 1e-10

_MOST_PARTS, _MOST_ROUNDINGS = 12, 3


class Limits:
    """A row for each window and each year that has a limit. Usage is the share of a row that is taken.

    Further rows for each year say the same of whole actions, and so tighten the bound.
    """

    def __init__(self, choices: Choices, backups: sparse.csr_array, capacity: float, budget: float) -> None:
        self.choices, self.backups, self.budget = choices, backups, budget
        month = np.arange(choices.months)
        self.window: int = min(choices.study.settings["window_months"], choices.months)
        # What an action costs in the year in which it is done.
        to_year_end = np.minimum(12 - month % 12, choices.months - month)
        running = choices.yearly_cost[:, None] / 12 * np.minimum(choices.lasts[:, None], to_year_end)
        self.first_cost: Floats = choices.cost[:, None] + running
        self.open: Flags = choices.allowed & (choices.capacity <= capacity * ROUNDING)[:, None]
        self.open &= self.first_cost <= budget * ROUNDING
        sizes = choices.capacity[self.open.any(axis=1)]
        if math.isfinite(capacity) and sizes.any() and (sizes == np.round(sizes)).all():
            # Actions of sizes 2 and 4 cannot fill a window of 7, and a bound that knows it is tighter.
            step = float(np.gcd.reduce(sizes.astype(np.int64)))
            capacity = step * math.floor(capacity * ROUNDING / step)
        self.capacity = capacity
        since = month - np.arange(choices.months - self.window + 1)[:, None]
        windows = (since >= 0) & (since < self.window)
        years = month // 12 == np.arange(month[-1] // 12 + 1)[:, None]
        # [row, month]: the share that a unit in that month takes.
        self._windows: Floats = _shares(windows, capacity)
        self._years: Floats = _shares(years, budget)
        self._rows = sparse.csr_array(sparse.block_diag([self._windows, self._years]))
        self._rows.eliminate_zeros()
        # The windows that lie across two others. Where it is always best to act early, those others imply them.
        first = np.arange(len(self._windows))
        self.straddling: Ints = np.flatnonzero((first % self.window > 0) & (first < len(first) - 1))
        self._rounded = _rounded_shares(np.where(self.open.any(axis=1), choices.cost, 0.0), budget * ROUNDING**2)
        self.count: int = len(self._windows) + len(self._years) * (1 + len(self._rounded))

    def by_month(self, plans: Ints) -> sparse.csr_array:
        """[month, plan]: the capacity that each plan takes, and below that the money."""
        choices = self.choices
        plan, option, month = choices.actions(plans)
        end = np.minimum(month + choices.lasts[option], choices.months)
        later, action = spans(month, np.where(choices.yearly_cost[option] > 0, end, month))
        amounts = np.concatenate(
            [choices.capacity[option], choices.cost[option], choices.yearly_cost[option[action]] / 12]
        )
        row = np.concatenate([month, month + choices.months, later + choices.months])
        column = np.concatenate([plan, plan, plan[action]])
        return sparse.csr_array((amounts, (row, column)), shape=(2 * choices.months, len(plans)))

    def usage(self, plans: Ints) -> sparse.csr_array:
        """[row, plan]."""
        usage = self._rows @ self.by_month(plans)
        if not len(self._rounded):
            return usage
        plan, option, month = self.choices.actions(plans)
        row = np.arange(len(self._rounded))[:, None] * len(self._years) + month // 12
        at = (row.ravel(), np.tile(plan, len(self._rounded)))
        rounded = sparse.csr_array((self._rounded[:, option].ravel(), at), (self.count - usage.shape[0], len(plans)))
        return sparse.vstack([usage, rounded], format="csr")

    def used(self, plans: Ints) -> Floats:
        total: Floats = self.usage(plans).sum(axis=1)
        return total

    def outages(self, plans: Ints) -> tuple[Ints, Ints, Ints]:
        """For each month in which work keeps out a component that has a backup: the plan, component and month."""
        choices = self.choices
        plan, option, first = choices.actions(plans)
        length = choices.months_out[option] * (np.diff(self.backups.indptr) > 0)[choices.owner[option]]
        month, action = spans(first, np.minimum(first + length, choices.months))
        return plan[action], choices.owner[option[action]], month

    def overlapping(self, plans: Ints) -> Flags:
        """The plans that take such a component out while it is out, or follow an action within its pause."""
        choices, found = self.choices, np.zeros(len(plans), bool)
        option, month = np.divmod(plans, choices.months)
        has_backup = np.diff(self.backups.indptr) > 0
        for later in range(1, (plans >= 0).sum(axis=1).max(initial=0)):
            one, other, between = option[:, :later], option[:, [later]], month[:, [later]] - month[:, :later]
            alike = (choices.row[one] == choices.row[other]) | choices.are_rivals(one, other)
            is_out = (between < choices.months_out[one]) & (choices.hours[other] > 0) & has_backup[choices.owner[one]]
            found |= ((other >= 0) & ((alike & (between < choices.pause[one])) | is_out)).any(axis=1)
        return found

    def out(self, schedule: Ints) -> Flags:
        """[component, month]."""
        out = np.zeros((len(schedule), self.choices.months), bool)
        plan, _, month = self.outages(schedule)
        out[plan, month] = True
        return out

    def fits(self, schedule: Ints) -> bool:
        if (self.used(schedule) > ROUNDING).any() or self.overlapping(schedule).any():
            return False
        return not (self.backups.nnz and ((out := self.out(schedule)) & (self.backups @ out)).any())

    def tolls(self, duals: Floats) -> Floats:
        """[option, month]: what each action pays for its share of the rows, at these prices."""
        of_window, of_year, of_rounded = np.split(duals, np.cumsum([len(self._windows), len(self._years)]))
        toll, money = self.choices.capacity[:, None] * (of_window @ self._windows), of_year @ self._years
        if of_rounded.any():
            by_year = self._rounded.T @ of_rounded.reshape(len(self._rounded), -1)
            toll += by_year[:, np.arange(self.choices.months) // 12]
        return toll + self.choices.prices(money, money) if money.any() else toll

    def room(self, schedule: Ints) -> Flags:
        """[option, month]: where one action fits beside the other components' plans."""
        choices, room = self.choices, self.open.copy()
        own = self.usage(schedule).T.toarray()
        left = ROUNDING - own.sum(axis=0) + own
        if windows := len(self._windows):
            least = np.full((len(schedule), choices.months), np.inf)
            for shift in range(self.window):
                part = least[:, shift : shift + windows]
                np.minimum(part, left[:, :windows], out=part)
            room &= choices.capacity[:, None] <= (least * self.capacity)[choices.owner]
        if len(self._years):
            room &= self.first_cost <= (left[:, windows + np.arange(choices.months) // 12] * self.budget)[choices.owner]
        if self.backups.nnz:
            room &= ~choices.while_out(self.backups @ self.out(schedule))
        return room


def _rounded_shares(cost: Floats, budget: float) -> Floats:
    """[rounding, option]: other shares of the budget, which whole actions that fit it never add to more than 1.

    A budget of 20 buys one action of 15 and no more, where shares alone would allow a third of another. Each rounding
    counts in whole multiples of one price, and a dear action by what it leaves.
    """
    found: list[Floats] = []
    if 0 < budget < math.inf:
        prices = np.unique(cost[(cost > budget / _MOST_PARTS) & (cost < budget / 2)])
        # Of the prices that fit equally often, the lowest.
        prices = prices[np.unique(budget // prices, return_index=True)[1]][:_MOST_ROUNDINGS]
        for price in prices if len(prices) else [budget / 2.5]:
            parts = budget // price
            shares = np.where(cost > budget / 2, parts - (budget - cost) // price, cost // price) / parts
            if (shares > 1.02 * cost / budget).any():
                found.append(shares)
    return np.array(found).reshape(len(found), len(cost))


def _shares(months: Flags, limit: float) -> Floats:
    """A limit of 0 needs no rows, since it closes the options that would use it."""
    return np.asarray(months / limit if 0 < limit < math.inf else months[:0], dtype=float)


class Booking:
    """A schedule that keeps the limits, and other plans that are tried in it in turn, one for a component."""

    def __init__(self, limits: Limits, schedule: Ints, owner: Ints, plans: Ints) -> None:
        self.schedule, self._limits, self._owner, self._plans = schedule.copy(), limits, owner, plans
        self._left = ROUNDING - limits.used(schedule)
        self._change = (limits.usage(plans) - limits.usage(schedule[owner])).T.toarray()
        self._out = (limits.out(schedule), limits.out(plans)) if limits.backups.nnz else None
        self._overlapping = limits.overlapping(plans)

    def take(self, at: int) -> bool:
        """Give plan `at` to its component, if it fits."""
        component, backups = self._owner[at], self._limits.backups
        if self._overlapping[at] or (self._change[at] > self._left).any():
            return False
        if self._out is not None:
            out, wanted = self._out
            if (out[backups.indices[backups.indptr[component] : backups.indptr[component + 1]]] & wanted[at]).any():
                return False
            out[component] = wanted[at]
        self._left -= self._change[at]
        self.schedule[component] = self._plans[at]
        return True
