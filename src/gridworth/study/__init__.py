"""A study: its schema, its checks, and reading and writing it."""

from gridworth.study.loading.reading import check, read_study
from gridworth.study.saving.starter import new
from gridworth.study.saving.writing import write_study
from gridworth.study.study import Study

__all__ = ["Study", "check", "new", "read_study", "write_study"]
