"""The stages of a GIS import, in order."""

import gc
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import shapely

from gridworth.errors import GridworthError
from gridworth.files import whole_file
from gridworth.importers.archives import cannot_import
from gridworth.importers.completion import to_study
from gridworth.importers.gis import SUFFIXES
from gridworth.importers.gis.building import connect
from gridworth.importers.gis.carried_loads import carries_load
from gridworth.importers.gis.columns import LOAD, SECTIONS, SOURCE
from gridworth.importers.gis.copies import without_copies
from gridworth.importers.gis.draft import draft_mapping
from gridworth.importers.gis.features import Feature, give_ids, simple_shapes
from gridworth.importers.gis.files import read_layers
from gridworth.importers.gis.ids import mend_loose_ends, orient
from gridworth.importers.gis.inspection import inspect
from gridworth.importers.gis.projection import Projection
from gridworth.importers.gis.recognition import UnknownColumnsError, own_mapping
from gridworth.importers.gis.review import Finding, Review
from gridworth.importers.gis.sections import EXTRA_KEYS, SectionReader, fits, positive
from gridworth.importers.gis.wiring import Wiring
from gridworth.importers.gis.writing import check_target, write_map
from gridworth.importers.network import LEFT_OUT, Network
from gridworth.study import Study
from gridworth.tables.findings import quoted
from gridworth.tables.mapping.file import MappingFile, MappingSource, mapping_error, read_mapping
from gridworth.units import HOURS_PER_YEAR

SNAP_METRES = 0.5
_OPTIONS = ("snap_metres", "crs", "connect", "energy_hours", "draft")
_WAYS = ("both", "ids", "geometry")


@contextmanager
def _without_collecting() -> Iterator[None]:
    """An import makes millions of objects that all stay in use, and the collector would walk them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def import_layers(
    paths: Sequence[Path],
    source: MappingSource | None,
    snap_metres: float | None,
    crs: str | None,
    map: Path | None,
    draft: Path | None,
) -> Study:
    if not paths:
        raise cannot_import("GIS layers", "no file is given.")
    if map:
        _check_map(map, paths)
    mapping = _checked(read_mapping(source, EXTRA_KEYS)) if source is not None else None
    options = mapping.options if mapping else {}
    given = options.get("snap_metres", SNAP_METRES) if snap_metres is None else snap_metres
    snap, way = positive(given, "snap_metres", or_zero=True), options.get("connect", "both")
    network = Network(paths[0].resolve().stem)
    network.tell("source", f"Imported from the GIS file {', '.join(path.name for path in paths)}.")
    features, projection = _read(paths, mapping, crs or options.get("crs"), draft, network)

    review = Review(network, snap)
    features = without_copies(features, review)
    give_ids(features, review)
    features = simple_shapes(features, review, network)
    _keep_ids(features, way)
    orient(features, review)
    if way == "both":
        mend_loose_ends(features, snap, review)
    wiring = Wiring(network, review)
    features += connect(features, wiring, snap, by_place=way != "ids")
    inspect(wiring, features, snap)
    if way != "ids":
        network.tell("topology", f"What node ids do not connect is joined where it is drawn within {snap:g} m.")

    positions = network.positions
    points = projection.back(shapely.points(np.reshape(list(positions.values()), (-1, 2))))
    network.positions = dict(zip(positions, ((x, y) for x, y in shapely.get_coordinates(points).tolist()), strict=True))
    if map:
        network.tell("repairs", f"The layer review of {map.name} shows each repair, guess and loose end.")
    try:
        _require_connected(review, features, network, map)
        return to_study(network)
    finally:
        # Also where nothing has supply, since the review then shows why.
        if map:
            network.positions = positions
            write_map(map, wiring, features, projection)


def _require_connected(review: Review, features: Sequence[Feature], network: Network, map: Path | None) -> None:
    for kind, connected in ((SOURCE, network.sources), (LOAD, network.loads)):
        ids = {feature.id for feature in features if feature.kind == kind} if not connected else set()
        lost = [entry for entry in review.entries if entry.finding is Finding.UNCONNECTED and entry.id in ids]
        if lost:
            nearest = min(lost, key=lambda entry: entry.metres or math.inf)
            cause = "names no node of one, and has no place near one"
            if nearest.metres:
                cause = f"lies {nearest.metres:,.3g} m from the nearest. Move it, or snap further with --snap-metres"
            shown = f" The layer review of {map.name} shows where." if map else ""
            raise cannot_import(network.name, f"no {kind} is on a line. {quoted(nearest.id)} {cause}.{shown}")


def _check_map(map: Path, paths: Sequence[Path]) -> None:
    check_target(map)
    for path in paths:
        if os.path.exists(map) and os.path.exists(path) and map.samefile(path):
            raise GridworthError(f"Cannot write {map}: it is an input. Choose another name.")


def _checked(mapping: MappingFile) -> MappingFile:
    mapping.require_only(SECTIONS, _OPTIONS)
    if mapping.options.get("draft"):
        raise mapping_error(
            'It is still a draft. Check each section, replace every "?", and delete the line draft = true.'
        )
    if mapping.options.get("connect", "both") not in _WAYS:
        raise mapping_error(f"connect must be {' or '.join(_WAYS)}.")
    return mapping


def _read(
    paths: Sequence[Path], mapping: MappingFile | None, crs: object, draft: Path | None, network: Network
) -> tuple[list[Feature], Projection]:
    folder = paths[0] if paths[0].is_dir() and paths[0].suffix.lower() != ".gdb" else paths[0].parent
    parts = [part for parts in mapping.sections.values() for part in parts] if mapping else []
    # A mapping may name files beside the one that is given, as the shapefiles of one export.
    named = [folder / part.file for part in parts if Path(part.file).suffix.lower() in SUFFIXES]
    beside = [file for file in dict.fromkeys(named) if file.exists() and not {file, file.parent} & {*paths}]
    layers, others = read_layers(
        [*paths, *beside], lambda *layer: not parts or any(fits(part, *layer) for part in parts)
    )
    projection = Projection(layers, None if crs is None else str(crs), network)
    if others:
        network.tell(LEFT_OUT, "Layers that the mapping does not name are not read.", *others)
    reader = SectionReader(layers, others, folder, network)
    hours = positive((mapping.options if mapping else {}).get("energy_hours", HOURS_PER_YEAR), "energy_hours")
    try:
        if mapping is None or not parts:
            mapping = MappingFile(own_mapping(layers, network).sections, settings=mapping.settings if mapping else {})
        features = reader.read(mapping, projection, hours)
        for kind in sorted({LOAD, SOURCE} - {LOAD if carries_load(each) else each.kind for each in features}):
            if parts:
                raise mapping_error(f"It gives no {kind}. Add a section [[{kind}s]].")
            raise UnknownColumnsError(f"no feature has the kind {kind}")
    except UnknownColumnsError as cause:
        if len(paths) == 1 and paths[0].suffix.lower() == ".shp" and len(list(folder.glob(f"*{paths[0].suffix}"))) > 1:
            alone = f"{cause}. A shapefile holds one layer: give the folder {folder}, to read those beside it too."
            raise cannot_import(paths[0], alone) from None
        advice = _offer_draft(draft_mapping(layers, projection), draft)
        raise cannot_import(paths[0], f"{cause}, so a mapping is needed. {advice}") from None
    return features, projection


def _offer_draft(text: str, draft: Path | None) -> str:
    if draft is None:
        return f"Save this draft as a .toml file, finish it, and give it as the mapping:\n\n{text}"
    if os.path.exists(draft):
        return f"There is one in {draft}: give it with --mapping, or delete it to get a new draft."
    with whole_file(draft) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return f"A draft is written to {draft}. Finish it, and give it with --mapping."


def _keep_ids(features: Sequence[Feature], way: str) -> None:
    """Drop the ids that are not to be used. With ids alone, an end that has none leads nowhere."""
    for feature in features:
        if way == "geometry" and feature.geometry is not None:
            feature.ends, feature.node = ["", ""], ""
        elif way == "ids" and feature.is_span:
            feature.ends = [node or f"{feature.id} end {end + 1}" for end, node in enumerate(feature.ends)]
