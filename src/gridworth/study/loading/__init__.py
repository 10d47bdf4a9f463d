"""From a folder, a workbook or frames to a checked Study. Read `reading.py` first."""
