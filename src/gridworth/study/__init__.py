"""A study: its schema, its checks, and reading and writing it."""

from gridworth.study.reading import check, read_study
from gridworth.study.starter import new
from gridworth.study.study import Study
from gridworth.study.writing import write_study

__all__ = ["Study", "check", "new", "read_study", "write_study"]
