"""A study's yearly figures, as the toolbox needs them."""

from gridworth.reliability import Assessment
from gridworth.study import Study


def planned_cost(assessment: Assessment) -> float:
    """The interruption cost of planned outages, which the system's indices leave out."""
    return 0.0 if assessment.planned is None else float(assessment.planned["interruption_cost"])


def prices_interruptions(study: Study) -> bool:
    priced = (study.column("loads", "cost_per_kw") > 0) | (study.column("loads", "cost_per_kwh") > 0)
    return bool((priced | (study.column("loads", "sector") != "")).any())
