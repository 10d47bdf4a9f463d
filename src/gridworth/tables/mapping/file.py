"""A mapping as the user writes it: a section for each table, repeated where its rows stand in several places."""

import os
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from gridworth.errors import InputError, did_you_mean
from gridworth.tables import limits, paths
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.formats.decoding import decode
from gridworth.tables.schema import Table
from gridworth.tables.values.cells import as_text
from gridworth.tables.values.dates import ORDERS


@dataclass(frozen=True)
class TableMapping:
    """One section. `where`, `where_not` and `ignore` use the file's headings; the other keys are the table's names."""

    table: str
    sheet: str = ""  # or layer
    file: str = ""
    header_row: int | None = None
    date_order: str = ""
    decimal: str = ""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    where_not: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    rows: tuple[Mapping[str, Any], ...] = ()  # written in the mapping itself
    extra: Mapping[str, Any] = field(default_factory=dict)  # keys that the caller allowed


@dataclass(frozen=True)
class MappingFile:
    sections: Mapping[str, tuple[TableMapping, ...]] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)  # plain keys above the first section
    settings: Mapping[str, Any] = field(default_factory=dict)

    def parts(self, table: str) -> tuple[TableMapping, ...]:
        return self.sections.get(table, ())

    def require_only(self, names: Collection[str], options: Collection[str] | None = None) -> None:
        """Refuse other sections; and other plain keys, if `options` are given."""
        for name in self.sections:
            if name not in names:
                hint = did_you_mean(name, names) or f" Choose from {', '.join(names)}."
                raise mapping_error(f"There is no table {quoted(name)}.{hint}")
        for key in self.options if options is not None else ():
            if key not in (options or ()):
                raise mapping_error(f"The key {quoted(key)} stands above every section. Move it below its [table].")


MappingSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | MappingFile
Pairs: TypeAlias = Iterable[str] | Mapping[str, str] | None

_TEXTS = ("sheet", "layer", "file", "date_order", "decimal")
_KEYS = (*_TEXTS, "header_row", "columns", "units", "codes", "values", "where", "where_not", "ignore", "rows")


def mapping_error(message: str, section: str = "") -> InputError:
    return refusal("mapping", f"In [{quoted(section)[1:-1]}]: {message}" if section else message)


def read_mapping(source: MappingSource, extra_keys: Collection[str] = ()) -> MappingFile:
    """From a TOML file, or a dict of the same shape. `extra_keys` are allowed in a section, and left to the caller."""
    if isinstance(source, MappingFile):
        return source
    content = _content(source)
    sections, options, settings = {}, {}, {}
    for name, value in content.items():
        parts = value if isinstance(value, list | tuple) else [value]
        if not parts or not all(isinstance(part, Mapping) for part in parts):
            options[name] = value
        elif name == "settings" and isinstance(value, Mapping) and not value.keys() & set(_KEYS):
            settings = dict(value)
        else:
            sections[name] = tuple(_section(name, part, extra_keys) for part in parts)
    return MappingFile(sections, options, settings)


def table_mapping(
    table: Table | str, mapping: MappingSource | TableMapping | None = None, columns: Pairs = ()
) -> TableMapping:
    """The mapping of a table that is read alone, with NAME=HEADER pairs on top.

    It is the section of the table's name, or the only section, or the keys of a file that has no sections.
    """
    name = table if isinstance(table, str) else table.name
    found = mapping if isinstance(mapping, TableMapping) else TableMapping(name)
    if mapping is not None and not isinstance(mapping, TableMapping):
        content = mapping if isinstance(mapping, MappingFile) else _content(mapping)
        if isinstance(content, Mapping) and content.keys() & set(_KEYS):
            content = {name: content}
        whole = read_mapping(content)
        whole.require_only(whole.sections, ())
        parts = whole.parts(name) or [part for parts in whole.sections.values() for part in parts]
        if len(parts) != 1:
            raise mapping_error(f"It needs exactly one section [{name}].")
        found = parts[0]
    return replace(found, columns={**found.columns, **_pairs(columns)})


def _pairs(columns: Pairs) -> dict[str, tuple[str, ...]]:
    if isinstance(columns, Mapping):
        return {name: _texts(headings) for name, headings in columns.items()}
    pairs: dict[str, tuple[str, ...]] = {}
    for pair in [columns] if isinstance(columns, str) else columns or ():
        name, _, heading = (part.strip() for part in str(pair).partition("="))
        if not name or not heading:
            raise mapping_error(f"{quoted(pair)} is not NAME=HEADER. Write it as in customers=Affected.")
        if name in pairs:
            raise mapping_error(
                f"The column {quoted(name)} is named twice. Join a date and a time as {name}=DATE+TIME."
            )
        pairs[name] = (heading,)
    return pairs


def _content(source: object) -> Mapping[str, Any]:
    too_deep = mapping_error(f"It is nested too deeply. The limit is {limits.MOST_MAPPING_NESTING} levels.")
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        paths.require(path, "mapping")
        with paths.access(path, "mapping"):
            if not path.is_file() or path.stat().st_size > limits.MOST_MAPPING_BYTES:
                raise mapping_error(
                    f"{path} must be a TOML file, and the limit is {limits.MOST_MAPPING_BYTES:,} bytes."
                )
            text = decode(path.read_bytes(), "mapping", Findings()).replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\u00a0", " ")  # from a web page; cells lose theirs too
        # The parser's time grows with the square of a dotted key's length.
        if any(line.partition("=")[0].count(".") > 1000 for line in text.splitlines()):
            raise too_deep
        try:
            source = tomllib.loads(text)
        except RecursionError:
            raise too_deep from None
        except ValueError as error:
            advice = 'Text needs straight quotes, as in sheet = "Lines", and so does a key with a space or an accent.'
            raise mapping_error(f"{quoted(path.name)} is not valid TOML: {error}. {advice}") from None
    if not isinstance(source, Mapping):
        raise mapping_error(f"The path of a TOML file or a dict is needed, not {quoted(type(source).__name__)}.")
    level: list[Any] = [source]
    for _ in range(limits.MOST_MAPPING_NESTING):
        inside = (item.values() if isinstance(item, Mapping) else item for item in level)
        level = [item for items in inside for item in items if isinstance(item, Mapping | list | tuple)]
    if level:
        raise too_deep
    return source


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(as_text(item).strip() for item in (value if isinstance(value, list | tuple) else [value]))


def _section(name: str, keys: Mapping[str, Any], extra_keys: Collection[str]) -> TableMapping:
    def need(holds: object, key: str, what: str) -> None:
        if not holds:
            raise mapping_error(f"{key} must be {what}.", name)

    def pairs(key: str, example: str, value: Any, *, lists: bool = False) -> dict[str, Any]:
        need(isinstance(value, Mapping), key, f"a table such as {{ {example} }}")
        for item in value.values():
            items = item if lists and isinstance(item, list | tuple) else [item]
            is_plain = items and not any(isinstance(each, Mapping | list | tuple) for each in items)
            need(is_plain, key, f"a table such as {{ {example} }}")
        return {as_text(left): right for left, right in value.items()}

    def lists(key: str, example: str) -> dict[str, tuple[str, ...]]:
        return {left: _texts(right) for left, right in pairs(key, example, keys.get(key, {}), lists=True).items()}

    for key in keys:
        if key not in _KEYS and key not in extra_keys:
            hint = did_you_mean(str(key), [*_KEYS, *extra_keys]) or f" A heading goes below [{name}.columns]."
            raise mapping_error(f"The key {quoted(key)} is not known.{hint}", name)
    for key in _TEXTS:
        need(isinstance(keys.get(key, ""), str), key, "text in quotes")
    row, codes, rows = keys.get("header_row"), keys.get("codes", {}), keys.get("rows", [])
    order = keys.get("date_order", "").replace("_", " ").replace("-", " ").lower()
    need(row is None or (type(row) is int and row > 0), "header_row", "a row's number, from 1")
    need(order in ("", *ORDERS), "date_order", " or ".join(f'"{each}"' for each in ORDERS))
    need(keys.get("decimal", "") in ("", ".", ","), "decimal", '"." or ","')
    need(isinstance(codes, Mapping), "codes", 'a table for each column, such as codes.kind = { 22 = "fuse" }')
    need(isinstance(rows, list | tuple), "rows", 'a list such as [{ id = "grid", node = "A" }]')
    return TableMapping(
        name,
        keys.get("sheet") or keys.get("layer", ""),
        keys.get("file", ""),
        row,
        order,
        keys.get("decimal", ""),
        columns=lists("columns", 'length_km = "Length"'),
        units={
            left: as_text(right) for left, right in pairs("units", 'length_km = "m"', keys.get("units", {})).items()
        },
        codes={column: pairs(f"codes.{column}", '22 = "fuse"', table) for column, table in codes.items()},
        values=pairs("values", 'kind = "line"', keys.get("values", {})),
        where=lists("where", 'Status = ["in service"]'),
        where_not=lists("where_not", 'Status = ["removed"]'),
        ignore=_texts(keys.get("ignore", [])),
        rows=tuple(pairs("each of rows", 'id = "grid"', each) for each in rows),
        extra={key: keys[key] for key in extra_keys if key in keys},
    )
