"""N atoms that all start in p, with pp ↔ ss′ (thesis, Chapter 5)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from frozengas.engine.models.manybody import ManyBody, Problem
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.counts import Counts

if TYPE_CHECKING:
    from frozengas.engine.clouds.sampler import Sampler
    from frozengas.engine.job.job import Job
    from frozengas.engine.sections import Cloud


class Cesium(ManyBody):
    keys = frozenset({"interaction.form", "interaction.w"})

    @staticmethod
    def primed(cloud: Cloud) -> int:
        return 0

    @staticmethod
    def dipole_ratio(mu: float, mu_prime: float) -> float:
        """Here u belongs to ps′ ↔ s′p, the primed transition."""
        return mu_prime / mu

    @staticmethod
    def counts(cloud: Cloud) -> Counts:
        return counts.cesium(cloud.atoms)

    @staticmethod
    def digits(cloud: Cloud) -> float:
        return counts.cesium_digits(cloud.atoms)

    def __init__(self, job: Job, sampler: Sampler) -> None:
        from frozengas.engine.solvers.manybody import cesium

        super().__init__(job, sampler)
        self._solver = cesium.Cesium(job.cloud.atoms, job.interaction.w)

    def problem(self, realization: int, order: slice | list[int]) -> Problem:
        return partial(self._solver.signal, self._couplings(realization, order))
