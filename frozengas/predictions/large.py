"""The infinite gas without exchange, with the methods of `analytic.FiniteGas`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frozengas import analytic
from frozengas.engine.arrays import ComplexArray, FloatArray

_NODES = 48
_FARTHEST = 4.6  # in √(−ln x), beyond which lie 3e-9 of a Gaussian's atoms


def local_densities(is_thinned: bool, resolution: float = 1.0) -> tuple[FloatArray, FloatArray]:
    """Nodes x and weights for a mean over the density. In a Gaussian, −ln x is Gamma(3/2)."""
    if not is_thinned:
        return np.ones(1), np.ones(1)
    nodes, weights = np.polynomial.legendre.leggauss(round(_NODES * resolution))
    square = (_FARTHEST * (nodes + 1) / 2) ** 2
    weights = weights * square * np.exp(-square)
    return np.exp(-square), weights / weights.sum()


class LargeGas:
    """A uniform gas in which v is `strength`; or, if `is_thinned`, a Gaussian with that peak."""

    def __init__(self, strength: float, is_thinned: bool, resolution: float = 1.0) -> None:
        densities, self._weights = local_densities(is_thinned, resolution)
        self._strengths = strength * densities

    def signal(self, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
        return self._mean(lambda v: analytic.signal(detuning / v, v * time))

    def amplitude(self, detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
        return self._mean(lambda v: analytic.amplitude(detuning / v, v * time))

    def spectrum(
        self, detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike
    ) -> FloatArray:
        return self._mean(
            lambda v: analytic.resolvent(detuning / v, frequency / v, broadening / v).real / v
        )

    def _mean(self, at: Callable[[Any], Any]) -> np.ndarray:
        return np.asarray(
            sum(p * at(v) for v, p in zip(self._strengths, self._weights, strict=True))
        )
