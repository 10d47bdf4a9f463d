"""A line's series impedance and its phases, in the ways that CIM gives them."""

from gridworth.importers.cim.model import Item, Model

ALL_PHASES = frozenset("ABC")


def own_ohms(item: Item | None) -> complex:
    return complex(item.number("r") or 0, item.number("x") or 0) if item else 0j


def ohms_per_length(model: Model, line: Item) -> complex:
    """The positive-sequence impedance for each unit of length: a phase's own, less the mutual one."""
    code = model.follow(line, "PerLengthImpedance")
    cells = model.referring("PhaseImpedanceData", "PhaseImpedance", code)
    if not cells:
        return own_ohms(code)
    own: list[complex] = []
    mutual: list[complex] = []
    for cell in cells:
        if (row := cell.number("row")) is None:  # CIM16 numbers the cells of the lower triangle, column by column
            size = int(code.number("conductorCount") or 1) if code else 1
            is_own = cell.number("sequenceNumber") in (1, size + 1, 2 * size)
        elif max(row, cell.number("column") or 0) > len(ALL_PHASES):
            continue
        else:
            is_own = row == cell.number("column")
        (own if is_own else mutual).append(own_ohms(cell))
    return sum(own) / max(len(own), 1) - sum(mutual) / max(len(mutual), 1)


def phases_of(parts: list[Item], *names: str) -> frozenset[str]:
    """The phases that these parts name: all where they name none, or the legs of a service; none for a neutral."""
    codes = "".join(part.choice(name) for part in parts for name in names)
    return ALL_PHASES if not codes or "s" in codes else ALL_PHASES.intersection(codes)
