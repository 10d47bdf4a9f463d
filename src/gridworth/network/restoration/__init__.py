"""From a dead area to who comes back, and when. Read `islands.py` first."""
