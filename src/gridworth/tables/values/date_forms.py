"""The forms in which dates are written. A form is a cell's text with every digit turned into 0."""

import re
from dataclasses import dataclass

_MONTH_NAMES = (
    "jan january januari januar janeiro enero ene janvier janv",
    "feb february februari februar fevereiro fev febrero février févr",
    "mar march mars märz mär mrz março marzo maart mrt marts",
    "apr april abril abr avril avr",
    "may maj mai maio mayo mei",
    "jun june juni junho junio juin",
    "jul july juli julho julio juillet juil",
    "aug august augusti agosto ago août augustus",
    "sep september sept setembro set septiembre septembre",
    "oct october oktober okt outubro out octubre octobre",
    "nov november novembro noviembre novembre",
    "dec december dezember dez dezembro desember des diciembre dic décembre déc",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)[/.-](?P<month>00?)[/.-](?P<day>00?)",
    rf"(?P<day>00?)(?P<mark>[/.-]) ?(?P<month>00?)(?P=mark) ?{_YEAR}",
    rf"{_DAY}(?: de |[ /-]?){_NAME}(?: de |,?[ /-]?){_YEAR}",
    rf"{_NAME}[ /-]?{_DAY}(?:, ?|[ /-]){_YEAR}",
    rf"(?P<year>0000)[ /-]{_NAME}[ /-]{_DAY}",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
CLOCK = (
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,]0+)?)?)? ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:[+-]00(?::?00)?)?"
)
_FORMS = [re.compile(rf"\s*{_WEEKDAY}{date}(?:(?:t|:|,? +(?:at |kl\.? )?){CLOCK})?\s*", re.I) for date in _DATES]
_ZEROS = str.maketrans("123456789\u00a0\u202f", "000000000  ")
_LONGEST = 60


@dataclass(frozen=True)
class Form:
    """Where each number stands in the text. With a `mark`, `day` and `month` are the first and the second number."""

    spans: dict[str, tuple[int, int]]
    month: int  # where it is named
    mark: str  # between the numbers, where their order is not known
    half: str  # "a" or "p", on a clock of twelve hours


def forms_of(texts: list[str]) -> list[str]:
    joined = "\n".join(texts)
    forms = joined.translate(_ZEROS).split("\n")
    return forms if len(forms) == len(texts) else [text.translate(_ZEROS) for text in texts]


def parse_form(form: str) -> Form | None:
    for pattern in _FORMS if len(form) <= _LONGEST else ():
        if found := pattern.fullmatch(form):
            parts = {name: text for name, text in found.groupdict().items() if text}
            if "name" in parts and parts["name"].casefold() not in MONTHS:
                continue
            spans = {name: found.span(name) for name, text in parts.items() if text[0] == "0"}
            month = MONTHS.get(parts.get("name", "").casefold(), 0)
            return Form(spans, month, parts.get("mark", ""), parts.get("half", "").lower())
    return None
