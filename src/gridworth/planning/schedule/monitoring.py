"""What inspections or a sensor do for a component: the toolbox's deterioration chain, at its own failure rate."""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.study import Study
from gridworth.study.periods import mean_factor
from gridworth.toolbox.markov.wear import deterioration

_MOST_CHAINS = 40  # for one action; with more different failure rates than this, the rest are interpolated
_NO_TIME = 1e-3  # hours: the time out is the network model's to count


def monitoring_effects(study: Study, component: Ints, row: Ints) -> tuple[Floats, Floats]:
    """For each component with a row of actions: the factor on its permanent failures, and the remedies a year."""
    factor, remedies = np.ones(len(row)), np.zeros(len(row))
    share = study.column("actions", "detectable_share")[row]
    wear_rate = study.failure_rate[component] * mean_factor(study) * share
    names = ("inspections_per_year", "remedy_probability", "wear_stages")
    terms = np.column_stack([study.column("actions", name)[row] for name in names])
    watched = (terms[:, 0] > 0) & (wear_rate > 0)
    for inspections, probability, stages in np.unique(terms[watched], axis=0):
        at = watched & (terms == (inspections, probability, stages)).all(axis=1)
        rates = np.unique(wear_rate[at])
        if len(rates) > _MOST_CHAINS:
            rates = np.geomspace(rates[0], rates[-1], _MOST_CHAINS)
        chains = [
            deterioration(
                life_years=1 / rate,
                repair_hours=_NO_TIME,
                maintenance_hours=_NO_TIME,
                renewal_probabilities=[probability] * int(stages),
                inspections_per_year=inspections,
            )
            for rate in rates
        ]
        found = np.log(np.maximum([(chain.rate_factor, chain.maintenance_rate) for chain in chains], 1e-300))
        left, remedies[at] = (np.exp(np.interp(np.log(wear_rate[at]), np.log(rates), logs)) for logs in found.T)
        factor[at] = 1 - share[at] * (1 - np.minimum(left, 1))
    return factor, remedies
