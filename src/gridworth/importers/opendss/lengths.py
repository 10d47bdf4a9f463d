"""The units of length, as OpenDSS and its users spell them."""

KM_PER_UNIT = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 0.3048e-3,
    "in": 0.0254e-3,
    "cm": 1e-5,
    "mm": 1e-6,
}
# OpenDSS goes by the first two letters. The words before those are ones that it takes for no unit, or the wrong one.
_BEGINNINGS = {
    "millim": "mm",
    "centim": "cm",
    "kilom": "km",
    "kilof": "kft",
    "feet": "ft",
    "foot": "ft",
    "me": "m",
    **{unit[:2]: unit for unit in KM_PER_UNIT if unit != "m"},
}


def unit_named(word: str | None) -> str | None:
    word = (word or "").strip().lower()
    return "m" if word == "m" else next((unit for start, unit in _BEGINNINGS.items() if word.startswith(start)), None)
