"""The positions that the job gives, primed atoms first."""

import functools

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.errors import InputError

_COINCIDENT = 1e-9


class Fixed(Shape):
    keys = frozenset({"cloud.positions"})

    @functools.cached_property
    def positions(self) -> FloatArray:
        return np.array(self.cloud.positions)

    @property
    def diameter(self) -> float:
        return float(np.linalg.norm(np.ptp(self.positions, axis=0)))

    def closest_pair(self) -> tuple[float, int, int]:
        """The smallest distance, and the numbers of the two atoms, counted from 1."""
        from scipy.spatial import KDTree

        distances, neighbors = map(np.asarray, KDTree(self.positions).query(self.positions, k=2))
        atom = int(distances[:, 1].argmin())
        other = next(int(neighbor) for neighbor in neighbors[atom] if neighbor != atom)
        return float(distances[atom, 1]), min(atom, other) + 1, max(atom, other) + 1

    def check(self) -> None:
        distance, first, second = self.closest_pair()
        if distance < _COINCIDENT:
            raise InputError(
                f"cloud.positions: atoms {first} and {second} (counted from 1) coincide, at "
                f"{self.positions[first - 1].tolist()}. Move or remove one."
            )

    def draw(self, generator: np.random.Generator, out: FloatArray) -> None:
        out[:] = self.positions

    def place(self, numbers: FloatArray) -> FloatArray:
        return numbers
