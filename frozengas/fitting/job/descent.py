"""The search for density, shift and broadening: a grid over all, then descents from its minima."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq, least_squares

from frozengas.engine.arrays import FloatArray
from frozengas.fitting.curves import Ranges, Values
from frozengas.fitting.data import Data, line_names
from frozengas.fitting.job.offsets import FWHM, Offsets

NAMES = ("density", "shift", "broadening")

_DENSITY_STEP = 0.2  # of the grid, in the logarithm
_MINIMA = 3  # along each of density and shift
_FIRST_STEPS = (0.05, 0.1, 0.5)  # toward the end of an interval, in the coordinates
_DESCENT: dict[str, Any] = {"x_scale": "jac", "ftol": 1e-6, "gtol": 1e-7, "max_nfev": 60}
_STRIDE, _MOST_STRIDES = 3.0, 16


class Descent:
    """`planes` has the axes (offset, spline, x) for each file, and `splines` takes densities.

    The coordinates are ln(density), the shift in steps of the offsets, and the variance of the
    broadening in the same steps: a curve is linear in that, down to 0.
    """

    def __init__(
        self,
        planes: Sequence[FloatArray],
        splines: Callable[[FloatArray], FloatArray],
        densities: FloatArray,
        offsets: Offsets,
        data: Sequence[Data],
        fixed: Values,
    ) -> None:
        self._planes, self._splines, self._offsets = planes, splines, offsets
        self._data, self._fixed, self._nodes = data, fixed, len(densities)
        limits = {"density": densities[[0, -1]], **offsets.limits}
        density, shift, broadening = (
            np.array([fixed[name]] * 2 if name in fixed else limits[name]) for name in NAMES
        )
        step = offsets.step
        self._bounds = np.array([np.log(density), shift / step, (broadening / FWHM / step) ** 2])
        self._minima: list[tuple[float, FloatArray]] = []

    def best(self) -> tuple[float, dict[str, float]]:
        self._minima = sorted((self._descend(z) for z in self._starts()), key=lambda m: m[0])
        least, z = self._minima[0]
        values = dict(zip(NAMES, self._values(z), strict=True))
        for file, line in enumerate(self._lines(z, self._fixed)[1]):
            values |= dict(zip(line_names(file), map(float, line[1:3]), strict=True))
        return least, {**values, **self._fixed}

    def extents(self, least: float, rises: Values) -> Ranges:
        extents = {}
        for name, rise in rises.items():
            inside = [z for chi2, z in self._minima if chi2 <= least + rise]
            inside.sort(key=lambda z: self._coordinate(name, z, rise)[0])
            low = self._end(name, inside[0], -1, least, rise)
            extents[name] = low, self._end(name, inside[-1], 1, least, rise)
        return extents

    def _values(self, z: FloatArray) -> tuple[float, float, float]:
        step = self._offsets.step
        return math.exp(z[0]), float(z[1] * step), math.sqrt(max(z[2], 0)) * FWHM * step

    def _lines(self, z: FloatArray, fixed: Values) -> tuple[FloatArray, list[FloatArray]]:
        """The weighted residuals, and the `best_line` of each file."""
        density, shift, broadening = self._values(z)
        places, weights = self._offsets.weights(shift, broadening)
        splines = self._splines(np.array(density))
        misses, lines = [], []
        for file, (plane, data) in enumerate(zip(self._planes, self._data, strict=True)):
            curve = weights @ (splines @ plane[places[0] : places[-1] + 1])[places - places[0]]
            lines.append(data.best_line(curve, *map(fixed.get, line_names(file))))
            misses.append(curve * np.sqrt(data.weight))
        return np.concatenate(misses), lines

    def _descend(
        self, start: FloatArray, name: str = "", value: float = 0.0
    ) -> tuple[float, FloatArray]:
        """To the nearest minimum, with one more parameter held if it is named."""
        z, fixed = start.copy(), {**self._fixed, name: value}
        if name in NAMES:
            z[NAMES.index(name)] = value
        free = (self._bounds[:, 0] < self._bounds[:, 1]) & [other != name for other in NAMES]

        def misses(moving: FloatArray) -> FloatArray:
            z[free] = moving
            return self._lines(z, fixed)[0] / size

        size = 1.0
        size = float(np.linalg.norm(misses(z[free]))) or 1.0  # tolerances must not know the unit
        if free.any():
            bounds = tuple(self._bounds[free].T)
            z[free] = least_squares(misses, z[free], bounds=bounds, method="dogbox", **_DESCENT).x
        return float(np.sum(self._lines(z, fixed)[0] ** 2)), z

    def _starts(self) -> list[FloatArray]:
        (low, high), (first, last), (least, most) = self._bounds
        logs = np.linspace(low, high, max(round((high - low) / _DENSITY_STEP) + 1, self._nodes))
        splines, nodes = self._splines(np.exp(logs)), self._offsets.nodes / self._offsets.step
        shifts = np.linspace(first, last, math.ceil(last - first) + 1)
        chi2 = np.full((len(logs), len(shifts)), np.inf)
        variances = np.zeros_like(chi2)
        for variance in np.unique(np.clip(np.append(0, 4.0 ** np.arange(10)), least, most)):
            some = slice(None, None, 1 + int(math.sqrt(variance) / 2))
            weights = np.exp(-((nodes - shifts[some, None]) ** 2) / (2 * variance + 0.3))
            weights /= weights.sum(axis=1, keepdims=True)
            total = sum(
                data.best_line(
                    splines @ np.tensordot(weights, plane, 1),
                    *map(self._fixed.get, line_names(file)),
                )[0].T
                for file, (plane, data) in enumerate(zip(self._planes, self._data, strict=True))
            )
            variances[:, some][total < chi2[:, some]] = variance
            chi2[:, some] = np.minimum(chi2[:, some], total)
        places = {(i, np.argmin(chi2[i])) for i in _lowest(chi2.min(axis=1))}
        places |= {(np.argmin(chi2[:, j]), j) for j in _lowest(chi2.min(axis=0))}
        return [np.array([logs[i], shifts[j], variances[i, j]]) for i, j in sorted(places)]

    def _coordinate(self, name: str, z: FloatArray, rise: float) -> tuple[float, float]:
        """Of a parameter at this point, and a step that is likely to stay within its interval."""
        if name in NAMES:
            return z[NAMES.index(name)], _FIRST_STEPS[NAMES.index(name)]
        names = [one for file in range(len(self._data)) for one in line_names(file)]
        file, kind = divmod(names.index(name), 2)
        line = self._lines(z, self._fixed)[1][file]
        return line[1 + kind], 2 * math.sqrt(rise * line[3 + kind])

    def _end(self, name: str, start: FloatArray, sign: int, least: float, rise: float) -> float:
        """Where the profile of χ² first rises by `rise`, on one side of a minimum."""
        origin, step = self._coordinate(name, start, rise)
        room = np.inf
        if name in NAMES:
            room = abs(self._bounds[NAMES.index(name), int(sign > 0)] - origin)
        known: dict[float, float] = {}

        def excess(distance: float) -> float:
            """Nearly linear in the distance, unlike χ²."""
            nonlocal start
            if distance not in known:
                chi2, z = self._descend(start, name, origin + sign * distance)
                known[distance] = math.sqrt(max(chi2 - least, 0)) - math.sqrt(rise)
                start = z if known[distance] < 0 else start
            return known[distance]

        inner = 0.0
        for outer in np.minimum(step * _STRIDE ** np.arange(_MOST_STRIDES), room):
            if excess(outer) > 0:
                if excess(inner) < 0:
                    inner = brentq(excess, inner, outer, xtol=1e-4 * outer, rtol=5e-3)
                break
            inner = outer
        end = float(origin + sign * inner)
        if name not in NAMES:
            return end
        return self._values(end * (np.array(NAMES) == name))[NAMES.index(name)]


def _lowest(profile: FloatArray) -> np.ndarray:
    """The places of the lowest local minima."""
    slope = np.diff(profile, prepend=np.inf, append=np.inf)
    places = np.flatnonzero((slope[:-1] <= 0) & (slope[1:] > 0))
    return places[np.argsort(profile[places])[:_MINIMA]]
