"""The cloud of each realization."""

from collections.abc import Sequence

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.streams import Streams

# A job is accepted only if its trial clouds stay far from the limit at which a run gives up.
_TRIAL_MISSES = 2_000
_RUN_MISSES = 20_000_000


class Sampler:
    def __init__(self, shape: Shape, seed: int) -> None:
        self.shape, self.streams = shape, Streams(seed)
        self.total = shape.cloud.count + shape.primed
        self._exclusion, self._centered = shape.cloud.exclusion, shape.is_centered

    def positions(self, realizations: Sequence[int]) -> FloatArray:
        """Clouds of shape (realizations, atoms, 3), primed atoms first."""
        clouds = np.empty((len(realizations), self.total, 3))
        for cloud, realization in zip(clouds, realizations, strict=True):
            if not self._exclusion:
                self.shape.draw(self.streams.open(realization), cloud)
            elif self._pack(realization, cloud, _RUN_MISSES) < self.total:
                raise RunError(
                    f"realization {realization} has no room left for an atom at cloud.exclusion = "
                    f"{self._exclusion:g}. Drawing it again would bias the average, so lower the "
                    "radius."
                )
        if not self._exclusion:
            clouds = self.shape.place(clouds)
            if self._centered:
                clouds[:, 0] = 0.0
        return clouds

    def velocities(self, realization: int) -> FloatArray:
        """One row for each atom, in v·n^(-1/3)."""
        cloud = self.shape.cloud
        if cloud.velocities is not None:
            return np.array(cloud.velocities)
        generator = self.streams.open(realization, Streams.VELOCITIES)
        return cloud.speed * generator.standard_normal((self.total, 3))

    def spins(self, realization: int) -> IntArray:
        """For each atom, 0 if it starts with the positive m_j, and 1 if with the negative."""
        return self.streams.open(realization, Streams.STATES).integers(2, size=self.total)

    def check_packing(self) -> None:
        """Refuse an exclusion radius at which clouds jam, or nearly so."""
        if not self._exclusion:
            return
        cloud = np.empty((self.total, 3))
        for trial in range(max(1, min(1000, 10_000 // self.total))):
            placed = self._pack(trial, cloud, _TRIAL_MISSES)
            if placed < self.total:
                raise InputError(
                    f"cloud.exclusion: {self.total} atoms cannot be packed at a radius of "
                    f"{self._exclusion:g} n^(-1/3): a trial cloud was full after {placed}. Lower "
                    "the radius; a large uniform cloud jams near 0.85, or sooner with many "
                    "primed atoms."
                )

    def _pack(self, realization: int, cloud: FloatArray, patience: int) -> int:
        """Fill the cloud. Returns the atoms placed before one missed `patience` times."""
        from frozengas.engine.clouds.exclusion import admit

        generator = self.streams.open(realization)
        numbers = np.empty((max(2 * self.total, 64), 3))
        cloud[0] = 0.0
        placed, misses = int(self._centered), 0
        while placed < self.total:
            self.shape.draw(generator, numbers)
            reached, misses, longest = admit(
                cloud, placed, misses, self.shape.place(numbers), self._exclusion, self.shape.period
            )
            if longest > patience:
                return min(reached, self.total - 1)
            placed = reached
        return placed
