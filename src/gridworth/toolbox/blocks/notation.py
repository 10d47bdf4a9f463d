"""Block diagrams written as text: `series(A, parallel(B, C), k_out_of_n(2, D, E, F))`."""

import re

from gridworth.errors import GridworthError, did_you_mean
from gridworth.toolbox.blocks.block import Block, Piece, k_out_of_n, parallel, series

_TOKEN = re.compile(r'\s*(?:"(?P<quoted>[^"]+)"|(?P<sign>[(),])|(?P<plain>[^(),"]*[^(),"\s]))\s*')
_GATES = ("series", "parallel", "k_out_of_n")


def parse(text: str) -> Block:
    """A name with a comma or a bracket in it goes in double quotes."""
    open_gates: list[tuple[str, list[Piece]]] = [("series", [])]
    at, expects_part = 0, True
    while at < len(text):
        token, parts = _TOKEN.match(text, at), open_gates[-1][1]
        sign = token and token["sign"]
        if token and not sign and expects_part:
            parts.append(token["quoted"] or token["plain"])
        elif sign == "(" and not expects_part and isinstance(parts[-1], str):
            open_gates.append((str(parts.pop()).lower(), []))
        elif sign == ")" and not expects_part and len(open_gates) > 1:
            block = _gate(*open_gates.pop())
            open_gates[-1][1].append(block)
        elif sign != "," or expects_part or len(open_gates) == 1:
            raise GridworthError(f"The structure cannot be read from character {at + 1} on: '{text[at : at + 30]}'.")
        assert token
        at, expects_part = token.end(), sign in ("(", ",")
    if expects_part or len(open_gates) > 1:
        raise GridworthError("The structure ends too early. Write it like series(A, parallel(B, C)).")
    return series(*open_gates[0][1])


def _gate(name: str, parts: list[Piece]) -> Block:
    if name not in _GATES:
        raise GridworthError(f"A block is {', '.join(_GATES)}; not '{name}'.{did_you_mean(name, _GATES)}")
    if name != "k_out_of_n":
        return series(*parts) if name == "series" else parallel(*parts)
    if not str(parts[0]).isdecimal():
        raise GridworthError("k_out_of_n begins with the number of parts that must work: k_out_of_n(2, A, B, C).")
    return k_out_of_n(int(str(parts[0])), *parts[1:])
