"""The time that a search may take."""

import time

from gridworth.planning.questions import check_number

TIME_LIMIT = 120.0  # seconds, unless the user gives another
RAN_OUT = "The time limit ended the search. These are the best plans found by then."


class Deadline:
    """Made once for a command, and handed to each of its searches. `ran_out` tells whether it ever cut one short."""

    def __init__(self, seconds: float | None = None) -> None:
        seconds = TIME_LIMIT if seconds is None else seconds
        check_number("time_limit", seconds, 0)
        self.seconds, self.ran_out = float(seconds), False
        self._end = time.monotonic() + self.seconds
        self._whole: Deadline | None = None

    @property
    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def is_up(self) -> bool:
        """Ask only where a yes ends work that is not finished, since the user is then told so."""
        if self.left > 0:
            return False
        self.cut_short()
        return True

    def cut_short(self) -> None:
        """Record that work was left undone for want of time."""
        self.ran_out = True
        if self._whole:
            self._whole.cut_short()

    def part(self, share: float) -> "Deadline":
        """A share of the time that is left, for one step. If that runs out, the whole says so too."""
        part = Deadline(share * self.left)
        part._whole = self
        return part

    def take_the_rest(self) -> None:
        """Begin a part anew with all the time that its whole has left, for a search that goes on to another task."""
        assert self._whole is not None
        self._end, self.ran_out = self._whole._end, False

    @property
    def notes(self) -> list[str]:
        return [RAN_OUT] if self.ran_out else []
