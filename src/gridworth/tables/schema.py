"""How a table and its columns are described to the readers."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

Holds = Literal["text", "choice", "number", "whole", "year", "never", "limit", "flag", "date", "any"]
NUMERIC = ("number", "whole", "year", "never", "limit")
WHOLE = ("whole", "year")
INFINITY_WORDS = {"never": "never", "limit": "no limit"}


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting.

    | holds            | a cell is                                 | resolved as   | blank, with no default |
    | ---------------- | ----------------------------------------- | ------------- | ---------------------- |
    | text             | any text                                  | str           | ""                     |
    | choice           | one of `choices`, in any case             | str           | ""                     |
    | number, whole    | a finite number, a whole one              | float64       | NaN                    |
    | year             | a whole number, or a date (its year)      | float64       | NaN                    |
    | never, limit     | a number, or `never` / `no limit` (inf)   | float64       | NaN                    |
    | flag             | yes or no                                 | bool          | False                  |
    | date             | a date, with or without a time            | datetime64[s] | NaT                    |
    | any              | anything; it is left as it is             | object        | ""                     |
    """

    name: str
    holds: Holds
    meaning: str
    _: KW_ONLY
    default: float | str | bool | None = None
    required: bool = False
    minimum: float | None = None
    above: float | None = None  # a minimum that is itself not allowed
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    default_setting: str | None = None  # the setting that a blank cell takes
    aliases: tuple[str, ...] = ()  # other headings that are taken for it, where its own name is absent
    synonyms: tuple[tuple[str, str], ...] = ()  # a word that people type, and the choice, or yes or no, that it means
    unit: str | None = None  # where the name does not tell it; "" for a number that no unit converts
    lenient: bool = False  # a cell that cannot be read is kept, warned of and not used
    # For columns of components only:
    kinds: tuple[str, ...] = ()  # the kinds on which it has an effect, if not all; others get a warning
    yes_for: tuple[str, ...] = ()  # the kinds for which a blank flag means yes


@dataclass(frozen=True)
class Table:
    """A table. No two rows may agree in all the columns of `key`; a `required` table needs at least one row."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    _: KW_ONLY
    key: tuple[str, ...] = ()
    required: bool = False
    totals: str = ""  # the column in which the word Total marks a row that only adds up others
    totals_within: str = ""  # the column that groups such rows; a total that is alone in its group is kept
    keeps_own_columns: bool = False  # unknown columns are saved with it, so a guess at a heading must refuse nothing
    lenient: bool = False  # a row that cannot be read is kept, warned of and not used

    def __getitem__(self, name: str) -> Column:
        for column in self.columns:
            if column.name == name:
                return column
        raise KeyError(f"table '{self.name}' has no column '{name}'")

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]
