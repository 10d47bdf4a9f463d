"""The mapping of layers that need none, as their columns have the study's names."""

import re
from collections.abc import Sequence

import shapely

from gridworth.importers.gis.columns import FEATURES, SECTIONS
from gridworth.importers.gis.layer import Layer
from gridworth.importers.network import LEFT_OUT, WARNING, Network
from gridworth.tables.headings import Headings
from gridworth.tables.mapping.file import MappingFile, TableMapping

_SHAPEFILE_LETTERS = 10
STATE_WORDS = re.compile(r"open|clos|stat(e|us)|normal|position|_ope$", re.IGNORECASE)


class UnknownColumnsError(Exception):
    """Says why a mapping is needed."""


def own_mapping(layers: Sequence[Layer], network: Network) -> MappingFile:
    sections: dict[str, tuple[TableMapping, ...]] = {}
    for layer in layers:
        if not len(layer.frame):
            continue
        columns = _cut_short(layer)
        named = {*columns, *(match.column.name for match in map(Headings(FEATURES).match, layer.frame) if match)}
        section = layer.name.casefold() if layer.name.casefold() in SECTIONS else "components"
        is_lines = layer.is_drawn and (layer.is_line | shapely.is_missing(layer.geometry)).all()
        if section == "loads" and not named & {"average_kw", "peak_kw", "energy_kwh"}:
            raise UnknownColumnsError(f"the layer {layer.name} has no column average_kw")
        if section == "components" and "kind" not in named and not is_lines:
            if layer.is_drawn:
                raise UnknownColumnsError(f"the layer {layer.name} has no column kind, which says what a point is")
            network.tell(LEFT_OUT, "A table with no shapes and no column kind is not read.", layer.name)
            continue
        if not named & {"normally_open", "closed"}:
            for column in filter(STATE_WORDS.search, layer.frame):
                text = f"The column {column} of {layer.name} is not used. If it says which switches are open, map it."
                network.tell(WARNING, text)
        part = TableMapping(section, layer.name, layer.file, columns=columns)
        sections[section] = (*sections.get(section, ()), part)
    return MappingFile(sections)


def _cut_short(layer: Layer) -> dict[str, tuple[str, ...]]:
    """The study's columns that a shapefile has cut to ten letters."""
    columns: dict[str, tuple[str, ...]] = {}
    for heading in layer.frame if layer.file.lower().endswith(".shp") else ():
        if len(heading) == _SHAPEFILE_LETTERS and heading.lower() not in FEATURES.names:
            names = [name for name in FEATURES.names if name.startswith(heading.lower())]
            if len(names) > 1:
                cause = f"the column {heading} of {layer.name} is cut short, and could be {' or '.join(names)}"
                raise UnknownColumnsError(cause)
            columns |= dict.fromkeys(names, (heading,))
    return columns
