"""A part of a result's grid."""

import numpy as np
from numpy.typing import ArrayLike

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.axes import AXES
from frozengas.result import Result


class Points:
    """The grid with the given `axes`. A keyword keeps part of its axis, by a mask or by indices."""

    def __init__(self, result: Result, axes: tuple[str, ...], **kept: ArrayLike) -> None:
        self.result = result
        self.indices: dict[str, IntArray] = {
            axis: np.arange(len(result[axis]))[np.asarray(kept.get(axis, True))].ravel()
            for axis in axes
        }
        self.shape = tuple(len(indices) for indices in self.indices.values())

    @classmethod
    def of(cls, result: Result, name: str, **kept: ArrayLike) -> "Points":
        """The grid of the array `name`."""
        return cls(result, result.axes(name), **kept)

    def along(self, axis: str, values: FloatArray | None = None) -> FloatArray:
        """The coordinate, or other `values` on that axis, shaped to broadcast over the grid."""
        chosen = (self.result[axis] if values is None else values)[self.indices[axis]]
        return chosen.reshape([-1 if name == axis else 1 for name in self.indices])

    def take(self, name: str) -> FloatArray:
        return self.result[name][np.ix_(*self.indices.values())]

    def error(self, name: str) -> FloatArray:
        """The standard errors. One realization has none, but its scatter is rightly taken as 0."""
        return np.nan_to_num(self.take(f"{name}_error"))

    def measured(self, name: str) -> tuple["Points", FloatArray, FloatArray]:
        """What a `Comparison` takes of an array."""
        return self, self.take(name), self.error(name)

    def place(self, index: tuple[int, ...]) -> str:
        """Such as "u=0 Δ=2 t=0.35", in units of v. An axis with one value is left out."""
        return " ".join(
            f"{AXES[axis].symbol}={self.result[axis][indices[i]]:.3g}"
            for (axis, indices), i in zip(self.indices.items(), index, strict=True)
            if len(self.result[axis]) > 1
        )


def spread(mask: ArrayLike, most: int) -> IntArray:
    """The indices at which `mask` is true, thinned evenly to `most` if there are more."""
    indices = np.flatnonzero(mask)
    places = np.linspace(0, len(indices) - 1, min(most, len(indices)))
    return np.asarray(indices[places.round().astype(int)])
