"""The curve that a table predicts in laboratory units, for any v (rad/µs) and u."""

import math
from collections.abc import Callable

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.fitting.surface import Grid, Surface

# Halving the step makes a cubic's error 16 times smaller, but only once the grid is fine.
_GAIN_PER_HALVING = 4


class Curves:
    """S(u, vt) at resonance, which is 0 before t = 0."""

    is_width = False

    def __init__(self, grid: Grid, broadening: float = 0.0) -> None:
        self.grid = grid
        self.u_range = float(grid.u[0]), float(grid.u[-1])
        self._broadening = math.tau * broadening
        self._surface = Surface(grid)
        self._thinned = {axis: Surface(grid.thinned(axis)) for axis in ("u", "time")}

    def v_range(self, time: FloatArray) -> tuple[float, float]:
        """The v for which the table covers all of `time` (µs)."""
        times, covered = time[time > 0], self.grid.time
        low = covered[0] / times.min() if covered[0] else covered[1] / times.max()
        if self._broadening:
            low = max(low, self._broadening / self.grid.broadening[-1])
        high = covered[-1] / times.max()
        if low >= high:
            extra = f" and broadenings to {self.grid.broadening[-1]:.3g} v" * bool(self._broadening)
            raise InputError(
                f"the times run from {times.min():.3g} to {times.max():.3g} µs, but the table has "
                f"only vt from {covered[0]:.3g} to {covered[-1]:.3g}{extra}, which no v can match. "
                "Check the units, leave out rows, or give a larger table with --result."
            )
        return float(low), float(high)

    def along_u(self, v: FloatArray, time: FloatArray) -> Callable[[FloatArray], FloatArray]:
        """For v (rows,): the function from u (rows, k) to curves (rows, k, time)."""
        return self._along_u(self._surface, v, time)

    def __call__(self, v: float, u: float, time: FloatArray) -> FloatArray:
        return self._curve(self._surface, v, u, time)

    def deviations(self, v: float, u: float, time: FloatArray) -> FloatArray:
        """Rows whose outer products add up to the Monte Carlo covariance of the curve."""
        deviations = self._surface.deviations(self._broadening / v, u, v * time.clip(min=0))
        return deviations * (self(v, u, time) if self.is_width else time > 0)

    def interpolation_error(self, axis: str, v: float, u: float, time: FloatArray) -> FloatArray:
        """An estimate from a table with every second "u" or "time"."""
        if axis == "u" and u in self.grid.u:
            return np.zeros(len(time))
        difference = self._curve(self._thinned[axis], v, u, time) - self(v, u, time)
        return difference / _GAIN_PER_HALVING

    def _curve(self, surface: Surface, v: float, u: float, time: FloatArray) -> FloatArray:
        curve: FloatArray = self._along_u(surface, np.array([v]), time)(np.array([[u]]))[0, 0]
        return curve

    def _along_u(
        self, surface: Surface, v: FloatArray, time: FloatArray
    ) -> Callable[[FloatArray], FloatArray]:
        signal = surface.along_u(np.zeros(len(v)), np.outer(v, time.clip(min=0)))
        return lambda u: signal(u) * (time > 0)


class WidthCurves(Curves):
    """v·W(u, vt)/2π in MHz, from a grid of log W, for an extra `broadening` in MHz."""

    is_width = True

    def _along_u(
        self, surface: Surface, v: FloatArray, time: FloatArray
    ) -> Callable[[FloatArray], FloatArray]:
        logarithm = surface.along_u(self._broadening / v, np.outer(v, time))
        return lambda u: np.exp(logarithm(u)) * (v / math.tau)[:, None, None]
