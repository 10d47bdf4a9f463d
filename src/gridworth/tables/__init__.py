"""Any table from a CSV file, a workbook or a frame, as people save it. Nothing here knows of networks.

In goes a source and a `schema.Table`; out come typed columns and every problem. Read `reading.py` first. The stages are
`formats` (bytes to a grid of cells), `headers` (the grid to an `untyped` table), and `typed` with `values` (what the
cells mean).
"""
