"""Setting the stage: a study as the arrays that the simulation runs on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gamma

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, owners_of, records
from gridworth.network.graph.regions import find_regions
from gridworth.network.graph.tree import leaves_room_for_chance
from gridworth.network.outages import notes
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.network.outages.network import Network, lay_out_network
from gridworth.network.outages.planned import planned_factors
from gridworth.network.outages.weather import Weather
from gridworth.reliability.worth import weigh_loads
from gridworth.simulation.biasing import plan_trials
from gridworth.simulation.calendar import Climate
from gridworth.simulation.chunks import Job, Places, Scratch
from gridworth.simulation.draws import alias_table, law
from gridworth.simulation.effort import seconds_a_year
from gridworth.simulation.history import ITEM, PERIOD, Script
from gridworth.simulation.ledger import LOAD
from gridworth.simulation.trials import Bias
from gridworth.study import Study
from gridworth.study.costs import load_prices
from gridworth.units import HOURS_PER_YEAR

_LONGEST_WARM_UP = 50  # years


@dataclass(frozen=True)
class Thresholds:
    """What makes a customer's year bad, and the system's: see `ledger.YEARLY`."""

    interruptions: int = 3
    hours: float = 12.0
    limits: tuple[float, float, float] = (np.inf, np.inf, np.inf)


class Stage:
    """Holds for any rates and repair times."""

    def __init__(self, study: Study, network: Network | None = None) -> None:
        """`network` saves laying the study out again, if it was laid out for overlaps."""
        self.network = network = network or lay_out_network(study, overlapping=True)
        self.study, self.causes, self.layout = study, network.causes, network.layout
        self._events, self._groups, self._weather = network.events, network.members, Weather(study, self.causes)
        self.notes = notes.on_network(network, order=2)
        self._scratch = Scratch(self.layout.tree, network.events, network.ratings, network.levels)
        self._planned_factor = planned_factors(network)[list(network.level)]
        self._network, self._region = find_regions(self.layout, self._events, network.ratings is not None)
        common = self.causes.kind == CauseKind.COMMON
        self.blame: Ints = np.where(common, len(study.failure_rate) + np.cumsum(common) - 1, self.causes.component)

    @classmethod
    def of_model(cls, model: OutageModel) -> "Stage":
        return cls(model.study, model.network if model.order > 1 else None)

    def job(
        self,
        rate: Floats,
        repair: Floats,
        seed: int,
        watched: Ints | None = None,
        thresholds: Thresholds | None = None,
        rare: bool = False,
    ) -> Job:
        """`watched` are the rows of the loads whose interruptions are counted by cause."""
        watched, thresholds = np.zeros(0, np.int64) if watched is None else watched, thresholds or Thresholds()
        item, item_rate, cause = self._items(rate, repair, rare)
        weather, network, settings = self._weather, self.network, self.study.settings
        factor = np.array([weather.rate_factor(period)[cause] for period in range(len(weather.share))])
        rates = np.where(item["planned"], self._planned_factor[:, cause], factor) * item_rate
        random_rates = rates * ((item["uptime"] == 0) & (item["uptime"][item["twin"]] == 0))
        total, mean_rate, level = random_rates.sum(axis=1), weather.share @ rates, np.array(network.level)
        bias = (
            Bias(*plan_trials(network, item, mean_rate), np.ascontiguousarray(rates / HOURS_PER_YEAR)) if rare else None
        )
        script = Script(
            item=item,
            periods=records(
                PERIOD,
                level=level,
                first_root=level * max(len(self._events.event), 1),
                load_factor=network.periods[:, 1],
                repair_factor=weather.repair,
            ),
            alias=np.array([alias_table(own if own.any() else own + 1) for own in random_rates]),
            switching=law(settings["switching_distribution"], settings["switching_variation"]),
            chancy=leaves_room_for_chance(self.layout.tree),
        )
        wear = weather.failure / (weather.mean_failure or 1.0)
        climate = Climate(weather.share, weather.spell_hours, total / HOURS_PER_YEAR, wear)
        longest = item["repair"][np.isfinite(item["repair"])].max(initial=0) * weather.repair.max()
        load, blames = self._loads(watched), len(self.study.failure_rate) + len(self.causes.common_ids)
        places = Places(len(load), blames, watched)
        return Job(
            script=script,
            bias=bias,
            climate=climate,
            scratch=self._scratch,
            load=load,
            worth=weigh_loads(self.study, self.layout.load_order),
            places=places,
            pairs=places.pairs(np.argsort(self.layout.load_order)),
            derived=places.derived(load["share"], self.common_members()),
            thresholds=(thresholds.interruptions, thresholds.hours, thresholds.limits),
            failures_a_year=float(mean_rate.sum()),
            seconds_a_year=seconds_a_year(network, script, climate, rates, bias),
            warm_up=int(np.clip(np.ceil(20 * longest / HOURS_PER_YEAR), 1, _LONGEST_WARM_UP)),
            seed=seed,
        )

    def _items(self, rate: Floats, repair: Floats, rare: bool) -> tuple[Records, Floats, Ints]:
        """The items that can happen, with their rates and causes; or one that never does, since the kernel
        needs one.
        """
        study, members = self.study, self._groups.members
        event = owners_of(self._groups.start)
        kept = np.flatnonzero(rate[members["cause"]] > 0)
        kept = kept[np.argsort(members["cause"][kept], kind="stable")]
        cause, share, event = members["cause"][kept], members["share"][kept], event[kept]
        if not len(cause):
            return np.zeros(1, ITEM), np.zeros(1), np.zeros(1, np.int64)

        def column(name: str) -> np.ndarray:
            return np.asarray(
                np.append(study.column("components", name), study.settings[name])[self.causes.component[cause]]
            )

        code, spreads = pd.MultiIndex.from_arrays(
            [column("repair_distribution"), column("repair_variation")]
        ).factorize()
        kind, power, scale = np.array([law(*spread) for spread in spreads])[code].T
        item = records(
            ITEM, event=event, blame=self.blame[cause], repair=repair[cause], law=kind, power=power, scale=scale
        )
        item["network"], item["region"] = self._network[event], self._region[event]
        item["planned"] = self.causes.kind[cause] == CauseKind.PLANNED
        first, second = np.diff(cause, prepend=-1) > 0, np.flatnonzero(np.diff(cause) == 0) + 1
        item["twin"] = np.arange(len(item))
        item["twin"][second], item["twin"][second - 1], item["twin_share"][second - 1] = (
            second - 1,
            second,
            share[second],
        )
        item["uptime_power"] = 1 / column("failure_shape")
        timed = first & (item["uptime_power"] != 1) & (self.causes.kind[cause] == CauseKind.PERMANENT) & (not rare)
        item["uptime"] = (
            timed
            * HOURS_PER_YEAR
            / ((self._weather.mean_failure or np.inf) * rate[cause] * gamma(1 + item["uptime_power"]))
        )
        item["exposure"] = self._weather.exposure[cause]
        return item, rate[cause] * share, cause

    def common_members(self) -> Ints:
        """Rows of a common cause's blame, a member, and the number of members."""
        size = np.diff(self.causes.member_start)
        rows = np.column_stack([np.repeat(self.blame, size), self.causes.members, np.repeat(size, size)])
        return np.ascontiguousarray(rows[np.repeat(self.causes.kind == CauseKind.COMMON, size)])

    def _loads(self, watched: Ints) -> Records:
        study, order = self.study, self.layout.load_order
        customers, number = study.column("loads", "customers"), np.full(len(order), -1)
        number[watched] = np.arange(len(watched))
        load = records(
            LOAD,
            share=customers / (customers.sum() or 1.0),
            kw=study.column("loads", "average_kw"),
            watched=number,
            **load_prices(study)._asdict(),
        )[order]
        load["vertex"] = self.layout.load_vertex
        return load
