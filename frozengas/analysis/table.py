"""Values on a grid, with their errors, in both kinds of unit."""

from collections.abc import Iterable, Mapping

import numpy as np

from frozengas.analysis.named import NamedArrays
from frozengas.engine.arrays import FloatArray
from frozengas.engine.axes import dimension
from frozengas.engine.units.lab import Scales


class Table(NamedArrays):
    """What `Result.table`, `lineshape`, `widths` and their like return.

    Every column is an attribute and an item, as in `table.fwhm` or `table["fwhm_error"]`.
    Coordinates have one axis, and values have all of `axes`. `notes` says why a value is NaN,
    and what else to know before quoting it.
    """

    def __init__(
        self,
        axes: Mapping[str, FloatArray],
        values: Mapping[str, tuple[FloatArray, FloatArray]],
        scales: Scales | None,
        notes: Iterable[str] = (),
        bounds: Mapping[str, FloatArray] | None = None,
    ) -> None:
        """`values` are pairs of a mean and its error. `bounds` are more coordinates of an axis."""
        self.axes = tuple(axes)
        self.notes = tuple(notes)
        self._arrays = {}
        self._along: dict[str, str] = {}
        for name, grid in {**axes, **(bounds or {})}.items():
            for column, factor in _units(name, scales).items():
                self._arrays[column] = grid * factor
                self._along[column] = name.partition("_")[0]
        for name, (mean, error) in values.items():
            for column, factor in _units(name, scales).items():
                self._arrays |= {column: mean * factor, f"{column}_error": error * factor}

    def _add(self, name: str, axis: str, grid: FloatArray) -> None:
        """One more coordinate of an axis."""
        coordinates = {key: self._arrays[key] for key in self._along}
        self._arrays = coordinates | {name: grid} | self._arrays
        self._along[name] = axis

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self[axis]) for axis in self.axes)

    def columns(self) -> dict[str, FloatArray]:
        """One row for each point of the grid, as `pandas.DataFrame` takes it."""
        columns = {}
        for name, values in self._arrays.items():
            if name in self._along:
                values = values.reshape([-1 if a == self._along[name] else 1 for a in self.axes])
            columns[name] = np.broadcast_to(values, self.shape).ravel()
        return columns

    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(self[axis])} {axis}" for axis in self.axes)
        return f"<Table: {', '.join(k for k in self._arrays if k not in self._along)}; {sizes}>"


def _units(name: str, scales: Scales | None) -> dict[str, float]:
    if scales is None or not (kind := dimension(name)):
        return {name: 1.0}
    return {name: 1.0, f"{name}_{kind.suffix}": getattr(scales, kind.name)}
