"""From a file's bytes to a grid of cells. Read `csv_reader.py` first."""
