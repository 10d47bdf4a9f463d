"""What ageing and a plan's actions make of each rate, month by month.

Rates are kept by slot: a cause with one of the repair times that it can have. An action that shortens repairs moves the
component's rate to another slot, and work that takes it out is a slot with 12 outages a year for one month. The last
slot stands for none. Past the horizon there are further months only where actions wear off in the residual years.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.planning.schedule.choices import FOR_EVER, Choices, Flags
from gridworth.study.checks.scheduling import YOUNGEST_YEARS
from gridworth.tables.findings import quoted
from gridworth.units import HOURS_PER_YEAR

WORK_RATE = 12.0
_APART = 4096.0  # keeps the logarithms of different components' repair factors apart in one sorted list


class Layer(NamedTuple):
    """One kind of outage under some plans. The arrays end in an axis of months, and broadcast against each other."""

    slot: Ints
    rate: Floats


class Action(NamedTuple):
    """One action in each of some plans. The arrays broadcast against those of the other actions."""

    option: Ints  # -1 for none
    month: Ints
    endless: bool = False  # in force in every month, which keeps arrays small where only some months are read


class Timeline:
    def __init__(self, model: OutageModel, choices: Choices) -> None:
        self.model, self.choices, study, causes = model, choices, choices.study, model.causes
        wearing = choices.lasts[choices.lasts < FOR_EVER]
        self.month = np.arange(choices.months + min(12 * study.settings["residual_years"], wearing.max(initial=0)))
        self._years = np.minimum(self.month, choices.months - 1) / 12
        self.load_growth: Floats = (1 + study.settings["load_growth_per_year"]) ** self._years
        age = study.settings["start_year"] - study.column("components", "installed")
        self._power = study.column("components", "weibull_shape") - 1 + 0 * age  # NaN with no curve
        self._age = np.maximum(np.nan_to_num(age), 0)
        self._ageing = np.log1p(study.column("components", "ageing_per_year"))
        self._list_slots()

        # [slot, month]: the rates if nothing is done.
        self.untouched = np.zeros((self.none + 1, len(self.month)))
        self.untouched[:-1][self.is_live] = causes.rate[self.cause[self.is_live], None]
        failing = np.flatnonzero(self.is_live & (self.kind == CauseKind.PERMANENT))
        rows = self.cause[failing, None]
        self.untouched[failing] = self._rate_at(rows, self._age[rows] + self._years)
        self._refuse_full_years(failing)
        rows = choices.components[:, None]
        self._own = self._rate_at(rows, self._age[rows] + self._years)
        self.highest, self.worsens_by_renewal = self._highest()
        self.untouched[-1] = self.highest[-1] = 1.0

    def course(self, owner: Ints, actions: Iterable[Action]) -> list[Layer]:
        """The failures and temporary faults under plans, whose actions come in order of time."""
        choices, owner = self.choices, owner[..., None]
        rows = choices.components[owner]
        factor = temporary = np.ones(1)
        age, log_repair, renewed = self._age[rows], np.zeros(1), False
        for option, month, endless in actions:
            own, begun = option[..., None], month[..., None]
            in_force = own >= 0
            if not endless:
                in_force = in_force & (self.month >= begun) & (self.month < begun + choices.lasts[own])
            factor = factor * np.where(in_force, choices.factor[own], 1.0)
            if self._has_temporary:
                temporary = temporary * np.where(in_force, choices.temporary_factor[own], 1.0)
            if endless and not choices.age_factor[own].any():
                age, renewed = -begun / 12, True
            elif (choices.age_factor[own] < 1).any():
                # `age` is what the age would have been at the start, had the component always aged as from now on.
                age, renewed = np.where(in_force, choices.age_factor[own] * (age + begun / 12) - begun / 12, age), True
            if (choices.repair_factor[own] != 1).any():
                log_repair = log_repair + np.where(in_force, np.log(choices.repair_factor[own]), 0.0)
        rate = self._rate_at(rows, age + self._years) if renewed else self._own[owner[..., 0]]
        slot = self.permanent[owner]
        if log_repair.any():
            slot = self._repair_slot[np.searchsorted(self._repair_key, owner * _APART + log_repair - 1e-7)]
        layers = [Layer(slot, rate * factor)]
        if self._has_temporary:
            faults = choices.study.temporary_rate[rows] * temporary * np.ones(len(self.month))
            layers.append(Layer(self._temporary[owner], faults))
        return layers

    def actions_of(self, plans: Ints) -> list[Action]:
        return [Action(*np.divmod(codes, self.choices.months)) for codes in plans.T]

    def layers(self, owner: Ints, plans: Ints) -> list[Layer]:
        """All the outages of these plans, as [plan, month]."""
        layers = self.course(owner, self.actions_of(plans))
        if self.choices.hours.any():
            plan, option, month = self.choices.actions(plans)
            slot = np.full((len(plans), len(self.month)), self.none)
            slot[plan, month] = self.work[option]
            layers.append(Layer(slot, np.where(slot == self.none, 0.0, WORK_RATE)))
        return [Layer(np.broadcast_to(slot, rate.shape), rate) for slot, rate in layers]

    def rates(self, schedule: Ints) -> Floats:
        """[slot, month]."""
        rates, changed = self.untouched.copy(), np.flatnonzero(schedule[:, 0] >= 0)
        rates[self.permanent[changed]] = 0.0
        for slot, rate in self.layers(changed, schedule[changed]):
            rates[slot, self.month] = rate
        rates[-1] = 1.0
        return rates

    def _rate_at(self, rows: Ints, age: Floats) -> Floats:
        power, today = self._power[rows], self._age[rows]
        on_curve, growth = ~np.isnan(power), self._ageing[rows] * (age - today)
        if on_curve.any():
            older = np.log(np.maximum(age, YOUNGEST_YEARS) / np.maximum(today, YOUNGEST_YEARS))
            growth = np.where(on_curve, power * older, growth)
        with np.errstate(over="ignore", invalid="ignore"):  # a rate that fills the year is refused
            return np.asarray(self.choices.study.failure_rate[rows] * np.exp(np.minimum(growth, 700)))

    def _list_slots(self) -> None:
        choices, causes = self.choices, self.model.causes
        live = np.flatnonzero((causes.rate > 0) & (causes.kind != CauseKind.PLANNED))
        cause, hours = live.tolist(), causes.repair[live].tolist()
        slot_of = np.full(len(causes.rate), -1)
        slot_of[live] = np.arange(len(live))
        permanent = slot_of[choices.components]
        repairs = [(at * _APART, slot) for at, slot in enumerate(permanent.tolist())]
        for at in np.unique(choices.owner[choices.repair_factor != 1]).tolist():
            row, factors = choices.components[at], choices.repair_factor[choices.start[at] : choices.start[at + 1]]
            for factor in products_of(factors, choices.most):
                if factor != 1:
                    repairs.append((at * _APART + np.log(factor), len(cause) if permanent[at] >= 0 else -1))
                    if permanent[at] >= 0:
                        cause.append(row)
                        hours.append(causes.repair[row] * factor)
        work, worked = np.full(len(choices.owner), -1), np.flatnonzero(choices.hours)
        planned = np.flatnonzero(causes.kind == CauseKind.PLANNED)
        own = planned[np.searchsorted(causes.component[planned], choices.components[choices.owner[worked]])]
        distinct, which = np.unique(np.column_stack([own, choices.hours[worked]]), axis=0, return_inverse=True)
        work[worked] = len(cause) + which.ravel()
        self.cause: Ints = np.concatenate([cause, distinct[:, 0]]).astype(np.int64)
        self.hours: Floats = np.concatenate([hours, distinct[:, 1]])
        self.kind, self.none = causes.kind[self.cause], len(self.cause)
        self.is_live: Flags = np.arange(self.none) < len(live)  # the slots that are in use if nothing is done
        position = np.full(len(choices.study.failure_rate) + 1, -1)  # common causes find the -1 at the end
        position[choices.components] = np.arange(len(choices.components))
        self.owner: Ints = np.append(position[causes.component[self.cause]], -1)
        faults = np.flatnonzero((self.kind == CauseKind.TEMPORARY) & (self.owner[:-1] >= 0))
        self._temporary, self._has_temporary = np.full(len(permanent), self.none), len(faults) > 0
        self._temporary[self.owner[faults]] = faults
        keys = np.array(sorted(repairs)).reshape(-1, 2)
        self._repair_key, self._repair_slot = keys[:, 0], keys[:, 1].astype(np.int64) % (self.none + 1)
        self.permanent, self.work = permanent % (self.none + 1), work % (self.none + 1)

    def _highest(self) -> tuple[Floats, Flags]:
        """[slot, month]: rates that no plan exceeds. And the components that fail more when they are young."""
        choices, highest, first = self.choices, self.untouched.copy(), self.choices.start[:-1]
        rows = choices.components[:, None]
        young = self._rate_at(rows, np.zeros(1)) * (np.minimum.reduceat(choices.age_factor, first) < 1)[:, None]
        acted = np.flatnonzero(self.owner >= 0)
        failing = acted[self.kind[acted] == CauseKind.PERMANENT]
        highest[failing] = np.maximum(self._own, young)[self.owner[failing]]
        worst = np.maximum(np.maximum.reduceat(choices.temporary_factor, first), 1.0) ** choices.most
        highest[acted] *= worst[self.owner[acted], None]
        highest[:-1][self.kind == CauseKind.PLANNED] = WORK_RATE
        return highest, np.asarray((young > self._own * (1 + 1e-12)).any(axis=1))

    def _refuse_full_years(self, slots: Ints) -> None:
        full = self.untouched[slots] * self.hours[slots, None] >= HOURS_PER_YEAR
        if full.any():
            month, at = np.argwhere(full.T)[0]
            name = quoted(self.choices.study.column("components", "id")[self.cause[slots[at]]])
            raise GridworthError(
                f"By month {month + 1}, ageing takes {name} to {self.untouched[slots[at], month]:.4g} failures a year, "
                "whose repairs fill the whole year. "
                "Check ageing_per_year (0.06 is 6 %) and the Weibull curve, or shorten horizon_months."
            )


def products_of(factors: Floats, most: int, enough: int = 10**6) -> list[float]:
    """What up to `most` of the factors can multiply to, repeats allowed. It stops once it has more than `enough`."""
    found, distinct = {1.0: 1.0}, np.unique(factors).tolist()
    for _ in range(most):
        if len(found) <= enough:
            found = {float(f"{old * new:.9g}"): old * new for old in found.values() for new in distinct} | found
    return sorted(found.values())
