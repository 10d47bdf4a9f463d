"""The units of a model, which no file states: volts and watts in distribution models, kV and MW in CGMES."""

from dataclasses import dataclass
from statistics import median

from gridworth.errors import GridworthError
from gridworth.importers.cim.impedances import ohms_per_length, own_ohms
from gridworth.importers.cim.model import Model
from gridworth.importers.network import WARNING, Network

LOADS = ("EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply", "AsynchronousMachine")
_KM = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "kft": 0.3048, "mi": 1.609344}
_HIGHEST_KV = 1200
_LOWEST_VOLTS = 100
_LARGEST_LOAD_MW = 1000
_SMALLEST_PEAK_WATTS = 100
# Lines have 0.05 to 5 ohms a km, so a thousandth of that a metre lies well below this.
_LEAST_OHMS_PER_KM = 0.015
_LONG_LINE_KM = 20


@dataclass(frozen=True)
class Scales:
    """What turns the model's numbers into kV, kW or kVA, and km."""

    kv: float
    kw: float
    km: float


def find_scales(model: Model, network: Network, length_unit: str | None) -> Scales:
    voltages = _values(model, ("BaseVoltage",), "nominalVoltage") or _values(model, ("PowerTransformerEnd",), "ratedU")
    if voltages and (max(voltages) > _HIGHEST_KV or min(voltages) < _LOWEST_VOLTS):
        in_volts = max(voltages) > _HIGHEST_KV
    else:
        in_volts = not model.is_cgmes
    in_watts = in_volts
    if powers := _values(model, (*LOADS, "EnergyConsumerPhase"), "p") or _values(model, LOADS, "pfixed"):
        in_watts = max(powers) >= _SMALLEST_PEAK_WATTS if in_volts else median(powers) > _LARGEST_LOAD_MW
    units = f"Voltages are read as {'V' if in_volts else 'kV'} and power as {'W' if in_watts else 'MW'}"
    network.tell("units" if in_watts == in_volts else WARNING, f"CIM states no units. {units}, by their size.")
    km = _length_scale(model, network, length_unit, in_volts)
    return Scales(0.001 if in_volts else 1, 0.001 if in_watts else 1000, km)


def _length_scale(model: Model, network: Network, unit: str | None, in_volts: bool) -> float:
    if unit is not None:
        if unit not in _KM:
            raise GridworthError(f"'{unit}' is not a unit of length for CIM. Give one of {', '.join(_KM)}.")
        network.tell("units", f"Lengths are read as {unit}, as you asked.")
        return _KM[unit]
    lines = [(line, length) for line in model.of("ACLineSegment") if (length := line.number("length"))]
    if not lines:
        return 1
    per_length = [abs(own_ohms(line)) / length or abs(ohms_per_length(model, line)) for line, length in lines]
    is_long = median(length for _, length in lines) > _LONG_LINE_KM
    if any(per_length):
        in_metres, reason = median(filter(None, per_length)) < _LEAST_OHMS_PER_KM, "the lines' impedances show"
    else:
        in_metres, reason = in_volts or is_long, "their size suggests"
    text = (
        f"Lengths are read as {'metres' if in_metres else 'km'}, as {reason}. "
        "Every line's failure rate hangs on it; --length-unit sets it."
    )
    is_doubtful = not any(per_length) and in_metres != in_volts
    network.tell(WARNING if is_doubtful else "units", text)
    return _KM["m" if in_metres else "km"]


def _values(model: Model, kinds: tuple[str, ...], name: str) -> list[float]:
    return [abs(value) for item in model.of(*kinds) if (value := item.number(name))]
