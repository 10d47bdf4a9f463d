"""Units as people write them, and the unit that a column's name implies."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from gridworth.tables.findings import quoted
from gridworth.tables.schema import Column


class UnitError(ValueError):
    """A unit that is not known, or that measures something else than its column."""


@dataclass(frozen=True)
class Unit:
    """`size` is in km, hours, kW and so on. `above` and `below` name what is measured on each side of the stroke."""

    size: Fraction
    above: tuple[str, ...] = ()
    below: tuple[str, ...] = ()


_YEAR = Fraction(8760)
_CURRENCIES = "eur euro euros € usd $ gbp £ sek nok dkk kr chf cad aud nzd brl r$ pln czk inr zar jpy cny ¥ money"
# A sign that several currencies share names none.
_SAME_CURRENCY = {"€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "r$": "brl"} | dict.fromkeys(
    ("$", "kr", "¥", "money"), ""
)
_WORDS: dict[str, dict[str, str | int | Fraction]] = {
    "length": {
        "km kilometre kilometres kilometer kilometers": 1,
        "m metre metres meter meters": "0.001",
        "cm": "0.00001",
        "mm": "0.000001",
        "mi mile miles": "1.609344",
        "ft foot feet": "0.0003048",
        "kft": "0.3048",
        "yd yard yards": "0.0009144",
    },
    "time": {
        "h hh hr hrs hour hours tim timmar timer std stunden horas heures": 1,
        "min mins minute minutes minuter minutter minuten minutos": "1/60",
        "s sec secs second seconds": "1/3600",
        "ms": "1/3600000",
        "d day days": 24,
        "week weeks": 168,
        "month months": _YEAR / 12,
        "y yr yrs year years annum år jahr ano an": _YEAR,
    },
    "power": {"kw": 1, "w": "0.001", "mw": 1000, "gw": 10**6},
    "apparent power": {"kva": 1, "va": "0.001", "mva": 1000},
    "energy": {"kwh": 1, "wh": "0.001", "mwh": 1000, "gwh": 10**6},
    "voltage": {"kv": 1, "v volt volts": "0.001"},
    "current": {"a amp amps ampere amperes": 1, "ka": 1000},
    "impedance": {"ohm ohms ω": 1},
    "money": {
        _CURRENCIES: 1,
        " ".join(f"k{name}" for name in _CURRENCIES.split()) + " tkr tsek teur": 1000,
        " ".join(f"m{name}" for name in _CURRENCIES.split()): 10**6,
        "ct cent cents öre øre": "0.01",
    },
    "": {
        "f failure failures fault faults outage outages event events occ fel": 1,
        "no nr number count pcs st antal pu share fraction factor": 1,
        "% percent pct": "0.01",
        "thousand thousands": 1000,
        "million millions": 10**6,
    },
}
_KNOWN = {
    word: (measure, Fraction(size))
    for measure, sizes in _WORDS.items()
    for words, size in sizes.items()
    for word in words.split()
}
_TOKEN = re.compile(r"(?P<word>[km]?[€$£¥]|[^\W\d_]+\$?|%)(?P<inverse>\^?-1)?|(?P<count>10*(?!\d))|(?P<other>[^\s_])")
_IN_NAME = re.compile(r"(?:^|_)((?:(?:per|km|kw|kwh|kva|kv|amperes|ohm|hours|minutes|years|months)(?:_|$))+(?:year)?)$")
_MONEY = re.compile(r"cost|amount|budget|price")
_YEARLY = re.compile(r"(failure|temporary|planned)_rate|preventive_cost|yearly_")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Such as `m`, `[kEUR]`, `1/(km·a)` or `failures per 100 km and year`. All that follows a stroke divides."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("p.u.", "pu")
    sides: tuple[list[str], list[str]] = [], []
    size, dividing, said = Fraction(1), False, False
    for token in _TOKEN.finditer(plain[:80]):
        word = token["word"] or token["other"]
        if word in ("/", "per"):
            dividing = True
        elif token["count"]:
            size *= Fraction(int(token["count"])) ** (-1 if dividing else 1)
        elif word in _KNOWN:
            below = dividing or bool(token["inverse"])
            measure, part = _KNOWN["year" if word == "a" and below else word]
            size, said = size / part if below else size * part, True
            sides[below].extend([measure] if measure else [])
        elif word not in ("in", "and", "of", *"()[]{}.,·*-"):
            return None
    return Unit(size, tuple(sorted(sides[0])), tuple(sorted(sides[1]))) if said else None


def split_name(name: str) -> tuple[str, str]:
    """What a column holds, and its unit in words: `length_km` gives `length` and `km`."""
    found = _IN_NAME.search(name)
    return (name[: found.start()], found[1].replace("_", " ")) if found else (name, "")


def unit_of(column: Column | str) -> Unit:
    """The column's `unit`, or else what its name says. Costs are money, and rates of failure are per year."""
    name = column if isinstance(column, str) else column.name
    if not isinstance(column, str) and column.unit is not None:
        return parse_unit(column.unit) or Unit(Fraction(1))
    stem, words = split_name(name)
    yearly = " per year" if _YEARLY.match(name) and "year" not in words else ""
    return parse_unit(f"{'money ' if _MONEY.search(stem) else ''}{words}{yearly}") or Unit(Fraction(1))


def scale(text: str, column: Column | str) -> Fraction:
    """What numbers in the unit `text` are multiplied by to be in the column's unit. Raises `UnitError`."""
    given, wanted = parse_unit(text), unit_of(column)
    name = column if isinstance(column, str) else column.name
    if given is None:
        raise UnitError(f"The unit {quoted(text)} is not known. Write one such as m, min, MW, %, kEUR or 1/km/year.")
    size, above, below = given.size, given.above, given.below
    # People leave out "a year" from a rate, and the currency from a cost.
    if "time" in wanted.below and "time" not in below:
        size, below = size / _YEAR, tuple(sorted((*below, "time")))
    if wanted.above == ("money",) and not above and "%" not in text:
        above = wanted.above
    if (above, below, wanted.above) == (("energy",), ("time",), ("power",)):  # a year's energy, as a mean load
        above, below = wanted.above, ()
    if given == parse_unit("% per year") and name in ("discount_rate", "growth"):
        return Fraction(1, 100)
    if (above, below) != (wanted.above, wanted.below):
        measure = " per ".join([" times ".join(wanted.above) or "a number", *wanted.below])
        raise UnitError(f"The unit {quoted(text)} does not fit {name}, which holds {measure}.")
    return size / wanted.size


def currency_in(text: str) -> str:
    """The currency that a heading or a unit names, without k or M; or nothing."""
    for word in reversed([token["word"] for token in _TOKEN.finditer(text.casefold().replace("_", " "))]):
        for bare in (word, word[1:]) if word in _KNOWN and _KNOWN[word][0] == "money" else ():
            if bare in _CURRENCIES.split():
                return _SAME_CURRENCY.get(bare, bare).upper()
    return ""


def factor(text: str, column: Column | str) -> float:
    return float(scale(text, column))
