"""Which column a heading stands for, and in what unit: `Length (m)` is `length_km`, in thousandths."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from gridworth.errors import did_you_mean
from gridworth.tables.findings import quoted
from gridworth.tables.mapping.file import TableMapping
from gridworth.tables.schema import NUMERIC, Column, Table
from gridworth.tables.units import UnitError, parse_unit, scale, split_name, unit_of
from gridworth.tables.untyped import folded

_LONGEST = 100
_WORD_START = re.compile(r"[\s_,(\[{/%]+|(?<=[a-z])(?=[A-Z])")
_POINT_IN_TIME = re.compile("year|yr|month|week|day", re.IGNORECASE)
# `Length/m` is the SI's way. Not so with a time, for `Repair/h` may well be a rate.
_BY_STROKE = re.compile(r"/\s*(k?m|k?ft|mi|[km]?w|[km]?va|k?v)", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)\s*[(\[{](.+)[)\]}]\s*", re.DOTALL)
# What stands in the place of a unit where there is none. `yd`, `ms` and `mm` are units.
_PATTERN = r"(?:yy|yyyy|mmm?|dd|hh|ss)"
_NO_UNIT = re.compile(
    rf"[-–—1#]?|text|id|name|yes/no|y/n|true/false|1/0|0/1|date|yy|yyyy|{_PATTERN}([-/.: ]{_PATTERN})+"
)
_CLOCK = re.compile(r"hh?:mm(:ss)?", re.IGNORECASE)
_OTHER_CLOCK = re.compile(r"mm[:.]ss|hh[.,]mm(\.ss)?|dd[:. ]hh(:mm)?(:ss)?", re.IGNORECASE)


@dataclass(frozen=True)
class Match:
    column: Column
    scale: Fraction = Fraction(1)
    is_exact: bool = False


def says_no_unit(text: str) -> bool:
    return bool(_NO_UNIT.fullmatch(text.strip(" ()[]").casefold())) and not is_other_clock(text)


def is_other_clock(text: str) -> bool:
    """Such as `mm:ss`, whose cells would be misread as hours and minutes."""
    return bool(_OTHER_CLOCK.fullmatch(text.strip(" ()[]")))


def bracketed(heading: str) -> tuple[str, str]:
    """The heading without what stands in brackets at its end, and that."""
    found = _BRACKETED.fullmatch(heading[:_LONGEST])
    return (found[1], found[2]) if found else (heading, "")


def splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into words and a unit, the longest unit first."""
    for start in (0, *(found.start() for found in _WORD_START.finditer(heading[:_LONGEST]))):
        if parse_unit(unit := heading[start:].strip(" _,")):
            yield heading[:start], unit


def scale_for(unit: str, column: Column) -> Fraction:
    """Raises `UnitError` if the unit does not fit. A column of names or dates has none to convert."""
    if column.holds not in NUMERIC or says_no_unit(unit):
        return Fraction(1)
    if column.holds == "year" and parse_unit(unit) == parse_unit("year"):
        return Fraction(1)
    return scale(unit, column)


@lru_cache(maxsize=64)
def _vocabulary(table: Table) -> tuple[dict[str, Column], dict[str, Column], dict[str, list[Column]]]:
    """By folded text: the columns' names, their other names, and the words that a unit may follow."""
    names = {folded(column.name): column for column in table.columns}
    aliases: dict[str, Column] = {}
    stems: dict[str, list[Column]] = {}
    for column in table.columns:
        stem, unit = split_name(column.name)
        words = [column.name, *column.aliases]
        if column.holds == "date":
            words += [form.format(word) for word in words for form in ("{}date", "date{}", "{}time", "{}datetime")]
        # A word that does not tell the unit is no name for a column that has one.
        aliases |= {folded(word): column for word in words if not unit or any(splits(word))}
        if unit and unit_of(column).above == ("time",):
            words += [f"{stem or 'duration'}{ending}" for ending in ("", "time", "duration")]
        for word in dict.fromkeys(map(folded, [*words, stem] if stem else words)):
            stems.setdefault(word, []).append(column)
    return names, aliases, stems


class Headings:
    """What headings mean in one table, with those that a mapping names."""

    def __init__(self, table: Table, mapping: TableMapping | None = None) -> None:
        self.table, self.mapping = table, mapping
        self._names, self._aliases, self._stems = _vocabulary(table)
        self._starts = tuple(self._stems)
        self._mapped = {
            folded(part): table[name]
            for name, headings in (mapping.columns.items() if mapping else ())
            for heading in headings
            for part in (heading, *heading.split("+"))
            if name in table.names and folded(part)
        }

    def column(self, heading: str) -> Column | None:
        """The column that a heading is or may be, whatever its unit."""
        word = folded(heading)
        if word in self._mapped:
            return self._mapped[word]
        match = self.match(heading)
        return match.column if match else self._stems.get(word, [None])[0]

    def score(self, cells: Iterable[object]) -> int:
        """How many of the table's columns a row names. A name counts for more than a guess."""
        texts = {cell for cell in cells if isinstance(cell, str) and cell}
        words = set(map(folded, texts))
        guessed = {column.name for text in texts if (column := self.column(text))}
        return len(guessed) + len(words & self._names.keys()) + 3 * len(words & self._mapped.keys())

    def match(self, heading: str) -> Match | None:
        word = folded(heading)
        if word in self._names:
            return Match(self._names[word], is_exact=True)
        if word in self._aliases:
            column = self._aliases[word]
            fits = (_best([column], unit) for _, unit in splits(heading) if split_name(column.name)[1])
            return next(filter(None, fits), Match(column))
        if not word.startswith(self._starts):
            return None
        stem, note = bracketed(heading)
        hours = [each for each in self._stems.get(folded(stem), ()) if each.name.endswith("_hours")]
        if hours and _CLOCK.fullmatch(note):
            return Match(hours[0])
        if note and says_no_unit(note) and folded(stem) in self._aliases:
            return Match(self._aliases[folded(stem)])
        for stem, unit in splits(heading):
            columns = [each for each in self._stems.get(folded(stem), ()) if _may_follow(unit, each)]
            if match := _best(columns, unit) or (_BY_STROKE.fullmatch(unit) and _best(columns, unit[1:])):
                return match
        return None

    def match_with_unit(self, heading: str, unit: str) -> Match | None:
        """For a unit that is stated apart from the heading. Raises `UnitError` if it does not fit the column."""
        own = self.match(heading)
        if says_no_unit(unit):
            return own
        columns = [*([own.column] if own else []), *self._stems.get(folded(heading), ())]
        if not columns:
            return None
        match = _best(columns, unit)
        if not match and own and own.is_exact:
            match = _completed(own.column, unit)
        match = match or Match(columns[0], scale_for(unit, columns[0]))
        if own and not own.is_exact and any(splits(heading)) and own != match:
            raise UnitError(f"The heading {quoted(heading)} and the unit {quoted(unit)} below it disagree.")
        return Match(match.column, match.scale, is_exact=True)

    def hint(self, heading: str, absent: list[str]) -> str:
        """What an unknown heading may have been meant as. The advice never drops a unit."""
        stem, unit = bracketed(heading)
        if not unit:
            stem, unit = next(((stem, unit) for stem, unit in splits(heading) if stem), (heading, ""))
        for column in self._stems.get(folded(stem), ()):
            if column.name in absent and column.holds in NUMERIC:
                try:
                    scale_for(unit, column)
                except UnitError as error:
                    return f" {error}"
                if words := split_name(column.name)[1]:
                    return f" If it is {column.name}, add its unit to the heading, as in {quoted(f'{stem} ({words})')}."
        if not unit or not (parse_unit(unit) or bracketed(heading)[1]):
            return did_you_mean(heading[:50], absent)
        numeric = [self.table[name] for name in absent if self.table[name].holds in NUMERIC]
        fitting = [column for column in numeric if _best([column], unit) and _resembles(stem, column)]
        same = [column.name for column in fitting if scale_for(unit, column) == 1]
        others = [f"{split_name(column.name)[0]} ({unit.strip('()[]')})" for column in fitting]
        return did_you_mean(heading[:50], same) or did_you_mean(heading[:50], filter(str.isprintable, others))


def _resembles(words: str, column: Column) -> bool:
    """Without the unit, which would make any two short headings alike."""
    return bool(did_you_mean(folded(words)[:50], [folded(split_name(column.name)[0] or column.name)]))


def _may_follow(unit: str, column: Column) -> bool:
    """Out of brackets, `Repair year` and `Failure rate factor` are other things, and not a name with its unit."""
    parsed = parse_unit(unit)
    if column.holds not in NUMERIC or parsed is None:
        return False
    if parsed.above == ("time",) and parsed.size > 168 * unit_of(column).size:
        return False
    return (
        unit[0] in "([{" or "%" in unit or (bool(parsed.above or parsed.below) and not _POINT_IN_TIME.fullmatch(unit))
    )


def _completed(column: Column, unit: str) -> Match | None:
    """Below `cost_per_km`, people write only EUR or km, and leave the rest to the name."""
    words = split_name(column.name)[1]
    if not words.startswith("per"):
        return None
    repeated = _best([column], f"per {unit}")
    return repeated if repeated and repeated.scale == 1 else _best([column], f"{unit} {words}")


def _best(columns: Iterable[Column], unit: str) -> Match | None:
    """The first column that the unit fits, or one that needs no conversion."""
    matches = []
    for column in columns:
        with suppress(UnitError):
            matches.append(Match(column, scale_for(unit, column)))
    return min(matches, key=lambda match: match.scale != 1, default=None)
