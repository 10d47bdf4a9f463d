"""Setting the stage: a study as the arrays that the simulation runs on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gamma

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, owners_of, records, starts_of
from gridworth.network.graph.regions import find_regions
from gridworth.network.graph.tree import lay_out, leaves_room_for_chance
from gridworth.network.outages import notes
from gridworth.network.outages.build import find_affordable_terms, list_periods
from gridworth.network.outages.causes import CauseKind, list_causes
from gridworth.network.outages.effort import allowed_effort
from gridworth.network.outages.events import list_events
from gridworth.network.restoration.flow import Limits
from gridworth.network.restoration.limits import has_capacities, set_limits
from gridworth.reliability.worth import damage_curves, weigh_loads
from gridworth.simulation.chunks import Job, Places
from gridworth.simulation.clock import PERIOD
from gridworth.simulation.draws import alias_table, law
from gridworth.simulation.history import ITEM, ROW, SPAN, Script
from gridworth.simulation.ledger import LOAD
from gridworth.study import Study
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

    def __init__(self, study: Study) -> None:
        self.study, self.causes, self.layout = study, list_causes(study), lay_out(study)
        self._events, self._groups = list_events(study, self.causes, self.layout, overlapping=True)
        self._periods = np.array(list_periods(study))
        self.notes = notes.on_study(study, self.layout, order=2)
        self._span, self._row, self._limits = self._follow_alone()
        self._network, self._region = find_regions(self.layout, self._events, has_capacities(study))
        common = self.causes.kind == CauseKind.COMMON
        self.blame: Ints = np.where(common, len(study.failure_rate) + np.cumsum(common) - 1, self.causes.component)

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
        item, item_rate = self._items(rate, repair, rare)
        share, load_factor, failure_factor, repair_factor = self._periods.T
        share = share / share.sum()
        rates = np.where(item["planned"], 1.0, failure_factor[:, None]) * item_rate
        random_rates = rates * ((item["uptime"] == 0) & (item["uptime"][item["twin"]] == 0))
        total = random_rates.sum(axis=1)
        chance = (random_rates + (total == 0)[:, None]) / np.where(total > 0, total, len(item))[:, None]
        places = Places(
            len(self.layout.load_order), len(self.study.failure_rate) + len(self.causes.common_ids), watched
        )
        settings = self.study.settings
        script = Script(
            item=item,
            periods=records(
                PERIOD,
                start=np.append(0, np.cumsum(share)) * HOURS_PER_YEAR,
                load_factor=np.append(load_factor, 0),
                repair_factor=np.append(repair_factor, 0),
            ),
            alias=np.array([alias_table(weights) for weights in chance]),
            chance=chance,
            even_chance=np.array([np.bincount(item["blame"], (own + 1 / len(item)) / 2) for own in chance]),
            arrivals=np.append(0, np.cumsum(share * total)),
            wear=np.append(0, np.cumsum(share * failure_factor)),
            span=self._span,
            row=self._row,
            switching=law(settings["switching_distribution"], settings["switching_variation"]),
            pairs=places.pairs(np.argsort(self.layout.load_order)),
            members=self._common_members(),
            chancy=leaves_room_for_chance(self.layout.tree),
            rare=rare,
        )
        longest = item["repair"][np.isfinite(item["repair"])].max(initial=0) * repair_factor.max()
        return Job(
            script=script,
            tree=self.layout.tree,
            events=self._events,
            limits=self._limits,
            load=self._loads(watched),
            worth=weigh_loads(self.study, self.layout.load_order),
            places=places,
            thresholds=(thresholds.interruptions, thresholds.hours, thresholds.limits),
            failures_a_year=float(share @ rates.sum(axis=1)),
            warm_up=int(np.clip(np.ceil(20 * longest / HOURS_PER_YEAR), 1, _LONGEST_WARM_UP)),
            seed=seed,
        )

    def _follow_alone(self) -> tuple[Records, Records, tuple[Limits, Records, Ints] | None]:
        """What each event does alone in each period, and the periods' limits."""
        study, tree, count = self.study, self.layout.tree, len(self._events.event)
        limited, effort = has_capacities(study), allowed_effort(len(self.layout.component))
        singles: list[Records] = []
        spans, limits, overloaded = [], [], []
        for load_factor in self._periods[:, 1] if limited else [1.0]:
            own, too_small = set_limits(study, self.layout, load_factor) if limited else (None, [])
            found = find_affordable_terms(tree, self.causes, self._events, self._groups, own, 1, effort)
            start = starts_of(found[0].singles["event"], count) + sum(map(len, singles))
            chancy = np.bincount(found[0].singles["event"], found[0].singles["probability"] < 1 - 1e-12, count)
            is_whole = found[1][0] < 1e-9  # where outcomes were drawn, a term may look certain and not be
            spans.append(records(SPAN, first_row=start[:-1], end_row=start[1:], certain=(chancy == 0) & is_whole))
            singles.append(found[0].singles)
            limits += [own] if own else []
            overloaded += too_small
        self.notes += notes.on_overloads(overloaded)
        terms = np.concatenate(singles)
        row = records(ROW, **{name: terms[name] for name in ("first_load", "end_load", "hours")})
        if not limited:
            return np.array(spans * len(self._periods)), row, None
        stacked = np.array([own.vertex for own in limits]), np.array([own.headroom for own in limits])
        return np.array(spans), row, (limits[0], *stacked)

    def _items(self, rate: Floats, repair: Floats, rare: bool) -> tuple[Records, Floats]:
        """The items that can happen, with their rates; or one that never does, since the kernel needs one."""
        study, members = self.study, self._groups.members
        event = owners_of(self._groups.start)
        kept = np.flatnonzero(rate[members["cause"]] > 0)
        kept = kept[np.argsort(members["cause"][kept], kind="stable")]
        cause, share, event = members["cause"][kept], members["share"][kept], event[kept]
        if not len(cause):
            return np.zeros(1, ITEM), np.zeros(1)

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
        item["uptime"] = timed / (rate[cause] * gamma(1 + item["uptime_power"]))
        return item, rate[cause] * share

    def _common_members(self) -> Ints:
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
            per_kw=study.column("loads", "cost_per_kw"),
            per_kwh=study.column("loads", "cost_per_kwh"),
            sector=pd.Index(damage_curves(study)[0], dtype=object).get_indexer(study.column("loads", "sector")),
            watched=number,
        )[order]
        load["vertex"] = self.layout.load_vertex
        return load
