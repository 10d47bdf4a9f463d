"""A layer as it was read, and the limits of its size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gridworth.arrays import Array
from gridworth.importers.archives import cannot_import
from gridworth.tables.limits import MOST_COLUMNS

MOST_FEATURES = 2_000_000
MOST_LAYERS = 500
ROW_KEY = "fid"  # GeoPackage's own numbering of rows


@dataclass(eq=False)
class Layer:
    """`geometry` has a shape or None for each row of `frame`."""

    name: str
    file: str
    frame: pd.DataFrame
    geometry: Array
    crs: str | None

    @property
    def is_line(self) -> Array:
        return np.asarray(shapely.get_dimensions(self.geometry) == 1)

    @property
    def is_drawn(self) -> bool:
        return bool(shapely.get_num_coordinates(self.geometry).any())


def check_size(place: str, features: int, columns: int) -> None:
    for what, size, most in (("features", features, MOST_FEATURES), ("columns", columns, MOST_COLUMNS)):
        if size > most:
            raise cannot_import(place, f"it has more {what} than the limit of {most:,}. Export a part of it.")
