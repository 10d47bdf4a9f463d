"""Which failures to try, and how often: those that make up some load's interruptions, as the analysis sees them.

A failure's *stake* is the largest share that it has in the rate or the hours of any load, alone or with another. The
analysis only guides the effort: where it is wrong, errors are larger but the means stay unbiased.
"""

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, owners_of, records, spans
from gridworth.network.graph.tree import on_loops
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import Groups, OutageModel
from gridworth.network.outages.network import Network
from gridworth.reliability.evaluation import Evaluator
from gridworth.simulation.trials import ENTRY, TABLE
from gridworth.units import HOURS_PER_YEAR

_TRIALS = 2.0  # during one outage that matters by its overlaps alone
_LEAST_GAIN = 3.0  # what would not become so many times as frequent is left to nature
_MOST_COMPONENTS_FOR_TRIPLES, _MOST_BLIND_EVENTS, _MOST_ENTRIES = 500, 300, 2_000_000


def plan_trials(network: Network, item: Records, rate: Floats) -> tuple[Records, Records]:
    """The tables and entries of `trials.py`. `rate` is each item's, a year."""
    events = len(network.events.event)
    if not rate.any():
        return np.zeros(events + 2, TABLE), np.zeros(0, ENTRY)
    stakes = _Stakes(network)
    hours = np.where(np.isfinite(item["repair"]), item["repair"], 0.0)
    # A trial lives through all that fails meanwhile, so there are fewer of the long ones in a large network.
    thinning = 1 / (1 + rate.sum() * hours / HOURS_PER_YEAR)
    weight = rate * np.sqrt(1 + hours) * (item["planned"] == 0)
    within = weight / np.bincount(item["event"], weight, events).clip(1e-300)[item["event"]]
    to_items = sparse.csr_array((within * thinning, (item["event"], np.arange(len(item)))), (events, len(item)))

    pairs = _largest(stakes.pairs, np.bincount(item["event"], minlength=events))
    as_first = pairs.sum(axis=1)
    mean_hours = np.bincount(item["event"], rate * hours, events) / np.bincount(item["event"], rate, events).clip(
        1e-300
    )
    # Roots give the lesser partners a hearing, as their own figures are printed too.
    trials = _TRIALS * (as_first / (as_first + stakes.alone).clip(1e-300)) ** 0.25
    each_hour = trials / np.where(mean_hours > 0, mean_hours, np.inf)
    during = sparse.diags_array(each_hour / 2) @ (_as_shares(pairs) + _as_shares(pairs.sqrt())) @ to_items

    stake = np.sqrt(np.minimum(stakes.alone + as_first, 1.0))
    wanted = (stake / (stake.sum() or 1.0) * rate.sum()) @ to_items
    rates = sparse.csr_array(sparse.vstack([during, sparse.csr_array(wanted[None] / HOURS_PER_YEAR)]))
    natural = rate[rates.indices] / HOURS_PER_YEAR
    rates.data = np.where(rates.data > _LEAST_GAIN * natural, rates.data - natural, 0.0)
    rates.eliminate_zeros()
    rates.sort_indices()
    up_to = np.concatenate([np.cumsum(part) for part in np.split(rates.data, rates.indptr[1:-1])])
    tables = records(TABLE, first=rates.indptr[:-1], end=rates.indptr[1:], rate=rates.sum(axis=1))
    return tables, records(ENTRY, pick=rates.indices, rate=rates.data, up_to=up_to)


def _as_shares(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.diags_array(1 / matrix.sum(axis=1).clip(1e-300)) @ matrix


def _largest(pairs: sparse.csr_array, items: Ints) -> sparse.csr_array:
    cells = pairs.tocoo()
    order = np.argsort(-cells.data, kind="stable")
    kept = order[np.cumsum(items[cells.col[order]]) <= _MOST_ENTRIES]
    return sparse.csr_array((cells.data[kept], (cells.row[kept], cells.col[kept])), pairs.shape)


class _Stakes:
    """Of each event `alone`, and of the `pairs` as [event that is out, event that follows]. Roughly: at mean times."""

    def __init__(self, network: Network) -> None:
        study, events = network.study, network.events.event
        model = build_model(study, 3 if len(study.failure_rate) <= _MOST_COMPONENTS_FOR_TRIPLES else 2)
        self._evaluator = evaluator = Evaluator(model)
        self._rate, self._repair = model.causes.rate, np.nan_to_num(model.causes.repair, posinf=HOURS_PER_YEAR)
        loads = evaluator.loads(evaluator.fault_rate)
        seen = np.array([loads.failure_rate, loads.outage_hours, loads.momentary_rate])[:, model.load_order]
        self._per_unit = np.append(1 / np.where(seen > 0, seen, np.inf), np.zeros((3, 1)), axis=1)
        self._brief, self._events_of = evaluator.worth.momentary_hours, self._by_cause(network.members).T.tocsr()
        self.alone, self.pairs = np.zeros(len(events)), sparse.csr_array((len(events), len(events)))
        for number in range(len(model.periods)):
            self._add_period(model, number)
        tree, vertex = network.layout.tree, network.events.seed["vertex"][events["first_seed"]]
        looped = np.flatnonzero(on_loops(tree, tree.link)[vertex])
        if not seen.any(axis=0).all() and len(looped) <= _MOST_BLIND_EVENTS:  # it may take more failures to reach them
            first, second = np.repeat(looped, len(looped)), np.tile(looped, len(looped))
            share = (first != second) / max(len(looped), 1) ** 2
            self.pairs += sparse.csr_array((share, (first, second)), self.pairs.shape)

    def _add_period(self, model: OutageModel, number: int) -> None:
        period, weather = model.periods[number], self._evaluator.weather
        terms, causes = period.terms, self._rate * weather.rate_factor(number) * period.share
        rate, repair = self._at_mean(terms.events, causes)
        singles, event = terms.singles, terms.singles["event"]
        stake = self._stake(singles, rate[event] * singles["probability"], np.minimum(singles["hours"], repair[event]))
        np.maximum.at(self.alone, event, stake)

        out_share = sum(weather.time_out(number, origin, self._repair)[0] for origin in weather.origins(number))
        out, held = self._at_mean(terms.states, self._rate * out_share)
        state, term = spans(*(terms.overlaps[name].astype(np.int64) for name in ("first_state", "end_state")))
        overlaps, event = terms.overlaps[term], terms.overlaps["event"][term]
        hours = np.minimum(overlaps["hours"], held[state] * repair[event] / (held[state] + repair[event]).clip(1e-300))
        stake = self._stake(overlaps, out[state] * rate[event] * overlaps["probability"], hours)
        of_states = sparse.csr_array((stake, (state, event)), (len(out), len(rate)))
        states_of = _as_shares(self._by_cause(terms.states) @ sparse.diags_array(self._rate * out_share))
        self.pairs += (states_of @ self._events_of).T @ of_states

        if len(terms.triples):
            cut = np.array([terms.triples[name] for name in ("first", "second", "third")], np.int64)
            frequency, hours = weather.cuts_of_three(number, cut, self._repair[cut])
            stake = self._stake(terms.triples, period.share * frequency * self._rate[cut].prod(axis=0), hours)
            ends = cut.ravel(), np.roll(cut, 1, axis=0).ravel()
            of_causes = sparse.csr_array((np.tile(stake / 6, 3), ends), (len(causes), len(causes)))
            self.pairs += self._events_of.T @ (of_causes + of_causes.T) @ self._events_of

    def _by_cause(self, groups: Groups) -> sparse.csr_array:
        members, shape = groups.members, (len(groups.start) - 1, len(self._rate))
        hours = self._repair[members["cause"]].clip(max=HOURS_PER_YEAR)
        is_in = (members["shortest"] < hours) & (hours <= members["longest"]) | (hours == HOURS_PER_YEAR)
        return sparse.csr_array((members["share"] * is_in, (owners_of(groups.start), members["cause"])), shape)

    def _at_mean(self, groups: Groups, weight: Floats) -> tuple[Floats, Floats]:
        """Each group's weight and mean repair time."""
        shares = self._by_cause(groups)
        total = shares @ weight
        return total, shares @ (weight * self._repair) / total.clip(1e-300)

    def _stake(self, terms: Records, rate: Floats, hours: Floats) -> Floats:
        ranges, term = np.unique(terms["first_load"].astype(np.int64) << 32 | terms["end_load"], return_inverse=True)
        if not len(ranges):
            return np.zeros(0)
        bounds = np.column_stack([ranges >> 32, ranges & 2**32 - 1]).ravel()
        of_rate, of_hours, of_blinks = np.maximum.reduceat(self._per_unit, bounds, axis=1)[:, ::2][:, term]
        share = rate * np.where(hours > self._brief, np.maximum(of_rate, hours * of_hours), of_blinks)
        return np.asarray(np.minimum(share, 1.0))
