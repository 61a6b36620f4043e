"""The cloud of each realization."""

from collections.abc import Sequence

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.job.job import Job
from frozengas.engine.models import MODELS
from frozengas.engine.streams import Streams

# A job is accepted only if its trial clouds stay far from the limit at which a run gives up.
_TRIAL_MISSES = 2_000
_RUN_MISSES = 20_000_000


class Sampler:
    def __init__(self, job: Job) -> None:
        model = MODELS[job.model]
        self.shape = SHAPES[job.cloud.shape](job.cloud)
        self.streams = Streams(job.run.seed)
        self.total = job.cloud.atoms + model.primed(job.cloud)
        self._exclusion = job.cloud.exclusion
        has_probe = "cloud.probe" in model.keys & self.shape.keys
        self._centered = has_probe and job.cloud.probe == "center"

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
                    "the radius; a large uniform cloud jams near 0.85."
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
