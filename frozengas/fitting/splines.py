"""Least-squares splines, which take the Monte Carlo ripples out of a table.

Ripples give χ² false minima and false curvature. A table keeps as many knots as its own noise
justifies.
"""

import numpy as np
from scipy.interpolate import BSpline

from frozengas.engine.arrays import FloatArray, IntArray

_MOST_SPLINES = 400


class Splines:
    """At most `count` B-splines in asinh(x/knee), which is x below the knee and log x above."""

    def __init__(self, nodes: FloatArray, knee: float, count: int) -> None:
        self.knee = knee
        x = np.arcsinh(nodes / knee)
        if count < len(x):
            # Knots on nodes, and fewer of them, keep the least-squares problem regular.
            places = np.interp(np.linspace(x[0], x[-1], count), x, np.arange(len(x)))
            x = x[np.unique(np.rint(places).astype(int))]
        degree = min(3, len(x) - 1)
        ends = np.repeat([[x[0]], [x[-1] + (degree == 0)]], degree + 1, axis=1)
        self._basis = BSpline(np.r_[ends[0], x[2:-2], ends[1]], np.eye(len(x)), degree)

    def __call__(self, x: FloatArray) -> FloatArray:
        return self._basis(np.arcsinh(x / self.knee))


class Projection:
    """The weighted least-squares fit of splines along one axis."""

    def __init__(self, nodes: FloatArray, knee: float, count: int, weight: FloatArray) -> None:
        self.splines = Splines(nodes, knee, count)
        self.orthonormal, triangle = np.linalg.qr(self.splines(nodes) * weight[:, None])
        self.to_coefficients = np.linalg.solve(triangle, self.orthonormal.T * weight)


def noise_weight(variance: FloatArray) -> FloatArray:
    """1/error, limited so that an exact value such as S(0) = 0 does not take all the weight."""
    if not variance.any():
        return np.ones(len(variance))
    weight: FloatArray = 1 / np.sqrt(variance / variance.max()).clip(min=0.02)
    return weight


def every_second(nodes: int) -> IntArray:
    """The places of a grid half as fine, with both ends."""
    return np.union1d(np.arange(0, nodes, 2), [nodes - 1])


def spline_counts(nodes: int, fewest: int = 6) -> list[int]:
    """Numbers of splines to try. The last one interpolates."""
    counts = np.geomspace(min(fewest, nodes), min(nodes, _MOST_SPLINES), 12)
    return sorted({round(count) for count in counts})
