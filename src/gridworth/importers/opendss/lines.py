"""What an OpenDSS line is, how long, and what it carries."""

import math
from collections import Counter

from gridworth.importers import typical
from gridworth.importers.electrical import set_impedance, set_rating, set_voltage
from gridworth.importers.elements import add_line
from gridworth.importers.network import WARNING, Component, Network
from gridworth.importers.opendss.circuit import LAST_PHASE, Circuit, Element
from gridworth.importers.opendss.failures import keep_failure_data, set_failure_data
from gridworth.importers.opendss.lengths import KM_PER_UNIT, unit_named
from gridworth.importers.opendss.syntax import as_number
from gridworth.importers.opendss.voltages import Voltages

_SWITCH_KINDS = {"swt_fuse": "fuse", "swt_rec": "recloser", "swt_brk": "breaker"}
_LONGEST_SWITCH_KM = 0.05
_MOST_JUMPER_OHMS = 0.01
_ENGINE_AMPS = (400, 600)
_NO_RATING_AMPS = 9_000
_OWN_IMPEDANCE = {"r1", "x1", "r0", "x0", "rmatrix", "xmatrix"}
_FROM_CONDUCTORS = {"geometry", "spacing"}
_CABLES = {"cncable", "cncables", "tscable", "tscables"}


class Lines:
    def __init__(self, circuit: Circuit, network: Network, voltages: Voltages, length_unit: str | None) -> None:
        self._circuit, self._network, self._voltages, self._chosen_unit = circuit, network, voltages, length_unit
        units = Counter(filter(None, map(self._unit, circuit.of("line"))))
        self._usual_unit = max(units, key=units.__getitem__, default=None)

    def add(self, element: Element, nodes: list[str], phases: list[int]) -> Component:
        """Add the line, or the switch or jumper that it stands for. `phases` are its conductors that are no neutral."""
        network, unit = self._network, self._unit(element)
        kv = self._voltages.kv.get(element.terminals[0].bus, math.inf)
        ohms = balanced_ohms(self._circuit, element, phases, self._voltages)
        length_km = element.number("length") * KM_PER_UNIT[unit or self._assumed_unit(element)]
        switch_kind = self._switch_kind(element)
        is_long = bool(unit or self._chosen_unit) and length_km > _LONGEST_SWITCH_KM and "length" in element.given
        if switch_kind and not is_long:
            component = network.add(element.name, switch_kind, nodes)
        elif self._is_jumper(element, ohms * len(phases) / 3):
            component = network.add(element.name, "other", nodes, typical.SERIES_ELEMENT)
            text = "A line with no length and next to no impedance is a jumper, which never fails."
            network.tell("lines", text, element.name)
        else:
            component = add_line(network, element.name, nodes, is_cable=self._is_cable(element), kv=kv)
            component.cells["length_km"] = length_km
            self._tell_length(element, unit)
            if element.given.keys() & {*_OWN_IMPEDANCE, *_FROM_CONDUCTORS, "linecode"} and ohms:
                set_impedance(network, component, ohms)
            else:
                network.tell("voltages", "A line with no impedance in the file drops no voltage.", element.name)
            if switch_kind:
                network.insert(f"{element.name} switch", switch_kind, component, 0)
        set_voltage(component, kv)
        amps = self._amps(element)
        set_rating(network, component, amperes=amps and amps * len(phases) / 3)
        if len(phases) < 3 and component.is_line:
            text = "A line of one or two phases has the amperes and ohms of the three-phase line that is equal to it."
            network.tell("capacities", text, weight=0.01)
        self._keep_failure_data(element, component, length_km)
        return component

    def _code(self, element: Element) -> Element:
        return self._circuit.code(element, "linecode")

    def _unit(self, element: Element) -> str | None:
        own = unit_named(element.given.get("units"))
        return own if element.words("switch") == ["yes"] else own or unit_named(self._code(element).given.get("units"))

    def _assumed_unit(self, element: Element) -> str:
        from_conductors = "m" if element.given.keys() & _FROM_CONDUCTORS else None
        return self._chosen_unit or from_conductors or self._usual_unit or "km"

    def _tell_length(self, element: Element, unit: str | None) -> None:
        tell, word = self._network.tell, element.given.get("units", "none")
        if unit_named(word) is None and not word.lower().startswith("no"):
            tell(WARNING, f"'{word}' is no unit of length, and is passed over.", element.name)
        if "length" not in element.given:
            text = "A line with no length is one unit long, as in OpenDSS, so its failure rate is a placeholder."
            tell(WARNING, text, element.name)
        if unit is None:
            text = (
                f"A length with no unit, on the line or its line code, is taken to be in {self._assumed_unit(element)}."
            )
            if self._chosen_unit:
                tell("lines", text, element.name, weight=0)
            else:
                subject = "lines" if self._usual_unit else WARNING
                tell(
                    subject, f"{text} Failure rates follow from it: give --length-unit if not.", element.name, weight=5
                )

    @staticmethod
    def _switch_kind(element: Element) -> str | None:
        line_type = element.values["linetype"].lower()
        if element.words("switch") == ["yes"] or line_type.startswith("swt"):
            return _SWITCH_KINDS.get(line_type, "disconnector")
        return None

    def _is_jumper(self, element: Element, ohms: complex) -> bool:
        has_length = "length" in element.given and (element.number("length") != 1 or self._unit(element) is not None)
        if has_length or not element.given.keys() & _OWN_IMPEDANCE:
            return False
        # Where the script sets only the resistance, the reactance is the engine's default and says nothing.
        is_reactive = element.given.keys() & {"x1", "xmatrix"}
        return abs(ohms if is_reactive else ohms.real) <= _MOST_JUMPER_OHMS

    def _is_cable(self, element: Element) -> bool:
        described = (element.given, self._circuit.code(element, "geometry").given, self._code(element).given)
        for properties in described:
            if "linetype" in properties:
                return properties["linetype"].lower().startswith("ug")
        written = {key for properties in described for key in properties}
        if not written & {*_CABLES, "wire", "wires"}:
            text = "A line with no LineType and no conductor data is taken as overhead."
            self._network.tell("lines", text, element.name)
        return bool(written & _CABLES)

    def _amps(self, element: Element) -> float | None:
        """The normal rating, unless it is a dummy or the engine's default, which saved scripts spell out."""
        amps, geometry = element.number("normamps"), self._circuit.code(element, "geometry")
        if amps != _ENGINE_AMPS[0]:
            return amps if amps < _NO_RATING_AMPS else None
        wires = [self._circuit.codes.get(f"wiredata.{geometry.given.get('wire')}".lower())]
        for source in filter(None, (element, self._code(element), geometry, *wires)):
            written = tuple(as_number(source.given.get(key)) for key in ("normamps", "emergamps"))
            if written[0] == amps and written != _ENGINE_AMPS:
                return amps
        return None

    def _keep_failure_data(self, element: Element, component: Component, length_km: float) -> None:
        code = self._code(element)
        own = set_failure_data(self._network, element)
        inherited = {key: value for key, value in set_failure_data(self._network, code).items() if key not in own}
        length = element.number("length")
        if inherited:
            text = "Failure data on a line code are used for its lines, although OpenDSS itself ignores them."
            self._network.tell("failure data", text, element.name, weight=0.1)
        if "faultrate" in inherited and (unit := unit_named(code.given.get("units"))):
            length = length_km / KM_PER_UNIT[unit]
        keep_failure_data(self._network, element, component, length=length, inherited=inherited)


def balanced_ohms(circuit: Circuit, element: Element, phases: list[int], voltages: Voltages) -> complex:
    """The impedance of the three-phase line that drops as much voltage as these phases do with the same power."""
    matrix = circuit.impedances.get(element.name)
    if matrix is None or not phases:
        return 0j
    ohms, count = matrix.tolist(), len(phases)
    own = sum(ohms[n][n] for n in phases) / count
    if count == 1:
        (phase,) = phases
        for n, node in enumerate(element.terminals[0].nodes):
            if n != phase and (node > LAST_PHASE or node == 0):
                return complex(3 * (own + ohms[n][n] - 2 * ohms[n][phase]))
        return complex(3 * own)
    mutual = sum(ohms[n][m] for n in phases for m in phases if n != m) / (count * (count - 1))
    # Two of three phases are 120 degrees apart, so half of the other's current opposes; a split phase's is opposite.
    is_two_of_three = count == 2 and element.terminals[0].bus not in voltages.split_phase
    return complex(3 / count * (own - (mutual / 2 if is_two_of_three else mutual)))
