"""Factors on repair and switching times, from how long a log's events lasted."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from gridworth.arrays import Array, Floats, Ints, ratio

if TYPE_CHECKING:
    from gridworth.records.fitting import Evidence

# An event's length tells two types apart only if one takes this many times as long to repair.
_FAR_LONGER = 6
_ROUNDS = 25
_ENOUGH_EVENTS = 5


class Times(NamedTuple):
    """`factor` goes on today's times. `observed` is the log's own mean over them, from `events` events."""

    factor: Floats
    observed: Floats
    events: Floats


def _blend(lengths: Floats, events: Floats, prior: float) -> Times:
    """`lengths` sums each event's time over today's.

    A mean is ruled by its largest parts, so a time that is far too long today would outweigh any log. The factor
    therefore stays within the 90 % interval that the events alone give, as exponential times.
    """
    enough = (events >= _ENOUGH_EVENTS) & (lengths > 0)
    most = np.where(enough, lengths / gammaincinv(np.maximum(events, 1), 0.05), np.inf)
    return Times(np.minimum((prior + lengths) / (prior + events), most), ratio(lengths, events), events)


def _waits(evidence: "Evidence") -> Array:
    """The components whose longest step in the log is their repair."""
    return np.asarray((evidence.effects.waiting > 1e-12) | (not evidence.of_interruptions))


def fit_switching(evidence: "Evidence", failures: pd.DataFrame, rate: Floats, prior: float) -> Times:
    """The factor on switching times, from the steps before an event's last and from events that no repair ends."""
    if not evidence.of_interruptions:
        return _blend(np.zeros(1), np.zeros(1), prior)
    effects, candidates, place = evidence.effects, evidence.candidates, failures["place"].to_numpy()
    switched = np.maximum(effects.interrupted - effects.waiting, 0)
    modelled = ratio(candidates @ (rate * effects.switched_hours), candidates @ (rate * switched * (switched > 1e-12)))
    by_switching_alone = (candidates @ (rate * _waits(evidence)) == 0)[place]
    hours, customers = (
        np.where(by_switching_alone, failures[name], failures[f"early_{name}"])
        for name in ("customer_hours", "customers")
    )
    ratios = ratio(ratio(hours, customers), modelled[place])
    ratios = ratios[np.isfinite(ratios)]
    return _blend(np.array([ratios.sum()]), np.array([len(ratios)], float), prior)


def fit_repairs(evidence: "Evidence", failures: pd.DataFrame, rate: Floats, switching: float, prior: float) -> Times:
    """Each group's factor on its repair times.

    Where the component is not named, the events that switching or a new fuse would have ended are taken off by their
    expected number and length; and a place where those are the most tells nothing of repairs.
    """
    effects, candidates, waits = evidence.effects, evidence.candidates, _waits(evidence)
    place, lasted = failures["place"].to_numpy(np.int64), failures["hours"].to_numpy(float)
    switched_hours = switching * np.nan_to_num(ratio(effects.switched_hours, effects.interrupted))
    typical = ratio(rate @ effects.switched_hours[:, None], rate @ (effects.interrupted - effects.waiting)[:, None])
    other_hours = rate * ~waits * switched_hours + evidence.temporary_rate * switching * np.nan_to_num(typical)

    # From here on, arrays are [place or event, band]. Events that no repair ends belong to the shortest band.
    band = _bands(evidence, rate * waits)
    repairs = (rate * waits)[:, None] * (band[evidence.group, None] == np.arange(band.max() + 1))
    shortest = np.arange(band.max() + 1) == 0
    repaired, repair_hours = candidates @ repairs, candidates @ (repairs * effects.repair_hours[:, None])
    whole = repaired + np.outer(candidates @ (rate * ~waits + evidence.temporary_rate), shortest)
    others = np.outer(candidates @ other_hours, shortest)
    shares = _shares(whole, np.nan_to_num(ratio(repair_hours + others, whole)), place, lasted, prior)
    count, hours = (
        np.column_stack([np.bincount(place, share * each, len(whole)) for share in shares.T]) for each in (1, lasted)
    )
    used = (count > 0) & (repaired >= 0.4 * whole)
    hours = np.maximum(hours - count * np.nan_to_num(ratio(others, whole)), 0)
    of_groups, own = (candidates @ evidence.by_group(rate * waits)).T, (np.arange(evidence.groups), band)
    seen = (of_groups @ (used * np.nan_to_num(ratio(count, whole))))[own]
    lengths = (of_groups @ (used * np.nan_to_num(ratio(hours, repair_hours))))[own]
    return _blend(lengths, seen, prior)


def _bands(evidence: "Evidence", rate: Floats) -> Ints:
    """A number for each group, from 0 for the quickest to repair. Groups whose times are near each other share it."""
    hours = ratio(np.bincount(evidence.group, rate * evidence.effects.repair_hours), np.bincount(evidence.group, rate))
    ordered = np.sort(hours[hours > 0])
    firsts = ordered[1:][ordered[1:] >= _FAR_LONGER * ordered[:-1]]
    return np.asarray(np.searchsorted(firsts, np.nan_to_num(hours), side="right"), np.int64)


def _shares(rate: Floats, mean_hours: Floats, place: Ints, lasted: Floats, prior: float) -> Floats:
    """[event, band]: the chance that it is of that band, by a mixture of exponential times.

    Without this, one transformer more or less in a log that names no equipment would set the lines' repair time.
    """
    shares = (rate > 0)[place].astype(float)
    mixed = np.flatnonzero(shares.sum(axis=1) > 1)
    mean = np.maximum(mean_hours, 1e-6)[place]
    relative = lasted[:, None] / mean
    with np.errstate(divide="ignore"):
        odds = np.log(rate[place[mixed]] / mean[mixed])
    factor, unsure = np.ones(rate.shape[1]), relative[mixed]
    for _ in range(_ROUNDS if len(mixed) else 0):
        logs = odds - np.log(factor) - unsure / factor
        chances = np.exp(logs - logs.max(axis=1, keepdims=True))
        shares[mixed] = chances / chances.sum(axis=1, keepdims=True)
        before, factor = factor, (prior + (shares * relative).sum(axis=0)) / (prior + shares.sum(axis=0))
        if np.allclose(factor, before, rtol=1e-3):
            break
    return np.asarray(shares)
