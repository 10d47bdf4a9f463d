"""What cells mean. In goes a column of raw cells; out come typed values, and masks of the cells that are faulty.

Read `columns.py` first. `cells.py` reads one cell, `notation.py` the marks in a number, `flags.py` a twofold NO, and
`dates.py` a column of dates in the `date_forms.py`. `suspicious.py` warns of cells that can be read, but look wrong.
"""
