"""A smooth function of u and time through a table, with the table's Monte Carlo error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.fitting.splines import Projection, Splines, every_second, noise_weight, spline_counts

U_KNEE = 0.25
_TIME_KNEE = 0.05
_BROADENING_KNEE = 2.0


@dataclass(frozen=True)
class TableGrid:
    """Values of shape (broadening, u, time) on ascending axes, all in units of v.

    `deviations` has one more axis in front. The sum of its outer products is the covariance of
    the values.
    """

    broadening: FloatArray
    u: FloatArray
    time: FloatArray
    values: FloatArray
    deviations: FloatArray

    def thinned(self, axis: str) -> "TableGrid":
        """This grid with every second "u" or "time", and both ends."""
        u, time = np.arange(len(self.u)), np.arange(len(self.time))
        if axis == "u":
            u = every_second(len(u))
        else:
            time = every_second(len(time))
        kept = (..., u[:, None], time)
        return TableGrid(
            self.broadening, self.u[u], self.time[time], self.values[kept], self.deviations[kept]
        )


class Surface:
    def __init__(self, grid: TableGrid) -> None:
        along_u, along_time = _best_projections(grid)
        self._u, self._time = along_u.splines, along_time.splines
        self._broadening = Splines(grid.broadening, _BROADENING_KNEE, len(grid.broadening))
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


def _best_projections(grid: TableGrid) -> tuple[Projection, Projection]:
    """The knots with the least expected squared error, by Mallows's Cₚ.

    A table without noise is therefore interpolated.
    """
    variance = np.sum(grid.deviations[:, 0] ** 2, axis=0)
    u_weight, time_weight = noise_weight(variance.mean(axis=1)), noise_weight(variance.mean(axis=0))
    weight = np.outer(u_weight, time_weight)
    values, deviations = grid.values[0] * weight, grid.deviations[:, 0] * weight
    knee = _TIME_KNEE if grid.time[0] == 0 else min(_TIME_KNEE, grid.time[0] / 2)
    u_choices = [
        Projection(grid.u, U_KNEE, count, u_weight) for count in spline_counts(len(grid.u))
    ]
    risks = {}
    for count in spline_counts(len(grid.time)):
        along_time = Projection(grid.time, knee, count, time_weight)
        right = along_time.orthonormal
        kept, noise = values @ right, deviations @ right
        for along_u in u_choices:
            left = along_u.orthonormal
            misfit = np.sum((values - left @ left.T @ kept @ right.T) ** 2)
            risks[along_u, along_time] = misfit + 2 * np.sum((left.T @ noise) ** 2)
    return min(risks, key=risks.__getitem__)
