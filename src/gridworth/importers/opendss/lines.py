"""What an OpenDSS line is, how long, and what it carries."""

from collections import Counter
from collections.abc import Mapping

from gridworth.importers.electrical import set_rating
from gridworth.importers.elements import add_line
from gridworth.importers.network import Component, Network
from gridworth.importers.opendss.circuit import FAILURE_DATA, Circuit, Element, Properties
from gridworth.importers.opendss.failures import keep_failure_data
from gridworth.importers.opendss.voltages import line_kva

_KM_PER_UNIT = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 0.3048e-3,
    "in": 0.0254e-3,
    "cm": 1e-5,
    "mm": 1e-6,
}
_SWITCH_KINDS = {"swt_fuse": "fuse", "swt_rec": "recloser", "swt_brk": "breaker"}
_LONGEST_SWITCH_KM = 0.05
_ENGINE_AMPS = 400


class Lines:
    def __init__(self, circuit: Circuit, network: Network, voltages: Mapping[str, float]) -> None:
        self._circuit, self._network, self._voltages = circuit, network, voltages
        units = Counter(filter(None, map(self._unit, circuit.of("line"))))
        self._usual_unit = max(units, key=units.__getitem__, default="km")

    def add(self, element: Element, nodes: list[str]) -> Component:
        """Add the line, or the switch that it stands for."""
        network, unit = self._network, self._unit(element)
        kv = self._voltages.get(element.buses[0])
        length_km = element.number("length") * _KM_PER_UNIT[unit or self._usual_unit]
        switch_kind = self._switch_kind(element)
        is_long = unit is not None and length_km > _LONGEST_SWITCH_KM and "length" in element.given
        if switch_kind and not is_long:
            component = network.add(element.name, switch_kind, nodes)
        else:
            is_cable = self._is_cable(element)
            component = add_line(network, element.name, nodes, is_cable=is_cable, kv=kv or float("inf"))
            component.cells["length_km"] = length_km
            self._tell_length(element, unit)
            if switch_kind:
                network.insert(f"{element.name} switch", switch_kind, component, 0)
        amps = self._amps(element)
        set_rating(network, component, kva=line_kva(element, kv, amps) if kv and amps else None)
        self._keep_failure_data(element, component, length_km)
        return component

    def _code_name(self, element: Element) -> str:
        name = element.given.get("linecode") or self._written(element.name, "linecode")
        return f"linecode.{name}".lower()

    def _code(self, element: Element) -> Properties:
        return self._circuit.codes.get(self._code_name(element), {})

    def _written(self, name: str, key: str) -> str | None:
        return self._circuit.written.get(name.lower(), {}).get(key)

    def _code_unit(self, element: Element) -> str | None:
        return _known_unit(self._code(element).get("units"), self._written(self._code_name(element), "unit"))

    def _unit(self, element: Element) -> str | None:
        if element.words("switch") == ["yes"]:  # which resets the length, so a unit written before it is void
            return _known_unit(element.values["units"])
        return _known_unit(element.values["units"], self._written(element.name, "unit"), self._code_unit(element))

    def _tell_length(self, element: Element, unit: str | None) -> None:
        if unit is None:
            text = f"A length with no unit, on the line or its line code, is taken to be in {self._usual_unit}."
            self._network.tell("lines", f"{text} Check length_km.", element.name)
        if "length" not in element.given:
            self._network.tell("lines", "A line with no length is one unit long, as in OpenDSS.", element.name)

    @staticmethod
    def _switch_kind(element: Element) -> str | None:
        line_type = element.values["linetype"].lower()
        if element.words("switch") == ["yes"] or line_type.startswith("swt"):
            return _SWITCH_KINDS.get(line_type, "disconnector")
        return None

    def _is_cable(self, element: Element) -> bool:
        geometry = self._circuit.codes.get(f"linegeometry.{element.given.get('geometry')}".lower(), {})
        described = (element.given, geometry, self._code(element))
        for properties in described:
            if "linetype" in properties:
                return str(properties["linetype"]).lower().startswith("ug")
        conductors = [str(name).lower() for properties in described for name in properties.get("conductors") or ()]
        if not conductors:
            text = "A line with no LineType and no conductor data is taken as overhead."
            self._network.tell("lines", text, element.name)
        return any(name.startswith(("cndata.", "tsdata.")) for name in conductors)

    def _amps(self, element: Element) -> float | None:
        """The normal rating, unless it is the engine's default."""
        amps, order = element.number("normamps"), list(element.given)
        # A line code marks NormAmps and then EmergAmps as set on the line, even where it only hands on the defaults.
        is_from_code = "ratings" in order and order[order.index("ratings") + 1 :][:2] == ["normamps", "emergamps"]
        is_set = "normamps" in (self._code(element) if is_from_code else element.given)
        return amps if is_set or amps != _ENGINE_AMPS else None

    def _keep_failure_data(self, element: Element, component: Component, length_km: float) -> None:
        code = self._code(element)
        inherited = {key: code[key] for key in FAILURE_DATA if key in code.keys() - element.given}
        length = element.number("length")
        if inherited:
            text = "Failure data on a line code are used for its lines, although OpenDSS itself ignores them."
            self._network.tell("failure data", text, element.name)
        if "faultrate" in inherited and (unit := self._code_unit(element)):
            length = length_km / _KM_PER_UNIT[unit]
        keep_failure_data(self._network, element, component, length=length, inherited=inherited)


def _known_unit(*candidates: str | None) -> str | None:
    return next((unit for unit in candidates if unit in _KM_PER_UNIT), None)
