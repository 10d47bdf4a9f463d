"""The tables that describe a chain."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridworth.tables.checked import Sheet
from gridworth.tables.findings import Suggester, quoted
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table
from gridworth.toolbox.markov.graph import Floats

_ROUNDING = 1e-9


def _transitions(weight: Column) -> Table:
    columns = (
        Column("from", "text", "The state that the transition leaves.", required=True),
        Column("to", "text", "The state that the transition enters.", required=True),
        weight,
        Column("cost", "number", "The cost of one transition; an income is negative.", default=0),
    )
    return Table("transitions", "The transitions of a Markov chain.", columns, required=True)


CONTINUOUS = _transitions(
    Column(
        "rate",
        "number",
        "Transitions per unit of time. A discrete chain, which has a probability instead, needs --discrete.",
        required=True,
        minimum=0,
    )
)
DISCRETE = _transitions(
    Column("probability", "number", "The probability of the transition in a step.", required=True, minimum=0, maximum=1)
)
STATE_COSTS = Table(
    "state_costs",
    "What it costs to be in a state.",
    (
        Column("id", "text", "The state.", required=True),
        Column("cost_rate", "number", "The cost per unit of time in the state.", required=True),
    ),
    key=("id",),
)


def read_transitions(source: Source, *, discrete: bool) -> pd.DataFrame:
    """The columns from, to, rate and cost. A probability per step acts as a rate in all but the transient."""
    sheet = Sheet(source, DISCRETE if discrete else CONTINUOUS)
    if discrete:
        _check_sums(sheet)
    sheet.finish()
    return sheet.frame.rename(columns={"probability": "rate"})


def _check_sums(sheet: Sheet) -> None:
    origin = sheet["from"]
    state = pd.factorize(origin)[0]
    total = np.bincount(state, sheet["probability"])[state]
    stay_given = np.bincount(state, origin == sheet["to"])[state] > 0
    wrong = (total > 1 + _ROUNDING) | (stay_given & (total < 1 - _ROUNDING))
    sheet.refuse(
        wrong & ~sheet.frame["from"].duplicated().to_numpy(),
        "probability",
        lambda row: (
            f"The probabilities from {quoted(origin[row])} add up to {total[row]:.10g}. They must add up to 1, "
            "or to less where no row leads from the state to itself: the rest is then the chance of staying."
        ),
    )


def read_state_costs(source: Source | Mapping[str, float], states: pd.Index) -> Floats:
    """Each state's cost per unit of time."""
    if isinstance(source, Mapping):
        source = pd.DataFrame({"id": list(source), "cost_rate": list(source.values())})
    sheet = Sheet(source, STATE_COSTS)
    names, suggest = sheet["id"], Suggester(states.tolist())
    position = states.get_indexer(names)
    sheet.refuse(position < 0, "id", lambda row: f"No transition names {quoted(names[row])}.{suggest(names[row])}")
    sheet.finish()
    costs = np.zeros(len(states))
    costs[position] = sheet["cost_rate"]
    return costs
