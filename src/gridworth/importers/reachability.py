"""What the sources reach, and leaving out what they do not."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence

from gridworth.importers.network import LEFT_OUT, WARNING, Component, Network, far_end

FedBy = dict[str, Component | None]
_NOTABLE_SHARE = 0.05


def feeding_components(network: Network, *, through_ties: bool = False) -> FedBy:
    """The nodes that have supply, nearest first, each with the component that feeds it; None at a source."""
    return _spread(network, network.touching(), through_ties)


def supply_and_reach(network: Network) -> tuple[FedBy, FedBy]:
    """`feeding_components` in the normal state, and through ties."""
    touching = network.touching()
    supplied = _spread(network, touching, through_ties=False)
    has_ties = any(component.normally_open for component in network.components)
    return supplied, _spread(network, touching, through_ties=True) if has_ties else supplied


def _spread(network: Network, touching: dict[str, list[Component]], through_ties: bool) -> FedBy:
    fed_by: FedBy = {source.node: None for source in network.sources}
    waiting = deque(fed_by)
    while waiting:
        node = waiting.popleft()
        for component in touching[node]:
            beyond = far_end(component, node)
            if beyond not in fed_by and (through_ties or not component.normally_open):
                fed_by[beyond] = component
                waiting.append(beyond)
    return fed_by


def meshes(
    network: Network, components: Sequence[Component], place: Callable[[str], str] = str
) -> dict[Component, str]:
    """Those of the components that lie on a loop or between two sources, each with a name for its mesh.

    `place` gives the node that an end counts as being on.
    """
    sources = {place(source.node) for source in network.sources}
    ends = {item: ["" if node in sources else node for node in map(place, item.ends)] for item in components}
    touching = defaultdict(list)
    for component, (one, other) in ends.items():
        touching[one].append((component, other))
        touching[other].append((component, one))
    depth: dict[str, int] = {}
    above: dict[str, tuple[Component, str]] = {}
    for root in ("", *touching):
        waiting = [] if root in depth else [root]
        depth.setdefault(root, 0)
        for node in waiting:
            for component, beyond in touching.get(node, ()):
                if beyond not in depth:
                    depth[beyond], above[beyond] = depth[node] + 1, (component, node)
                    waiting.append(beyond)
    merged: dict[str, str] = {}

    def top(node: str) -> str:
        while node in merged:
            merged[node] = merged.get(merged[node], merged[node])
            node = merged[node]
        return node

    in_tree = {component for component, _ in above.values()}
    looped = [component for component in components if component not in in_tree]
    for component in list(looped):
        one, other = map(top, ends[component])
        while one != other:
            one, other = (one, other) if depth[one] >= depth[other] else (other, one)
            looped.append(above[one][0])
            merged[one] = top(above[one][1])
            one = merged[one]
    return {component: top(ends[component][0]) for component in looped}


def leave_out_unsupplied(network: Network) -> None:
    supplied, reachable = supply_and_reach(network)
    if dark := [load for load in network.loads if load.node not in supplied]:
        text = (
            f"Loads that have no supply in the file's switching state are left out, "
            f"{sum(load.average_kw for load in dark):,.6g} kW in all."
        )
        share = sum(load.average_kw for load in dark) / (sum(load.average_kw for load in network.loads) or 1)
        subject = WARNING if share > _NOTABLE_SHARE and len(dark) < len(network.loads) else LEFT_OUT
        network.tell(subject, text, *(load.id for load in dark), weight=10 * share)
        network.loads = [load for load in network.loads if load.node in supplied]

    if stranded := [component.id for component in network.components if component.ends[0] not in reachable]:
        network.tell(LEFT_OUT, "Components that no source reaches, even with the ties closed, are left out.", *stranded)
        network.components = [component for component in network.components if component.ends[0] in reachable]

    used = {node for component in network.components for node in component.ends} | {load.node for load in network.loads}
    if idle := [source.id for source in network.sources if source.node not in used]:
        network.tell(LEFT_OUT, "A source with nothing connected to it is left out.", *idle)
        network.sources = [source for source in network.sources if source.node in used]
