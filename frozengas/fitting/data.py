"""The rows that are fitted, and the offset and scale that suit them best."""

from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray

MOST_POINTS = 500
"""More rows than this are averaged in as many bins."""


@dataclass(frozen=True)
class Data:
    """One file. χ² = Σ weight · (value − offset − scale · curve(x))²."""

    x: FloatArray
    value: FloatArray
    weight: FloatArray

    def binned(self, place: FloatArray) -> "Data":
        """In bins that are even in `place`, which runs from 0 to 1."""
        if len(self.x) <= MOST_POINTS:
            return self
        _, bins = np.unique(np.ceil(place * (MOST_POINTS - 1)), return_inverse=True)
        if bins.max() < 10:  # many shots at a few places: split these, to keep the noise measurable
            _, bins = np.unique(bins * 40 + np.arange(len(bins)) % 40, return_inverse=True)
        weight = np.bincount(bins, self.weight).astype(float)
        x, value = (np.bincount(bins, self.weight * y) / weight for y in (self.x, self.value))
        return Data(x, value, weight)

    def best_line(
        self, curves: FloatArray, offset: float | None, scale: float | None
    ) -> FloatArray:
        """χ², the offset and the scale, and their variances, for each of `curves` (..., x).

        An offset or a scale that is None is solved for. `curves` is left holding the residuals,
        as a search has too many of them to copy.
        """
        total, zero = self.weight.sum(), np.zeros(curves.shape[:-1])
        level = self.weight @ self.value / total if offset is None else offset
        mean = curves @ self.weight / total if offset is None else zero
        curves -= mean[..., None]
        if scale is None:
            variance = 1 / (curves**2 @ self.weight).clip(min=1e-30 * total)
            factor = curves @ (self.weight * (self.value - level)) * variance
        else:
            factor, variance = zero + scale, zero
        curves *= factor[..., None]
        curves -= self.value - level
        offset_variance = (offset is None) / total + mean**2 * variance
        chi2 = curves**2 @ self.weight
        return np.stack([chi2, level - factor * mean, factor, offset_variance, variance])


def line_names(file: int) -> tuple[str, str]:
    """Each file has an offset and a scale of its own.

    >>> line_names(0), line_names(1)
    (('offset', 'scale'), ('offset 2', 'scale 2'))
    """
    number = f" {file + 1}" if file else ""
    return f"offset{number}", f"scale{number}"
