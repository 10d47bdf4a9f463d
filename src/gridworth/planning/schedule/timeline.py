"""The full model, month by month: what ageing, load growth and a plan's factors do to rates and indices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import COST, EENS, SUMMED
from gridworth.study import Study
from gridworth.study.checks.scheduling import YOUNGEST_YEARS
from gridworth.study.periods import mean_factor
from gridworth.tables.findings import quoted
from gridworth.units import HOURS_PER_YEAR

MEASURES = (*SUMMED, "corrective_cost")
CORRECTIVE = len(SUMMED)

# Writing out the polynomial takes one evaluation for each cause, and a search takes about this many in all.
_MOST_CAUSES_WRITTEN_OUT = 1000


def weibull_growth(study: Study, components: Ints, years: Floats) -> Floats:
    """[component, time]: the rate `years` after the start over today's; 0 before installation, NaN with no curve."""
    shape, installed = (study.column("components", name)[components, None] for name in ("weibull_shape", "installed"))
    age = study.settings["start_year"] - installed
    growth = (np.maximum(age + years, YOUNGEST_YEARS) / np.maximum(age, YOUNGEST_YEARS)) ** (shape - 1)
    return np.where(np.isnan(age + shape), np.nan, growth * (age + years >= 0))


class Outlook(NamedTuple):
    figures: Floats  # [month, measure]: a year's worth of each of MEASURES, at that month's rates
    slopes: Floats  # [component, month]: of `cost`, in the component's factor

    @property
    def cost(self) -> Floats:
        """A year's outage cost at each month's rates."""
        return self.figures[:, COST] + self.figures[:, CORRECTIVE]


class Timeline:
    """Evaluates `factors`: [component, month], what a plan has multiplied the rates of `components` by."""

    def __init__(self, model: OutageModel, components: Ints) -> None:
        study, causes = model.study, model.causes
        self._evaluator = Evaluator(model)
        years = np.arange(study.settings["horizon_months"]) / 12
        self._load_growth = (1 + study.settings["load_growth_per_year"]) ** years
        self._causes = np.flatnonzero(self._evaluator.fault_rate > 0)
        component, permanent = causes.component[self._causes], causes.kind[self._causes] == CauseKind.PERMANENT
        self._rates = np.repeat(causes.rate[self._causes, None], len(years), axis=1)
        self._rates[permanent] *= _growth(study, component[permanent], years)
        self._refuse_full_years(study, component, permanent)
        per_failure = study.column("components", "corrective_cost")[component] * mean_factor(study)
        self._corrective = np.where(permanent, per_failure, 0.0)

        position = np.full(len(study.failure_rate) + 1, -1)  # common causes find the -1 at the end
        position[components] = np.arange(len(components))
        self._acted_on = np.flatnonzero(position[component] >= 0)
        self._owner = position[component[self._acted_on]]
        self._to_components = sparse.csr_array(
            (np.ones(len(self._owner)), (self._owner, self._acted_on)), shape=(len(components), len(self._causes))
        )

        self._first_order = self._slopes_at(np.zeros(len(self._causes)))
        self._second_order = self._write_out_pairs(model)

    def outlook(self, factors: Floats) -> Outlook:
        rates = self._rates.copy()
        rates[self._acted_on] *= factors[self._owner]
        figures, slopes = self._month_by_month(rates) if self._second_order is None else self._all_at_once(rates)
        figures[:, [EENS, COST]] *= self._load_growth[:, None]
        slopes = (slopes * self._load_growth + self._corrective[:, None]) * self._rates
        corrective = np.einsum("c,ct->t", self._corrective, rates)
        return Outlook(np.column_stack([figures, corrective]), self._to_components @ slopes)

    def _month_by_month(self, rates: Floats) -> tuple[Floats, Floats]:
        figures, slopes = np.empty((rates.shape[1], len(SUMMED))), np.empty_like(rates.T, order="C")
        everything = np.zeros(len(self._evaluator.fault_rate))
        for month, rate in enumerate(rates.T):
            everything[self._causes] = rate
            gradient = self._evaluator.gradient(everything)
            figures[month], slopes[month] = gradient.value, gradient.by_rate[self._causes, COST]
        return figures, slopes.T

    def _all_at_once(self, rates: Floats) -> tuple[Floats, Floats]:
        assert self._second_order is not None
        added = (self._second_order @ rates).reshape(len(SUMMED), *rates.shape)
        figures = np.einsum("cm,ct->tm", self._first_order, rates) + np.einsum("mct,ct->tm", added, rates) / 2
        return figures, self._first_order[:, COST, None] + added[COST]

    def _write_out_pairs(self, model: OutageModel) -> sparse.csr_array | None:
        """Second derivatives as [measure and cause, cause], where they are all that is left and cheap to find."""
        count = len(self._causes)
        if any(len(period.terms.triples) for period in model.periods):
            return None
        if not count or not any(len(period.terms.overlaps) for period in model.periods):
            return sparse.csr_array((len(SUMMED) * count, count))
        if count > _MOST_CAUSES_WRITTEN_OUT:
            return None
        # The indices are linear in each rate, so any step is exact; a long one loses no digits to the subtraction.
        step = 2.0**20
        pairs = np.array([(self._slopes_at(rate) - self._first_order).T for rate in step * np.eye(count)])
        return sparse.csr_array(pairs.reshape(count, -1).T / step)

    def _slopes_at(self, rate: Floats) -> Floats:
        everything = np.zeros(len(self._evaluator.fault_rate))
        everything[self._causes] = rate
        return self._evaluator.gradient(everything).by_rate[self._causes]

    def _refuse_full_years(self, study: Study, component: Ints, permanent: NDArray[np.bool_]) -> None:
        repair = np.where(permanent, study.column("components", "repair_hours")[component], 0.0)
        full = self._rates * repair[:, None] >= HOURS_PER_YEAR
        if full.any():
            month, cause = np.argwhere(full.T)[0]
            raise GridworthError(
                f"By month {month + 1}, ageing takes {quoted(study.column('components', 'id')[component[cause]])} to "
                f"{self._rates[cause, month]:.4g} failures a year, whose repairs fill the whole year. "
                "Check ageing_per_year (0.06 is 6 %) and the Weibull curve, or shorten horizon_months."
            )


def _growth(study: Study, components: Ints, years: Floats) -> Floats:
    by_age = weibull_growth(study, components, years)
    ageing = study.column("components", "ageing_per_year")[components, None]
    return np.where(np.isnan(by_age), (1 + ageing) ** years, by_age)
