"""The curve that a table predicts in laboratory units, for any v (rad/µs) and u."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.fitting.curves import (
    GAIN_PER_HALVING,
    NOISE,
    TIME,
    Curves,
    Parameter,
    Ranges,
    Values,
)
from frozengas.fitting.data import Data
from frozengas.fitting.estimate import check_data
from frozengas.fitting.replicas import BIAS, distortions
from frozengas.fitting.table.surface import U_KNEE, Surface, TableGrid
from frozengas.fitting.table.valley import NAMES, Valley

_AlongU = Callable[[FloatArray], FloatArray]
_Errors = dict[str, FloatArray]

# All fits share the one table, whose error therefore never averages out over them. Widths rest on
# few realizations, so their error is taken at the size that nine tables in ten stay under.
_WIDTH_MARGIN = 1.645


class TableCurves(Curves):
    parameters = (
        Parameter("v", "rad/µs", 1e-12, "Measure over more times, or give --fix for what is known"),
        Parameter("u", "in units of v", U_KNEE, "Fix u with --fix u=VALUE if it is known"),
    )
    abscissas = (TIME,)
    wider = "give a larger table with --result"
    advice: ClassVar[Mapping[str, str]] = {
        NOISE: "The table's Monte Carlo error exceeds that of the data. The intervals include it; "
        "a --result with more realizations would narrow them.",
        "u": "The table has too few values of u to interpolate well. Give a --result with steps of "
        "a factor 1.5 or less, or fix u at one of its values.",
        "time": "The table has too few times to interpolate well. Give a --result with a finer "
        "grid, above all at short times.",
    }

    def __init__(self, grid: TableGrid, broadening: float = 0.0, bias: float = 0.0) -> None:
        """`bias` bounds the solver's own error, as a share of the curve if that `is_relative`."""
        self.grid, self._bias = grid, bias
        self._broadening = math.tau * broadening
        self._surface = Surface(grid)
        self._thinned = {axis: Surface(grid.thinned(axis)) for axis in ("u", "time")}

    @classmethod
    def check(cls, measurement: Measurement, fixed: Values) -> None:
        """Refuse what no table can fit, before one is computed."""
        check_data(measurement, [name for name in NAMES if name not in {**fixed, **cls.held}])

    def __call__(self, values: Values, x: FloatArray, file: int = 0) -> FloatArray:
        return self._curve(self._surface, values, x)

    def errors(self, values: Values, x: FloatArray, file: int = 0) -> dict[str, FloatArray]:
        v, u, curve = values["v"], values["u"], self(values, x)
        noise = self._surface.deviations(self._broadening / v, u, v * x.clip(min=0))
        errors = self._scaled(noise, curve, x)
        for axis, thinned in self._thinned.items():
            errors[axis] = (self._curve(thinned, values, x) - curve)[None] / GAIN_PER_HALVING
        if u in self.grid.u:
            errors["u"][:] = 0
        elif len(self.grid.u) == 2:  # a straight line, which nothing can be thinned from
            ends = [self({**values, "u": end}, x) for end in self.grid.u]
            errors["u"][:] = (ends[1] - ends[0]) / (2 * GAIN_PER_HALVING)
        return errors

    def limits(self, data: Sequence[Data]) -> Ranges:
        times, covered = data[0].x[data[0].x > 0], self.grid.time
        low = covered[0] / times.min() if covered[0] else covered[1] / times.max()
        if self._broadening:
            low = max(low, self._broadening / self.grid.broadening[-1])
        high = covered[-1] / times.max()
        if low >= high:
            extra = f" and broadenings to {self.grid.broadening[-1]:.3g} v" * bool(self._broadening)
            raise InputError(
                f"the times run from {times.min():.3g} to {times.max():.3g} µs, but the table has "
                f"only vt from {covered[0]:.3g} to {covered[-1]:.3g}{extra}, which no v can match. "
                f"Check the units, leave out rows, or {self.wider}."
            )
        return {
            "v": (float(low), float(high)),
            "u": (float(self.grid.u[0]), float(self.grid.u[-1])),
        }

    def search(self, data: Sequence[Data], fixed: Values) -> Valley:
        limits = self.limits(data)
        for name, (first, last) in limits.items():
            if name in fixed and not first * (1 - 1e-9) <= fixed[name] <= last * (1 + 1e-9):
                raise InputError(
                    f"{name} is fixed at {fixed[name]:.4g}, but for these data the table covers "
                    f"only {name} from {first:.4g} to {last:.4g}. Check it, or {self.wider}."
                )
        return Valley(lambda v, time: self._along_u(self._surface, v, time), limits, data[0], fixed)

    def _curve(self, surface: Surface, values: Values, time: FloatArray) -> FloatArray:
        along_u = self._along_u(surface, np.array([values["v"]]), time)
        curve: FloatArray = along_u(np.array([[values["u"]]]))[0, 0]
        return curve

    @abstractmethod
    def _scaled(self, noise: FloatArray, curve: FloatArray, time: FloatArray) -> _Errors:
        """The errors of the curve from the `noise` of the surface, and from the bias."""

    @abstractmethod
    def _along_u(self, surface: Surface, v: FloatArray, time: FloatArray) -> _AlongU: ...


class SignalCurves(TableCurves):
    """S(u, vt) at resonance, which is 0 before t = 0."""

    def _scaled(self, noise: FloatArray, curve: FloatArray, time: FloatArray) -> _Errors:
        return {NOISE: noise * (time > 0), BIAS: distortions(curve, curve.max(), self._bias)}

    def _along_u(self, surface: Surface, v: FloatArray, time: FloatArray) -> _AlongU:
        signal = surface.along_u(np.zeros(len(v)), np.outer(v, time.clip(min=0)))
        return lambda u: signal(u) * (time > 0)


class WidthCurves(TableCurves):
    """v·W(u, vt)/2π in MHz, from a grid of log W, for an extra `broadening` in MHz."""

    held: ClassVar[Values] = {"offset": 0.0, "scale": 1.0}
    is_relative = True

    @classmethod
    def check(cls, measurement: Measurement, fixed: Values) -> None:
        time, width = measurement.x, measurement.value
        if np.any(bad := (time <= 0) | (width <= 0)):
            raise InputError(
                f"the row with time {time[bad][0]:g} µs and width {width[bad][0]:g} MHz cannot be "
                "fitted, as both must be positive. Remove it, or start its line with #."
            )
        super().check(measurement, fixed)

    def _scaled(self, noise: FloatArray, curve: FloatArray, time: FloatArray) -> _Errors:
        # Half way down a line whose wings fall as 1/Δ, an error of its height counts about twice.
        bias = distortions(time, time.max(), 2 * self._bias)
        return {NOISE: _WIDTH_MARGIN * noise * curve, BIAS: bias * curve}

    def _along_u(self, surface: Surface, v: FloatArray, time: FloatArray) -> _AlongU:
        logarithm = surface.along_u(self._broadening / v, np.outer(v, time))
        return lambda u: np.exp(logarithm(u)) * (v / math.tau)[:, None, None]
