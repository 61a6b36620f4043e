"""The kernel that adds doubles to fixed-point sums."""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel

_ROWS = 16  # so many parts of 48 bits add up exactly in a double
_COLUMNS = 128  # the rows of a tile then stay in the first cache


@kernel
def is_within(values: FloatArray, offset: float, limit: float) -> bool:
    """Whether every value is a number, and within `limit` of `offset`."""
    outside = 0
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            outside += not abs(values[row, column] - offset) <= limit
    return outside == 0


@kernel
def add_terms(
    limbs: IntArray, units: FloatArray, values: FloatArray, offset: float, squared: bool
) -> None:
    """limbs[:, j] += Σᵢ (values[i, j] − offset), or the squares of those terms."""
    rest = np.empty((_ROWS, _COLUMNS))
    total = np.empty(_COLUMNS)
    for left in range(0, values.shape[1], _COLUMNS):
        width = min(_COLUMNS, values.shape[1] - left)
        for top in range(0, values.shape[0], _ROWS):
            height = min(_ROWS, values.shape[0] - top)
            for i in range(height):
                source = values[top + i, left : left + width]
                for j in range(width):
                    term = source[j] - offset
                    rest[i, j] = term * term if squared else term
            for place in range(len(units)):
                unit, inverse = units[place], 1 / units[place]
                total[:] = 0.0
                for i in range(height):
                    for j in range(width):
                        part = np.rint(rest[i, j] * inverse)
                        rest[i, j] -= part * unit
                        total[j] += part
                target = limbs[place, left : left + width]
                for j in range(width):
                    target[j] += np.int64(total[j])
