"""The grid of frequencies on which `contour` works."""

import math
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray

_PERIOD = 1.7  # over the last time. The grid repeats a₀ after it, and exp(ηt) reaches 2e5.
_DAMPING = 21  # η × period: the repeats are below exp(−21)
_SOFTNESS = 13  # × (period − last time): the window smears the next repeat by exp(21 − 13²/4)
_FLAT, _GONE = 3.5, 5.3  # the window is 1 and 0 this many softnesses from its edge
_VECTOR = 8  # of the widest CPU, so that the grid is the same on all
_FEW_TIMES = 12  # up to here, a matrix product beats the FFT


@dataclass(frozen=True)
class Window:
    period: float
    """2π over the step of the grid."""
    softness: float
    edge: float
    """Where the window has fallen to one half."""
    bins: int
    """The length of the FFT that gives the times, or 0 if they are not on its grid."""

    @classmethod
    def of(cls, time: FloatArray, flat: float) -> "Window":
        """For these times, and levels between −`flat` and `flat`."""
        last = float(time.max())
        period, bins = _PERIOD * last, 0
        if step := _common_step(time):
            bins = _fast_length(period / step)
            period = bins * step
        softness = _SOFTNESS / (period - last)
        return cls(period, softness, flat + _FLAT * softness, bins)

    @property
    def height(self) -> float:
        """η"""
        return _DAMPING / self.period

    @property
    def points(self) -> int:
        half = (self.edge + _GONE * self.softness) * self.period / (2 * math.pi)
        return 2 * _VECTOR * math.ceil(half / _VECTOR)


def _common_step(time: FloatArray) -> float:
    """The step of an even grid from 0 that holds all these times and not many more, or 0."""
    if len(distinct := np.unique(time)) <= _FEW_TIMES:
        return 0.0
    last = float(distinct[-1])
    steps = last / float(np.diff(distinct).min())
    if steps > 4 * len(distinct):
        return 0.0
    step = last / round(steps)
    return step if np.abs(time - step * np.rint(time / step)).max() <= 4 * np.spacing(last) else 0.0


def _fast_length(least: float) -> int:
    """A multiple of the vector length with only small prime factors."""
    odd = (_VECTOR * x for x in (1, 3, 5, 9, 15, 25, 27))
    return min(x << max(0, math.ceil(math.log2(least / x))) for x in odd)
