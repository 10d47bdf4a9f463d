"""GIS import: CPU time against the number of features, and against reading the same file with pyogrio alone.

python -m benchmarks.gis [FEATURES]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyproj import Transformer

import gridworth as gw

SPURS = 25  # of a feeder
FEATURES_OF_A_FEEDER = 3 + 5 * SPURS + SPURS // 5


def write_utility(path, features):
    """Feeders with no node ids and no lengths, in degrees. Spurs miss their line, and all devices are in mid-span."""
    random = np.random.default_rng(1)
    lines, points = [], []
    feeders = -(-features // FEATURES_OF_A_FEEDER)
    side = int(feeders**0.5) + 1
    for feeder in range(feeders):
        x, y = 450_000 + feeder % side * 3000, 6_000_000 + feeder // side * 1000
        points += [("source", x, y), ("breaker", x, y)]
        lines.append([(x, y), (x + 50, y)])
        for spur in range(SPURS):
            start = x + 50 + 100 * spur
            tip = (start + 50, y + random.uniform(100, 400))
            lines += [[(start, y), (start + 100, y)], [(start + 50, y + random.uniform(-0.3, 0.3)), tip]]
            points += [("fuse", start + 50, y + 10), ("transformer", *tip), ("load", *tip)]
            points += [("disconnector", start + 20, y)] * (spur % 5 == 4)
    to_degrees = Transformer.from_crs(25832, 4326, always_xy=True).transform
    kinds = np.array([kind for kind, *_ in points], object)
    loads = np.where(kinds == "load", 20.0, np.nan)
    layers = {
        "lines": (shapely.linestrings(lines), {"kind": np.full(len(lines), "line", object)}),
        "points": (shapely.points([at for _, *at in points]), {"kind": kinds, "customers": loads, "average_kw": loads}),
    }
    for name, (shapes, columns) in layers.items():
        shapes = shapely.transform(shapes, lambda at: np.column_stack(to_degrees(*at.T)))
        about = {"layer": name, "geometry_type": shapes[0].geom_type, "crs": "EPSG:4326"}
        pyogrio.raw.write(path, shapely.to_wkb(shapes), list(columns.values()), list(columns), **about)
    return len(lines) + len(points), feeders * SPURS


def cpu_seconds(work, *arguments, **options):
    start = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - start, result


def read_only(path):
    return [shapely.from_wkb(pyogrio.raw.read(path, layer=name)[2]) for name in ("lines", "points")]


def main(largest=100_000):
    with tempfile.TemporaryDirectory() as folder:
        before = None
        for size in (FEATURES_OF_A_FEEDER, largest // 10, largest):  # the first loads the libraries
            path = Path(folder, f"{size}.gpkg")
            features, loads = write_utility(path, size)
            reading, _ = cpu_seconds(read_only, path)
            seconds, study = cpu_seconds(gw.from_gis, path, map=Path(folder, f"{size}-map.gpkg"))
            assert len(study.loads) == loads
            if size > FEATURES_OF_A_FEEDER:
                growth = f", {seconds / before:.1f} times the row above" if before else ""
                print(f"{features:,} features: {seconds:.1f} s, {seconds / reading:.0f} times the reading{growth}")
                before = seconds


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
