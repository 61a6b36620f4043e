"""The blockade: an atom that lands too close to an earlier one is drawn again."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.jit import kernel


@kernel
def admit(
    cloud: FloatArray,
    placed: int,
    misses: int,
    candidates: FloatArray,
    radius: float,
    period: float,
) -> tuple[int, int, int]:
    """Add candidates, in order, to the first `placed` atoms of the cloud, until it is full.

    Returns the atoms now placed, the candidates refused since the last was placed, and the
    longest such run.
    """
    longest = misses
    for candidate in candidates:
        if placed == len(cloud):
            break
        if _is_clear(cloud[:placed], candidate, radius, period):
            cloud[placed, 0], cloud[placed, 1], cloud[placed, 2] = candidate
            placed, misses = placed + 1, 0
        else:
            misses += 1
            longest = max(longest, misses)
    return placed, misses, longest


@kernel
def _is_clear(atoms: FloatArray, point: FloatArray, radius: float, period: float) -> bool:
    for atom in range(len(atoms)):
        square = 0.0
        for axis in range(3):
            step = atoms[atom, axis] - point[axis]
            if period > 0:
                step -= period * np.rint(step / period)
            square += step * step
        if square < radius * radius:
            return False
    return True
