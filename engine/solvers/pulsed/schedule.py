"""The segments of a job, each with the times that fall into it. Nothing here loads Numba."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre, polynomial

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.pulses import Segment

ORDERS = 4
"""The terms of `legendre_series`."""

_X, _W = legendre.leggauss(ORDERS + 1)
_TO_SERIES = legendre.legvander(_X, ORDERS - 1) * _W[:, None] * (np.arange(ORDERS) + 0.5)
_SAMPLES = 65  # of a ramp, which is all but a parabola


@dataclass(frozen=True)
class Schedule:
    """What happens up to the last time. That is where the last segment stops."""

    segments: list[Segment]
    time: FloatArray
    """In increasing order, and each once."""
    places: IntArray
    """Where each time of the job is in `time`."""
    firsts: IntArray
    """Segment s holds time[firsts[s] : firsts[s + 1]]. A time of 0 is in none."""

    @classmethod
    def of(cls, segments: list[Segment], time: FloatArray) -> "Schedule":
        time, places = np.unique(time, return_inverse=True)
        cut = [replace(one, stop=min(one.stop, float(time[-1]))) for one in segments]
        kept = [one for one in cut if one.stop > one.start]
        edges = [0.0, *(one.stop for one in kept)]
        return cls(kept, time, places, np.searchsorted(time, edges, side="right"))

    @property
    def varying(self) -> list[Segment]:
        """The segments with a ramp or rf."""
        return [one for one in self.segments if not one.is_constant]

    def times_in(self, segment: int) -> FloatArray:
        return self.time[self.firsts[segment] : self.firsts[segment + 1]]


def own_range(segment: Segment) -> tuple[float, float]:
    """The least and the largest detuning of a segment, at a swept detuning of 0."""
    ramp, swing = _ramp_derivative(segment, 0), _rf_derivative(segment, 0)
    return float(ramp.min() - swing), float(ramp.max() + swing)


def steepness(segment: Segment, order: int) -> float:
    """The largest size of a derivative of the detuning."""
    return float(np.abs(_ramp_derivative(segment, order)).max() + _rf_derivative(segment, order))


def legendre_series(
    segment: Segment, swept: float, starts: FloatArray, length: float
) -> FloatArray:
    """The Δₖ in Δ = Σ Δₖ Pₖ(x), with axes (step, k), where x goes from −1 to 1 within a step."""
    return segment.detuning(starts[:, None] + length * (_X + 1) / 2, swept) @ _TO_SERIES


def _ramp_derivative(segment: Segment, order: int) -> FloatArray:
    since = np.linspace(0, segment.stop - segment.start, _SAMPLES)
    return np.asarray(polynomial.polyval(since, polynomial.polyder(segment.ramp, order)))


def _rf_derivative(segment: Segment, order: int) -> float:
    return abs(segment.rf_amplitude) * abs(segment.rf_frequency) ** order
