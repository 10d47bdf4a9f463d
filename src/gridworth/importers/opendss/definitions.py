"""Following a script, and handing the engine only the commands that define the network.

Nothing is solved, so no control acts and no fuse blows. What the script writes is also kept as written, since the
engine cannot tell that from its defaults, and forgets a line's unit and a switch's normal state.
"""

import re
from collections.abc import Callable
from pathlib import Path

from gridworth.importers.network import LEFT_OUT, WARNING, Network
from gridworth.importers.opendss.circuit import CODES, DEVICES, SERIES_ELEMENTS, TRANSFORMERS
from gridworth.importers.opendss.engine import Engine
from gridworth.importers.opendss.script import Command, Script, position
from gridworth.importers.opendss.syntax import Parameter, as_number, is_yes, words

MOST_CONDUCTORS = 100
_MOST_POINTS = 10_000_000
NEEDED = ("vsource", "line", "load", *TRANSFORMERS, *SERIES_ELEMENTS, *CODES)
_HELPFUL = ("regcontrol", "energymeter", "sensor")
_NEWER_CLASSES = {"windgen": "WindGen", "generic5": "Generic5", "fmonitor": "FMonitor"}
_SHAPES = ("yearly", "daily", "duty")
_UNUSED = {"growth", "cvrcurve", "spectrum", "rcurve", "lcurve", "losscurve", "action", "debugtrace", "seasons"}
_COUNTS = ("phases", "nphases", "windings", "nconds", "numsteps")
_OPTIONS = ("loadmult", "allocationfactors", "cfactors", "defaultbasefrequency", "basefrequency", "earthmodel")
_AFTER_A_LOAD_FLOW = ("allocateloads", "remove", "reconductor")


class Definitions:
    def __init__(self, master: Path, engine: Engine, network: Network) -> None:
        self._engine, self._network = engine, network
        self._script = Script(master, engine.verbs, network)
        self._properties = engine.properties((*NEEDED, *_HELPFUL, *DEVICES, "loadshape"))
        self.classes = engine.classes | _NEWER_CLASSES
        self._clear()
        handlers: dict[str, Callable[[Command], None]] = {
            "": self._assign,
            "new": self._new,
            "batchedit": self._batch_edit,
            **dict.fromkeys(("edit", "select"), self._edit),
            **dict.fromkeys(("more", "m", "~"), lambda command: self._change(command, command.parameters)),
            **dict.fromkeys(("open", "close", "enable", "disable"), self._switch),
            **dict.fromkeys(("set", "solve"), self._set),
            **dict.fromkeys(("clear", "clearall"), lambda _: self._clear()),
        }
        for command in self._script.commands():
            handlers.get(command.verb, self._other)(command)

    def _clear(self) -> None:
        self._engine.run("clear")
        self.circuit: str | None = None
        self.written: dict[str, dict[str, str]] = {}  # by names as line.a
        self.refused: set[str] = set()
        self.positions: dict[str, tuple[float, float]] = {}
        self.voltage_bases: list[float] = []
        self._active = ""
        self._allows_duplicates = False
        self._shapes: dict[str, bool] = {}

    def _run(self, command: Command, text: str) -> None:
        if objection := self._engine.run(text, self._script.folder):
            hint = " Give the master file." if self.circuit is None and not text.startswith('new "circuit.') else ""
            raise command.error(f"OpenDSS says: {objection}{hint}")

    def _target(self, command: Command) -> str:
        if not command.parameters:
            raise command.error(f"'{command.verb}' names no object.")
        return self._in_full(command, command.parameters[0].value)

    def _in_full(self, command: Command, name: str) -> str:
        name = name.lower() if "." in name else f"{self._active.partition('.')[0]}.{name.lower()}"
        if name.partition(".")[0] not in (*self.classes, "circuit"):
            raise command.error(f"'{name.lstrip('.')}' is of no class that OpenDSS knows.")
        return name

    def _new(self, command: Command) -> None:
        name = self._target(command)
        if name.startswith("circuit."):
            if self.circuit is not None:
                raise command.error("a second circuit is defined, with no Clear before it.")
            self._run(command, f'new "{name}"')
            self.circuit, name = name.partition(".")[2], "vsource.source"
            self.written[name] = {}
        elif name in self.written and self._allows_duplicates:
            name = f"{name}_{len(self.written)}"
        elif name in self.written and name.partition(".")[0] in ("line", "load", *TRANSFORMERS, *DEVICES):
            self._network.tell(
                WARNING, "An object is defined twice: as in OpenDSS, the second changes the first.", name
            )
        self._active = name
        self._change(command, command.parameters[1:], is_new=name not in self.written)

    def _edit(self, command: Command) -> None:
        name = self._target(command)
        self._active = "vsource.source" if name.startswith("circuit.") else name
        if command.verb == "edit":
            self._change(command, command.parameters[1:])

    def _assign(self, command: Command) -> None:
        first, *rest = command.parameters
        name, _, key = first.name.rpartition(".")
        if name:
            self._active = self._in_full(command, name)
        self._change(command, [Parameter(key, first.text), *rest])

    def _batch_edit(self, command: Command) -> None:
        family = self._target(command).partition(".")[0]
        try:
            pattern = re.compile(command.parameters[0].value.split(".", 1)[-1], re.IGNORECASE)
        except re.error as error:
            raise command.error(f"the pattern of names cannot be read: {error}.") from None
        for name in list(self.written):
            if name.startswith(f"{family}.") and pattern.search(name[len(family) + 1 :]):
                self._active = name
                self._change(command, command.parameters[1:])

    def _change(self, command: Command, given: list[Parameter], *, is_new: bool = False) -> None:
        name, family = self._active, self._active.partition(".")[0]
        if is_new:
            self.written[name] = {}
        if name not in self.written:
            if family in ("", *NEEDED, *DEVICES):
                self._network.tell(WARNING, "A change to an object that is not defined does nothing.", command.place)
            return
        if family not in self._properties:
            return
        named = self._properties[family].named(given)
        for parameter in named:
            self._note(command, name, parameter)
        if family in (*NEEDED, *_HELPFUL):
            used = (item for item in named if self._is_used(family, item))
            cells = " ".join(f"{key}={text}" if key else text for key, text in used)
            text = f'{"new" if is_new else "edit"} "{name}" {cells}'
            if family in NEEDED:
                self._run(command, text)
            elif name in self.refused or self._engine.run(text):
                self.refused.add(name)

    def _note(self, command: Command, name: str, parameter: Parameter) -> None:
        written, key, value = self.written[name], parameter.name, parameter.value
        family = name.partition(".")[0]
        if key in _COUNTS and family in (*NEEDED, *_HELPFUL) and not 1 <= (as_number(value) or 0) <= MOST_CONDUCTORS:
            raise command.error(f"{key} is '{value}', not a number from 1 to the limit of {MOST_CONDUCTORS}.")
        if family in DEVICES and key not in self._properties[family]:
            self._network.tell(LEFT_OUT, "Properties of a device that this OpenDSS does not know are left out.", key)
        if key == "like":
            model = self.written.get(f"{family}.{value.lower()}")
            if model is None and family in DEVICES:
                raise command.error(f"there is no {family} '{value}' for it to be like.")
            written |= {key: value for key, value in (model or {}).items() if key != "enabled"}
        elif key == "switch" and is_yes(value):
            written.pop("units", None)
            written.pop("length", None)
        elif key in ("monitoredobj", "monitoredterm"):
            written[key.replace("monitored", "switched")] = value
        elif key in ("state", "action") and family != "swtcontrol":
            written.setdefault("normal", value)
        written.pop(key, None)
        written[key] = value

    def _is_used(self, family: str, parameter: Parameter) -> bool:
        if parameter.name in _SHAPES:
            return family == "load" and self._sets_power(f"loadshape.{parameter.value.lower()}")
        return parameter.name not in (*_UNUSED, "ratings")

    def _sets_power(self, shape: str) -> bool:
        """A shape in kW, unlike any other, gives a load its power. The engine gets it when it is first used."""
        written = self.written.get(shape, {})
        if shape not in self._shapes and is_yes(written.get("useactual", "")):
            cells = " ".join(f"{key}=({value})" for key, value in written.items() if key not in ("action", "like"))
            fits = 0 <= (as_number(written.get("npts")) or 0) <= _MOST_POINTS
            self._shapes[shape] = fits and not self._engine.run(f'new "{shape}" {cells}', self._script.folder)
            if not self._shapes[shape]:
                self._network.tell(WARNING, "A load shape in kW cannot be read, so its loads keep their own kW.", shape)
        return self._shapes.get(shape, False)

    def _switch(self, command: Command) -> None:
        self._active = target = self._target(command)
        family = target.partition(".")[0]
        if command.verb in ("enable", "disable"):
            everyone = (name for name in self.written if name.startswith(f"{family}."))
            for name in everyone if target.endswith(".*") else [target]:
                self._active = name
                self._change(command, [Parameter("enabled", "yes" if command.verb == "enable" else "no")])
        elif family in NEEDED:
            numbers = " ".join(parameter.text for parameter in command.parameters[1:])
            self._run(command, f'{command.verb} "{target}" {numbers}')
        elif family in DEVICES:
            text = "Open and Close do nothing to a device, as in OpenDSS. Give it Normal=open, or open its line."
            self._network.tell(WARNING, text, command.place)

    def _set(self, command: Command) -> None:
        for option in self._engine.options.named(command.parameters):
            if option.name in _OPTIONS:
                self._run(command, f"set {option.name}={option.text}")
            elif option.name == "voltagebases":
                self.voltage_bases = [kv for kv in map(as_number, words(option.value)) if kv and kv > 0]
            elif option.name == "datapath":
                self._script.change_folder(option.value)
            elif option.name == "allowduplicates":
                self._allows_duplicates = is_yes(option.value)
            elif option.name in ("class", "type"):
                self._active = f"{option.value.lower()}."
            elif option.name in ("object", "element"):
                self._active = self._in_full(command, option.value)

    def _other(self, command: Command) -> None:
        verb = command.verb
        if verb in ("buscoords", "latlongcoords"):
            self.positions |= self._script.coordinates(command)
        elif verb == "setbusxy":
            cells = {
                name or key: text for key, (name, text) in zip(("bus", "x", "y"), command.parameters, strict=False)
            }
            self.positions |= position([Parameter("", cells.get(key, "")).value for key in ("bus", "x", "y")])
        elif verb in _AFTER_A_LOAD_FLOW:
            self._engine.run("solve controlmode=off")
            cells_text = " ".join(f"{key}={text}" if key else text for key, text in command.parameters)
            if objection := self._engine.run(f"{verb} {cells_text}"):
                self._network.tell(WARNING, f"'{verb}' failed and is passed over: {objection}", command.place)
        elif verb == "doscmd":
            raise command.error("DOScmd starts a program, which an import never does. Take the line out.")
        elif verb not in self._engine.verbs:
            raise command.error(f"'{verb[:40]}' is no OpenDSS command.")
        elif verb in ("reduce", "makeposseq"):
            self._network.tell("topology", "The network is taken in full, as it is before Reduce or MakePosSeq.")
