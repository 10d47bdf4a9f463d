"""A study: its schema, its checks, and reading and writing it."""

from gridworth.study.reading import check, read_study, read_table
from gridworth.study.study import Study
from gridworth.study.writing import write_study

__all__ = ["Study", "check", "read_study", "read_table", "write_study"]
