"""Each repair, each guess and each thing left unconnected, with its place."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

from gridworth.importers.network import LEFT_OUT, WARNING, Network


class Finding(Enum):
    """The subject under which it is told, and what it means. Its name is that of the layer's column `finding`."""

    SNAPPED = "repairs", "Ends or points that missed each other, or a line, by no more than {snap} are joined."
    SPLIT = "repairs", "A line is split where another ends on it or something stands on it, and its length with it."
    PARTED = "repairs", "A line of several parts that do not meet is one line for each part."
    JOINED_BY_PLACE = "repairs", "An end whose node id leads nowhere is joined to what is drawn at its place."
    AT_STATION = "repairs", "A line that ends loose within a source's outline or snapping distance is fed by it."
    RENAMED = "repairs", "An id that an earlier feature of its layer has is given a number."
    OPEN_LINE = "repairs", "A line or transformer that is normally open is given an open switch at its second end."
    SIDE_GUESSED = (
        "topology",
        "Where three or more lines meet at a device, it is put on the one that branches off. "
        "Draw it on its own line, or map the column `line`, to settle it.",
    )
    IN_SERIES = "topology", "A transformer with no load at its place is in series with its line."
    IDLE = "topology", "A transformer with no load, among others that have one, is tapped off its line like them."
    NOT_JOINED = "topology", "Lines that touch are not joined where their node ids or voltages differ."
    NEAR_MISS = "topology", "Lines that run on past each other within {snap} are not joined into a loop."
    FAR_APART = "topology", "Node ids join lines that are drawn far apart."
    DEAD_END = "loose ends", "A line ends with nothing on it, close to another line. Check whether they are joined."
    LOOSE_SWITCH = "loose ends", "A switch has nothing on one side."
    MID_SPAN = (
        WARNING,
        "A transformer with no load at its place stands in mid-span, and is in series, so that all beyond hangs on it. "
        "If it is tapped off the line, give it the connection tap.",
    )
    UNKNOWN_REFERENCE = WARNING, "A feature names a node, line or transformer that is not there. Its place is used."
    LOOP = WARNING, "Closed lines form a loop, or join two sources. If the network is run radially, a tie is not open."
    UNCONNECTED = WARNING, "What lies further than {snap} from any line, and names no node of one, is left out."
    COPY = WARNING, "A feature that repeats an earlier one in its id, its shape and all its values is left out."
    SAME_ROUTE = (
        WARNING,
        "A line is drawn exactly on another, and is taken for a second circuit that backs it up. If not, delete it.",
    )
    ZERO_LENGTH = WARNING, "A length of 0 on a line that is drawn longer is taken as not filled in, and is measured."
    ODD_LENGTH = WARNING, "A line's length is far from that on the map, unlike the others' of its layer. It is kept."
    NO_PLACE = WARNING, "A line with neither a shape nor node ids is left out."
    NO_LENGTH = LEFT_OUT, "A line that begins and ends on one node is left out."
    NO_SUPPLY = None, "No source reaches this, so it is left out."


@dataclass(frozen=True)
class Entry:
    finding: Finding
    id: str
    geometry: Any
    metres: float | None


class Review:
    def __init__(self, network: Network, snap_metres: float) -> None:
        self.entries: list[Entry] = []
        self._network = network
        self.texts = {finding: finding.value[1].format(snap=f"{snap_metres:g} m") for finding in Finding}

    def add(self, finding: Finding, id: str, geometry: Any, metres: float | None = None) -> None:
        self.entries.append(Entry(finding, id, geometry, metres))
        if subject := finding.value[0]:
            self._network.tell(subject, self.texts[finding], id)
