"""From a Study to a folder of CSV files or a workbook, whole or not at all. Read `writing.py` first.

`spelling.py` turns values into cells, `workbook_writer.py` lays out the sheets, and `starter.py` is `gridworth new`.
"""
