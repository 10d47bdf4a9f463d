"""Restoration within ratings by brute force: every state of the switches at every step, and every chain of those."""

from itertools import combinations, pairwise
from math import hypot, inf

from tests.network.slow_flow import overloaded


def feasible_sets(network, out, healthy, hours, failing):
    """The sets of loads that some radial state within the ratings supplies."""
    usable = {v for v, tie in network.ties.items() if tie.switching_hours <= hours and ("tie", v) not in failing}
    fixed_open = out | (set(network.ties) - usable)
    dark = network.reach(network.sources, fixed_open) - healthy
    operable = {v for v in dark if v in network.switches and network.switches[v].switching_hours <= hours}
    # What tripped for an overload is cut off at its edge, whether or not the study lists a switch there.
    edge = {v for v in dark | healthy if v[0] != "node" and v not in network.ties}
    edge = {
        v
        for v in edge
        if v in network.sources - healthy or ({*network.near[v], v} & healthy and {*network.near[v], v} & dark)
    }
    idle = {v for v in usable if set(network.near[v]) <= healthy}
    optional, found = sorted((operable | edge) - idle), set()
    for count in range(len(optional) + 1):
        for opened in combinations(optional, count):
            barred = fixed_open | idle | set(opened)
            live = network.reach(network.sources, barred)
            served = frozenset(network.loads) - network.unsupplied(live)
            if served not in found and _is_radial(network, live, barred) and _fits(network, live, barred):
                found.add(served)
    return found


def _is_radial(network, live, barred):
    return all(
        not set(network.near[tie]) <= network.reach(network.sources, barred | {tie}) for tie in live & set(network.ties)
    )


def _fits(network, live, barred):
    for vertex in live & set(network.apparent):  # only on radial paths
        behind = live - network.reach(network.sources, barred | {vertex})
        kw, kvar = (sum(power[node] for node in behind) for power in (network.demand, network.reactive))
        if hypot(kw, kvar) > network.apparent[vertex] + 1e-6:
            return False
    return not overloaded(network, live)


def best_steps(network, times, families):
    """The loads that are supplied at each time: most in the end, then least lost on the way, then by ids."""
    names = sorted(network.loads, key=lambda name: (len(name), name))
    priorities = sorted({worth[0] for worth in network.worth.values()}, reverse=True)

    def worth(hours):
        return tuple(
            round(sum(network.worth[name][1 + k] * hours[name] for name in names if network.worth[name][0] == p), 6)
            for p in priorities
            for k in range(3)
        )

    def hours_served(chain):
        spans = [b - a for a, b in pairwise(times)] + [0.0]
        return {name: sum(span for span, served in zip(spans, chain, strict=False) if name in served) for name in names}

    def on_the_way(chain):
        hours = hours_served(chain)
        return worth(hours), [hours[name] for name in names]

    chains = [()]
    for family in families:
        chains = [max(((*c, s) for c in chains if not c or c[-1] <= s), key=on_the_way) for s in family]
    return max(
        chains,
        key=lambda chain: (
            worth({name: name in chain[-1] for name in names}),
            on_the_way(chain)[0],
            [(name in chain[-1], hours_served(chain)[name]) for name in names],
        ),
    )


def restore_within_limits(network, cause, tripped, healthy, times, until, failing):
    """When each interrupted load is back."""
    outs = [
        network.dead_area(cause, network.nothing_out, tripped, t) | {v for v in tripped if until[v] > t} for t in times
    ]
    families = [feasible_sets(network, out, healthy, t, failing) for out, t in zip(outs, times, strict=True)]
    chain = best_steps(network, times, families) if times else ()
    return {
        load: min((t for t, served in zip(times, chain, strict=True) if load in served), default=inf)
        for load in network.unsupplied(healthy)
    }
