"""The detuning Δ(t) of a job with pulses, as segments that follow each other from t = 0."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from numpy.typing import ArrayLike

from frozengas.engine.arrays import FloatArray
from frozengas.engine.sections import Pulse
from frozengas.engine.spec import Spec, transfer_of

_DEGREE = 8  # of the polynomial for a ramp of the field, along which Δ is nearly a parabola


@dataclass(frozen=True)
class Segment:
    """Δ = `is_swept` × the swept detuning + Σₖ ramp[k] τᵏ + rf_amplitude × sin(rf_frequency × τ).

    τ is the time since `start`. The last segment never stops.
    """

    start: float
    stop: float
    is_swept: bool = True
    ramp: tuple[float, ...] = (0.0,)
    rf_amplitude: float = 0.0
    rf_frequency: float = 0.0

    @property
    def is_constant(self) -> bool:
        return len(self.ramp) == 1 and not self.rf_amplitude

    def detuning(self, time: ArrayLike, swept: ArrayLike) -> FloatArray:
        """Δ at these times of the job. The arguments broadcast."""
        since = np.asarray(time, float) - self.start
        own = polynomial.polyval(since, self.ramp)
        rf = self.rf_amplitude * np.sin(self.rf_frequency * since)
        return np.asarray(self.is_swept * np.asarray(swept) + own + rf)

    def phase(self, time: ArrayLike, swept: ArrayLike) -> FloatArray:
        """The integral of Δ from `start` to these times."""
        since = np.asarray(time, float) - self.start
        own = polynomial.polyval(since, polynomial.polyint(self.ramp))
        rf = 2 * self.rf_amplitude * np.sin(self.rf_frequency * since / 2) ** 2
        return np.asarray(self.is_swept * since * swept + own + rf / (self.rf_frequency or 1))


def segments(spec: Spec) -> list[Segment]:
    """Those of the job, and then one at the swept detuning. Without pulses, only that one."""
    found, start = [], 0.0
    for pulse in spec.pulse:
        ramp, stop = _ramp(spec, pulse), start + pulse.duration
        rf = pulse.rf_amplitude or 0.0, pulse.rf_frequency or 0.0
        found.append(Segment(start, stop, ramp is None, ramp or (0.0,), *rf))
        start = stop
    return [*found, Segment(start, math.inf)]


def _ramp(spec: Spec, pulse: Pulse) -> tuple[float, ...] | None:
    if (ends := pulse.detuning if pulse.field is None else pulse.field) is None:
        return None
    first, last = (ends, ends) if isinstance(ends, float) else ends
    if pulse.field is None:
        return (first,) if first == last else (first, (last - first) / pulse.duration)
    transfer, scales = transfer_of(spec), spec.scales
    assert transfer is not None
    assert scales is not None
    share = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2  # Chebyshev's points
    detuning = transfer.detuning(first + share * (last - first)) / scales.frequency
    if first == last:
        return (float(detuning[0]),)
    in_shares = np.array(Polynomial.fit(share, detuning, _DEGREE).convert().coef, float)
    return tuple((in_shares / pulse.duration ** np.arange(len(in_shares))).tolist())
