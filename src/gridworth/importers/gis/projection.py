"""Between the layers' coordinate systems and a plane on which a unit is a metre."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError, ProjError

from gridworth.arrays import Array
from gridworth.importers.archives import cannot_import
from gridworth.importers.gis.geojson import DEFAULT_CRS
from gridworth.importers.gis.layer import Layer
from gridworth.importers.network import WARNING, Network

# National grids are truer than this, and their lengths are those that the GIS shows. Web Mercator is not.
_MOST_DISTORTION = 0.005
_STEP_DEGREES = 0.005
_LONGEST_DEGREES = 1.0
_NAME_IT = "Name it with --crs, such as --crs EPSG:25832."


def parse_crs(text: str, place: str) -> CRS:
    try:
        return CRS.from_user_input(text).to_2d()
    except CRSError:
        raise cannot_import(place, f"the coordinate system '{text[:80]}' is not known. {_NAME_IT}") from None


class Projection:
    """`crs` is the first layer's, in which positions go back out. It is None where no layer has one."""

    def __init__(self, layers: Sequence[Layer], override: str | None, network: Network) -> None:
        drawn = [layer for layer in layers if layer.is_drawn]
        self._systems = {layer: _system(layer, override) for layer in drawn}
        self.crs = next(filter(None, self._systems.values()), None)
        self._plane = self.crs
        self._metres = 1.0
        if self.crs is None:
            if drawn:
                text = f"The coordinates have no known system, and are taken as metres. {_NAME_IT}"
                network.tell(WARNING, text)
            return
        if unknown := [layer.name for layer in drawn if self._systems[layer] is None]:
            raise cannot_import(f"layer {unknown[0]}", f"it has no coordinate system, as the others do. {_NAME_IT}")
        if not self.crs.is_geographic:
            self._metres = self.crs.axis_info[0].unit_conversion_factor
        if self.crs.geodetic_crs is not None:
            self._choose_plane(self.crs, drawn[0])
        network.tell("coordinates", f"Positions are in {self.crs.name}, and distances are measured in metres.")

    def _choose_plane(self, crs: CRS, layer: Layer) -> None:
        x, y = np.quantile(shapely.get_coordinates(layer.geometry), 0.5, axis=0, method="nearest")
        step = 0 if crs.is_geographic else 100 / self._metres
        try:
            to_degrees = Transformer.from_crs(crs, DEFAULT_CRS, always_xy=True)
        except ProjError:
            raise cannot_import(f"layer {layer.name}", f"{crs.name} cannot be projected. {_NAME_IT}") from None
        east, north = to_degrees.transform([x, x + step, x], [y, y, y + step])
        if not all(map(math.isfinite, east)):
            raise _outside(layer, crs)
        metres = Geod(ellps="WGS84").inv([east[0]] * 2, [north[0]] * 2, east[1:], north[1:])[2]
        if crs.is_geographic or any(abs(length / 100 - 1) > _MOST_DISTORTION for length in metres):
            self._plane, self._metres = CRS(proj="aeqd", lon_0=east[0], lat_0=north[0], datum="WGS84"), 1.0

    def to_metres(self, layer: Layer) -> Array:
        system = self._systems.get(layer)
        moved = _moved(layer.geometry, system, self._plane, 1, self._metres)
        if not np.isfinite(shapely.get_coordinates(moved)).all():
            raise _outside(layer, system)
        return moved

    def as_drawn(self, layer: Layer) -> Array:
        """For lines with long spans in degrees, the curve that the GIS draws between their points; else None.

        A span of 5 km lies half a metre from the straight line, and a tap may have been snapped to either.
        """
        curves = np.full(len(layer.geometry), None)
        if (system := self._systems.get(layer)) and system.is_geographic:
            span = shapely.length(layer.geometry) / np.maximum(shapely.get_num_coordinates(layer.geometry) - 1, 1)
            long = layer.is_line & (span > _STEP_DEGREES) & (span < _LONGEST_DEGREES)
            curves[long] = _moved(shapely.segmentize(layer.geometry[long], _STEP_DEGREES), system, self._plane, 1, 1)
        return curves

    def back(self, geometry: Array) -> Array:
        return _moved(geometry, self._plane, self.crs, 1 / self._metres, 1)


def _moved(geometry: Array, start: CRS | None, end: CRS | None, before: float, after: float) -> Array:
    transformer = Transformer.from_crs(start, end, always_xy=True) if start and end and start != end else None

    def move(points: Array) -> Array:
        points = points * before
        if transformer and len(points):
            points = np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
        return points * after

    return np.asarray(shapely.transform(geometry, move))


def _system(layer: Layer, override: str | None) -> CRS | None:
    place = f"layer {layer.name}"
    points, rows = shapely.get_coordinates(layer.geometry, return_index=True)
    if len(bad := rows[~np.isfinite(points).all(axis=1)]):
        raise cannot_import(place, f"feature {bad[0] + 1:,} has a coordinate that is not a number.")
    west, south, east, north = shapely.total_bounds(layer.geometry)
    could_be_degrees = max(-west, east) <= 360 and max(-south, north) <= 90
    crs = parse_crs(text, place) if (text := override or layer.crs) else None
    if crs is None or (not override and crs.name.lower().startswith("undefined")):
        if could_be_degrees:
            raise cannot_import(place, f"it has no coordinate system, and may be in degrees or in metres. {_NAME_IT}")
        return None
    if crs.is_geographic and not could_be_degrees:
        # GeoJSON that states no system is in degrees by its standard, but is often saved in a national grid.
        if text == DEFAULT_CRS and not override and max(-west, east, -south, north) > 360:
            return None
        raise _outside(layer, crs)
    return crs


def _outside(layer: Layer, crs: CRS | None) -> Exception:
    cause = f"its coordinates do not fit {crs.name if crs else 'a map'}, or east and north are swapped. {_NAME_IT}"
    return cannot_import(f"layer {layer.name}", cause)
