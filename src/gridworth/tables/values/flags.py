"""Yes and no, in a column that may have words of its own for them, such as open and closed."""

import math
from collections.abc import Iterator

import numpy as np

from gridworth.arrays import Array, objects
from gridworth.tables.findings import quoted
from gridworth.tables.schema import Column
from gridworth.tables.untyped import distinct_cells
from gridworth.tables.values.cells import FLAGS, Fault


def settle_twofold(cells: Array, values: Array, column: Column) -> Iterator[Fault]:
    """NO is a plain no, but beside NC it is normally open. Changes `values`, and gives the cells that stay unclear."""
    words, is_twofold = _words(cells, column)
    own_no = {word.casefold() for word, meaning in column.synonyms if meaning == "no"}
    if is_twofold.any() and own_no & {word.casefold() for word in set(words.tolist())}:
        is_clear = not (values == 1).any()
        values[is_twofold] = 1.0 if is_clear else math.nan
        if not is_clear:
            yield is_twofold, lambda at: f"{_two_readings(words[at], column)} Write open or closed."


def unsettled_twofold(cells: Array, values: Array, column: Column) -> Iterator[Fault]:
    """In capitals it may well be the abbreviation, unless its column has YES in capitals too."""
    words, is_twofold = _words(cells, column)
    if is_twofold.any() and "YES" not in words.tolist():
        yield (
            is_twofold & (values == 0) & np.array([word.isupper() for word in words], bool),
            lambda at: (
                f"{_two_readings(words[at], column)} It is read as no, so the switch is closed. "
                "Write yes if it is open, or else no in small letters."
            ),
        )


def _two_readings(word: str, column: Column) -> str:
    return f"{quoted(word)} may mean {column.name.replace('_', ' ')} (yes), or no (closed)."


def _words(cells: Array, column: Column) -> tuple[Array, Array]:
    twofold = {word.casefold() for word, meaning in column.synonyms if FLAGS.get(word.casefold(), -1) == 0}
    codes, distinct = distinct_cells(cells)
    words = [cell.strip() if type(cell) is str else "" for cell in distinct]
    return objects(words)[codes], np.array([word.casefold() in twofold for word in words], bool)[codes]
