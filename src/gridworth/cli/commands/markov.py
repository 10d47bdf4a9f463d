"""`gridworth markov`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import TOOLBOX, JsonOption, TopOption, output_option
from gridworth.cli.output import print_figures, print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    from gridworth.toolbox.markov import Absorption, SteadyState, Transient


def markov(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A table with the columns from, to, rate and cost.")],
    discrete: Annotated[
        bool, typer.Option("--discrete", help="The table has a probability per step in place of the rate.")
    ] = False,
    state_costs: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of costs per unit of time: id, cost_rate.")
    ] = None,
    group: Annotated[
        list[str] | None, typer.Option(metavar="STATE", help="Give figures for these states as one. Repeatable.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="STATE", help="The state at time 0.")] = None,
    time: Annotated[list[float] | None, typer.Option(help="Give the probabilities at this time. Repeatable.")] = None,
    until: Annotated[
        list[str] | None, typer.Option(metavar="STATE", help="Give the mean time to reach one of these. Repeatable.")
    ] = None,
    output: Annotated[Path | None, output_option("Also write the steady state to this CSV file.")] = None,
    top: TopOption = 30,
    as_json: JsonOption = False,
) -> None:
    """Solve a Markov chain: steady state, cost rate, transients and time to absorption."""
    from gridworth.toolbox.markov import Chain

    if start is None and (time or until):
        raise GridworthError("--time and --until count from a state. Name it with --start.")
    check_outputs(output, inputs=[file, state_costs])
    chain = Chain(file, state_costs=state_costs, discrete=discrete)
    steady = chain.steady_state(start=start, group=group or None)
    transient = chain.transient(time, start=start) if time and start is not None else None
    ends = until or chain.absorbing_states
    absorption = chain.absorption(start=start, until=ends) if ends and start is not None else None
    warn(dict.fromkeys(steady.notes + (absorption.notes if absorption else ())))
    save_table(steady.states, output)
    if as_json:
        print_json(vars(steady) | {"transient": transient, "absorption": absorption})
    else:
        _print(steady, transient, absorption, top)


def _print(steady: "SteadyState", transient: "Transient | None", absorption: "Absorption | None", top: int) -> None:
    print_table(steady.states, "Steady state", top)
    print_figures({"cost_rate": steady.cost_rate}, "Cost per unit of time")
    if steady.group is not None:
        print_figures(steady.group, "The group as one state")
    if transient is not None:
        for time, states in transient.states.groupby("time"):
            print_table(states.drop(columns="time"), f"At time {time:g}", top)
    if absorption is not None:
        figures = {name: getattr(absorption, name) for name in ("mean_time", "mean_cost", "probability")}
        print_figures(figures, "Until absorption")
        if len(absorption.ends) > 1:
            print_table(absorption.ends, "Chance of ending in each", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(markov)
