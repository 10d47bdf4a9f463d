"""A chain with named states, and the questions that it answers."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridworth.errors import GridworthError
from gridworth.results import Figures
from gridworth.tables.findings import Suggester, quoted
from gridworth.tables.reading import Source
from gridworth.toolbox._numbers import checked
from gridworth.toolbox._words import listed, look_alike_notes
from gridworth.toolbox.markov.graph import Floats, Integers, closed_classes, rate_matrix
from gridworth.toolbox.markov.long_run import limit, passage
from gridworth.toolbox.markov.results import Absorption, SteadyState, Transient
from gridworth.toolbox.markov.tables import read_state_costs, read_transitions
from gridworth.toolbox.markov.transient import advance


class Chain:
    """A Markov chain, from a frame or file with the columns from, to, rate and, optionally, cost.

    A `discrete` chain has a probability per step in place of the rate. `state_costs` are costs per unit of time: a
    mapping by state, or a table with the columns id and cost_rate.
    """

    def __init__(
        self, transitions: Source, *, state_costs: Source | Mapping[str, float] | None = None, discrete: bool = False
    ) -> None:
        self._table = read_transitions(transitions, discrete=discrete)
        self._discrete = discrete
        codes, names = pd.factorize(self._table[["from", "to"]].to_numpy(dtype=object).ravel())
        self._states = pd.Index(names, dtype=object)
        self._origin, self._target = codes[::2], codes[1::2]
        self._rate, self._cost = self._table["rate"].to_numpy(), self._table["cost"].to_numpy()
        self._rates = rate_matrix(self._origin, self._target, self._rate, len(names))
        self._cost_rate = np.bincount(self._origin, self._rate * self._cost, minlength=len(names)).astype(np.float64)
        if state_costs is not None:
            self._cost_rate += read_state_costs(state_costs, self._states)

    def __repr__(self) -> str:
        return f"<Chain of {len(self._states):,} states and {len(self._table):,} transitions>"

    @property
    def states(self) -> tuple[str, ...]:
        """The states, in the order in which the table first names them."""
        return tuple(self._states)

    @property
    def absorbing_states(self) -> tuple[str, ...]:
        """The states that no transition leaves."""
        return tuple(self._states[self._rates.sum(axis=1) == 0])

    def matrix(self) -> pd.DataFrame:
        """The rate matrix Q, or the transition matrix P of a discrete chain. It is dense, so meant for small chains."""
        matrix = self._rates.toarray()
        np.fill_diagonal(matrix, float(self._discrete) - matrix.sum(axis=1))
        return pd.DataFrame(matrix, index=self._states, columns=self._states)

    def steady_state(self, *, start: str | None = None, group: str | Iterable[str] | None = None) -> SteadyState:
        """The long-run share of time in each state, how often and how long it is visited, and the cost rate.

        `start` is needed only where the long run depends on it. The states of `group`, such as those in which a
        system is down, also get figures as a whole.
        """
        members = None if group is None else self._members(group)
        classes = closed_classes(self._rates)
        probability = limit(self._rates, classes, self._class_probability(classes, start))
        exits = self._rates.sum(axis=1)
        with np.errstate(divide="ignore"):
            duration = 1 / exits
        flow = probability[self._origin] * self._rate
        return SteadyState(
            states=self._by_state(probability=probability, frequency=probability * exits, mean_duration=duration),
            cost_rate=float(probability @ self._cost_rate),
            transitions=self._table[["from", "to"]].assign(frequency=flow, cost_rate=flow * self._cost),
            group=None if members is None else self._as_one(members, probability, flow),
            notes=self._table_notes() + self._class_notes(classes, exits),
        )

    def transient(self, times: float | Iterable[float], *, start: str | Mapping[str, float]) -> Transient:
        """Each state's probability at these times, from a state or from probabilities by state at time 0."""
        asked = times if isinstance(times, Iterable) and not isinstance(times, str) else [times]
        moments = sorted({checked("A time", time) for time in asked})
        if not moments:
            raise GridworthError("Give at least one time.")
        if self._discrete and not all(time.is_integer() for time in moments):
            raise GridworthError("A discrete chain moves in whole steps, so the times must be whole numbers.")
        history = [self._initial(start)]
        for interval in np.diff(moments, prepend=0.0).tolist():
            history.append(advance(self._rates, history[-1], interval, discrete=self._discrete))
        probability = np.array(history[1:])
        states = {
            "time": np.repeat(moments, len(self._states)),
            "id": np.tile(self._states, len(moments)),
            "probability": probability.ravel(),
        }
        cost_rates = {"time": moments, "cost_rate": probability @ self._cost_rate}
        return Transient(pd.DataFrame(states), pd.DataFrame(cost_rates), self._table_notes())

    def absorption(self, *, start: str, until: str | Iterable[str] | None = None) -> Absorption:
        """The mean time and cost from `start` until one of the states `until` is first entered.

        By default those are the absorbing states. With the failed states, the time is the mean time to failure.
        """
        ends = self._rates.sum(axis=1) == 0 if until is None else self._members(until)
        if not ends.any():
            raise GridworthError("The chain has no absorbing state. Name the states to stop at with `until`.")
        stopped = rate_matrix(self._origin, self._target, np.where(ends[self._origin], 0, self._rate), len(ends))
        classes = closed_classes(stopped)
        time, entry = passage(stopped, classes, self._position(start))
        states = self._by_state(mean_time=time, probability=np.where(ends, entry, 0.0))
        notes, chances = self._table_notes(), states.loc[ends, ["id", "probability"]].reset_index(drop=True)
        astray = (entry > 0) & ~ends
        if not astray.any():
            return Absorption(float(time.sum()), float(time @ self._cost_rate), 1.0, states, notes, chances)
        states.loc[np.isin(classes, classes[astray]), "mean_time"] = math.inf
        note = f"There is no mean time: the chain can go to {listed(self._states[astray])}, and never get to an end."
        return Absorption(math.inf, math.nan, float(entry[ends].sum()), states, (*notes, note), chances)

    def _by_state(self, **columns: Floats) -> pd.DataFrame:
        return pd.DataFrame({"id": self._states, **columns})

    def _position(self, state: str) -> int:
        name = str(state)
        if name not in self._states:
            raise GridworthError(f"The chain has no state {quoted(name)}.{Suggester(self.states)(name)}")
        return int(self._states.get_loc(name))

    def _members(self, states: str | Iterable[str]) -> NDArray[np.bool_]:
        names = states if isinstance(states, Iterable) and not isinstance(states, str) else [states]
        members = np.zeros(len(self._states), dtype=bool)
        members[[self._position(name) for name in names]] = True
        if not members.any():
            raise GridworthError("Name at least one state.")
        return members

    def _initial(self, start: str | Mapping[str, float]) -> Floats:
        probability = np.zeros(len(self._states))
        for state, share in (start if isinstance(start, Mapping) else {start: 1.0}).items():
            probability[self._position(state)] = checked(f"The probability of {quoted(state)}", share, most=1)
        if not math.isclose(probability.sum(), 1):
            raise GridworthError(f"The probabilities at the start must add up to 1, not {probability.sum():.10g}.")
        return probability

    def _class_probability(self, classes: Integers, start: str | None) -> Floats:
        first = None if start is None else self._position(start)
        if classes.max() == 0:
            return np.ones(1)
        closed = classes >= 0
        if first is not None:
            return np.bincount(classes[closed], passage(self._rates, classes, first)[1][closed]).astype(np.float64)
        examples = pd.unique(classes[closed])[:3]
        sets = "; ".join(listed(self._states[classes == number]) for number in examples)
        raise GridworthError(
            f"The chain has no single steady state: it has {classes.max() + 1:,} separate sets of states that it can "
            f"never leave ({sets}), so the long run depends on where it starts. Look for a misspelt state, a missing "
            "transition or a rate of 0; or name the first state with --start."
        )

    def _as_one(self, members: NDArray[np.bool_], probability: Floats, flow: Floats) -> Figures[float]:
        share, frequency = probability[members].sum(), flow[members[self._origin] & ~members[self._target]].sum()
        with np.errstate(divide="ignore", invalid="ignore"):
            times = {"mean_duration": float(share / frequency), "mean_time_between": float(1 / frequency)}
        return Figures({"probability": float(share), "frequency": float(frequency), **times})

    def _table_notes(self) -> tuple[str, ...]:
        notes, repeated = look_alike_notes(self._states, "states"), self._table[self._table.duplicated()]
        if repeated.empty:
            return notes
        names = listed(repeated["from"] + " to " + repeated["to"])
        return (*notes, f"Some rows repeat an earlier one exactly: {names}. Each counts, so their rates add.")

    def _class_notes(self, classes: Integers, exits: Floats) -> tuple[str, ...]:
        notes = []
        if (classes < 0).any():
            notes.append(f"In the long run the chain does not return to {listed(self._states[classes < 0])}.")
        if (exits == 0).any():
            notes.append(
                f"No transition leaves {listed(self._states[exits == 0])}. "
                "--start gives the mean time to get there, and the chance of each end."
            )
        if classes.max() > 0:
            notes.append("The chain can end in several ways. The figures are means over them, from the given start.")
        return tuple(notes)
