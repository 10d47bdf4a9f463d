"""The main job: every analysis of a study, as a page and a workbook."""

from gridworth.report.analyses import Report
from gridworth.report.running import run

__all__ = ["Report", "run"]
