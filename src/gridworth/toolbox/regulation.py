"""The quality deduction and debiting grade of the Swedish Network Performance Assessment Model."""

import math
from dataclasses import dataclass

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.results import Result
from gridworth.study import Study
from gridworth.toolbox._numbers import checked

__all__ = ["Review", "review"]


@dataclass(frozen=True)
class Review(Result):
    """One year under the model.

    `debiting_grade` is NaN where no revenue was given, and `risks_inspection` then rests on the deduction alone.
    `curve` has the interruption_cost and deduction at each corner of the deduction's graph, which is level beyond.
    """

    interruption_cost: float
    expected_cost: float
    deduction: float
    debiting_grade: float
    risks_inspection: bool
    reasons: tuple[str, ...]
    curve: pd.DataFrame
    notes: tuple[str, ...]


def review(
    interruption_cost: float | Study,
    *,
    expected_cost: float | Study,
    max_deduction: float,
    revenue: float | None = None,
    network_performance: float | None = None,
    pass_through_cost: float = 0.0,
    grade_limit: float = 1.0,
    order: int = 2,
) -> Review:
    """The deduction for a year's `interruption_cost`, above the `expected_cost` of the regulator's reference network.

    Either cost may be a study, which is then assessed. With `revenue` and `network_performance` (before the
    deduction), the debiting grade is (revenue − pass_through_cost) / (network_performance − deduction).
    """
    most, limit = checked("max_deduction", max_deduction), checked("grade_limit", grade_limit, positive=True)
    if (revenue is None) != (network_performance is None) or (revenue is None and pass_through_cost):
        raise GridworthError("The debiting grade needs both the revenue and the network performance.")
    reported, reported_notes = _cost("interruption_cost", interruption_cost, order)
    expected, expected_notes = _cost("expected_cost", expected_cost, order)
    deduction = min(max(reported - expected, 0.0), most)
    grade = math.nan
    if revenue is not None:
        income = checked("revenue", revenue)
        income -= checked("pass_through_cost", pass_through_cost, most=income)
        performance = checked("network_performance", network_performance, positive=True)
        if performance <= most:
            raise GridworthError(
                f"network_performance ({performance:,.10g}) must be above max_deduction ({most:,.10g}), which is "
                "taken from it. Give both in the same unit."
            )
        grade = income / (performance - deduction)
    reasons = []
    if grade > limit:
        reasons.append(f"The debiting grade is above {limit:g}.")
    if reported - expected > most:
        reasons.append("The interruption cost exceeds the expected one by more than the largest deduction.")
    curve = pd.DataFrame({"interruption_cost": [0.0, expected, expected + most], "deduction": [0.0, 0.0, most]})
    notes = tuple(dict.fromkeys(reported_notes + expected_notes))
    if isinstance(interruption_cost, Study):
        notes += ("This is the deduction for an average year. A bad year can bring one where the average does not.",)
    return Review(reported, expected, deduction, grade, bool(reasons), tuple(reasons), curve, notes)


def _cost(name: str, given: float | Study, order: int) -> tuple[float, tuple[str, ...]]:
    if not isinstance(given, Study):
        return checked(name, given), ()
    # Imported here, so that plain figures do not wait for the kernels.
    from gridworth.reliability import assess
    from gridworth.study.costs import prices_interruptions
    from gridworth.toolbox._yearly import planned_cost

    if not prices_interruptions(given):
        raise GridworthError(
            f"Study '{given.name}' puts no price on interruptions. Give its loads a cost_per_kw or a cost_per_kwh."
        )
    assessment = assess(given, order=order)
    return float(assessment.system["interruption_cost"]) + planned_cost(assessment), assessment.notes
