"""From a folder, a workbook or frames to a checked Study. Read `reading.py` first.

`locations.py` finds the tables by their names, and `mapped.py` by a mapping. `assembly.py` then types and checks them,
with `settings.py` for the settings, and `new_tables.py` for tables that an older study may hold as its own.
"""
