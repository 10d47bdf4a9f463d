"""What the rest of the network can make of a branch's open zone, as ranges over all plans.

A branch with the open `rate` and `weight` will yet cost, in each channel,

    rate x (weight + weight outside) + weight x rate outside

If its zone reaches the point where its last tie out turns back into it, everything below that point waits instead, and
the cost is rate x a weight that does not depend on the branch: the *whole*. That flatters a branch whose own
ties all turn back while another has one out, unless `loops.py` follows them.
"""

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.investments.tree.channels import Channels
from gridworth.planning.investments.tree.steps import Step, Steps, places

# Rows of a context. The whole's range is empty, from inf down to -inf, where it cannot come to that.
LEAST_WEIGHT, MOST_WEIGHT, LEAST_RATE, MOST_RATE, LEAST_WHOLE, MOST_WHOLE = range(6)


def set_contexts(steps: Steps) -> None:
    """From the top down. Sources come before the feeders that stand in them."""
    channels = steps.channels
    closed = np.zeros((6, len(channels.end)))
    closed[LEAST_WHOLE], closed[MOST_WHOLE] = np.inf, -np.inf
    feeders = {step.part for part in steps.parts for step in part}
    for part in steps.parts:
        if part[-1] not in feeders:
            part[-1].context = closed
        part[-1].may_loop = np.zeros(len(channels.end), bool)
        for step in reversed(part):
            may_loop = step.may_loop | step.settles
            if step.kind == "component" and step.choice and may_loop.any():
                may_loop &= ~channels.closes[step.choice.equipment].any(axis=1).all(axis=0)
            for below in step.below:
                below.may_loop = may_loop
            if step.kind == "join":
                _below_join(step, channels)
            elif step.kind == "component":
                _below_component(step, channels)
            elif step.kind == "source":
                below = step.below[0]
                below.context, below.devices_above = closed.copy(), step.devices_above
                below.context[:2, -1] = _temporary_range(below, np.array([step.clearing]), channels)[:, 0]
            elif step.part:
                step.part.context, step.part.devices_above = _at_its_best(step), step.devices_above


def inner_ties(steps: Steps) -> frozenset[int]:
    """The ties with both ends in one part, where a fault can reach the point at which the ways to them meet."""
    return frozenset(
        tie
        for part in steps.parts
        if not any(step.part for step in part)  # a station does not see the plans of its feeders
        for step in part
        if step.closes_loop and (step.rate[1] + step.context[MOST_RATE])[steps.channels.end >= 0].any()
        for tie in step.below[0].ties & step.below[1].ties
    )


def _at_its_best(stand_in: Step) -> Floats:
    """The one context in which a feeder is solved apart. No plan makes the station kinder than this."""
    context = stand_in.context[[LEAST_WEIGHT, LEAST_WEIGHT, LEAST_RATE, LEAST_RATE, LEAST_WHOLE, MOST_WHOLE]]
    may_be_whole = context[MOST_WHOLE] >= 0
    context[LEAST_WHOLE:, may_be_whole] = (stand_in.weight[0] + context[LEAST_WEIGHT])[may_be_whole]
    return context


def _below_join(step: Step, channels: Channels) -> None:
    context = step.context
    is_rough = step.closes_loop and not step.settles
    if is_rough:
        context = context.copy()
        surely, perhaps = np.array(step.tie_hours)[:, None] >= channels.end
        matters = (step.below[0].weight[0] + step.below[1].weight[0] < step.total) & perhaps
        whole = step.total + context[:2]
        context[LEAST_WHOLE] = np.where(matters, np.minimum(context[LEAST_WHOLE], whole[0]), context[LEAST_WHOLE])
        context[MOST_WHOLE] = np.where(matters, np.maximum(context[MOST_WHOLE], whole[1]), context[MOST_WHOLE])
    for below, other in (step.below, step.below[::-1]):
        below.context = context.copy()
        below.context[:2] += other.weight
        below.context[2:4] += other.rate
        below.context[LEAST_RATE, context[MOST_WHOLE] >= 0] = 0.0
        if step.settles:
            below.context[MOST_WEIGHT] = context[MOST_WEIGHT] + step.total - below.weight[0]
        if is_rough:
            below.context[MOST_RATE, surely & matters] = 0.0
        if below.kind != "source":
            below.devices_above = step.devices_above


def _below_component(step: Step, channels: Channels) -> None:
    assert step.choice is not None
    below, count = step.below[0], len(step.choice.offers)
    context = np.repeat(step.context[:, None], count, axis=1)
    for equipment in reversed(places(step.choice)):
        closes, opens, own = channels.closes[equipment], channels.opens[equipment], channels.rate[equipment]
        context[:2] = np.where(closes, 0.0, context[:2])
        if channels.has_temporary:
            context[:2, :, -1] += closes[:, -1] * _temporary_range(below, channels.clearing[equipment], channels)
        context[2:4] = np.where(opens & step.fits, 0.0, context[2:4])
        context[LEAST_RATE] += np.where((step.context[MOST_WHOLE] >= 0) | step.may_loop, 0.0, own)
        context[MOST_RATE] += own
        context[LEAST_WHOLE][closes], context[MOST_WHOLE][closes] = np.inf, -np.inf
    below.context = context.max(axis=1)
    below.context[::2] = context[::2].min(axis=1)
    devices = channels.devices[step.choice.equipment].sum(axis=1)
    below.devices_above = step.devices_above[0] + int(devices.min()), step.devices_above[1] + int(devices.max())


def _temporary_range(below: Step, clearing: Floats, channels: Channels) -> Floats:
    return channels.temporary_loss(below.totals, np.minimum(np.array(below.tie_hours)[:, None], clearing))
