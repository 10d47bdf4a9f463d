"""What the sources reach, and leaving out what they do not."""

from collections import deque

from gridworth.importers.network import LEFT_OUT, Component, Network, far_end


def feeding_components(network: Network, *, through_ties: bool = False) -> dict[str, Component | None]:
    """The nodes that have supply, nearest first, each with the component that feeds it; None at a source."""
    touching = network.touching()
    fed_by: dict[str, Component | None] = {source.node: None for source in network.sources}
    waiting = deque(fed_by)
    while waiting:
        node = waiting.popleft()
        for component in touching[node]:
            beyond = far_end(component, node)
            if beyond not in fed_by and (through_ties or not component.normally_open):
                fed_by[beyond] = component
                waiting.append(beyond)
    return fed_by


def leave_out_unsupplied(network: Network) -> None:
    supplied = feeding_components(network)
    if dark := [load for load in network.loads if load.node not in supplied]:
        text = (
            f"Loads that have no supply in the file's switching state are left out, "
            f"{sum(load.average_kw for load in dark):,.6g} kW in all."
        )
        network.tell(LEFT_OUT, text, *(load.id for load in dark))
        network.loads = [load for load in network.loads if load.node in supplied]

    reachable = feeding_components(network, through_ties=True)
    if stranded := [component.id for component in network.components if component.ends[0] not in reachable]:
        network.tell(LEFT_OUT, "Components that no source reaches, even with the ties closed, are left out.", *stranded)
        network.components = [component for component in network.components if component.ends[0] in reachable]

    used = {*network.touching(), *(load.node for load in network.loads)}
    if idle := [source.id for source in network.sources if source.node not in used]:
        network.tell(LEFT_OUT, "A source with nothing connected to it is left out.", *idle)
        network.sources = [source for source in network.sources if source.node in used]
