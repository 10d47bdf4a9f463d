"""What cells mean: numbers, flags, dates and choices. Read `cells.py` first."""
