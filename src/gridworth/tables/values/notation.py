"""Numbers as people write them: decimal points or commas, grouped thousands, percentages.

Only a form such as 1,234 or 1.234 can mean two things. It is read by what the other numbers of its file show, and
refused where they do not settle it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

_SPACES = " \u00a0\u202f\u2009'’"
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    rf"(?P<whole>[+-]?[1-9][0-9]{{0,2}}(?P<mark>[.,{_SPACES}])[0-9]{{3}}((?P=mark)[0-9]{{3}})*)"
    r"((?!(?P=mark))(?P<point>[.,])(?P<fraction>[0-9]*))?"
)
_CURRENCY_SIGN = re.compile(r"^(-?)[$€£¥]\s*|\s*[$€£¥]$")
_PLAIN_LETTERS = str.maketrans("０１２３４５６７８９．，－\u2212", "0123456789.,--")


class CellError(Exception):
    """A cell that cannot be read. The message follows the quoted cell in a sentence."""


@dataclass(frozen=True)
class Notation:
    """How cells are written: the marks that a file's unambiguous numbers use, a column's unit, the order of dates."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()
    separator: str = ""
    is_borrowed: bool = False  # from the study's other files
    scale: Fraction = Fraction(1)  # from the unit in which the column is written to its own
    date_order: str = ""

    @classmethod
    def shown_by(cls, cells: Iterable[str], separator: str) -> "Notation":
        decimal: set[str] = set()
        grouping: set[str] = set()
        for cell in cells:
            # Most numbers repeat what is known, which is quicker to see than to parse them.
            if cell.isdigit() or any(cell.replace(mark, "", 1).isdigit() for mark in decimal):
                continue
            text = _bare(cell)
            if _TWO_WAYS.fullmatch(text):
                continue
            if grouped := _GROUPED.fullmatch(text):
                grouping.add(grouped["mark"])
                decimal.update(grouped["point"] or "")
            elif _PLAIN.fullmatch(text.replace(",", ".")):
                decimal.update(mark for mark in ".," if mark in text)
        if "." in grouping:
            decimal.add(",")
        if "," in grouping:
            decimal.add(".")
        return cls(frozenset(decimal), frozenset(grouping), separator)

    @property
    def point_is_decimal(self) -> bool:
        """Whether 1.234 is a little over one."""
        return "," not in self.decimal and ("." in self.decimal or self.separator != ";")

    @property
    def comma_is_decimal(self) -> bool:
        return "." not in self.decimal and ("," in self.decimal or self.separator == ";")

    @property
    def is_assumed(self) -> bool:
        """Whether no number shows the decimal mark, in a kind of file that is saved with either."""
        return not self.decimal and self.separator not in ("", ",")

    @property
    def guessed_marks(self) -> str:
        """The marks with which a form such as 1,234 is read on evidence that is thin enough for a warning."""
        if self.is_assumed:
            return ".,"
        # In a file of commas, only a spreadsheet would put quotes around 1,234.
        marks = "." if self.separator == "," else ".,"
        return "".join(mark for mark in marks if self.decimal and mark not in self.decimal | self.grouping)

    def is_guess(self, cell: object, *, whole: bool = False) -> bool:
        if not isinstance(cell, str) or not _TWO_WAYS.fullmatch(text := _bare(cell)):
            return False
        return text[-4] in self.guessed_marks and (self._is_decimal(text[-4]) or not whole)

    def scaled(self, value: Any) -> Any:
        """In two steps, so that 400 m is exactly the number 0.4."""
        return value if self.scale == 1 else value * float(self.scale.numerator) / float(self.scale.denominator)

    def number(self, cell: str, *, whole: bool = False) -> float:
        text = _bare(cell)
        if _TWO_WAYS.fullmatch(text):
            text = self._settled(text, whole)
        elif grouped := _GROUPED.fullmatch(text):
            text = f"{grouped['whole'].replace(grouped['mark'], '')}.{grouped['fraction'] or ''}"
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            raise CellError("is not a number. Write it with no unit, or leave the cell blank.")
        # Through Decimal, so that 7% is exactly the number 0.07.
        return float(Decimal(text).scaleb(-2)) if cell.endswith("%") else float(self.scaled(float(text)))

    def _is_decimal(self, mark: str) -> bool:
        return self.point_is_decimal if mark == "." else self.comma_is_decimal

    def _settled(self, text: str, whole: bool) -> str:
        mark = text[-4]
        if self._is_decimal(mark):
            return text
        is_shown = mark in self.grouping or (self.decimal and not self.is_borrowed)
        if (is_shown or whole) and mark not in self.decimal:
            return text.replace(mark, "")
        raise CellError(
            f"is ambiguous: the {'point' if mark == '.' else 'comma'} may be a decimal mark or a thousands separator. "
            f"Write {text.replace(mark, '')} if it separates thousands, or else add a decimal: {text}0."
        )


def _bare(cell: str) -> str:
    """Without a percent or a currency sign, and with the accountant's (5) and 5- as -5."""
    text = cell.translate(_PLAIN_LETTERS).strip().removesuffix("%").rstrip()
    if text[:1] + text[-1:] == "()":
        text = f"-{text[1:-1].strip()}"
    elif text.endswith("-"):
        text = f"-{text[:-1].rstrip()}"
    return _CURRENCY_SIGN.sub(r"\1", text)
