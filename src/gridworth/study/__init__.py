"""A study: its schema, its checks, and reading and writing it."""

from gridworth.study.reading import check, read_study, read_table, read_table_with_rows
from gridworth.study.starter import new
from gridworth.study.study import Study
from gridworth.study.writing import write_study

__all__ = ["Study", "check", "new", "read_study", "read_table", "read_table_with_rows", "write_study"]
