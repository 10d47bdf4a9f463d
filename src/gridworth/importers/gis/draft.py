"""A first mapping, guessed from what the layers hold, for the user to finish."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

import numpy as np
import pandas as pd
import shapely

from gridworth.importers.gis.columns import FEATURES
from gridworth.importers.gis.layer import ROW_KEY, Layer
from gridworth.importers.gis.projection import Projection
from gridworth.importers.gis.recognition import STATE_WORDS
from gridworth.tables.headings import Headings
from gridworth.tables.values.cells import as_text

_HEAD = """\
# A draft mapping, guessed from what the layers hold. Check each section, and replace every "?".
# Move a section to [[loads]] or [[sources]] if that is what it holds, and delete those that are not needed.
# Kinds: {kinds}.
draft = true  # delete this line when you are done"""
_MOST_CODES = 12
_MOST_GUESSED_COLUMNS = 60
_METRES = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}
_KIND_WORDS = {
    "source": "source|substation|supply|infeed",
    "load": "load|customer|consumer|meter",
    "transformer": "transformer|trafo",
    "regulator": "regulator",
    "fuse": "fuse",
    "recloser": "recloser",
    "breaker": "breaker",
    "disconnector": "switch|disconnect",
    "cable": "cable|underground",
}
_LOAD_WORDS = {
    "customers": "cust|consumer",
    "energy_kwh": "[km]wh",
    "peak_kw": "peak|max.*[km]w$",
    "average_kw": "[km]w$|load",
}
_AMOUNT_WORDS = {"load": _LOAD_WORDS, "transformer": {"capacity_kva": "[km]va"} | _LOAD_WORDS}
_KIND_HEADING = re.compile("typ|tip|class", re.IGNORECASE)
_NO_AMOUNT = re.compile(r"id$|^id|typ|class|code|key|ref|zone|profile|loading", re.IGNORECASE)


def draft_mapping(layers: Sequence[Layer], projection: Projection) -> str:
    texts = {layer: _as_texts(layer) for layer in layers if len(layer.frame)}
    ends = {layer: _node_columns(columns) for layer, columns in texts.items() if layer.is_line.any()}
    nodes = {node for layer, pair in ends.items() for name in pair for node in texts[layer][name]}
    keys = {layer: _key(columns) for layer, columns in texts.items()}
    lines = [_HEAD.format(kinds=", ".join(FEATURES["kind"].choices))]
    for layer, columns in texts.items():
        headings = Headings(FEATURES)
        guesses = {match.column.name: name for name in columns if (match := headings.match(name))}
        kind = next((kind for kind, words in _KIND_WORDS.items() if re.search(words, layer.name, re.IGNORECASE)), "")
        shares = {name: _share(values, nodes) for name, values in columns.items() if name not in guesses.values()}
        on_nodes = [name for name in shares if shares[name] > 0.5 and (name != keys[layer] or kind == "load")]
        if kind in ("load", "source"):
            on_nodes = sorted(on_nodes, key=lambda name: -shares[name])[:1]
        elif len(on_nodes) == 1:
            on_nodes = _with_other_side(on_nodes[0], columns)
        on_nodes = list(ends.get(layer, on_nodes))
        found = dict(zip(("from", "to") if len(on_nodes) > 1 else ("node",), on_nodes, strict=False))
        if kind == "load" and not found and "node" not in guesses:
            others = {other: key for other, key in keys.items() if key and other is not layer and other not in ends}
            ids = {id for other, key in others.items() for id in texts[other][key]}
            found = _first("transformer", (name for name in shares if _share(columns[name], ids) == 1))
        found |= {"id": key} if (key := keys[layer]) else {}
        for column, words in _AMOUNT_WORDS.get(kind, {}).items():
            used = {heading for ours, heading in (found | guesses).items() if ours != "id"}
            free = (name for name in columns if name not in used and re.search(words, name, re.IGNORECASE))
            found |= _first(column, (name for name in free if _is_amount(name, columns[name])))
        if kind != "load":
            found |= _first("kind", filter(_KIND_HEADING.search, columns))
        if "closed" not in guesses:
            found |= _first("normally_open", filter(STATE_WORDS.search, columns))
        unit = ""
        if layer in ends and "length_km" not in guesses:
            name, unit = next(_lengths(layer, projection), ("", ""))
            found |= {"length_km": name} if unit else {}
        for column in {"kind", "normally_open"} & found.keys():
            if columns[found[column]].nunique() > _MOST_CODES:
                del found[column]
        lines += _section(layer, columns, found | guesses, kind or ("line" if layer in ends else "?"), unit)
    return "\n".join(lines) + "\n"


def _section(layer: Layer, columns: dict[str, pd.Series], guesses: dict[str, str], kind: str, unit: str) -> list[str]:
    section = f"{kind}s" if kind in ("load", "source") else "components"
    shape = "lines" if layer.is_line.any() else "points" if layer.is_drawn else "rows with no shape"
    lines = ["", f"[[{section}]]  # {len(layer.frame):,} {shape}", f"layer = {_toml(layer.name)}"]
    if guesses:
        lines.append(f"columns = {{ {', '.join(f'{ours} = {_toml(theirs)}' for ours, theirs in guesses.items())} }}")
    if unit:
        lines.append(f"units = {{ length_km = {_toml(unit)} }}")
    if section == "components":
        lines.append(f"values = {{ kind = {_toml(kind)} }}")
    for column in ("kind", "normally_open"):
        known = (*FEATURES["kind"].choices, "true", "false", "yes", "no")
        codes = columns[guesses[column]].unique()[: 5 * _MOST_CODES] if column in guesses else []
        if unknown := [f'{_toml(code)} = "?"' for code in sorted(codes) if code.lower() not in known]:
            lines.append(f"codes.{column} = {{ {', '.join(unknown)} }}{'' if column == 'kind' else '  # yes or no'}")
    for name, values in columns.items():
        distinct = values.unique()
        shown = ", ".join(_toml(value[:30]) for value in distinct[: _MOST_CODES if len(distinct) <= _MOST_CODES else 3])
        lines.append(f"# {_toml(name)}: {shown or 'blank'}{', ...' if len(distinct) > _MOST_CODES else ''}")
    return lines


def _is_amount(heading: str, values: pd.Series) -> bool:
    """A customer's number must not be summed as a count of customers."""
    numbers = pd.to_numeric(values.str.replace(",", "."), errors="coerce")
    is_serial = len(numbers) > _MOST_CODES and numbers.is_unique and bool((numbers % 1 == 0).all())
    is_count = bool(re.search(_LOAD_WORDS["customers"], heading, re.IGNORECASE))
    return not _NO_AMOUNT.search(heading) and numbers.notna().mean() > 0.5 and not (is_count and is_serial)


def _with_other_side(name: str, headings: Iterable[str]) -> list[str]:
    """No line uses a transformer's far node, but its heading is one letter off, as hv_bus is from lv_bus."""
    alike = [other for other in headings if len(other) == len(name) > 2 and sum(map(str.__ne__, name, other)) <= 1]
    return alike if len(alike) == 2 else [name]


def _first(column: str, headings: Iterator[str]) -> dict[str, str]:
    return dict(zip([column], headings, strict=False))


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _as_texts(layer: Layer) -> dict[str, pd.Series]:
    """Each column's cells that are not blank, as text."""
    texts = {name: values.dropna().astype(object).map(as_text) for name, values in layer.frame.items()}
    return {name: values[values != ""] for name, values in texts.items() if name != ROW_KEY}


def _share(values: pd.Series, among: set[str]) -> float:
    return float(np.mean([value in among for value in values])) if values.nunique() > len(values) / 5 else 0


def _key(columns: dict[str, pd.Series]) -> str | None:
    most = max(map(len, columns.values()), default=0)
    unique = [name for name, values in columns.items() if len(values) == most and values.is_unique]
    return min(unique, key=lambda name: not re.search(r"id$|^id|name|code", name, re.IGNORECASE), default=None)


def _node_columns(columns: dict[str, pd.Series]) -> tuple[str, ...]:
    """The two columns that share most values, but never in one row: a line's end is the next one's start."""
    sets = {name: set(values) for name, values in islice(columns.items(), _MOST_GUESSED_COLUMNS)}
    names = [name for name in sets if len(sets[name]) > len(columns[name]) / 3 and name != _key(columns)]
    pairs = sorted(combinations(names, 2), key=lambda pair: -len(sets[pair[0]] & sets[pair[1]]))
    for one, other in pairs[:10]:
        if len(sets[one] & sets[other]) > len(sets[one]) / 3 and columns[one].eq(columns[other]).mean() < 0.05:
            return one, other
    return ()


def _lengths(layer: Layer, projection: Projection) -> Iterator[tuple[str, str]]:
    """The columns that follow the measured length, each with its unit."""
    metres = pd.Series(shapely.length(projection.to_metres(layer)))
    for name, values in layer.frame.items():
        ratios = (metres / pd.to_numeric(values.astype(object), errors="coerce")).dropna()
        for unit, factor in _METRES.items() if len(ratios) else ():
            if ((ratios / factor - 1).abs() < 0.15).mean() > 0.7:
                yield name, unit
