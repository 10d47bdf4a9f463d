"""From a file's bytes to a grid of cells. Read `csv_reader.py` or `workbook_reader.py` first.

`decoding.py` finds a text file's encoding, and `sheet_xml.py` what the workbook library does not tell.
"""
