"""Drawing the weather, and the first failures of what wears, before a chunk of years is simulated."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, records
from gridworth.simulation.clock import SPELL, TIMER
from gridworth.units import HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Climate:
    """An entry for each period; see `Weather`. `arrivals` and `wear` are for each hour."""

    share: Floats
    spell_hours: Floats
    arrivals: Floats
    wear: Floats

    @property
    def spells_a_year(self) -> float:
        return float((self.share / self.spell_hours).sum() * HOURS_PER_YEAR)

    def calendar(self, years: int, random: Generator) -> Records:
        """The seasons follow each other in the order of their table. With nothing else, one year stands for all."""
        period = np.flatnonzero(np.isinf(self.spell_hours))
        start = np.append(0, np.cumsum(self.share[period])[:-1]) / self.share[period].sum() * HOURS_PER_YEAR
        end = float(HOURS_PER_YEAR * (years if self.spells_a_year else 1))
        if self.spells_a_year:
            seasons, (changes, kind) = np.tile(period, years), self._spells(end, random)
            turns = np.add.outer(np.arange(years) * HOURS_PER_YEAR, start).ravel()
            start = np.sort(np.append(changes, turns[1:]), kind="stable") if len(period) > 1 else changes
            kind = kind[np.searchsorted(changes, start, "right") - 1] if len(period) > 1 else kind
            season = seasons[np.searchsorted(turns, start, "right") - 1] if len(period) > 1 else period[0]
            period = np.where(kind < 0, season, kind)
        hours = np.diff(start, append=end)
        gauges = {name: np.append(0, np.cumsum(hours * getattr(self, name)[period])) for name in ("arrivals", "wear")}
        return records(SPELL, start=np.append(start, end), period=np.append(period, 0), **gauges)

    def _spells(self, end: float, random: Generator) -> tuple[Floats, Ints]:
        """When the weather changes, and to which period; -1 for the season's own."""
        begun, is_season = self.share / self.spell_hours, np.isinf(self.spell_hours)
        calm_hours, count = self.share[is_season].sum() / begun.sum(), int(1.05 * end * begun.sum()) + 20
        first = random.choice(len(begun), p=self.share)
        kinds = [np.array([first] if not is_season[first] else [], np.int64)]
        hours = [self.spell_hours[kinds[0]] * random.standard_exponential()]
        while sum(part.sum() for part in hours) < end:
            kind, mean = np.full(2 * count, -1), np.full(2 * count, calm_hours)
            drawn = count if np.count_nonzero(begun) > 1 else 1
            kind[1::2] = random.choice(len(begun), drawn, p=begun / begun.sum())
            mean[1::2] = self.spell_hours[kind[1::2]]
            kinds.append(kind)
            hours.append(mean * random.standard_exponential(2 * count))
        start = np.append(0, np.cumsum(np.concatenate(hours)))
        within = np.searchsorted(start, end)
        return start[:within], np.concatenate(kinds)[:within]


def first_timers(item: Records, calendar: Records, room: int, random: Generator) -> Records:
    """The heap of `clock.py`. Each begins at a random point of a time between failures, likelier to be a long one."""
    timed, heap = np.flatnonzero(item["uptime"] > 0), np.zeros(room, TIMER)
    power, exposure = item["uptime_power"][timed], item["exposure"][timed]
    wear = item["uptime"][timed] * random.standard_gamma(1 + power) ** power * random.random(len(timed))
    time = np.zeros(len(timed))
    for share in np.unique(exposure):
        gauge = (1 - share) * calendar["start"] + share * calendar["wear"]
        cycles, rest = np.divmod(wear[exposure == share], gauge[-1])
        time[exposure == share] = cycles * calendar["start"][-1] + np.interp(rest, gauge, calendar["start"])
    order = np.argsort(time)
    heap["time"][1], heap["pick"][0] = np.inf, len(timed)
    heap["pick"][1 : len(timed) + 1], heap["time"][1 : len(timed) + 1] = timed[order], time[order]
    return heap
