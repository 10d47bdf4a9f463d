"""From every cause of outage to the terms of an OutageModel. Read `build.py` first."""
