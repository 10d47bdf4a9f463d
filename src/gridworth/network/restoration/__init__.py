"""From a dead area to who comes back, when, and by which switching.

Without limits that is a matter of connections: `islands.py`. With limits, read `steps.py` first. For each step it has
`area.py` reduce the part without supply to blocks and buses, and `choosing.py` choose the best radial state of those,
which `loading.py` checks against the ratings and the voltage. `ratings.py` reads the limits from the study.
"""
