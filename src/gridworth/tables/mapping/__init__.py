"""Mappings: how someone's own sheets, headings, codes and units become a table's.

`file.py` reads a mapping from TOML, a dict or NAME=HEADER pairs; read it first. `applying.py` applies one to a table.
"""
