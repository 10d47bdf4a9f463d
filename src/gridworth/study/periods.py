"""What a study's periods come to over a whole year."""

from gridworth.study.study import Study


def mean_factor(study: Study, name: str = "failure_factor") -> float:
    share = study.column("periods", "share")
    return float(share @ study.column("periods", name)) if len(share) else 1.0
