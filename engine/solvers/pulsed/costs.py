"""The time and the memory of each method, without running it. Nothing here loads Numba.

Times are in nanoseconds, for one point, fitted on one machine. Only their ratios matter.
"""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.pulsed.schedule import Schedule, own_range

_MOST_RADIANS = 1e8
_SHORT_RUNS = 60  # steps per time of the Krylov method in an ordinary cloud, all attempts together


def check_reach(schedule: Schedule, swept: FloatArray) -> None:
    """Refuse a ramp or rf whose steps would never end."""
    if schedule.varying and not (turned := _radians(schedule, swept)) <= _MOST_RADIANS:
        raise InputError(
            f"pulse: the detuning or the rf turns by {turned:.3g} radians up to the last time, "
            f"and a sequence with a ramp or rf can be followed for {_MOST_RADIANS:.0e}. Check the "
            "units of the pulses, or shorten the time."
        )


def chain(schedule: Schedule, swept: FloatArray, sites: int) -> float:
    """What pulses add to a point of a chain."""
    if is_driven(schedule, swept, sites):
        return driving(schedule, swept, sites)
    return switching(schedule, sites)


def is_driven(schedule: Schedule, swept: FloatArray, sites: int) -> bool:
    """A staircase of many values goes the way of a ramp, as switching costs their square."""
    return switching(schedule, sites) > 2 * driving(schedule, swept, sites)


def switching(schedule: Schedule, sites: int) -> float:
    """A point of a chain, if each segment feeds each value of the detuning."""
    values = len({one.ramp for one in schedule.segments if not one.is_swept})
    return math.inf if schedule.varying else 0.4 * sites**2 * values * len(schedule.segments)


def driving(schedule: Schedule, swept: FloatArray, sites: int) -> float:
    """The same by steps in time."""
    steps = 8 * schedule.time[-1] + _radians(schedule, swept) / 2 + len(schedule.time)
    return float((steps + 6 * len(schedule.segments)) * (700 + 6 * sites))


def dense(schedule: Schedule, states: float, itemsize: int = 8) -> float:
    """One point by the dense method."""
    levels = 1e5 + (itemsize / 8) ** 2 * (0.18 * states**3 + 80 * states**2)
    cost = levels * len(schedule.segments) + len(schedule.time) * states * (30 + 0.2 * states)
    for one in schedule.varying:
        low, high = own_range(one)
        steps = (one.stop - one.start) * (100 + 30 * _frequency(one) + 3 * (high - low))
        cost += 5e6 + 40 * levels + steps * (5e3 + 5 * states**2)
    return float(cost)


def dense_memory(schedule: Schedule, states: int) -> int:
    """The eigenvectors at several detunings; for a ramp or rf, also the matrices of the steps."""
    return 16 * (60 if schedule.varying else 8) * states**2 + 2**14 * states + 2**24


def krylov_step(states: float) -> float:
    """One step of a ramp or of rf by the Krylov method."""
    return 6e5 + 1e3 * states


def krylov(schedule: Schedule, states: float) -> float:
    """The ramps and the rf of one point by the Krylov method."""
    steps = sum((x.stop - x.start) * (_SHORT_RUNS + 10 * _frequency(x)) for x in schedule.varying)
    return steps * krylov_step(states)


def _frequency(segment: Segment) -> float:
    return abs(segment.rf_frequency) if segment.rf_amplitude else 0.0


def _radians(schedule: Schedule, swept: FloatArray) -> float:
    """How far the rf turns, or the detuning against the swept one."""
    turned = 0.0
    for one in schedule.segments:
        offsets = (one.is_swept - 1) * np.array([[swept.min()], [swept.max()]]) + own_range(one)
        turned += max(float(np.abs(offsets).max()), _frequency(one)) * (one.stop - one.start)
    return turned
