"""Where things are drawn. In goes a study; out comes a `Diagram`, which `assets/diagram-canvas.js` paints.

Read `result.py` first. A network with coordinates is drawn by `on_map.py`, and any other by `single_line.py`.
`keeping.py` leaves a changed network where it was.
"""

from gridworth.report.drawing.result import Diagram, diagram

__all__ = ["Diagram", "diagram"]
