"""How OpenDSS splits a line into parameters, and how it reads a word."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

_CLOSERS = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_TOKEN = r""""[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]|/(?!/))+"""
_PARAMETER = re.compile(rf"(!|//).*|({_TOKEN})(\s*=\s*({_TOKEN})?)?")


class Parameter(NamedTuple):
    name: str  # in lower case; blank for one that is given by its position
    text: str  # with its quotes or brackets, within which OpenDSS does arithmetic

    @property
    def value(self) -> str:
        return self.text[1:].removesuffix(_CLOSERS[self.text[0]]).strip() if self.text[:1] in _CLOSERS else self.text


def parameters(line: str, variables: Mapping[str, str] | None = None) -> list[Parameter]:
    found = []
    for comment, first, assignment, second in _PARAMETER.findall(line):
        if comment:
            break
        name, text = (Parameter("", first).value.lower(), second) if assignment else ("", first)
        if variables and text.startswith("@"):
            variable = re.split(r"[.^]", text, maxsplit=1)[0]
            text = variables.get(variable.lower(), variable) + text[len(variable) :]
        if text[:1] in _CLOSERS and not text[1:].endswith(_CLOSERS[text[0]]):
            text += _CLOSERS[text[0]]
        found.append(Parameter(name, text))
    return found


class Vocabulary:
    """Commands, options or properties. A word that is none of them stands for the first that begins with it."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = [word.lower() for word in words]
        self._positions = {
            word[: end + 1]: n for n, word in reversed(list(enumerate(self._words))) for end in range(len(word))
        }
        self._positions |= {word: position for position, word in enumerate(self._words)}

    def __contains__(self, word: str) -> bool:
        return word in self._positions

    def in_full(self, word: str) -> str:
        return self._words[self._positions[word]] if word in self._positions else word

    def named(self, given: Iterable[Parameter]) -> list[Parameter]:
        """Each under its full name. One with no name is the property after that of the parameter before it."""
        named, position = [], -1
        for name, text in given:
            position = self._positions.get(name, len(self._words)) if name else position + 1
            parameter = Parameter(self._words[position] if position < len(self._words) else name, text)
            if parameter.value:
                named.append(parameter)
        return named


def is_yes(value: str) -> bool:
    return value.lower().startswith(("y", "t"))


def words(value: str) -> list[str]:
    """The items of an array, in lower case."""
    return re.findall(r"""[^\s,|"'()\[\]{}]+""", value.lower())


def as_number(value: str | None) -> float | None:
    try:
        return float(value or "")
    except ValueError:
        return None
