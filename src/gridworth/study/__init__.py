"""A study: a network's tables, checked and unchangeable. In go files or frames; out comes a `Study`.

Read `study.py` first. The stages, in order:

1. `schema/` describes every table, column and setting, in a file for each topic. A new column goes there.
2. `loading/` finds the tables and has `gridworth.tables` read them.
3. `resolved.py` fills blanks from types and defaults, numbers the nodes (`topology.py`), and finds the rows that apply
   to each component (`applicability.py`).
4. `checks/` looks across cells, in a file for each topic.
5. `saving/` writes a study again.
"""

from gridworth.study.loading.reading import check, read_study
from gridworth.study.saving.starter import new
from gridworth.study.saving.writing import write_study
from gridworth.study.study import Study

__all__ = ["Study", "check", "new", "read_study", "write_study"]
