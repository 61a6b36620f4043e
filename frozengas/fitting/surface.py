"""A smooth function of u and time through a table, with the table's Monte Carlo error.

A raw table has ripples, which give χ² false minima and false curvature. They are removed by a
least-squares spline, with as many knots as the table's own noise justifies.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from frozengas.engine.arrays import FloatArray

U_KNEE = 0.25
_TIME_KNEE = 0.05
_BROADENING_KNEE = 2.0
_MOST_SPLINES = 400


@dataclass(frozen=True)
class Grid:
    """Values of shape (broadening, u, time) on ascending axes, all in units of v.

    `deviations` has one more axis in front. The sum of its outer products is the covariance of
    the values.
    """

    broadening: FloatArray
    u: FloatArray
    time: FloatArray
    values: FloatArray
    deviations: FloatArray

    def thinned(self, axis: str) -> "Grid":
        """This grid with every second "u" or "time", and both ends."""
        u, time = np.arange(len(self.u)), np.arange(len(self.time))
        if axis == "u":
            u = np.union1d(u[::2], u[-1:])
        else:
            time = np.union1d(time[::2], time[-1:])
        kept = (..., u[:, None], time)
        return Grid(
            self.broadening, self.u[u], self.time[time], self.values[kept], self.deviations[kept]
        )


class _Splines:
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


class _Projection:
    """The weighted least-squares fit of splines along one axis."""

    def __init__(self, nodes: FloatArray, knee: float, count: int, weight: FloatArray) -> None:
        self.splines = _Splines(nodes, knee, count)
        self.orthonormal, triangle = np.linalg.qr(self.splines(nodes) * weight[:, None])
        self.to_coefficients = np.linalg.solve(triangle, self.orthonormal.T * weight)


class Surface:
    def __init__(self, grid: Grid) -> None:
        along_u, along_time = _best_projections(grid)
        self._u, self._time = along_u.splines, along_time.splines
        self._broadening = _Splines(grid.broadening, _BROADENING_KNEE, len(grid.broadening))
        layers = np.concatenate([grid.values[None], grid.deviations])
        layers = along_u.to_coefficients @ layers @ along_time.to_coefficients.T
        to_coefficients = np.linalg.inv(self._broadening(grid.broadening))
        self._coefficients = np.einsum("ab,gbut->gaut", to_coefficients, layers)

    def along_u(
        self, broadening: FloatArray, time: FloatArray
    ) -> Callable[[FloatArray], FloatArray]:
        """For broadening (rows,) and time (rows, times): u (rows, k) → values (rows, k, times)."""
        planes = np.tensordot(self._broadening(broadening), self._coefficients[0], 1)
        lines = planes @ self._time(time).transpose(0, 2, 1)
        return lambda u: self._u(u) @ lines

    def deviations(self, broadening: float, u: float, time: FloatArray) -> FloatArray:
        """Shape (groups, time)."""
        layer, row = self._broadening(np.array(broadening)), self._u(np.array(u))
        lines: FloatArray = np.einsum("b,u,gbut->gt", layer, row, self._coefficients[1:])
        return lines @ self._time(time).T


def _best_projections(grid: Grid) -> tuple[_Projection, _Projection]:
    """The knots with the least expected squared error, by Mallows's Cₚ.

    A table without noise is therefore interpolated.
    """
    variance = np.sum(grid.deviations[:, 0] ** 2, axis=0)
    u_weight, time_weight = _weight(variance.mean(axis=1)), _weight(variance.mean(axis=0))
    weight = np.outer(u_weight, time_weight)
    values, deviations = grid.values[0] * weight, grid.deviations[:, 0] * weight
    knee = _TIME_KNEE if grid.time[0] == 0 else min(_TIME_KNEE, grid.time[0] / 2)
    u_choices = [_Projection(grid.u, U_KNEE, count, u_weight) for count in _counts(len(grid.u))]
    risks = {}
    for count in _counts(len(grid.time)):
        along_time = _Projection(grid.time, knee, count, time_weight)
        right = along_time.orthonormal
        kept, noise = values @ right, deviations @ right
        for along_u in u_choices:
            left = along_u.orthonormal
            misfit = np.sum((values - left @ left.T @ kept @ right.T) ** 2)
            risks[along_u, along_time] = misfit + 2 * np.sum((left.T @ noise) ** 2)
    return min(risks, key=risks.__getitem__)


def _weight(variance: FloatArray) -> FloatArray:
    """1/error, limited so that an exact value such as S(0) = 0 does not take all the weight."""
    if not variance.any():
        return np.ones(len(variance))
    weight: FloatArray = 1 / np.sqrt(variance / variance.max()).clip(min=0.02)
    return weight


def _counts(nodes: int) -> list[int]:
    """Numbers of splines to try. The last one interpolates."""
    counts = np.geomspace(min(6, nodes), min(nodes, _MOST_SPLINES), 12)
    return sorted({round(count) for count in counts})
