"""From a Study to a folder of CSV files or a workbook. Read `writing.py` first."""
