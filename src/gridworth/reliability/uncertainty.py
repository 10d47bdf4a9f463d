"""What uncertain failure rates do to any figure that the built model gives.

Components of a type err together: their rates share one gamma-distributed factor with mean 1. A figure is a polynomial
in those factors, of the model's order, so a few evaluations with slopes write it out and every case is then a product.
"""

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import gammaincinv

from gridworth.arrays import Array, Floats, Ints, ratio
from gridworth.network.outages.causes import CauseKind
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SAIDI, SAIFI, SUMMED
from gridworth.study import Study

CASES = 2000
LOW, HIGH = 0.05, 0.95
# Each group whose overlaps are written out costs an evaluation. The overlaps of the others get their tangent.
_MOST_PAIRED = 12


def is_uncertain(study: Study) -> bool:
    can_fail = (study.failure_rate > 0) | (study.temporary_rate > 0)
    return bool((study.column("components", "rate_uncertainty")[can_fail] > 0).any())


def error_groups(study: Study) -> Array:
    """The name under which each component errs, and is calibrated: its type, or else its kind."""
    types = study.column("components", "type")
    return np.asarray(np.where(types != "", types, study.column("components", "kind")))


class Cases:
    """Equally likely errors of a study's rates. A type gets the same errors in every study, so plans compare fairly."""

    def __init__(self, study: Study) -> None:
        spread = study.column("components", "rate_uncertainty")
        uncertain = np.flatnonzero(spread > 0)
        names, values = error_groups(study)[uncertain], spread[uncertain]
        # Three digits are more than anyone knows of an uncertainty, and keep the groups few.
        distinct, which = np.unique(values, return_inverse=True)
        values = np.array([float(f"{value:.3g}") for value in distinct])[which]
        codes, groups = pd.factorize(pd.MultiIndex.from_arrays([names, values])) if len(names) else (uncertain, ())
        self.group: Ints = np.full(len(spread), -1)  # of each component; -1 where its rate is certain
        self.group[uncertain] = codes
        self.errors: Floats = np.empty((CASES, len(groups)))  # each factor less 1
        for column, (name, value) in enumerate(groups):
            shape = float(value) ** -2
            factors = gammaincinv(shape, (np.arange(CASES) + 0.5) / CASES)
            order = np.random.default_rng(zlib.crc32(name.encode(errors="replace"))).permutation(CASES)
            self.errors[:, column] = (factors / factors.mean())[order] - 1

    def of_components(self, amounts: Floats) -> Floats:
        """In each case, the sum of amounts that are each proportional to a component's rate."""
        by_group = np.bincount(self.group + 1, amounts, self.errors.shape[1] + 1)[1:]
        return np.asarray(amounts.sum() + self.errors @ by_group)


@dataclass(frozen=True, eq=False)
class Response:
    """The measures of `worth.SUMMED` in every case, and how each cause's slope in them answers to the errors."""

    measures: Floats  # [case, measure]
    value: Floats  # the same with no errors
    by_rate: Floats  # [cause, measure], with no errors
    paired: Ints  # the groups that `by_rate_changes` is for
    by_rate_changes: Floats  # [paired group, cause, measure], for an error of 1


def respond(evaluator: Evaluator, cases: Cases, rate: Floats | None = None, repair: Floats | None = None) -> Response:
    """Exact up to order 2, with up to a dozen groups in overlaps. Common causes and planned outages are certain."""
    model = evaluator.model
    causes, count = model.causes, cases.errors.shape[1]
    rate = causes.rate if rate is None else rate
    faults = np.flatnonzero(np.isin(causes.kind, (CauseKind.PERMANENT, CauseKind.TEMPORARY)) & (rate > 0))
    faults = faults[cases.group[causes.component[faults]] >= 0]
    group = cases.group[causes.component[faults]]
    to_groups = sparse.csr_array((rate[faults], (group, faults)), shape=(count, len(rate)))
    middle = evaluator.gradient(rate, repair)
    slopes = to_groups @ middle.by_rate
    measures = middle.value + cases.errors @ slopes

    paired = np.zeros(0, np.int64)
    if any(len(period.terms.overlaps) or len(period.terms.triples) for period in model.periods):
        paired = np.unique(group)
    if len(paired) > _MOST_PAIRED:
        alone = to_groups @ evaluator.gradient(np.zeros_like(rate), repair).by_rate
        shared = np.nansum(ratio(abs(slopes - alone), middle.value), axis=1)
        paired = np.argsort(-shared * cases.errors.std(axis=0))[:_MOST_PAIRED]
    changes = np.empty((len(paired), *middle.by_rate.shape))
    for position, doubled in enumerate(paired):
        raised = rate.copy()
        raised[faults[group == doubled]] *= 2
        changes[position] = evaluator.gradient(raised, repair).by_rate - middle.by_rate
        second = to_groups @ changes[position]
        second[paired] /= 2  # these pairs come up twice
        measures += cases.errors[:, doubled, None] * (cases.errors @ second)
    return Response(np.maximum(measures, 0.0), middle.value, middle.by_rate, paired, changes)


def index_intervals(evaluator: Evaluator) -> pd.DataFrame | None:
    """The 90 % interval, `low` to `high`, of each of the system's indices for faults; None where no rate is uncertain.

    It is the doubt about the long-run mean. Single years vary around that, as the simulation shows.
    """
    study = evaluator.model.study
    if not is_uncertain(study):
        return None
    measures = respond(evaluator, Cases(study), evaluator.fault_rate).measures
    columns = dict(zip(SUMMED, measures.T, strict=True)) | {"caidi": ratio(measures[:, SAIDI], measures[:, SAIFI])}
    if not study.column("loads", "customers").any():
        columns |= dict.fromkeys(("saifi", "saidi", "maifi"), np.full(CASES, np.nan))
    low, high = np.quantile(np.array(list(columns.values())), [LOW, HIGH], axis=1)
    return pd.DataFrame({"id": list(columns), "low": low, "high": high})
