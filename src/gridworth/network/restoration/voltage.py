"""The voltage along a radial path, by LinDistFlow with the losses that the flow would have at the lowest voltage.

Those losses are never below the true ones, so the voltage is never above the true one.
"""

import numpy as np

from gridworth.flat import Records
from gridworth.jit import kernel, short_step, step

_MOST_BOOST = 1.1**2  # of a regulator
_SLACK = 1e-9


@short_step
def _drop(
    element: np.record, scale: float, active: float, reactive: float, lowest: float
) -> tuple[float, float, float]:
    """The fall of the voltage over an element that delivers this power, and its active and reactive losses."""
    resistance, reactance = element.resistance * scale, element.reactance * scale
    current = (active * active + reactive * reactive) / lowest
    fall = 2 * (resistance * active + reactance * reactive) + (resistance**2 + reactance**2) * current
    return fall, resistance * current, reactance * current


@step
def pass_up(element: np.record, scale: float, forward: bool, active: float, reactive: float, lowest: float) -> None:
    """Turn the element's losses and the voltage that it needs from those behind it into those before it."""
    fall, lost, lost_reactive = _drop(
        element, scale, active + element.active_loss, reactive + element.reactive_loss, lowest
    )
    element.fall = fall
    element.active_loss += lost
    element.reactive_loss += lost_reactive
    if element.need == 0:
        return
    if not forward:
        element.need = element.need * element.gain + fall
    elif element.holds == 0:
        element.need = (element.need + fall) / element.gain
    else:
        element.need = (element.need + fall) / (element.gain * _MOST_BOOST) if element.need <= element.holds else np.inf


@step
def pass_down(element: np.record, forward: bool, before: float, slope: float, per_power: float) -> tuple[float, float]:
    """After `pass_up`: the voltage behind the element, and how much at least it falls for more power.

    `before` and `slope` are the same ahead of the element, and `per_power` is what its own impedance adds.
    """
    if not forward:
        return (before - element.fall) / element.gain, (slope + per_power) / element.gain
    gain = element.gain * (_MOST_BOOST if element.holds > 0 else 1.0)
    voltage = before * gain - element.fall
    return (element.holds, 0.0) if 0 < element.holds <= voltage else (voltage, slope * gain + per_power)


@kernel
def settle_normal_voltages(vertex: Records, limit: Records, lowest: float) -> None:
    """Fill in the losses and needs of the normal state.

    A load that is below the limit there keeps that as its floor.
    """
    size = len(vertex) - 1
    voltage = np.full(size, np.inf)
    for with_floors in (False, True):
        for v in range(size):
            limit[v].active_loss = limit[v].reactive_loss = 0.0
            limit[v].need = limit[v].floor
        for v in range(size - 1, 0, -1):
            own, above = limit[v], limit[vertex[v].parent]
            pass_up(own, own.share, own.faces_down != 0, own.active, own.reactive, lowest)
            above.active_loss += own.active_loss
            above.reactive_loss += own.reactive_loss
            above.need = max(above.need, own.need)
        for v in range(1, 1 if with_floors else size):
            own = limit[v]
            voltage[v] = pass_down(own, own.faces_down != 0, voltage[vertex[v].parent], 0.0, 0.0)[0]
            if vertex[v].first_load < vertex[v + 1].first_load:
                own.floor = max(min(lowest, voltage[v]) - _SLACK, 0.0)
