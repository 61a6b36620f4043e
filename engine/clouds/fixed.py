"""The positions that the job gives, primed atoms first."""

import functools
import math
from collections.abc import Collection

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.errors import InputError

_COINCIDENT = 1e-9


class Fixed(Shape):
    keys = frozenset({"cloud.positions", "cloud.velocities"})
    is_random = False

    def counted(self, given: Collection[str]) -> int:
        if self.cloud.positions is None:
            raise InputError(
                f'cloud.positions: is missing, and shape "{self.cloud.shape}" needs it.'
            )
        primed, total = self.primed, len(self.cloud.positions)
        if total < (needed := max(primed + 1, 2)):
            raise InputError(
                f"cloud.positions: holds {total} atoms, but this job needs at least {needed}"
                + (f": {primed} primed, listed first, and one more." if primed else ".")
            )
        return total - primed

    @functools.cached_property
    def positions(self) -> FloatArray:
        return np.array(self.cloud.positions)

    @property
    def diameter(self) -> float:
        return float(np.linalg.norm(np.ptp(self.positions, axis=0)))

    @functools.cached_property
    def _nearest(self) -> tuple[FloatArray, FloatArray]:
        """For each atom, the distances and the indices of the two closest, itself included."""
        from scipy.spatial import KDTree

        distances, neighbors = KDTree(self.positions).query(self.positions, k=2)
        return np.asarray(distances), np.asarray(neighbors)

    @property
    def spacing(self) -> float:
        return float(self._nearest[0][:, 1].min())

    @property
    def crowding(self) -> float:
        # In a gas, half of the atoms have no neighbor in a ball of volume ln 2/n.
        median = min(float(np.median(self._nearest[0][:, 1])), 1.0)
        return max(math.log(2) / (4 / 3 * math.pi) * median**-3, 1.0)

    def check(self) -> None:
        velocities = self.cloud.velocities
        if velocities is not None and len(velocities) != len(self.positions):
            raise InputError(
                f"cloud.velocities: has {len(velocities)} rows for {len(self.positions)} "
                "positions. Give one row for each atom."
            )
        if self.spacing < _COINCIDENT:
            distances, neighbors = self._nearest
            atom = int(distances[:, 1].argmin())
            other = next(int(neighbor) for neighbor in neighbors[atom] if neighbor != atom)
            first, second = sorted((atom + 1, other + 1))
            raise InputError(
                f"cloud.positions: atoms {first} and {second} (counted from 1) coincide, at "
                f"{self.positions[first - 1].tolist()}. Move or remove one."
            )

    def draw(self, generator: np.random.Generator, out: FloatArray) -> None:
        out[:] = self.positions

    def place(self, numbers: FloatArray) -> FloatArray:
        return numbers
