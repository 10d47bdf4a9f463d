"""Collecting problems, in numbers that a person can read and at a cost that does not grow with them."""

from collections.abc import Callable, Collection, Sequence
from typing import Literal

from gridworth.arrays import Array
from gridworth.errors import InputError, Problem, did_you_mean

Severity = Literal["error", "warning"]
Message = str | Callable[[int], str]

MOST_OF_A_KIND = {"error": 100, "warning": 5}
_MOST_IN_BRIEF = 5
_LONGEST_QUOTE = 80
_MOST_COMPARED = 1_000
_SEARCH_BUDGET = 5_000_000  # names looked at, over all the searches of one suggester
_COST_OF_COMPARING = 100  # against that of looking at a name


def quoted(value: object) -> str:
    """A cell as a message shows it: not too long, and with no character that a terminal would act on."""
    text = str(value)
    shown = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[:_LONGEST_QUOTE])
    return f"'{shown}...'" if len(text) > _LONGEST_QUOTE else f"'{shown}'"


def listed(items: Sequence[str], count: int | None = None, most: int = 20) -> str:
    """The first items, and an ellipsis if there are more, or if `count` says so."""
    return ", ".join(items[:most]) + (", ..." if (count or len(items)) > len(items[:most]) else "")


def followed_by(*parts: Message) -> Message:
    return lambda at: " ".join(part if isinstance(part, str) else part(at) for part in parts).rstrip()


def refusal(table: str | None, message: str, row: int | None = None) -> InputError:
    """The error for a file that cannot be read at all."""
    return InputError([Problem(table, row, None, message)])


class Findings:
    """The problems found so far. With `brief`, as suits a log, rows with the same message share one line."""

    def __init__(self, *, brief: bool = False) -> None:
        self._brief = brief
        self.problems: list[Problem] = []

    def add(
        self, table: str | None, row: int | None, column: str | None, message: str, severity: Severity = "error"
    ) -> None:
        self.problems.append(Problem(table, row, column, message, severity))

    def add_rows(
        self, table: str, rows: Array, positions: Array, column: str | None, message: Message, severity: Severity
    ) -> None:
        """One problem for each of `positions`, whose row numbers are in `rows`; past a limit, only their count."""
        most = MOST_OF_A_KIND[severity]
        if self._brief and len(positions) > _MOST_IN_BRIEF:
            first = message if isinstance(message, str) else message(int(positions[0]))
            others = listed([str(row) for row in rows[positions[1:7]].tolist()], len(positions) - 1)
            text = f"{first} {len(positions) - 1:,} more rows have this kind of {severity}: {others}."
            self.add(table, int(rows[positions[0]]), column, text, severity)
            return
        most += len(positions) == most + 1  # counting one more takes as much room as telling it
        for at in positions[:most].tolist():
            self.add(table, int(rows[at]), column, message if isinstance(message, str) else message(at), severity)
        if len(positions) > most:
            more = f"This row is the first of {len(positions) - most:,} more with the same {severity}."
            self.add(table, int(rows[positions[most]]), column, more, severity)

    def finish(self) -> tuple[Problem, ...]:
        """The warnings; or, if there is an error, raises `InputError` with everything, by table and row."""
        tables = list(dict.fromkeys(problem.table for problem in self.problems))
        ordered = sorted(
            dict.fromkeys(self.problems),
            key=lambda problem: (problem.severity, tables.index(problem.table), problem.row or 0),
        )
        if ordered and ordered[0].severity == "error":
            raise InputError(ordered)
        return tuple(ordered)


class Suggester:
    """`did_you_mean` for names that may run into millions. It falls silent once its budget is spent."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._budget = _SEARCH_BUDGET

    def __call__(self, word: str) -> str:
        if self._budget <= 0 or len(word) > _LONGEST_QUOTE:
            return ""
        near = self._near(word)
        self._budget -= len(self._names) + _COST_OF_COMPARING * len(near)
        number = _plain_number(word)
        for name in near if number else ():
            if name != word and _plain_number(name) == number:
                return f" Did you mean '{name}'? Names are text; a spreadsheet may have changed one as a number."
        return did_you_mean(word, near)

    def _near(self, word: str) -> list[str]:
        near = [name for name in self._names if name]
        if len(near) > _MOST_COMPARED:
            # One slip leaves one half of the word as it was.
            head, tail = word[: (len(word) + 1) // 2], word[len(word) // 2 :]
            near = [name for name in near if name.startswith(head) or name.endswith(tail)]
            if len(near) > _MOST_COMPARED:
                letters = set(word)
                near.sort(key=lambda name: len(letters.symmetric_difference(name)))
                self._budget -= 10 * len(near)
        return [name for name in near[:_MOST_COMPARED] if len(name) <= _LONGEST_QUOTE and name.isprintable()]


def _plain_number(name: str) -> str:
    try:
        return repr(float(name))
    except ValueError:
        return ""
