"""Any table from a CSV file, a workbook or a frame, as people save it. Nothing here knows of networks.

In go a source, a `schema.Table` and perhaps a mapping; out come typed columns and every problem. Read `reading.py`
first, and use `checked.Sheet` for a table that a command reads alone. The stages, in order:

1. `formats/`: bytes to a grid of cells, within `limits.py`.
2. `layout.py`: the header and the rows of data, as an `untyped.RawTable`; `extra_rows.py` takes out units and totals.
3. `mapping/`: someone's own headings and codes become ours.
4. `matching.py`: which column is which, by `headings.py`, and in which of the `units.py`.
5. `typed.py`: what the cells mean, by `values/`.

Every stage reports to one `findings.Findings`.
"""
