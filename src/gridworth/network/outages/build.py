"""Building the OutageModel of a study."""

from numbers import Integral

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.flat import Records
from gridworth.network.graph.feeders import feeder_names
from gridworth.network.outages import effort, notes
from gridworth.network.outages.effort import Progress
from gridworth.network.outages.following import Follower
from gridworth.network.outages.model import TRIPLE, Groups, OutageModel, Period, Terms
from gridworth.network.outages.network import Network, lay_out_network
from gridworth.network.outages.omissions import on_omissions
from gridworth.network.outages.planned import planned_factors
from gridworth.network.outages.triples import TripleSearch
from gridworth.progress import long_work
from gridworth.study import Study


def build_model(study: Study, order: int = 2) -> OutageModel:
    """Every valid study gets a model. Its notes say what was too rare to be worth the work."""
    if not isinstance(order, Integral) or not 1 <= order <= 3:
        raise GridworthError(f"The order must be 1, 2 or 3, not {order!r}.")
    network = lay_out_network(study, overlapping=order > 1)
    with long_work("Following failures") as progress:
        triples = _find_triples(network, progress) if order == 3 else np.zeros(0, TRIPLE)
        levels = range(network.levels)
        followed = [
            Follower(network, level).follow_all(order > 1, lambda done, at=level: progress((at + done) / len(levels)))
            for level in levels
        ]
    said = notes.on_network(network, order if triples is not None else 2) + on_omissions(network, followed)
    if triples is None:
        order, triples, said = 2, np.zeros(0, TRIPLE), [*said, notes.TOO_MANY_TRIPLES]
    terms = [
        Terms(_scaled(network.members, factor), _scaled(own.states, factor), own.singles, own.overlaps, triples)
        for own, factor in zip(followed, planned_factors(network), strict=True)
    ]
    periods = tuple(
        Period(*row, terms[level]) for row, level in zip(network.periods.tolist(), network.level, strict=True)
    )
    feeders = feeder_names(study, network.layout)
    return OutageModel(
        study, int(order), network.causes, network.layout.load_order, periods, feeders, tuple(said), network
    )


def _scaled(groups: Groups, factor: Floats) -> Groups:
    if (factor == 1).all():
        return groups
    members = groups.members.copy()
    members["share"] *= factor[members["cause"]]
    return Groups(groups.start, members)


def _find_triples(network: Network, progress: Progress) -> Records | None:
    """None where they are too many."""
    search, allowed = TripleSearch(network.study, network.layout), effort.allowed_effort(len(network.layout.component))

    def part(firsts: Ints, _: None, most: int) -> tuple[Records, int, int]:
        found, spent = search.search(firsts, most)
        return found, spent, len(found)

    parts = effort.at_once(search.firsts, part, None, allowed)
    if parts is None and not effort.is_affordable(search.firsts, part, None, allowed):
        return None
    return search.as_components(np.concatenate(parts or effort.run_all(search.firsts, part, None, progress)))
